//! The chord bound of a batch.
//!
//! With a chord for each X(n − X), the cost is at least a constant plus a weight for each undecided
//! cell that is taken. A price stands in for their number. Any price gives a true bound.

use super::axis::Axis;
use super::node::{Cell, Frame};
use crate::kit::{LANES, Lanes, keep_to_lanes};

/// Weights are summed as two halves of 16 bits, and this many of either fit a lane.
const CELLS_PER_SUM: usize = 1 << 15;

/// In 64ths of the reach: about how far apart the potentials of a town's outermost cells lie.
const PRICE_PER_CELL: i32 = 14;

/// A sum in each lane.
pub(super) type Sums = [i64; LANES];

#[inline(always)]
fn add_products(sums: &mut Sums, a: Lanes, b: Lanes) {
    for (lane, sum) in sums.iter_mut().enumerate() {
        *sum = sum.wrapping_add(i64::from(a.0[lane]) * i64::from(b.0[lane]));
    }
}

/// Bounds the cost in each lane, and moves its price one Newton step towards the best.
#[inline(always)]
pub(super) fn chords(
    frame: Frame,
    axes: &mut [Axis; 3],
    cells: &[Cell],
    price: &mut Lanes,
) -> Sums {
    let (mut bound, mut wanted) = ([0; LANES], 0);
    for axis in axes.iter_mut() {
        let (mut last, mut before) = (Lanes::default(), Lanes::default());
        wanted = frame.n - axis.lines[0].inside;
        for line in &mut axis.lines[1..axis.length] {
            (last, before) = (before + Lanes::splat(frame.n) - line.tail.lo - line.tail.hi, last);
            line.weight = last;
            add_products(&mut bound, line.tail.lo, line.tail.hi);
            add_products(&mut bound, last, Lanes::splat(line.inside));
            wanted -= line.inside;
            keep_to_lanes();
        }
    }
    add_products(&mut bound, *price, Lanes::splat(wanted));

    let [x, y, z] = [&*axes[0].lines, &*axes[1].lines, &*axes[2].lines];
    let mut missing = Lanes::splat(wanted);
    for chunk in cells.chunks(CELLS_PER_SUM) {
        let (mut low, mut high) = (Lanes::default(), Lanes::default());
        for cell in chunk {
            let [i, j, k] = [cell[0] as usize, cell[1] as usize, cell[2] as usize];
            let net = (x[i].weight + y[j].weight + z[k].weight - *price).min(Lanes::default());
            missing = missing + net.map(|net| net >> 31);
            (low, high) = (low + (net & Lanes::splat(0xffff)), high + net.map(|net| net >> 16));
            keep_to_lanes();
        }
        add_products(&mut bound, low, Lanes::splat(1));
        add_products(&mut bound, high, Lanes::splat(1 << 16));
    }
    let step = frame.reach * PRICE_PER_CELL;
    let moved = *price + missing.map(|missing| missing.wrapping_mul(step) >> 6);
    *price = moved.max(Lanes::default()).min(Lanes::splat(frame.levels().hi));
    bound
}
