//! Groups of options that several commands share.

mod connect;
mod machine;
mod output;
mod reading;
mod run;
mod scope;
mod sites;
mod source;

use anyhow::{Result, ensure};
pub use connect::Connect;
pub use machine::{MachineOptions, Memory};
pub use ntown_client::{read_identity, read_pem};
pub use output::{ResultOptions, TableOptions, TableOrNames};
pub use reading::ReadFlags;
pub use run::{Objectives, RunOptions, SIZES_HELP, parse_dimensions, sizes};
pub use scope::ScopeOptions;
pub use sites::{SiteFile, TimeLimit};
pub use source::{Selection, Source, part_of};

/// Reads a positive number of seconds.
pub fn parse_seconds(text: &str) -> Result<f64> {
    let seconds = text.strip_suffix('s').unwrap_or(text).parse().unwrap_or(f64::NAN);
    ensure!((0.001..=1e9).contains(&seconds), "write a number of seconds, from 0.001 up");
    Ok(seconds)
}

pub fn parse_name(text: &str) -> Result<String> {
    let most = ntown_common::MAX_NAME_BYTES;
    ensure!(text.len() <= most, "the limit is {most} bytes");
    Ok(text.into())
}
