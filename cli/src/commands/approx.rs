use anyhow::{Context, Result};
use clap::{Args, ValueEnum};
use ntown_common::row::Shapes;
use ntown_common::sites::Sites;
use ntown_common::spec::RunSpec;
use ntown_common::text::grouped;
use ntown_solver::engine::{Greedy, Unwatched, around_crossings, disc};
use ntown_solver::{Method, Objective, Shape};

use crate::options::{Machine, Objectives, SIZES_HELP, SiteFile, TimeLimit, sizes};
use crate::output::{
    CHOSEN_NAMES, Cell, GAP_NAMES, RANGE_NAMES, TableFormat, TableOrNames, chosen_cells,
    list_chosen,
};
use crate::solver::optima;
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
#[command(mut_group("reading", |group| group.requires("sites")))]
#[command(mut_arg("time_limit", |limit| limit.requires("gap")))]
pub struct Approx {
    #[arg(required = true, help = SIZES_HELP, allow_negative_numbers = true)]
    sizes: Vec<String>,
    /// Which cost to report
    #[arg(long, default_value = "town")]
    objective: Objectives,
    /// On sites it is always the Manhattan median: the n nearest to each candidate centre
    #[arg(long, default_value = "both", conflicts_with = "sites")]
    heuristic: Heuristic,
    /// Also solve exactly, and show the gap to the optimum
    #[arg(long)]
    gap: bool,
    #[command(flatten)]
    limit: TimeLimit,
    #[command(flatten)]
    table: TableOrNames,
    /// Add the column heights of each shape, or list the chosen sites. JSON always has them
    #[arg(long)]
    shapes: bool,
    #[command(flatten)]
    machine: Machine,
    #[command(flatten)]
    sites: SiteFile,
}

/// Makes the cells up to the shape, from the size, objective, heuristic and tripled cost.
type FirstCells<'a> = &'a dyn Fn(u64, Objective, &str, u128) -> Result<Vec<Cell>>;

impl Approx {
    pub async fn run(self) -> Result<()> {
        let (sizes, domain) = (sizes(&self.sizes)?, self.sites.domain(None, false)?);
        let spec = RunSpec::in_domain(domain, sizes, self.objective.list(), Method::default())
            .map_err(wrong_call)?;
        self.table.check(&spec, self.gap)?;
        if spec.sizes.largest() > MAX_GREEDY_SIZE && self.heuristic != Heuristic::Disc {
            let limit = format!("greedy takes sizes up to {}", grouped(MAX_GREEDY_SIZE));
            if self.heuristic == Heuristic::Greedy {
                return Err(wrong_call(format!("{limit}. Use --heuristic disc")));
            }
            note(limit);
        }
        note("These are heuristics: their costs are upper bounds, NOT PROVEN optimal.");
        let limit = self.limit.duration();
        let solved = if self.gap { Some(optima(&spec, &self.machine, limit).await?) } else { None };
        let (optima, attempt) = solved.unzip();
        let end = attempt.map_or(Ok(()), |attempt| attempt.end());
        let has_range = limit.is_some() || end.is_err();
        let mut names = vec!["n", "objective", "heuristic", "cost", "cost_x3", "proven"];
        names.extend(GAP_NAMES.iter().filter(|_| self.gap));
        names.extend(RANGE_NAMES.iter().filter(|_| has_range));
        let decimals = spec.domain.decimals();
        let cells = |n: u64, objective: Objective, heuristic: &str, cost_x3: u128| {
            let mut cells = vec![n.into(), objective.name().into(), heuristic.into()];
            cells.extend(Cell::costs(cost_x3, decimals));
            cells.push(Cell::Flag(false));
            if let Some(optimum) = optima.as_ref().and_then(|optima| optima.get(&(n, objective))) {
                cells.extend(optimum.gap_cells(cost_x3, decimals)?);
                if has_range {
                    cells.extend(optimum.range_cells(cost_x3, decimals)?);
                }
            }
            Ok(cells)
        };
        match spec.domain.sites() {
            Some(sites) => self.on_sites(&spec, sites, names, &cells)?,
            None => self.in_plane(&spec, names, &cells)?,
        }
        end
    }

    fn on_sites(
        &self,
        spec: &RunSpec,
        sites: &Sites,
        mut names: Vec<&'static str>,
        first_cells: FirstCells,
    ) -> Result<()> {
        if self.table.wants_names() {
            let n = spec.sizes.smallest() as usize;
            let (numbers, _) = around_crossings(&sites.set, n, &mut Unwatched)?;
            return self.table.print_names(&sites.in_file_order(&sites.numbered(&numbers)?));
        }
        names.extend(CHOSEN_NAMES);
        let hidden = [&CHOSEN_NAMES[..], &["objective", "cost_x3"]].concat();
        let (mut table, mut listed) =
            (self.table.start(&names)?.hiding_from_people(&hidden), Vec::new());
        let lists =
            self.table.format() == TableFormat::Table && (self.shapes || spec.sizes.count() == 1);
        for n in spec.sizes.iter() {
            let (numbers, tried_all) = around_crossings(&sites.set, n as usize, &mut Unwatched)?;
            let (heuristic, chosen) =
                (if tried_all { "median" } else { "nearest" }, sites.numbered(&numbers)?);
            let mut cells =
                first_cells(n, Objective::Town, heuristic, 3 * sites.set.cost(&numbers))?;
            cells.extend(chosen_cells(sites, &chosen));
            table.push(cells)?;
            listed.extend(lists.then_some(chosen));
        }
        listed
            .iter()
            .try_fold(table.end()?, |out, chosen| {
                list_chosen(out, sites, chosen, " by the heuristic")
            })?
            .finish()
    }

    fn in_plane(
        &self,
        spec: &RunSpec,
        mut names: Vec<&'static str>,
        first_cells: FirstCells,
    ) -> Result<()> {
        let with_columns = self.shapes || self.table.format() == TableFormat::Json;
        names.extend(with_columns.then_some("columns"));
        let (mut table, mut greedy) = (self.table.start(&names)?, Greedy::default());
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
                    let mut cells = first_cells(n, objective, name, cost_x3)?;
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
