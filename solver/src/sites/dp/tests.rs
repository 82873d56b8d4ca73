use std::sync::Arc;

use super::grid::Grid;
use super::trail::Trail;
use super::walk::Walks;
use super::{Rules, SiteDp};
use crate::engine::{Goal, Host, Leaders, Record, Step, Sweep, Unwatched, Watch, solve_whole};
use crate::sites::search::SiteBranch;
use crate::sites::set::SiteSet;
use crate::sites::testing::{KINDS, answer, compare_with_brute_force, sites};
use crate::{Error, Objective};

fn with(sites: Arc<SiteSet>, change: impl Fn(&mut Rules)) -> SiteDp {
    let mut method = SiteDp::new(sites);
    change(&mut method.rules);
    method
}

#[test]
fn finds_the_first_optimal_set_of_brute_force() {
    compare_with_brute_force(105, 2, SiteDp::new);
    // Walks on so few sites would mostly end before they are stored and merged.
    compare_with_brute_force(105, 2, |sites| with(sites, |rules| rules.moves_per_layer = 1));
}

#[test]
fn agrees_with_branch_whichever_rule_is_off() {
    let switches: [fn(&mut Rules); 4] =
        [|_| (), |it| it.bound = false, |it| it.allowances = false, |it| it.merge = false];
    for seed in 0..3 * KINDS {
        let sites = sites(seed, if [0, 4, 6].contains(&(seed % KINDS)) { 50 } else { 12 }, 2);
        let n = sites.points().len() as u64 * (1 + seed % 3) / 4;
        let expected = answer(&sites, &SiteBranch::new(sites.clone()), n);
        for (index, switch) in switches.iter().enumerate() {
            let mut method = with(sites.clone(), switch);
            method.rules.moves_per_layer = 2;
            let found = answer(&sites, &method, n);
            assert_eq!(found, expected, "seed {seed}, switch {index}");
        }
    }
}

/// Collects the next layer, and is overdue at one call in three.
struct Hasty {
    next: Vec<Record>,
    random: fastrand::Rng,
}

impl Watch for Hasty {
    fn tick(&mut self, _: u64) -> Result<(), Error> {
        Ok(())
    }
}

impl Host for Hasty {
    fn emit(&mut self, record: Record) -> Result<(), Error> {
        self.next.push(record);
        Ok(())
    }

    fn is_overdue(&mut self) -> bool {
        self.random.u8(..3) == 0
    }
}

#[test]
fn steps_that_run_out_of_time_lose_no_walk() {
    for seed in 0..3 * KINDS {
        let sites = sites(seed, 14, 2);
        let goal = Goal::new(vec![2 + seed % 6], vec![Objective::Town]);
        let method = with(sites.clone(), |rules| rules.moves_per_layer = 2);
        let expander = method.prepare(&goal, &mut Unwatched).unwrap();
        let mut host = Hasty { next: Vec::new(), random: fastrand::Rng::with_seed(seed) };
        let mut found = Leaders::default();
        expander
            .expand(&Step { layer: 0, records: &[], threads: 1 }, &mut found, &mut host)
            .unwrap();
        for layer in 1.. {
            let mut records = std::mem::take(&mut host.next);
            records.sort_by_key(|record| record.key);
            let mut rest = &records[..];
            while !rest.is_empty() {
                let step = Step { layer, records: rest, threads: 1 };
                rest = &rest[expander.expand(&step, &mut found, &mut host).unwrap()..];
            }
            if host.next.is_empty() {
                break;
            }
        }
        let expected = solve_whole(&method, &goal, &mut Unwatched).unwrap();
        let first = |found: &Leaders| sites.first_of(found.all().next().unwrap()).unwrap();
        assert_eq!(first(&found), first(&expected), "seed {seed}");
    }
}

#[test]
fn refuses_space_and_what_would_take_too_long() {
    assert_eq!(SiteDp::new(sites(0, 9, 3)).forecast.check(2), Err(Error::SitesNotInPlane));
    let refusal = SiteDp::new(sites(1, 1000, 2)).forecast.check(256);
    assert!(matches!(refusal, Err(Error::TooManyWalks { n: 256, .. })));
}

#[test]
fn any_bytes_give_an_error_or_a_real_walk() {
    let walks = Walks { grid: Grid::new(sites(0, 40, 2)), n: 9 };
    let mut random = fastrand::Rng::with_seed(1);
    let mut accepted = 0;
    for _ in 0..50_000 {
        let bytes: Vec<u8> = (0..12).map(|at| random.u8(..if at == 5 { 255 } else { 9 })).collect();
        if let Ok(Trail { origin, moves, walk, .. }) = Trail::read(&walks, &mut &bytes[..]) {
            let placed = walks.chosen(origin, &moves).unwrap().len() as u32;
            assert_eq!(placed + walk.state.beside[0] + walk.state.beside[1], 9);
            walks.bound(&walk, u128::MAX);
            accepted += 1;
        }
    }
    assert!(accepted > 100);
}
