use std::collections::BTreeMap;

use anyhow::{Context, Result};
use clap::{Args, ValueEnum};
use ntown_common::row::Shapes;
use ntown_common::sizes::parse_span;
use ntown_common::span::Span;
use ntown_common::spec::RunSpec;
use ntown_common::text::grouped;
use ntown_solver::engine::{Greedy, disc};
use ntown_solver::{Method, Shape};

use crate::options::{Machine, Objectives, SIZES_HELP, sizes};
use crate::output::{Cell, GAP_NAMES, Table, TableFormat, gap_cells};
use crate::solver::least_costs;
use crate::{note, wrong_call};

/// Greedy growth takes time n^1.5.
const MAX_GREEDY_SIZE: u64 = 2_000_000;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Heuristic {
    /// Add the point with the least distance to the others, again and again
    Greedy,
    /// Take the points nearest a centre, at the best of 15 centres
    Disc,
    /// Both, with greedy only as far as it reaches
    Both,
}

#[derive(Args)]
pub struct Approx {
    #[arg(required = true, help = SIZES_HELP, value_parser = parse_span, allow_negative_numbers = true)]
    sizes: Vec<Span>,
    /// Which cost to report
    #[arg(long, default_value = "town")]
    objective: Objectives,
    #[arg(long, default_value = "both")]
    heuristic: Heuristic,
    /// Also solve exactly, and show the gap to the optimum
    #[arg(long)]
    gap: bool,
    #[arg(long, default_value = "table")]
    format: TableFormat,
    /// Add the column heights of each shape. JSON always has them
    #[arg(long)]
    shapes: bool,
    #[command(flatten)]
    machine: Machine,
}

impl Approx {
    pub async fn run(self) -> Result<()> {
        let spec = RunSpec::new(sizes(&self.sizes)?, self.objective.list(), Method::default())
            .map_err(wrong_call)?;
        if spec.sizes.largest() > MAX_GREEDY_SIZE && self.heuristic != Heuristic::Disc {
            let limit = format!("greedy takes sizes up to {}", grouped(MAX_GREEDY_SIZE));
            if self.heuristic == Heuristic::Greedy {
                return Err(wrong_call(format!("{limit}. Use --heuristic disc")));
            }
            note(limit);
        }
        note("These are heuristics: their costs are upper bounds, NOT PROVEN optimal.");
        let optima =
            if self.gap { least_costs(&spec, &self.machine).await? } else { BTreeMap::new() };
        let with_columns = self.shapes || self.format == TableFormat::Json;
        let mut names = vec!["n", "objective", "heuristic", "cost", "cost_x3", "proven"];
        names.extend(GAP_NAMES.iter().filter(|_| self.gap));
        names.extend(with_columns.then_some("columns"));
        let (mut table, mut greedy) = (Table::new(self.format, &names), Greedy::default());
        for n in spec.sizes.iter() {
            let mut candidates: Vec<(&str, Vec<Shape>)> = Vec::new();
            if self.heuristic != Heuristic::Disc && n <= MAX_GREEDY_SIZE {
                candidates.push(("greedy", vec![greedy.grow_to(n)?]));
            }
            if self.heuristic != Heuristic::Greedy {
                let centres = (0..=4).flat_map(|x| (0..=x).map(move |y| [x, y]));
                candidates.push((
                    "disc",
                    centres.map(|centre| disc(n, centre)).collect::<Result<_, _>>()?,
                ));
            }
            for &objective in &spec.objectives {
                for (name, shapes) in &candidates {
                    let costed = shapes.iter().map(|shape| (shape.cost_x3(objective), shape));
                    let (cost_x3, shape) = costed.min().context("no shape was made")?;
                    let mut cells = vec![
                        n.into(),
                        objective.name().into(),
                        (*name).into(),
                        Cell::Thirds(cost_x3),
                        Cell::Exact(cost_x3),
                        Cell::Flag(false),
                    ];
                    if let Some(&optimum_x3) = optima.get(&(n, objective)) {
                        cells.extend(gap_cells(cost_x3, optimum_x3)?);
                    }
                    cells.extend(
                        with_columns
                            .then(|| Cell::Shapes(Shapes::Plane(vec![shape.clone().canonical()]))),
                    );
                    table.push(cells)?;
                }
            }
        }
        table.finish()
    }
}
