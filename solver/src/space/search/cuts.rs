//! Which intervals of a box to halve: those that leave the potentials most uncertain.
//!
//! The choice changes only the time, never the result.

use super::node::{Frame, Node};
use crate::kit::HALVINGS;

// What a unit of width is worth. A tail moves the potentials of all lines beyond it, so its worth
// is for each unit of √reach. That power and these ratios left the fewest boxes.
const LEVEL_WORTH: i64 = 100;
/// A first tail also moves the other side, and every tail near the centre.
const FIRST_TAIL_WORTH: i64 = 150;
const TAIL_WORTH: i64 = 26;

/// An interval to halve.
#[derive(Clone, Copy, Debug)]
pub(super) enum Cut {
    Level,
    /// Of an axis and a line.
    Tail(usize, usize),
}

/// The first cut is never of a single number, unless every tail from X₁ on is one.
pub(super) fn choose(frame: Frame, node: &Node) -> [Cut; HALVINGS] {
    let [first_worth, worth] = [FIRST_TAIL_WORTH, TAIL_WORTH]
        .map(|worth| (worth * worth * i64::from(frame.reach)).isqrt());
    let mut scores = [(i64::from(node.level.width()) * LEVEL_WORTH, Cut::Level); 7];
    for (axis, lines) in node.axes().into_iter().enumerate() {
        let width = |k: usize| i64::from(lines[k].tail.width());
        scores[1 + axis] = (width(1) * first_worth, Cut::Tail(axis, 1));
        // Neighbouring tails move together, so one of them stands for all.
        if let Some(widest) = (2..lines.len()).rev().max_by_key(|&k| width(k)) {
            scores[4 + axis] = (width(widest) * worth, Cut::Tail(axis, widest));
        }
    }
    std::array::from_fn(|_| {
        let best = (0..scores.len()).max_by_key(|&index| scores[index].0).unwrap_or(0);
        scores[best].0 /= 2;
        scores[best].1
    })
}
