//! Results in each format.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::{Args, ValueEnum};
use ntown_common::pb::{self, RunState};
use ntown_common::row::Row;
use ntown_common::span::Span;
use ntown_common::spec::{Domain, RunSpec};
use ntown_solver::Objective;

use super::measures::{self, Measures};
use super::sites::{Shown, SiteResults};
use super::{Cell, Destination, Table, TableFormat, names, space_measures, unproven_phrase};
use crate::solver::Solver;
use crate::{note, wrong_call};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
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
    format: Option<Format>,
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
    /// Fails if the results of `spec` would not fit the format, or could not be written.
    pub fn check(&self, spec: &RunSpec) -> Result<()> {
        self.check_format(spec)?;
        Destination::check(self.output.as_deref())
    }

    fn check_format(&self, spec: &RunSpec) -> Result<()> {
        if self.format == Some(Format::Names) {
            names::check(spec)?;
            if self.measures {
                return Err(wrong_call("--format names has no room for --measures"));
            }
        }
        let fault = match self.format.unwrap_or(Format::Table) {
            Format::Bfile if spec.domain.decimals() > 0 => {
                "holds whole numbers, and these sites have decimals"
            }
            Format::Bfile if spec.objectives.len() > 1 => {
                "takes one objective: choose town or city"
            }
            Format::Bfile if spec.sizes.spans().len() > 1 => {
                "takes one unbroken range of sizes, such as 1..80"
            }
            Format::Bfile if self.shapes || self.measures => {
                "has no room for --shapes or --measures"
            }
            _ => return Ok(()),
        };
        Err(wrong_call(format!("a b-file {fault}")))
    }

    /// Prints the results of `run` that `spec` names: the settled ones, and if `unproven` the best so
    /// far of the others.
    pub async fn print(
        &self,
        solver: &mut Solver,
        run: &pb::Run,
        spec: &RunSpec,
        unproven: bool,
    ) -> Result<()> {
        self.check_format(spec)?;
        let (out, unproven) = (
            Destination::open(self.output.as_deref())?,
            unproven && run.state() != RunState::Finished,
        );
        let format = match self.format {
            None => TableFormat::of_file(self.output.as_deref()),
            Some(Format::Table) => TableFormat::Table,
            Some(Format::Csv) => TableFormat::Csv,
            Some(Format::Json) => TableFormat::Json,
            Some(Format::Bfile) => return print_bfile(solver, run, spec, unproven, out).await,
            Some(Format::Names) => return print_names(solver, run, spec, unproven, out).await,
        };
        let Domain::Sites(sites) = &spec.domain else {
            return self.print_shapes(solver, run, spec, format, out).await;
        };
        let shown = Shown {
            measures: self.measures,
            gaps: unproven,
            chosen: self.shapes || spec.sizes.count() == 1,
        };
        let mut results = SiteResults::new(sites, format, out, shown);
        solver.each_wanted(run, spec, true, unproven, |row| results.push(row)).await?;
        results.finish()
    }

    async fn print_shapes(
        &self,
        solver: &mut Solver,
        run: &pb::Run,
        spec: &RunSpec,
        format: TableFormat,
        out: Destination,
    ) -> Result<()> {
        let with_columns = self.shapes || format == TableFormat::Json;
        let mut names = vec!["n", "objective", "cost", "cost_x3", "shapes"];
        let (measure_names, shapes_name) = match spec.domain {
            Domain::Plane => (&measures::NAMES[..], "columns"),
            _ => (&space_measures::NAMES[..], "heights"),
        };
        names.extend(measure_names.iter().filter(|_| self.measures));
        names.extend(with_columns.then_some(shapes_name));
        let mut table = Table::new(format, &names, out);
        if self.measures && !with_columns {
            table = table.narrow();
        }

        let mut previous: Vec<Row> = Vec::new();
        let mut print_size = |rows: Vec<Row>| {
            for row in rows.iter().filter(|row| spec.wants(row.n, row.objective)) {
                let mut cells = vec![row.n.into(), row.objective.name().into()];
                cells.extend(Cell::costs(row.cost_x3, 0));
                cells.push(row.shape_count.into());
                match spec.domain {
                    _ if !self.measures => {}
                    Domain::Plane => {
                        cells.extend(Measures { row, same_size: &rows, before: &previous }.cells())
                    }
                    _ => cells.extend(space_measures::cells(row, &previous)),
                }
                cells.extend(with_columns.then(|| Cell::Shapes(row.shapes.clone())));
                table.push(cells)?;
            }
            previous = rows;
            anyhow::Ok(())
        };
        let mut same_size: Vec<Row> = Vec::new();
        let take = |row: Row| {
            if same_size.first().is_some_and(|first| first.n != row.n) {
                print_size(std::mem::take(&mut same_size))?;
            }
            same_size.push(row);
            Ok(())
        };
        // Measures compare a size with the one before it.
        let window = Span::new(spec.sizes.smallest() - 1, spec.sizes.largest());
        solver.each_row(run, window, with_columns || self.measures, take).await?;
        print_size(same_size)?;
        table.finish()
    }
}

/// A host file has no room for a remark, so what is not proven is flagged on standard error.
async fn print_names(
    solver: &mut Solver,
    run: &pb::Run,
    spec: &RunSpec,
    unproven: bool,
    out: Destination,
) -> Result<()> {
    let sites = spec.domain.sites().context("only sites have names")?;
    let mut only = None;
    let take = |row: Row| {
        only = Some(row);
        Ok(())
    };
    solver.each_wanted(run, spec, true, unproven, take).await?;
    let n = spec.sizes.smallest();
    let row = only.with_context(|| {
        format!("size {n} is not settled: --unproven gives the best set so far")
    })?;
    if let Some(bound_x3) = row.unproven {
        let phrase = unproven_phrase(row.cost_x3, bound_x3, sites.info.decimals);
        note(format_args!("warning: these {n} sites are the best so far, {phrase}"));
    }
    names::write(out, &sites.in_file_order(row.shapes.chosen()))
}

/// What is not proven stands in comments, and ends the terms.
async fn print_bfile(
    solver: &mut Solver,
    run: &pb::Run,
    spec: &RunSpec,
    unproven: bool,
    mut out: Destination,
) -> Result<()> {
    let (mut next, mut left_out) = (spec.sizes.smallest(), false);
    let take = |Row { n, objective, cost_x3, unproven, .. }| {
        let term = if objective == Objective::Town { cost_x3 / 3 } else { cost_x3 };
        left_out |= n > next;
        match unproven {
            Some(bound_x3) => {
                out.put(format!("# n = {n}: {term} is {}\n", unproven_phrase(cost_x3, bound_x3, 0)))
            }
            None if n > next => Ok(()),
            None => {
                next += 1;
                out.put(format!("{n} {term}\n"))
            }
        }
    };
    solver.each_wanted(run, spec, false, unproven, take).await?;
    if left_out {
        note(format_args!("the b-file stops before size {next}, which is not settled"));
    }
    out.finish()
}
