use std::sync::Arc;

use super::{Rules, SiteBranch};
use crate::engine::fickle::{Fickle, Input};
use crate::sites::set::SiteSet;
use crate::sites::testing::{KINDS, answer, answer_in, compare_with_brute_force, goal, sites};

fn with(sites: Arc<SiteSet>, change: impl Fn(&mut Rules)) -> SiteBranch {
    let mut method = SiteBranch::new(sites);
    change(&mut method.rules);
    method
}

#[test]
fn finds_the_first_optimal_set_of_brute_force() {
    for dimensions in [2, 3] {
        compare_with_brute_force(210, dimensions, SiteBranch::new);
        // Guesses find most small optima, and would hide a box that was wrongly discarded.
        compare_with_brute_force(210, dimensions, |sites| {
            with(sites, |it| (it.guesses, it.copies) = (false, false))
        });
    }
}

#[test]
fn no_rule_changes_the_answer() {
    let switches: [fn(&mut Rules); 8] = [
        |rules| rules.chords = false,
        |rules| rules.slack = false,
        |rules| rules.tails = false,
        |rules| rules.floor = false,
        |rules| rules.copies = false,
        |rules| rules.order = false,
        |rules| rules.guesses = false,
        |rules| rules.best_first_bytes = 0,
    ];
    for seed in 0..4 * KINDS {
        let sites = sites(seed, 40, 2 + seed as usize % 2);
        let n = 2 + seed % (sites.points().len() as u64 - 2).min(13);
        let expected = answer(&sites, &SiteBranch::new(sites.clone()), n);
        for (index, switch) in switches.iter().enumerate() {
            let found = answer(&sites, &with(sites.clone(), switch), n);
            assert_eq!(found, expected, "seed {seed}, switch {index}");
        }
    }
}

#[test]
fn sharing_saving_and_crashing_change_nothing() {
    let mut crashes = 0;
    for seed in 0..6 * KINDS {
        let sites = sites(seed, 120, 2 + seed as usize % 2);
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
    for seed in 0..KINDS {
        let method = with(sites(seed, 60, 2 + seed as usize % 2), |it| it.least_shared_bytes = 1);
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
