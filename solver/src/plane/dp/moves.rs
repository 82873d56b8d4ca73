//! What the two moves of `dp` cost.
//!
//! Placing a column and closing a row each pay for one line, by the same formula. A line of length λ,
//! with s points in it and in all later lines, and an *imbalance* d between their two sides, costs
//! 2s(2n − s) − λ² + 2d(λ − d). For a city that is tripled, and gains 4λ². The last term is never
//! negative, so leaving it out gives a lower bound.
//!
//! The scale keeps every term an integer. A whole walk totals 8·town + 2n², or 24·city + 6n².

use crate::Objective;

#[derive(Clone, Copy)]
pub(super) struct Moves {
    pub n: i64,
    pub objective: Objective,
    scale: i64,
    surcharge: i64,
}

impl Moves {
    pub(super) fn new(n: u64, objective: Objective) -> Moves {
        let (scale, surcharge) = match objective {
            Objective::Town => (1, 0),
            Objective::City => (3, 4),
        };
        Moves { n: n as i64, objective, scale, surcharge }
    }

    /// A line of `length`, with `points` in it and all later lines, at its best imbalance.
    #[inline]
    pub(super) fn least(&self, points: i64, length: i64) -> i64 {
        self.for_points(points) + self.for_length(length)
    }

    /// The part of [`Self::least`] that depends on the points.
    #[inline]
    pub(super) fn for_points(&self, points: i64) -> i64 {
        2 * self.scale * points * (2 * self.n - points)
    }

    /// The part of [`Self::least`] that depends on the length.
    #[inline]
    pub(super) fn for_length(&self, length: i64) -> i64 {
        (self.surcharge - self.scale) * length * length
    }

    /// What an imbalance from 0 to `length` adds to [`Self::least`]. It is never negative.
    #[inline]
    pub(super) fn for_imbalance(&self, imbalance: i64, length: i64) -> i64 {
        2 * self.scale * imbalance * (length - imbalance)
    }

    pub(super) fn total_of(&self, cost_x3: u128) -> i64 {
        8 * cost_x3 as i64 * self.scale / 3 + 2 * self.scale * self.n * self.n
    }

    pub(super) fn cost_x3_of(&self, total: i64) -> i64 {
        (total - 2 * self.scale * self.n * self.n) * 3 / (8 * self.scale)
    }
}
