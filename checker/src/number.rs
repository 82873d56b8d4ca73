//! Whole numbers that cannot overflow unnoticed, whatever the build's profile.
//!
//! The limits in `claim.rs` keep every number in range. Should that argument be wrong, the `strict`
//! operations stop the thread, and `tree.rs` refuses the file.

/// Counts, gaps, potentials and weights.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Int(pub i64);

/// Costs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Wide(pub i128);

pub const ZERO: Int = Int(0);
pub const ONE: Int = Int(1);

/// Defines an operator like `+`, and its `+=`, by a method like `strict_add`.
macro_rules! operator {
    ($number:ident, $trait:ident :: $method:ident, $assigning:ident :: $assign:ident, $strict:ident) => {
        impl std::ops::$trait for $number {
            type Output = $number;
            fn $method(self, other: $number) -> $number {
                $number(self.0.$strict(other.0))
            }
        }
        impl std::ops::$assigning for $number {
            fn $assign(&mut self, other: $number) {
                self.0 = self.0.$strict(other.0);
            }
        }
    };
}

operator!(Int, Add::add, AddAssign::add_assign, strict_add);
operator!(Int, Sub::sub, SubAssign::sub_assign, strict_sub);
operator!(Int, Mul::mul, MulAssign::mul_assign, strict_mul);
operator!(Wide, Add::add, AddAssign::add_assign, strict_add);
operator!(Wide, Sub::sub, SubAssign::sub_assign, strict_sub);
operator!(Wide, Mul::mul, MulAssign::mul_assign, strict_mul);

pub fn sum(terms: impl Iterator<Item = Int>) -> Int {
    terms.fold(ZERO, |sum, term| sum + term)
}

impl Int {
    /// A length or an index. Nothing in memory has 2^63 parts.
    pub fn of(count: usize) -> Int {
        Int(count as i64)
    }

    pub fn wide(self) -> Wide {
        Wide(self.0.into())
    }

    /// The product of two 64-bit numbers always fits.
    pub fn times(self, other: Int) -> Wide {
        Wide(i128::from(self.0) * i128::from(other.0))
    }
}

/// The numbers from `low` to `high`, both included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Interval {
    pub low: Int,
    pub high: Int,
}

impl Interval {
    pub fn new(low: Int, high: Int) -> Interval {
        Interval { low, high }
    }

    pub fn width(self) -> Int {
        self.high - self.low
    }

    /// Keeps only the numbers that are also from `low` to `high`.
    pub fn narrow(&mut self, low: Int, high: Int) {
        self.low = self.low.max(low);
        self.high = self.high.min(high);
    }
}
