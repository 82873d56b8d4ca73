//! Guesses: real towns with low costs, which let the bound discard boxes early.
//!
//! Each moves a set to the lowest cells of its own potentials, again and again while its cost falls.

use super::node::{Frame, Node};
use super::towns::{Lowest, Slices, appraise, level_set};

/// Half a cell has one centre for each this much reach, and at most so many. No other task can start
/// before the first guesses are done.
const REACH_PER_CENTRE: i32 = 5;
const MOST_CENTRES: i32 = 3;

/// The first guesses: balls around a grid of centres.
pub(super) fn balls(frame: Frame) -> impl Iterator<Item = Lowest> {
    let steps = MOST_CENTRES.min(1 + frame.reach / REACH_PER_CENTRE);
    let centres =
        (0..steps).flat_map(|x| (0..=x).flat_map(move |y| (0..=y).map(move |z| [x, y, z])));
    centres.filter_map(move |centre| {
        Lowest::of(frame.n, centre.map(|step| parabola(frame, 2 * step + 1, 4 * steps)))
    })
}

/// A ball's potentials on one axis, with its centre `shift / parts` of the way to line 1.
fn parabola(frame: Frame, shift: i32, parts: i32) -> Vec<i32> {
    let offset = |k: i32| (k + 1) / 2 * parts + if k % 2 == 0 { shift } else { -shift };
    (0..frame.lines() as i32).map(|k| offset(k).pow(2) - shift.pow(2)).collect()
}

/// The lowest cells by the potentials of the middle of each tail.
pub(super) fn middle_of(n: i32, node: &Node) -> Option<Lowest> {
    let mut potentials = Slices::default();
    for (axis, potentials) in node.axes.iter().zip(&mut potentials) {
        axis.sum_outwards(|tail| n - tail.lo - tail.hi, potentials);
        potentials.sort_unstable();
    }
    Lowest::of(n, potentials)
}

/// The last set that was cheaper than the one before, with its cost.
pub(super) fn improve(frame: Frame, mut set: Lowest) -> (Lowest, i64) {
    let mut slices = set.slices();
    let mut cost = appraise(frame.n, &slices).0;
    while let Some(next) = level_set(frame, slices) {
        slices = next.slices();
        let next_cost = appraise(frame.n, &slices).0;
        if next_cost >= cost {
            break;
        }
        (set, cost) = (next, next_cost);
    }
    (set, cost)
}
