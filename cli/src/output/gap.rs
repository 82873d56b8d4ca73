//! How far a shape is from the optimum.

use anyhow::{Context, Result};

use super::Cell;

pub const GAP_NAMES: [&str; 3] = ["optimum", "gap", "gap_percent"];

pub fn gap_cells(cost_x3: u128, optimum_x3: u128) -> Result<[Cell; 3]> {
    let gap_x3 = cost_x3.checked_sub(optimum_x3).with_context(|| {
        format!("a shape with cost_x3 {cost_x3} beats the computed optimum {optimum_x3}. This is a fault in ntown: please report it")
    })?;
    let percent = 100.0 * gap_x3 as f64 / optimum_x3.max(1) as f64;
    // A tiny gap must not read as none.
    let decimals = if gap_x3 == 0 { 4.0 } else { (2.0 - percent.log10().floor()).max(4.0) };
    Ok([Cell::Thirds(optimum_x3), Cell::Thirds(gap_x3), Cell::Real(percent, decimals as usize)])
}
