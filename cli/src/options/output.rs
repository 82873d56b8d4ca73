//! How and where a command prints. Each group offers just the formats that its commands have.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{Args, ValueEnum};
use ntown_client::Session;
use ntown_common::pb::{self, RunState};
use ntown_common::spec::LoadedSpec;
use ntown_formats::destination::Destination;
use ntown_formats::results::{Coverage, Format, Layout};
use ntown_formats::table::{Table, TableFormat};

use crate::context::Context;
use crate::note;

#[derive(Clone, Copy, ValueEnum)]
enum ResultFlag {
    Table,
    Csv,
    Json,
    Bfile,
    Names,
}

#[derive(Args)]
#[group(id = "result_options")]
#[command(next_help_heading = "Output")]
pub struct ResultOptions {
    /// bfile is the OEIS form, with 3 · cost for cities. names gives each chosen site's name on a
    /// line [default: by the name of --output, or else table]
    #[arg(long)]
    format: Option<ResultFlag>,
    /// Write to this file, whole or not at all [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Add the heights of every optimal shape, or list the chosen sites. JSON always has them
    #[arg(long)]
    shapes: bool,
    /// Add measures: in the plane the paper's Φ, Ψ, Λ, E₁, 3E₂ and E₃, and in space how near the
    /// shape is to a ball
    #[arg(long)]
    measures: bool,
}

impl ResultOptions {
    fn layout(&self) -> Layout {
        let format = match self.format {
            None => Format::Table(TableFormat::of_file(self.output.as_deref())),
            Some(ResultFlag::Table) => Format::Table(TableFormat::Table),
            Some(ResultFlag::Csv) => Format::Table(TableFormat::Csv),
            Some(ResultFlag::Json) => Format::Table(TableFormat::Json),
            Some(ResultFlag::Bfile) => Format::Bfile,
            Some(ResultFlag::Names) => Format::Names,
        };
        Layout { format, shapes: self.shapes, measures: self.measures }
    }

    /// Fails if the results of `spec` would not fit the format, or could not be written.
    pub fn check(&self, spec: &LoadedSpec, inputs: &[&Path], context: &Context) -> Result<()> {
        self.layout().check(spec, context.presentation(spec)?)?;
        Destination::check(self.output.as_deref(), inputs)
    }

    /// Prints the results of `run` that `spec` names.
    pub async fn print(
        &self,
        session: &mut Session,
        run: &pb::Run,
        spec: &LoadedSpec,
        coverage: Coverage,
        context: &Context,
    ) -> Result<()> {
        let has_unproven = spec.problem.is_anytime() && run.state() != RunState::Finished;
        let coverage = if has_unproven { coverage } else { Coverage::Settled };
        let out = Destination::open(self.output.as_deref())?;
        let writer = self.layout().writer(spec, context.presentation(spec)?, coverage, out);
        if let Some(remark) = session.write(run, spec, coverage, writer).await? {
            note(remark);
        }
        Ok(())
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum TableFlag {
    Table,
    Csv,
    Json,
}

/// How and where a command prints its table.
#[derive(Args)]
pub struct TableOptions {
    /// [default: by the name of --output, or else table]
    #[arg(long)]
    format: Option<TableFlag>,
    /// Write to this file, whole or not at all [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

impl TableOptions {
    pub fn format(&self) -> TableFormat {
        match self.format {
            None => TableFormat::of_file(self.output.as_deref()),
            Some(TableFlag::Table) => TableFormat::Table,
            Some(TableFlag::Csv) => TableFormat::Csv,
            Some(TableFlag::Json) => TableFormat::Json,
        }
    }

    pub fn start(&self, names: &[&'static str]) -> Result<Table> {
        Ok(Table::new(self.format(), names, Destination::open(self.output.as_deref())?))
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum TableOrNamesFlag {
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
    format: Option<TableOrNamesFlag>,
    /// Write to this file, whole or not at all [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

impl TableOrNames {
    /// `None` for names.
    pub fn table_format(&self) -> Option<TableFormat> {
        match self.format {
            None => Some(TableFormat::of_file(self.output.as_deref())),
            Some(TableOrNamesFlag::Table) => Some(TableFormat::Table),
            Some(TableOrNamesFlag::Csv) => Some(TableFormat::Csv),
            Some(TableOrNamesFlag::Json) => Some(TableFormat::Json),
            Some(TableOrNamesFlag::Names) => None,
        }
    }
}
