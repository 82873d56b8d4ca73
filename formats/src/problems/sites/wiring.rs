//! What the user says of how sites are wired, and how that fits their file.

use anyhow::{Context, Result};
use ntown_common::site_wiring::{AXIS_NAMES, wrap_phrase};
use ntown_common::text::decimal;
use ntown_common::wrong_call;
use ntown_solver::sites::{MAX_COORDINATE, MAX_PERIOD};

use crate::points::{Listed, Period};

#[derive(Clone, Debug, Default)]
pub struct WiringOptions {
    /// One for each axis, or none.
    pub periods: Vec<Period>,
    pub allows_repeats: bool,
}

impl WiringOptions {
    /// What the reading line ends with.
    pub fn summary(&self) -> String {
        let mut summary = String::new();
        for (axis, period) in AXIS_NAMES.into_iter().zip(&self.periods) {
            if period.units > 0 {
                summary += &format!(", {}", wrap_phrase(axis, period.units, period.decimals));
            }
        }
        if self.allows_repeats {
            summary += ", repeats allowed";
        }
        summary
    }

    /// The periods in the unit of the sites, which becomes finer if a period needs that.
    pub(super) fn fit(&self, listed: &mut Listed, dimensions: u32) -> Result<Vec<u64>> {
        let dimensions = dimensions as usize;
        let count = self.periods.len();
        // The free nodes of a torus in space may all lie in one plane.
        let has_idle_z = count == 3 && listed.has_z;
        if count != 0 && count != dimensions && !has_idle_z {
            let axes = if dimensions == 2 { "x and y" } else { "x, y and z" };
            return Err(wrong_call(format!(
                "--wrap needs {dimensions} periods, for {axes}, and has {count}. Write 0 for a straight axis"
            )));
        }
        let periods = &self.periods[..count.min(dimensions)];
        let decimals = periods.iter().map(|period| period.decimals).fold(listed.decimals, u32::max);
        refine(listed, decimals)?;
        let too_long =
            || format!("--wrap takes periods of up to {}", decimal(MAX_PERIOD.into(), decimals));
        periods.iter().map(|period| period.in_units(decimals).with_context(too_long)).collect()
    }
}

fn refine(listed: &mut Listed, decimals: u32) -> Result<()> {
    let factor = 10i64.pow(decimals - listed.decimals);
    for site in listed.sets.iter_mut().flatten() {
        let line = site.line;
        for at in [&mut site.x, &mut site.y, &mut site.z] {
            let finer = at.checked_mul(factor).filter(|it| it.unsigned_abs() <= MAX_COORDINATE);
            *at = finer.with_context(|| {
                format!(
                    "line {line}: a coordinate is beyond the limit of ±{}, since a period has {decimals} decimals. Give --wrap fewer",
                    decimal(MAX_COORDINATE.into(), decimals)
                )
            })?;
        }
    }
    listed.decimals = decimals;
    Ok(())
}
