use std::sync::Arc;

use super::{Rules, SiteBranch};
use crate::engine::fickle::{Fickle, Input};
use crate::sites::checks::{is_level_set_of, recount_cost};
use crate::sites::median::around_crossings;
use crate::sites::set::SiteSet;
use crate::sites::testing::{KINDS, answer, answer_in, compare_on, goal, sites, wired_sites};

/// Half of the seeds give plain sites.
fn any_sites(seed: u64, count: usize) -> Arc<SiteSet> {
    let kind = if seed % 4 < 2 { sites } else { wired_sites };
    kind(seed, count, 2 + seed as usize % 2)
}

fn with(sites: Arc<SiteSet>, change: impl Fn(&mut Rules)) -> SiteBranch {
    let mut method = SiteBranch::new(sites);
    change(&mut method.rules);
    method
}

#[test]
fn finds_the_first_optimal_set_of_brute_force() {
    // Guesses find most small optima, and would hide a box that was wrongly discarded.
    let variants: [fn(&mut Rules); 4] = [
        |_| {},
        |it| (it.guesses, it.chain_bits, it.fineness) = (false, 14, 2),
        |it| (it.guesses, it.copies, it.centres, it.fineness) = (false, false, false, 1),
        |it| (it.guesses, it.centres_always, it.largest_unpacked_bytes) = (false, true, 0),
    ];
    for dimensions in [2, 3] {
        for kind in [sites, wired_sites] {
            for variant in variants {
                compare_on(kind, 12 * KINDS, dimensions, |sites| with(sites, variant));
            }
        }
    }
}

#[test]
fn no_rule_changes_the_answer() {
    let switches: [fn(&mut Rules); 13] = [
        |rules| rules.level = false,
        |rules| rules.shaving = false,
        |rules| rules.fineness = 3,
        |rules| rules.fineness = i32::MAX,
        |rules| rules.chain_bits = 20,
        |rules| rules.shifts = false,
        |rules| rules.centres = false,
        |rules| rules.centres_always = true,
        |rules| rules.floor = false,
        |rules| rules.copies = false,
        |rules| rules.order = false,
        |rules| rules.guesses = false,
        |rules| (rules.best_first_bytes, rules.largest_unpacked_bytes) = (0, 0),
    ];
    for seed in 0..6 * KINDS {
        let sites = any_sites(seed, if seed % 2 == 0 { 40 } else { 24 });
        let n = 2 + seed % (sites.points().len() as u64 - 2);
        let expected = answer(&sites, &SiteBranch::new(sites.clone()), n);
        for (index, switch) in switches.iter().enumerate() {
            let found = answer(&sites, &with(sites.clone(), switch), n);
            assert_eq!(found, expected, "seed {seed}, switch {index}");
        }
    }
}

#[test]
fn chains_do_not_change_the_answer() {
    for seed in 0..12 * KINDS {
        let sites = any_sites(seed, 9);
        let n = 1 + seed % sites.points().len() as u64;
        let without = answer(&sites, &with(sites.clone(), |it| it.chains = false), n);
        assert_eq!(answer(&sites, &SiteBranch::new(sites.clone()), n), without, "seed {seed}");
    }
}

#[test]
fn wide_chains_with_long_links_agree_with_short_links() {
    for seed in 0..3 * KINDS {
        let sites = if seed % 2 == 0 { sites(seed, 300, 2) } else { wired_sites(seed, 60, 2) };
        let n = sites.points().len() as u64 * 3 / 4;
        let short = answer(&sites, &with(sites.clone(), |it| it.fineness = i32::MAX), n);
        let long = with(sites.clone(), |it| (it.fineness, it.guesses) = (4, false));
        assert_eq!(answer(&sites, &long, n), short, "seed {seed}");
    }
}

#[test]
fn the_checks_and_the_heuristic_know_rings_and_repeats() {
    for seed in 0..12 * KINDS {
        let sites = wired_sites(seed, 40, 2 + seed as usize % 2);
        let n = 1 + seed % 9;
        let (cost, chosen) = answer(&sites, &SiteBranch::new(sites.clone()), n);
        let points = sites.points_of(&chosen);
        assert_eq!(recount_cost(&points, sites.wiring()), cost, "seed {seed}");
        assert!(is_level_set_of(&sites, &chosen), "seed {seed}");
        let guess = around_crossings(&sites, n as usize, &mut crate::engine::Unwatched).unwrap().0;
        assert!((cost..=2 * cost).contains(&sites.cost(&guess)), "seed {seed}");
    }
}

