//! How far a cost is from the optimum, or from a lower bound.

use anyhow::{Context, Result};
use ntown_common::text::{decimal, gap_percent};

use super::Cell;

pub const GAP_NAMES: [&str; 3] = ["optimum", "gap", "gap_percent"];

/// They are added where the optimum may not have been proven.
pub const RANGE_NAMES: [&str; 3] = ["optimum_at_least", "optimum_at_most", "gap_percent_at_most"];

/// What is known of a tripled optimum. It is proven once the two are equal.
#[derive(Clone, Copy)]
pub struct Optimum {
    pub at_least_x3: u128,
    pub at_most_x3: u128,
}

impl Optimum {
    /// The same, once a set of this cost is known.
    fn given(self, cost_x3: u128) -> Optimum {
        Optimum { at_most_x3: self.at_most_x3.min(cost_x3), ..self }
    }

    /// Whether a set of this cost is optimal, if that is known.
    pub fn is(self, cost_x3: u128) -> Option<bool> {
        let is_known = cost_x3 <= self.at_least_x3 || cost_x3 > self.at_most_x3;
        is_known.then_some(cost_x3 == self.at_least_x3)
    }

    /// For [`GAP_NAMES`]. They are empty unless the optimum is proven.
    pub fn gap_cells(self, cost_x3: u128, decimals: u32) -> Result<[Cell; 3]> {
        let cells = gap_cells(cost_x3, self.at_least_x3, decimals)?;
        let is_proven = self.given(cost_x3).at_most_x3 == self.at_least_x3;
        Ok(if is_proven { cells } else { cells.map(|_| Cell::Empty) })
    }

    /// For [`RANGE_NAMES`].
    pub fn range_cells(self, cost_x3: u128, decimals: u32) -> Result<[Cell; 3]> {
        let [at_least, _, percent] = gap_cells(cost_x3, self.at_least_x3, decimals)?;
        Ok([at_least, Cell::cost(self.given(cost_x3).at_most_x3, decimals), percent])
    }
}

/// The costs count units of 10^-`decimals`.
pub fn gap_cells(cost_x3: u128, least_x3: u128, decimals: u32) -> Result<[Cell; 3]> {
    let gap_x3 = cost_x3.checked_sub(least_x3).with_context(|| {
        format!("a shape with cost_x3 {cost_x3} beats the computed optimum {least_x3}. This is a fault in ntown: please report it")
    })?;
    let percent = 100.0 * gap_x3 as f64 / least_x3.max(1) as f64;
    // A tiny gap must not read as none.
    let shown = if gap_x3 == 0 { 4.0 } else { (2.0 - percent.log10().floor()).max(4.0) };
    Ok([
        Cell::cost(least_x3, decimals),
        Cell::cost(gap_x3, decimals),
        Cell::Real(percent, shown as usize),
    ])
}

/// Like `NOT PROVEN: lower bound 650, gap 5.6 %`. The gap is rounded up.
pub fn unproven_phrase(cost_x3: u128, bound_x3: u128, decimals: u32) -> String {
    let bound = decimal(bound_x3 as i128 / 3, decimals);
    let percent = gap_percent(cost_x3, bound_x3);
    format!("NOT PROVEN: lower bound {bound}, gap {percent} %")
}
