//! The integers of costs and weights. A task takes 64 bits where they suffice, and otherwise 128. A
//! box whose chains stay small takes 32 for them, which doubles the work of a vector instruction.

use std::fmt::Debug;
use std::ops::{Add, AddAssign, Mul, Shr, Sub};

pub(super) trait Number:
    Copy
    + Debug
    + Default
    + Ord
    + From<i32>
    + Into<i128>
    + Add<Output = Self>
    + AddAssign
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Shr<u32, Output = Self>
{
    const ZERO: Self;
    const ONE: Self;
    /// Every true value is smaller than this in size.
    const HUGE: Self;
    /// Stands for "no path". It stays above `HUGE` when a true value is added, and does not overflow.
    const UNREACHED: Self;

    /// The low bits of `value`.
    fn cut_from(value: i128) -> Self;

    /// These three wrap. Vector code also computes entries that nobody reads.
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;

    #[inline(always)]
    fn of(value: impl Into<i128>) -> Self {
        Self::cut_from(value.into())
    }

    /// For a value that is known to be small and not negative.
    #[inline(always)]
    fn index(self) -> usize {
        self.into() as usize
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
            const UNREACHED: Self = 2 * Self::HUGE;

            #[inline(always)]
            fn cut_from(value: i128) -> Self {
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

number!(i32);
number!(i64);
number!(i128);

/// The first `length` entries of a buffer that only ever grows. They hold whatever was there.
pub(super) fn room<T: Clone + Default>(buffer: &mut Vec<T>, length: usize) -> &mut [T] {
    if buffer.len() < length {
        buffer.reserve_exact(length - buffer.len());
        buffer.resize(length, T::default());
    }
    &mut buffer[..length]
}