#[test]
fn a_lattice_with_a_stray_site_is_not_searched_translate_by_translate() {
    let mut points: Vec<_> = (0..40 * 40).map(|it| [it / 40 * 3, it % 40 * 5, 0]).collect();
    points.push([61, 102, 0]);
    let sites = Arc::new(SiteSet::new(&points, 2).unwrap().0);
    let mut team = Fickle::steady(&goal(12));
    team.ticks_left = Some(1000);
    Input::HandedOn(Vec::new()).run(&SiteBranch::new(sites.clone()), 0, &mut team).unwrap();
    let without = answer(&sites, &with(sites.clone(), |it| it.shifts = false), 12);
    assert_eq!(answer_in(&sites, &team.found), without);
}

#[test]
fn sharing_saving_and_crashing_change_nothing() {
    let mut crashes = 0;
    for seed in 0..6 * KINDS {
        let sites = any_sites(seed, 70);
        let n = 2 + seed % 20;
        let method = with(sites.clone(), |it| (it.least_shared_bytes, it.copies) = (1, false));
        let mut team = Fickle::new(&goal(n), seed, 3);
        team.search(&method);
        assert_eq!(answer_in(&sites, &team.result), answer(&sites, &method, n), "seed {seed}");
        crashes += team.crashes;
    }
    assert!(crashes > 0);
}

#[test]
fn a_full_grid_is_not_searched_translate_by_translate() {
    let points: Vec<_> =
        (0..200 * 200).map(|index| [index / 200 * 5, index % 200 * 5, 0]).collect();
    let sites = Arc::new(SiteSet::new(&points, 2).unwrap().0);
    let mut team = Fickle::steady(&goal(40));
    team.ticks_left = Some(20_000);
    Input::HandedOn(Vec::new())
        .run(&with(sites.clone(), |it| it.copies = false), 0, &mut team)
        .unwrap();
    let (cost, chosen) = answer_in(&sites, &team.found);
    let town = crate::solve(40, crate::Objective::Town, crate::Method::Dp).unwrap();
    assert_eq!(3 * cost, 5 * town.cost_x3());
    assert_eq!(answer(&sites, &SiteBranch::new(sites.clone()), 40), (cost, chosen));
}

#[test]
fn the_earliest_copy_of_a_town_is_what_the_search_finds() {
    let mut random = fastrand::Rng::with_seed(1);
    for (dimensions, sides) in [(2, [12, 11, 1]), (3, [5, 4, 5])] {
        let all = (0..sides.iter().product())
            .map(|it: i64| [it / sides[2] / sides[1], it / sides[2] % sides[1], it % sides[2]]);
        for n in 1..=26 {
            let points: Vec<_> = all.clone().filter(|_| random.u8(..10) > 0).collect();
            let sites = Arc::new(SiteSet::new(&points, dimensions).unwrap().0);
            let searched = answer(&sites, &with(sites.clone(), |it| it.copies = false), n);
            assert_eq!(answer(&sites, &SiteBranch::new(sites.clone()), n), searched, "n = {n}");
        }
    }
}

#[test]
fn damaged_parcels_give_errors_and_never_panic() {
    let (mut refused, mut random) = (0, fastrand::Rng::with_seed(1));
    for seed in 0..2 * KINDS {
        let method = with(any_sites(seed, 60), |it| it.least_shared_bytes = 1);
        let mut team = Fickle::new(&goal(9), seed, 2);
        team.search(&method);
        let parcels = team.log.into_iter().filter_map(|(_, input)| match input {
            Input::Parcel(bytes) => Some(bytes),
            Input::HandedOn(_) => None,
        });
        for parcel in parcels.take(10).flat_map(|parcel| std::iter::repeat_n(parcel, 30)) {
            let (at, mut parcel) = (random.usize(..parcel.len()), parcel);
            parcel[at] = if random.bool() { random.u8(..) } else { parcel[at].wrapping_add(1) };
            let mut team = Fickle::steady(&goal(9));
            team.ticks_left = Some(100);
            let outcome = Input::Parcel(parcel).run(&method, 0, &mut team);
            refused += usize::from(matches!(outcome, Err(crate::Error::Malformed(_))));
        }
    }
    assert!(refused > 100);
}
