//! Results in the four formats.

use std::io::Write;

use anyhow::{Context, Result};
use clap::{Args, ValueEnum};
use ntown_common::pb;
use ntown_common::row::Row;
use ntown_common::span::Span;
use ntown_common::spec::{Domain, RunSpec};
use ntown_solver::Objective;

use super::measures::{self, Measures};
use super::{Cell, Table, TableFormat, space_measures};
use crate::solver::Solver;
use crate::{note, wrong_call};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Table,
    Csv,
    Json,
    Bfile,
}

#[derive(Args)]
#[group(id = "result_options")]
#[command(next_help_heading = "Output")]
pub struct ResultOptions {
    /// bfile is the OEIS form, with 3 · cost for cities
    #[arg(long, default_value = "table")]
    format: Format,
    /// Add the heights of every optimal shape. JSON always has them
    #[arg(long)]
    shapes: bool,
    /// Add measures: in the plane the paper's Φ, Ψ, Λ, E₁, 3E₂ and E₃, and in space how near the
    /// shape is to a ball
    #[arg(long)]
    measures: bool,
}

impl ResultOptions {
    /// Fails if the results of `spec` would not fit the format.
    pub fn check(&self, spec: &RunSpec) -> Result<()> {
        let fault = match self.format {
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

    /// Prints the settled results of `run` that `spec` names. It may leave out an objective.
    pub async fn print(&self, solver: &mut Solver, run: &pb::Run, spec: &RunSpec) -> Result<()> {
        self.check(spec)?;
        let format = match self.format {
            Format::Table => TableFormat::Table,
            Format::Csv => TableFormat::Csv,
            Format::Json => TableFormat::Json,
            Format::Bfile => return print_bfile(solver, run, spec).await,
        };
        let with_columns = self.shapes || format == TableFormat::Json;
        let mut names = vec!["n", "objective", "cost", "cost_x3", "shapes"];
        let (measure_names, shapes_name) = match spec.domain {
            Domain::Plane => (&measures::NAMES[..], "columns"),
            Domain::Space => (&space_measures::NAMES[..], "heights"),
        };
        names.extend(measure_names.iter().filter(|_| self.measures));
        names.extend(with_columns.then_some(shapes_name));
        let mut table = Table::new(format, &names);

        let mut previous: Vec<Row> = Vec::new();
        let mut print_size = |rows: Vec<Row>| {
            for row in rows.iter().filter(|row| spec.objectives.contains(&row.objective)) {
                let mut cells = vec![
                    row.n.into(),
                    row.objective.name().into(),
                    Cell::Thirds(row.cost_x3),
                    Cell::Exact(row.cost_x3),
                    row.shape_count.into(),
                ];
                match spec.domain {
                    _ if !self.measures => {}
                    Domain::Plane => {
                        cells.extend(Measures { row, same_size: &rows, before: &previous }.cells())
                    }
                    Domain::Space => cells.extend(space_measures::cells(row, &previous)),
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
        solver.each_row(run, Span::ALL, with_columns || self.measures, take).await?;
        print_size(same_size)?;
        table.finish()
    }
}

async fn print_bfile(solver: &mut Solver, run: &pb::Run, spec: &RunSpec) -> Result<()> {
    let mut out = super::destination(None)?;
    let (mut next, mut left_out) = (spec.sizes.spans()[0].first, false);
    let take = |row: Row| {
        left_out |= row.n > next;
        if row.n == next && spec.objectives.contains(&row.objective) {
            let term = if row.objective == Objective::Town { row.cost_x3 / 3 } else { row.cost_x3 };
            writeln!(out, "{next} {term}").context("cannot write the output")?;
            next += 1;
        }
        Ok(())
    };
    solver.each_row(run, Span::ALL, false, take).await?;
    if left_out {
        note(format_args!("the b-file stops before size {next}, which is not settled"));
    }
    out.flush().context("cannot write the output")
}
