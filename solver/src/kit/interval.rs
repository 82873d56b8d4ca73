//! What a search knows of an integer: that it lies between two bounds.
//!
//! Two facts about one integer combine by [`Interval::meet`]. If that leaves nothing, they
//! contradict each other, and the box that gave them can be discarded.

use std::ops::Sub;

/// The integers from `lo` to `hi`, both included. Empty if `lo > hi`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Interval<T = i64> {
    pub lo: T,
    pub hi: T,
}

impl<T: Copy + Ord + Sub<Output = T>> Interval<T> {
    pub(crate) fn new(lo: T, hi: T) -> Self {
        Interval { lo, hi }
    }

    /// The intersection.
    pub(crate) fn meet(self, other: Self) -> Self {
        Interval::new(self.lo.max(other.lo), self.hi.min(other.hi))
    }

    /// The least interval that holds both.
    pub(crate) fn hull(self, other: Self) -> Self {
        Interval::new(self.lo.min(other.lo), self.hi.max(other.hi))
    }

    pub(crate) fn is_empty(self) -> bool {
        self.lo > self.hi
    }

    /// 0 for a single integer.
    pub(crate) fn width(self) -> T {
        self.hi - self.lo
    }

    /// The values of `total − x` for x in this interval.
    pub(crate) fn taken_from(self, total: T) -> Self {
        Interval::new(total - self.hi, total - self.lo)
    }
}

impl Interval {
    /// Rounded down.
    pub(crate) fn middle(self) -> i64 {
        self.lo + self.width() / 2
    }
}
