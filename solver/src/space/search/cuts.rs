//! Where to cut a box. Any choice gives the same answer, and a poor one only takes longer.

use super::node::{Axis, Node};

/// The first tail places the whole town, so its doubt counts this many times.
const FIRST_TAIL: f64 = 64.0;
/// A tail with less than this share of the greatest doubt is not cut. The middle between two wide
/// sides may be a narrow tail, whose cut would gain nothing.
const NARROW: f64 = 0.3;

#[derive(Clone, Copy)]
pub(super) struct Cut {
    pub axis: usize,
    pub line: usize,
    /// The last tail of the lower half.
    pub last_of_lower: i32,
}

fn doubt(axis: &Axis, line: usize) -> f64 {
    f64::from(axis.padded[line].tail.width()).powi(3) * if line == 1 { FIRST_TAIL } else { 1.0 }
}

impl Cut {
    /// On the axis with the most doubt, in the middle of that doubt. `None` if every tail from line 1 on is known.
    pub fn choose(node: &Node) -> Option<Cut> {
        let total =
            |axis: &Axis| (1..axis.lines().len()).map(|line| doubt(axis, line)).sum::<f64>();
        let totals = node.axes.iter().map(total).enumerate().rev();
        let (index, _) = totals.max_by(|a, b| a.1.total_cmp(&b.1))?;
        let axis = &node.axes[index];
        let count = axis.lines().len();
        let least = NARROW * (2..count).map(|line| doubt(axis, line)).fold(0.0, f64::max);
        let in_order =
            (1..count).map(|gap| axis.line_at(gap)).map(|line| (line, doubt(axis, line)));
        let mut wide = in_order.filter(|&(_, doubt)| doubt > 0.0 && doubt >= least);
        let total: f64 = wide.clone().map(|(_, doubt)| doubt).sum();
        let mut passed = 0.0;
        let (line, _) = wide.find(|&(_, doubt)| {
            passed += doubt;
            2.0 * passed >= total
        })?;
        let tail = axis.padded[line].tail;
        let guess = axis.padded[line].guess.clamp(tail.lo, tail.hi);
        let last_of_lower = ((tail.lo + tail.hi + 2 * guess) / 4).min(tail.hi - 1);
        Some(Cut { axis: index, line, last_of_lower })
    }
}
