//! Where to cut a box. Any choice gives the same answer, and a poor one only takes longer.

use super::node::{Line, Node};

/// How far a cut moves from the middle of its interval towards the guess, on a straight axis.
const LEANING: f64 = 0.3;

#[derive(Clone, Copy)]
pub(super) struct Cut {
    pub axis: usize,
    pub line: usize,
    /// The last count of the lower half.
    pub last_of_lower: i32,
}

fn doubt(line: &Line) -> f64 {
    line.gap as f64 * f64::from(line.hi - line.lo).powi(4)
}

impl Cut {
    /// On the axis with the most doubt, in the middle of that doubt. `None` if every count is known,
    /// but for those of cuts that do not move, which cost nothing.
    pub fn choose(node: &Node) -> Option<Cut> {
        let totals = node.axes.iter().map(|axis| axis.lines.iter().map(doubt).sum::<f64>());
        let (axis, total) = totals.enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
        let mut passed = 0.0;
        let is_middle = |line: &Line| {
            passed += doubt(line);
            passed > 0.0 && 2.0 * passed >= total
        };
        let line = node.axes[axis].lines.iter().position(is_middle)?;
        let Line { lo, hi, guess, .. } = node.axes[axis].lines[line];
        let leaning = if node.axes[axis].is_ring { 0.0 } else { LEANING };
        let place = (1.0 - leaning) * f64::from(lo + hi) / 2.0 + leaning * f64::from(guess);
        Some(Cut { axis, line, last_of_lower: (place as i32).clamp(lo, hi - 1) })
    }
}
