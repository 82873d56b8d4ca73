//! The chain's arithmetic and its limits. `kernel.rs` shows that it loses no optimal set.

use fastrand::Rng;
use ntown_check::file::Problem::{Space, Town};
use ntown_check::number::{Int, Wide};
use ntown_check::table::Table;
use ntown_check::tree::{CHAIN, RANKS};

use crate::assert_refused;
use crate::brute::{Set, Shape, Truth};
use crate::forge::{Head, number};

#[test]
fn the_short_convolution_is_the_plain_one() {
    let mut random = Rng::with_seed(8);
    for _ in 0..20_000 {
        let reach = random.choice([1, 3, 100]).unwrap();
        let f = Vec::from_iter((0..random.usize(1..9)).map(|_| random.i128(-reach..=reach)));
        let mut steps = Vec::from_iter((0..random.usize(..8)).map(|_| random.i128(-reach..=reach)));
        steps.sort();
        let h = Vec::from_iter((0..=steps.len()).map(|c| steps[..c].iter().sum::<i128>()));
        let least = |x: usize| (0..f.len()).filter_map(|j| Some(f[j] + h.get(x.checked_sub(j)?)?)).min().unwrap();
        let plain = Vec::from_iter((0..f.len() + steps.len()).map(least));
        let table =
            |first, values: &[i128]| Table { first: Int(first), values: values.iter().map(|&it| Wide(it)).collect() };
        assert_eq!(table(2, &f).convolved(&table(5, &h)), table(7, &plain), "{f:?} and {h:?}");
    }
}

/// With it, a link could hold more cells than a tail's interval is wide, and its excess would be too high.
#[test]
fn a_fineness_of_0_is_refused() {
    assert_refused(&Head::of(&Truth::find(Town, 7)).with(&[CHAIN, 0]), "fineness");
    assert_refused(&Head::of(&Truth::find(Space, 7)).with(&[CHAIN]), "within a number");
}

#[test]
fn tables_beyond_the_limit_are_refused() {
    // With a link for each of 6,000 lines, each table has 3,001 numbers.
    let sites = Set::from_iter((0..6000).map(|at| [0, at, at]));
    let tree = [vec![CHAIN], number(i64::MAX as u64)].concat();
    assert_refused(&Head::on_sites(&sites, &sites[..3000], 0).with(&tree), "tables are too large");
    // The first region of this square has over 2^24 cells. Its cost is s³(s² − 1)/3.
    let side: usize = 3000;
    let cost = (side as i128).pow(3) * ((side as i128).pow(2) - 1) / 3;
    let square = Head::on_grid(Town, side * side, cost, &[Shape(vec![vec![side; side]])]);
    assert_refused(&square.with(&[CHAIN, 1]), "tables are too large");
    assert_refused(&square.with(&[RANKS]), "too many cells");
}
