//! Eight integers side by side, one for each box of a batch.
//!
//! The children of a box go through the same steps with different numbers. So a search gives each
//! child a *lane*, and one vector instruction makes a step for all eight. Lanes cannot branch apart:
//! a comparison gives a [`Mask`], and `&` with that keeps a value only where it held.
//!
//! These are plain arrays, so the code is portable. The compiler turns each operation into vector
//! instructions where the calling function has them, which is why all of them are inlined.
//!
//! Arithmetic wraps, because a discarded box goes on computing nonsense. Each search must show that
//! no wrap changes its result: see docs/branch.md.

use std::ops::{Add, BitAnd, BitOr, Mul, Not, Sub};

/// Halving a box this many times gives one child for each lane.
pub(crate) const HALVINGS: usize = 3;
pub(crate) const LANES: usize = 1 << HALVINGS;

/// Keeps the compiler from vectorising across the turns of a loop, which would take the lanes apart.
#[inline(always)]
pub(crate) fn keep_to_lanes() {
    std::hint::black_box(());
}

/// An integer type that a lane can hold. Its arithmetic wraps.
pub(crate) trait Word:
    Copy
    + Default
    + Ord
    + From<i32>
    + Into<i64>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + Not<Output = Self>
{
    fn truncated(value: i64) -> Self;
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
}

macro_rules! word {
    ($type:ty) => {
        impl Word for $type {
            #[inline(always)]
            fn truncated(value: i64) -> Self {
                value as Self
            }
            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }
            #[inline(always)]
            fn minus(self, other: Self) -> Self {
                self.wrapping_sub(other)
            }
            #[inline(always)]
            fn times(self, other: Self) -> Self {
                self.wrapping_mul(other)
            }
        }
    };
}
word!(i32);
word!(i64);

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub(crate) struct Lanes<T = i32>(pub [T; LANES]);

/// −1 for yes and 0 for no.
pub(crate) type Mask = Lanes<i32>;

impl<T: Word> Lanes<T> {
    #[inline(always)]
    pub(crate) fn from_fn(mut each: impl FnMut(usize) -> T) -> Self {
        Lanes([each(0), each(1), each(2), each(3), each(4), each(5), each(6), each(7)])
    }

    /// `value` in every lane, cut to the lane's width.
    #[inline(always)]
    pub(crate) fn splat(value: impl Into<i64>) -> Self {
        Lanes([T::truncated(value.into()); LANES])
    }

    #[inline(always)]
    pub(crate) fn at(&self, lane: usize) -> i64 {
        self.0[lane].into()
    }

    #[inline(always)]
    pub(crate) fn cast<U: Word>(self) -> Lanes<U> {
        Lanes::from_fn(|lane| U::truncated(self.at(lane)))
    }

    #[inline(always)]
    pub(crate) fn min(self, other: Self) -> Self {
        Lanes::from_fn(|lane| self.0[lane].min(other.0[lane]))
    }

    #[inline(always)]
    pub(crate) fn max(self, other: Self) -> Self {
        Lanes::from_fn(|lane| self.0[lane].max(other.0[lane]))
    }

    /// Where `self` is greater.
    #[inline(always)]
    pub(crate) fn above(self, other: Self) -> Mask {
        Lanes::from_fn(|lane| -i32::from(self.0[lane] > other.0[lane]))
    }
}

macro_rules! operator {
    ($trait:ident, $name:ident, $each:ident) => {
        impl<T: Word> $trait for Lanes<T> {
            type Output = Self;
            #[inline(always)]
            fn $name(self, other: Self) -> Self {
                Lanes::from_fn(|lane| self.0[lane].$each(other.0[lane]))
            }
        }
    };
}
operator!(Add, add, plus);
operator!(Sub, sub, minus);
operator!(Mul, mul, times);
operator!(BitAnd, bitand, bitand);
operator!(BitOr, bitor, bitor);

impl<T: Word> Not for Lanes<T> {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        Lanes::from_fn(|lane| !self.0[lane])
    }
}
