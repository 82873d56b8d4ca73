//! `--format names`: one chosen site's name a line, and nothing else, as a host file has them.

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};
use ntown_common::pb;
use ntown_common::spec::RunSpec;
use ntown_common::text::printable;

use super::destination::Destination;
use super::table::{Table, TableFormat};
use crate::wrong_call;

/// Fails before any search if its result could not be written as names.
pub(super) fn check(spec: &RunSpec) -> Result<()> {
    let refusal = |fault: &str| Err(wrong_call(format!("--format names {fault}")));
    let Some(sites) = spec.domain.sites() else {
        return refusal("lists chosen sites, and there are none without --sites");
    };
    if spec.sizes.count() > 1 {
        return refusal("lists one set: give one size");
    }
    if !sites.has_names {
        return refusal("needs sites with names: say which column has them with --names");
    }
    match sites.clone().in_messages().flatten().flatten().find(|site| site.name.trim().is_empty()) {
        Some(site) => refusal(&format!(
            "needs a name for each site, and line {} has none: choose another column with --names",
            site.line
        )),
        None => Ok(()),
    }
}

pub(super) fn write(mut out: Destination, chosen: &[pb::Site]) -> Result<()> {
    for site in chosen {
        out.put(printable(&site.name) + "\n")?;
    }
    out.finish()
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Table,
    Csv,
    Json,
    Names,
}

/// How and where a command prints a table, or else the names of one set of sites.
#[derive(Args)]
pub struct TableOrNames {
    /// names gives each chosen site's name on a line [default: by the name of --output, or else table]
    #[arg(long)]
    format: Option<Format>,
    /// Write to this file, whole or not at all [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl TableOrNames {
    pub fn wants_names(&self) -> bool {
        self.format == Some(Format::Names)
    }

    /// The format of the table, if there is one.
    pub fn format(&self) -> TableFormat {
        match self.format {
            None => TableFormat::of_file(self.output.as_deref()),
            Some(Format::Table | Format::Names) => TableFormat::Table,
            Some(Format::Csv) => TableFormat::Csv,
            Some(Format::Json) => TableFormat::Json,
        }
    }

    pub fn check(&self, spec: &RunSpec, with_gap: bool) -> Result<()> {
        if self.wants_names() {
            check(spec)?;
            if with_gap {
                return Err(wrong_call("--format names has no room for --gap"));
            }
        }
        Destination::check(self.output.as_deref())
    }

    pub fn start(&self, names: &[&'static str]) -> Result<Table> {
        Ok(Table::new(self.format(), names, Destination::open(self.output.as_deref())?))
    }

    pub fn print_names(&self, chosen: &[pb::Site]) -> Result<()> {
        write(Destination::open(self.output.as_deref())?, chosen)
    }
}
