//! Seeded sites of every awkward kind, and the answer by trying every set.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::set::{Point, SiteSet};
use super::{MAX_COORDINATE, Wiring};
use crate::Objective;
use crate::engine::{Goal, Implementation, Leaders, Unwatched, solve_whole};

pub(super) const KINDS: u64 = 7;

/// At most `count` sites. The seed also picks their kind.
pub(super) fn sites(seed: u64, count: usize, dimensions: usize) -> Arc<SiteSet> {
    let mut random = fastrand::Rng::with_seed(seed);
    let side = (1.4 * count as f64).powf(1.0 / dimensions as f64).ceil() as i64;
    let far = MAX_COORDINATE as i64;
    let count_as_side = 2 * count as i64;
    let mut point = || -> Point {
        let along = random.i64(0..count_as_side);
        let mut coordinate = |axis: usize| match seed % KINDS {
            0 => random.i64(0..side),
            1 => random.i64(0..1000),
            2 => along * i64::from(axis as u64 == seed / KINDS % 2),
            3 => along,
            4 => -3 * random.i64(0..side) - 7,
            5 => (far - random.i64(0..3)) * random.i64(-1..=1),
            _ => random.i64(0..side).pow(2),
        };
        [0, 1, 2].map(|axis| if axis < dimensions { coordinate(axis) } else { 0 })
    };
    let points: BTreeSet<Point> = (0..count).map(|_| point()).collect();
    Arc::new(SiteSet::new(&Vec::from_iter(points), dimensions).unwrap().0)
}

/// The same kinds, on rings of odd and even periods, with repeats, or both.
pub(super) fn wired_sites(seed: u64, count: usize, dimensions: usize) -> Arc<SiteSet> {
    let mut random = fastrand::Rng::with_seed(seed);
    let has_repeats = !seed.is_multiple_of(3);
    let plain = sites(seed, if has_repeats { 1 + count * 2 / 3 } else { count }, dimensions);
    let mut points = plain.points().to_vec();
    while has_repeats && points.len() < count {
        points.push(points[random.usize(..points.len())]);
    }
    let periods = [0, 1, 2].map(|axis| {
        let width = plain.survey().widths[axis];
        let wraps = seed % 3 != 1 && axis < dimensions && random.u8(..4) > 0;
        if wraps { width + 1 + random.u64(..=1 + width / 5) } else { 0 }
    });
    let wiring = Wiring::default().wrap(periods).allow_repeats(has_repeats);
    Arc::new(SiteSet::wired(&points, dimensions, wiring).unwrap().0)
}

/// A cost, and ascending site numbers.
pub(super) type Answer = (u128, Vec<u32>);

/// For each size from 1, the least cost with the first set that has it. It assumes no lemma.
pub(super) fn by_brute_force(sites: &SiteSet) -> Vec<Answer> {
    fn extend(sites: &SiteSet, set: &mut Vec<u32>, cost: u128, best: &mut [Answer]) {
        let points = sites.points();
        for site in set.last().map_or(0, |last| last + 1)..points.len() as u32 {
            let distance = |&other: &u32| {
                u128::from(sites.wiring().distance(points[other as usize], points[site as usize]))
            };
            let cost = cost + set.iter().map(distance).sum::<u128>();
            set.push(site);
            if cost < best[set.len() - 1].0 {
                best[set.len() - 1] = (cost, set.clone());
            }
            extend(sites, set, cost, best);
            set.pop();
        }
    }
    let mut best = vec![(u128::MAX, Vec::new()); sites.points().len()];
    extend(sites, &mut Vec::new(), 0, &mut best);
    best
}

pub(super) fn goal(n: u64) -> Goal {
    Goal::new(vec![n], vec![Objective::Town])
}

pub(super) fn answer_in(sites: &SiteSet, found: &Leaders) -> Answer {
    let leader = found.all().next().unwrap();
    (leader.cost_x3 / 3, sites.first_of(leader).unwrap())
}

pub(super) fn answer(sites: &SiteSet, method: &dyn Implementation, n: u64) -> Answer {
    answer_in(sites, &solve_whole(method, &goal(n), &mut Unwatched).unwrap())
}

/// Compares a method with brute force, for every size of many small sets.
pub(super) fn compare_with_brute_force<A: Implementation>(
    seeds: u64,
    dimensions: usize,
    method: impl Fn(Arc<SiteSet>) -> A,
) {
    compare_on(sites, seeds, dimensions, method);
}

pub(super) fn compare_on<A: Implementation>(
    kind: fn(u64, usize, usize) -> Arc<SiteSet>,
    seeds: u64,
    dimensions: usize,
    method: impl Fn(Arc<SiteSet>) -> A,
) {
    for seed in 0..seeds {
        let sites = kind(seed, 3 + seed as usize / 3 % 14, dimensions);
        let method = method(sites.clone());
        for (n, best) in (1..).zip(by_brute_force(&sites)) {
            assert_eq!(answer(&sites, &method, n), best, "seed {seed}, n = {n}: {sites:?}");
        }
    }
}
