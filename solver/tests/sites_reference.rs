//! Both methods against the costs of a separately written prototype.

use std::sync::Arc;

use ntown_solver::engine::{
    Goal, Point, SiteDp, SiteSet, Unwatched, around_crossings, solve_whole,
};
use ntown_solver::sites::{Sites, Wiring};
use ntown_solver::{Error, Objective};

fn rows(file: &str) -> Vec<Vec<String>> {
    let text = std::fs::read_to_string(format!("{}/tests/data/{file}", env!("CARGO_MANIFEST_DIR")));
    text.unwrap().lines().skip(1).map(|line| line.split(',').map(String::from).collect()).collect()
}

fn points(file: &str) -> Vec<Point> {
    let point =
        |row: Vec<String>| [0, 1, 2].map(|axis| row.get(axis).map_or(0, |it| it.parse().unwrap()));
    rows(&format!("sites/{file}")).into_iter().map(point).collect()
}

fn references() -> impl Iterator<Item = (String, u64, u128)> {
    rows("sites.csv")
        .into_iter()
        .map(|row| (row[0].clone(), row[1].parse().unwrap(), row[2].parse().unwrap()))
}

#[test]
fn branch_has_the_reference_costs_on_tori() {
    for row in rows("wrapped.csv") {
        let [file, periods @ .., n, cost] = &row[..] else { panic!("{row:?}") };
        // The benchmark `sites` checks the slowest.
        if file == "torus8.csv" && ["32", "64"].contains(&n.as_str()) {
            continue;
        }
        let period =
            |axis: usize| periods.get(axis).map_or(0, |it| it.trim_matches('"').parse().unwrap());
        let wiring = Wiring::default().wrap([0, 1, 2].map(period));
        let points: Vec<_> = points(file).into_iter().map(Into::into).collect();
        let best =
            Sites::in_space_wired(&points, wiring).unwrap().solve(n.parse().unwrap()).unwrap();
        assert_eq!(&best.cost().to_string(), cost, "{row:?}");
    }
}

/// The benchmark `sites` checks the slowest.
#[test]
fn branch_has_the_reference_costs() {
    for (file, n, cost) in references().filter(|(file, ..)| file != "cube24.csv") {
        let points = points(&file);
        let sites = match points.iter().any(|point| point[2] != 0) {
            true => Sites::in_space(&points.iter().map(|&it| it.into()).collect::<Vec<_>>()),
            false => Sites::in_plane(&points.iter().map(|it| (it[0], it[1])).collect::<Vec<_>>()),
        };
        let best = sites.unwrap().solve(n).unwrap();
        let chosen = || best.indices().iter().map(|&index| points[index]);
        let twice: u64 = chosen()
            .flat_map(|a| chosen().flat_map(move |b| (0..3).map(move |it| a[it].abs_diff(b[it]))))
            .sum();
        assert_eq!(
            (best.cost(), u128::from(twice / 2), chosen().count() as u64),
            (cost, cost, n),
            "{file}"
        );
    }
}

#[test]
fn dp_has_them_too_and_the_heuristic_keeps_its_guarantee() {
    let sites = Arc::new(SiteSet::new(&points("mesh12.csv"), 2).unwrap().0);
    for (_, n, cost) in references().filter(|(file, ..)| file == "mesh12.csv") {
        let goal = Goal::new(vec![n], vec![Objective::Town]);
        let found = solve_whole(&SiteDp::new(sites.clone()), &goal, &mut Unwatched).unwrap();
        assert_eq!(found.cost_x3(n, Objective::Town), Some(3 * cost));
        let (chosen, tried_all) = around_crossings(&sites, n as usize, &mut Unwatched).unwrap();
        assert!(tried_all && chosen.len() as u64 == n);
        assert!((4 * cost..=7 * cost).contains(&(4 * sites.cost(&chosen))), "n = {n}");
    }
}

#[test]
fn what_cannot_be_solved_is_an_error() {
    let repeated = Sites::in_plane(&[(0, 0), (1, 1), (0, 0)]);
    assert_eq!(repeated.unwrap_err(), Error::RepeatedSite { first: 0, again: 2 });
    assert_eq!(Sites::in_plane(&[(0, i64::MIN)]).unwrap_err(), Error::SiteTooFar { index: 0 });
    assert_eq!(Sites::in_space(&[]).unwrap_err(), Error::SiteCountOutOfRange { sites: 0 });
    let on_ring =
        |periods| Sites::in_plane_wired(&[(9, 0), (1, 0)], Wiring::default().wrap(periods));
    assert_eq!(
        on_ring([8, 0, 0]).unwrap_err(),
        Error::SitesSpanPeriod { axis: 0, first: 1, last: 0 }
    );
    assert_eq!(on_ring([0, 0, 5]).unwrap_err(), Error::PeriodOutOfRange { axis: 2 });
    for n in [0, 2] {
        assert_eq!(
            Sites::in_plane(&[(0, 0)]).unwrap().solve(n),
            Err(Error::TooFewSites { n, sites: 1 })
        );
    }
}
