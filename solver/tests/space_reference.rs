//! Towns in space against tables that were computed by other programs.

use ntown_solver::space::{max_size, solve};

/// Larger rows are left to the ignored test.
const LARGEST_QUICK: u64 = 1000;

/// Checks the rows up to a size, and returns how many they were.
fn check(table: &str, has_counts: bool, largest: u64) -> usize {
    let mut checked = 0;
    for row in table.lines().skip(1) {
        let fields: Vec<&str> = row.split(',').collect();
        let n: u64 = fields[0].parse().unwrap();
        if n > largest {
            continue;
        }
        let town = solve(n).unwrap();
        assert_eq!(town.cost(), fields[1].parse().unwrap(), "n = {n}");
        assert!(town.shapes().all(|shape| shape.size() == n && shape.cost() == town.cost()));
        if has_counts {
            assert_eq!(town.shapes().len(), fields[2].parse().unwrap(), "n = {n}");
        }
        checked += 1;
    }
    checked
}

const COMPUTED: &str = include_str!("data/computed-3d.csv");
const OEIS: &str = include_str!("data/oeis-3d.csv");

#[test]
fn computed_costs_and_counts() {
    assert!(check(COMPUTED, true, LARGEST_QUICK) > 150);
}

#[test]
fn published_costs() {
    assert_eq!(check(OEIS, false, LARGEST_QUICK), OEIS.lines().count() - 1);
}

#[test]
#[ignore = "adds the largest sizes"]
fn every_row() {
    assert_eq!(check(COMPUTED, true, u64::MAX), COMPUTED.lines().count() - 1);
}

#[test]
fn sizes_out_of_range_are_refused() {
    assert!(solve(0).is_err() && solve(max_size() + 1).is_err());
}
