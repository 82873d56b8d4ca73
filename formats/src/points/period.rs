//! The length of a wrapped axis, as the user writes it.

use std::str::FromStr;

use anyhow::{Context, Error, Result, ensure};
use ntown_common::site_list::MAX_DECIMALS;
use ntown_solver::sites::MAX_PERIOD;

use super::number::parse_decimal;

/// 0 stands for a straight axis.
#[derive(Clone, Copy, Debug)]
pub struct Period {
    /// Of 10^-`decimals`.
    pub(crate) units: u64,
    pub(crate) decimals: u32,
}

impl Period {
    /// In a unit that is no coarser than its own. None if that passes the limit.
    pub(crate) fn in_units(self, decimals: u32) -> Option<u64> {
        let factor = 10u64.checked_pow(decimals.checked_sub(self.decimals)?)?;
        self.units.checked_mul(factor).filter(|&units| units <= MAX_PERIOD)
    }
}

impl FromStr for Period {
    type Err = Error;

    fn from_str(text: &str) -> Result<Period> {
        const HOW: &str = "write a period for each axis, or 0 for a straight one, as in 25,0,24";
        let (value, _) = parse_decimal(text, None).ok().context(HOW)?;
        let digits = u64::try_from(value.digits).ok().context("a period cannot be negative")?;
        let decimals = value.exponent.min(0).unsigned_abs();
        ensure!(decimals <= MAX_DECIMALS, "a period has at most {MAX_DECIMALS} decimals");
        let factor = 10u64.checked_pow(value.exponent.max(0).unsigned_abs());
        let units = factor.and_then(|factor| digits.checked_mul(factor));
        Ok(Period { units: units.context("this period is too long")?, decimals })
    }
}
