//! The integers of costs and potentials: 64 bits where they suffice, and otherwise 128.

use std::fmt::Debug;
use std::ops::{Add, AddAssign, Mul, Shl, Shr, Sub};

pub(super) trait Number:
    Copy
    + Debug
    + Default
    + Ord
    + From<i32>
    + From<i64>
    + Into<i128>
    + Add<Output = Self>
    + AddAssign
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
{
    const ZERO: Self;
    const ONE: Self;
    /// Above every cost and every sum of weights. Three of these can be added.
    const HUGE: Self;

    /// The low bits of `value`.
    fn cut_from(value: i128) -> Self;

    /// For a value that is known to fit.
    #[inline(always)]
    fn small(self) -> i32 {
        self.into() as i32
    }

    /// The least shift that brings the value below 2^`bits`.
    fn shift_to_fit(self, bits: u32) -> u32 {
        (i128::BITS - self.into().leading_zeros()).saturating_sub(bits)
    }
}

macro_rules! number {
    ($integer:ty) => {
        impl Number for $integer {
            const ZERO: Self = 0;
            const ONE: Self = 1;
            const HUGE: Self = 1 << (<$integer>::BITS - 3);

            fn cut_from(value: i128) -> Self {
                value as Self
            }
        }
    };
}

number!(i64);
number!(i128);
