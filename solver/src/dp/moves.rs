//! What the two moves of `dp` cost. A whole walk totals 8·town + 2n², or 24·city + 6n².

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

    /// The points in closed rows, once the top open row of (w, c, s) is closed too.
    pub(super) fn closed_after(&self, w: i64, c: i64, s: i64) -> i64 {
        self.n - s - w * (c - 1)
    }

    /// A line of `length`, with `points` in it and all later lines, and the given imbalance.
    #[inline]
    pub(super) fn exact(&self, points: i64, length: i64, imbalance: i64) -> i64 {
        self.least(points, length) + 2 * self.scale * imbalance * (length - imbalance)
    }

    /// The least of [`Self::exact`] over all imbalances from 0 to `length`.
    #[inline]
    pub(super) fn least(&self, points: i64, length: i64) -> i64 {
        2 * self.scale * points * (2 * self.n - points)
            + (self.surcharge - self.scale) * length * length
    }

    pub(super) fn total_of(&self, cost_x3: u128) -> i64 {
        8 * cost_x3 as i64 * self.scale / 3 + 2 * self.scale * self.n * self.n
    }

    pub(super) fn cost_x3_of(&self, total: i64) -> i64 {
        (total - 2 * self.scale * self.n * self.n) * 3 / (8 * self.scale)
    }
}
