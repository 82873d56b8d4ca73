//! An interval for each child of a batch.

use std::array::from_fn;
use std::ops::{Add, Sub};

use crate::kit::{Interval, Lanes};

/// An interval in each lane.
#[derive(Clone, Copy, Default)]
pub(super) struct Intervals {
    pub lo: Lanes,
    pub hi: Lanes,
}

impl Intervals {
    #[inline(always)]
    pub fn splat(interval: Interval<i32>) -> Intervals {
        Intervals { lo: Lanes::splat(interval.lo), hi: Lanes::splat(interval.hi) }
    }

    #[inline(always)]
    pub fn point(value: i32) -> Intervals {
        Intervals { lo: Lanes::splat(value), hi: Lanes::splat(value) }
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Interval<i32> {
        Interval { lo: self.lo.0[lane], hi: self.hi.0[lane] }
    }

    /// The intersection.
    #[inline(always)]
    pub fn meet(self, other: Intervals) -> Intervals {
        Intervals { lo: self.lo.max(other.lo), hi: self.hi.min(other.hi) }
    }

    #[inline(always)]
    pub fn empty(self) -> Lanes {
        self.lo.above(self.hi)
    }

    /// Keeps the lower half in the lanes whose number has `bit` clear, and the upper in the others.
    #[inline(always)]
    pub fn halve(&mut self, bit: usize) {
        let upper = Lanes(from_fn(|lane| -((lane >> bit & 1) as i32)));
        let middle = (self.lo + self.hi).map(|sum| sum >> 1);
        self.lo = self.lo + ((middle + Lanes::splat(1) - self.lo) & upper);
        self.hi = middle + ((self.hi - middle) & upper);
    }
}

impl Add for Intervals {
    type Output = Intervals;

    #[inline(always)]
    fn add(self, other: Intervals) -> Intervals {
        Intervals { lo: self.lo + other.lo, hi: self.hi + other.hi }
    }
}

impl Sub for Intervals {
    type Output = Intervals;

    #[inline(always)]
    fn sub(self, other: Intervals) -> Intervals {
        Intervals { lo: self.lo - other.hi, hi: self.hi - other.lo }
    }
}
