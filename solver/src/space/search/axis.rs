//! One axis of a batch: from slice counts to tails, and from tails to potentials.
//!
//! Each function that can find a contradiction returns the lanes where it did.

use super::intervals::Intervals;
use super::node::{Line, MOST_LINES};
use crate::kit::Lanes;

/// Dividing by a number of lines is multiplying by a fraction with this many bits.
pub(super) const FRACTION_BITS: u32 = 12;

#[derive(Clone, Copy, Default)]
pub(super) struct LineLanes {
    /// The cells that were in before the batch.
    pub inside: i32,
    pub count: Intervals,
    pub tail: Intervals,
    pub potential: Intervals,
    /// For the chord bound.
    pub weight: Lanes,
    /// Of the listed cells: those that are out in the low half, and those not in in the high half.
    pub tally: Lanes,
    /// The cells that were not out before the batch.
    pub possible: i32,
}

pub(super) struct Axis {
    pub length: usize,
    pub lines: Box<[LineLanes; MOST_LINES + 2]>,
}

/// At most `value / divisor`, for a value from 0 to n.
#[inline(always)]
fn share_below(value: Lanes, divisor: usize) -> Lanes {
    let fraction = FRACTIONS[divisor];
    value.map(|value| value.wrapping_mul(fraction) >> FRACTION_BITS)
}

/// At least `value / divisor` rounded down, for a value from 0 to n.
#[inline(always)]
fn share_above(value: Lanes, divisor: usize) -> Lanes {
    let fraction = FRACTIONS[divisor] + 1;
    value.map(|value| value.wrapping_mul(fraction) >> FRACTION_BITS)
}

const FRACTIONS: [i32; MOST_LINES] = {
    let (mut fractions, mut divisor) = ([0; MOST_LINES], 1);
    while divisor < MOST_LINES {
        fractions[divisor] = (1 << FRACTION_BITS) / divisor as i32;
        divisor += 1;
    }
    fractions
};

impl Axis {
    pub fn new() -> Axis {
        let lines = Box::new([LineLanes::default(); MOST_LINES + 2]);
        Axis { length: 0, lines }
    }

    #[inline(always)]
    pub fn load(&mut self, lines: &[Line]) {
        self.length = lines.len();
        for (own, line) in self.lines.iter_mut().zip(lines) {
            (own.inside, own.possible) = (line.count.lo, line.count.hi);
            (own.count, own.tail) = (Intervals::splat(line.count), Intervals::splat(line.tail));
        }
        self.lines[lines.len()..][..2].iter_mut().for_each(|line| line.tail = Intervals::default());
    }

    /// Turns the tallies into counts, and clears them.
    #[inline(always)]
    pub fn settle(&mut self) {
        for line in &mut self.lines[..self.length] {
            let tally = std::mem::take(&mut line.tally);
            let possible = Lanes::splat(line.possible);
            line.count.hi = possible - tally.map(|both| both & 0xffff);
            line.count.lo = possible - tally.map(|both| (both as u32 >> 16) as i32);
        }
    }

    /// A tail is its line and the next tail of its side. The two sides hold n points.
    #[inline(always)]
    pub fn sum_inwards(&mut self, n: i32) {
        let (mut next, mut after) = (Intervals::default(), Intervals::default());
        for line in self.lines[..self.length].iter_mut().rev() {
            let mut tail = line.tail.meet(after + line.count);
            tail.lo = tail.lo.max(next.lo);
            (line.tail, next, after) = (tail, tail, next);
        }
        let odd = &mut self.lines[1].tail;
        *odd = odd.meet(Intervals::point(n) - next);
        odd.hi = odd.hi.min(Lanes::splat(n / 2));
    }

    /// A tail is also the one before on its side, less that one's line.
    #[inline(always)]
    pub fn sum_outwards(&mut self, n: i32) -> Lanes {
        let mut after = self.lines[1].tail;
        let mut next = Intervals::point(n) - after;
        let (mut empty, mut ceiling) = (Lanes::default(), Lanes::splat(n));
        for line in &mut self.lines[..self.length] {
            let mut tail = line.tail.meet(next);
            tail.hi = tail.hi.min(ceiling);
            empty = empty | tail.empty();
            (line.tail, ceiling, next, after) = (tail, tail.hi, after, tail - line.count);
        }
        empty
    }

    /// Slices descend, so each is at least the mean of those from it outwards on its side, and at
    /// most the mean of those up to it.
    #[inline(always)]
    pub fn use_means(&mut self) -> Lanes {
        let (length, lines) = (self.length, &mut self.lines);
        let sides = [lines[0].tail.hi, lines[1].tail.hi];
        let (mut least, mut most) = (Lanes::default(), sides[0]);
        for k in (0..length).rev() {
            let (line, beyond) = (lines[k], lines[k + 2].tail);
            least = least.max(line.count.lo).max(line.tail.lo - beyond.hi);
            least = least.max(share_below(line.tail.lo, (length - k).div_ceil(2)));
            lines[k].count.lo = least;
            let rise = share_above(sides[k % 2] - beyond.hi, k / 2 + 1);
            lines[k].tail.hi = line.tail.hi.min(beyond.hi + rise.max(Lanes::default()));
        }
        let mut empty = Lanes::default();
        for k in 0..length {
            let (line, beyond) = (lines[k], lines[k + 2].tail);
            most = most.min(line.count.hi).min(line.tail.hi - beyond.lo);
            most = most.min(share_above(sides[k % 2] - beyond.lo, k / 2 + 1));
            lines[k].count.hi = most;
            let rest = line.tail.hi - share_below(line.tail.hi, (length - k).div_ceil(2));
            lines[k + 2].tail.hi = beyond.hi.min(rest);
            empty = empty | lines[k].count.empty() | lines[k + 2].tail.empty();
        }
        empty
    }

    /// Slices descend, so a tail leads the next by no more than the one before on its side does.
    #[inline(always)]
    pub fn tie_sides(&mut self, n: i32) {
        let lines = &mut self.lines[..self.length];
        let (mut lead, mut other) = (Lanes::splat(n), Lanes::splat(n));
        for k in 1..lines.len() {
            let (near, far) = (lines[k - 1].tail, lines[k].tail);
            lead = lead.min(near.hi - far.lo);
            lines[k - 1].tail.hi = near.hi.min(far.hi + lead);
            lines[k].tail.lo = far.lo.max(near.lo - lead);
            (lead, other) = (other, lead);
        }
    }

    /// Sums the steps outwards. Potentials ascend, which tightens both ends.
    #[inline(always)]
    pub fn find_potentials(&mut self, n: i32) -> Lanes {
        let lines = &mut self.lines[1..self.length];
        let (mut last, mut before) = (Intervals::default(), Intervals::default());
        for line in lines.iter_mut() {
            let mut potential = before + Intervals::point(n) - line.tail - line.tail;
            potential.lo = potential.lo.max(last.lo);
            (line.potential, before, last) = (potential, last, potential);
        }
        let (mut empty, mut ceiling) = (Lanes::default(), last.hi);
        for line in lines.iter_mut().rev() {
            ceiling = ceiling.min(line.potential.hi);
            line.potential.hi = ceiling;
            empty = empty | line.potential.empty();
        }
        empty
    }
}
