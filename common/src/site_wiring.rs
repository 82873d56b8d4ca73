//! The wiring that a `SitesInfo` states: which axes wrap, and whether sites may share a place.

use anyhow::{Result, ensure};
use ntown_solver::sites::Wiring;

use crate::pb;
use crate::site_list::MAX_DECIMALS;
use crate::text::decimal;

pub const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];

/// For forecasts and names, which must not fail. [`checked_wiring`] guards what is solved.
pub fn wiring_of(info: &pb::SitesInfo) -> Wiring {
    let periods = [0, 1, 2].map(|axis| info.periods.get(axis).copied().unwrap_or(0));
    Wiring::default().wrap(periods).allow_repeats(info.allows_repeats)
}

pub(crate) fn checked_wiring(info: &pb::SitesInfo, dimensions: u32) -> Result<Wiring> {
    let count = info.periods.len();
    ensure!(
        count == 0 || count == dimensions as usize,
        "sites in {dimensions} dimensions take {dimensions} periods or none, not {count}"
    );
    Ok(wiring_of(info))
}

/// Whether an older release, which sees no wiring, would take the sites for another problem.
pub fn is_wired(info: &pb::SitesInfo) -> bool {
    info.allows_repeats || info.periods.iter().any(|&period| period > 0)
}

/// Like `x wraps at 16`.
pub fn wrap_phrase(axis: &str, period: u64, decimals: u32) -> String {
    format!("{axis} wraps at {}", decimal(period.into(), decimals.min(MAX_DECIMALS)))
}

/// What follows `of 100 sites` in the name of a problem.
pub(crate) fn name_suffix(info: &pb::SitesInfo) -> String {
    let mut suffix = String::new();
    if info.periods.iter().any(|&period| period > 0) {
        let written = |&period: &u64| decimal(period.into(), info.decimals.min(MAX_DECIMALS));
        let periods: Vec<String> = info.periods.iter().take(3).map(written).collect();
        suffix += &format!(" wrapped at {}", periods.join(","));
    }
    if info.allows_repeats {
        suffix += " with repeats";
    }
    suffix
}

/// What a digest covers before the sites. Without wiring it is what older releases hash. With
/// wiring it is nothing that they could hash, so they refuse the sites.
pub(crate) fn digest_head(info: &pb::SitesInfo, dimensions: usize) -> Vec<u8> {
    let is_wired = is_wired(info);
    let flags = u8::from(info.downwards) | u8::from(is_wired) << 1;
    let mut head = vec![dimensions as u8, info.decimals as u8, flags];
    if is_wired {
        head.push(info.allows_repeats.into());
        head.extend(wiring_of(info).periods.into_iter().flat_map(u64::to_le_bytes));
    }
    head
}
