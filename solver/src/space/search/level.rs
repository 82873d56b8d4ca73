//! The rule of the level: an optimal town is the n cells of least potential.
//!
//! The tails bound each cell's potential. If n cells are surely at most some level, no point is above
//! it. If at most n may be, all cells up to it are points. Potentials ascend along each axis, so such
//! cells can be counted column by column, and are never listed.

use super::node::Node;
use super::towns::{Slices, cells_up_to, slices_up_to};

/// How often each of the two levels tries to move.
const TRIES: usize = 4;

#[derive(Default)]
pub(super) struct Decider {
    least: Slices,
    greatest: Slices,
    counts: Slices,
}

impl Decider {
    /// Narrows the slice counts.
    pub fn decide(&mut self, n: i32, node: &mut Node) {
        for (index, axis) in node.axes.iter().enumerate() {
            let (least, greatest) = (&mut self.least[index], &mut self.greatest[index]);
            axis.sum_outwards(|tail| n - 2 * tail.hi, least);
            axis.sum_outwards(|tail| n - 2 * tail.lo, greatest);
            for k in 1..least.len() {
                least[k] = least[k].max(least[k - 1]);
            }
            for k in (1..greatest.len()).rev() {
                greatest[k - 1] = greatest[k - 1].min(greatest[k]);
            }
        }
        let mut step = (node.perhaps_in - node.surely_in).max(n) / 4;
        for _ in 0..TRIES {
            let lower = node.perhaps_in - step;
            if cells_up_to(&self.greatest, lower) >= n {
                node.perhaps_in = lower;
            }
            let higher = (node.surely_in + step).min(node.perhaps_in);
            if cells_up_to(&self.least, higher) <= n {
                node.surely_in = higher;
            }
            step = step / 2 + 1;
        }
        slices_up_to(&self.greatest, node.surely_in, &mut self.counts);
        for (axis, counts) in node.axes.iter_mut().zip(&self.counts) {
            for (line, &count) in axis.padded.iter_mut().zip(counts) {
                line.count.lo = line.count.lo.max(count);
            }
        }
        slices_up_to(&self.least, node.perhaps_in, &mut self.counts);
        for (axis, counts) in node.axes.iter_mut().zip(&self.counts) {
            for (line, &count) in axis.padded.iter_mut().zip(counts) {
                line.count.hi = line.count.hi.min(count);
            }
        }
    }
}
