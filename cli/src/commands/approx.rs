//! `ntown approx`: heuristics, and how far they are from the optimum.

use anyhow::{Context as _, Result};
use clap::{Args, ValueEnum};
use ntown_common::spec::LoadedSpec;
use ntown_common::wrong_call;
use ntown_formats::destination::Destination;
use ntown_formats::results::{SolutionTable, check_names, write_names};
use ntown_formats::table::{Cell, GAP_NAMES, RANGE_NAMES};
use ntown_solver::Method;

use crate::context::Context;
use crate::note;
use crate::options::{
    MachineOptions, Objectives, SIZES_HELP, SiteFile, TableOrNames, TimeLimit, sizes,
};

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
    machine: MachineOptions,
    #[command(flatten)]
    sites: SiteFile,
}

impl Approx {
    pub async fn run(self, context: &Context) -> Result<()> {
        let spec = self.spec(context)?;
        let presentation = context.presentation(&spec)?;
        let only = match self.heuristic {
            Heuristic::Greedy => Some("greedy"),
            Heuristic::Disc => Some("disc"),
            Heuristic::Both => None,
        };
        let mut heuristics = spec.instance.heuristics(spec.sizes.largest(), only)?;
        heuristics.caveat.iter().for_each(note);
        note("These are heuristics: their costs are upper bounds, NOT PROVEN optimal.");
        let open = || Destination::open(self.table.output.as_deref());
        let Some(format) = self.table.table_format() else {
            let guessed = (heuristics.run)(spec.sizes.smallest(), &spec.objectives)?;
            let (_, row) = guessed.first().context("no set was made")?;
            return write_names(row, presentation, open()?);
        };

        let limit = self.limit.duration();
        let solved =
            if self.gap { Some(context.optima(&spec, &self.machine, limit).await?) } else { None };
        let (optima, attempt) = solved.unzip();
        let end = attempt.map_or(Ok(()), |attempt| attempt.end());
        let has_range = limit.is_some() || end.is_err();
        let mut names = vec!["n", "objective", "heuristic", "cost", "cost_x3", "proven"];
        names.extend(GAP_NAMES.iter().filter(|_| self.gap));
        names.extend(RANGE_NAMES.iter().filter(|_| has_range));
        let mut table =
            SolutionTable::new(&spec, presentation, format, &names, self.shapes, open()?);
        let decimals = spec.problem.decimals();
        for n in spec.sizes.iter() {
            for (heuristic, row) in (heuristics.run)(n, &spec.objectives)? {
                let mut cells = vec![n.into(), row.objective.name().into(), heuristic.into()];
                cells.extend(Cell::costs(row.cost_x3, decimals));
                cells.push(Cell::Flag(false));
                if let Some(optimum) =
                    optima.as_ref().and_then(|optima| optima.get(&(n, row.objective)))
                {
                    cells.extend(optimum.gap_cells(row.cost_x3, decimals)?);
                    if has_range {
                        cells.extend(optimum.range_cells(row.cost_x3, decimals)?);
                    }
                }
                table.push(cells, &row, " by the heuristic")?;
            }
        }
        table.finish()?;
        end
    }

    /// Fails if its results could not be printed.
    fn spec(&self, context: &Context) -> Result<LoadedSpec> {
        let sizes = sizes(&self.sizes)?;
        let instance = self.sites.instance(None, context)?;
        let spec = LoadedSpec::new(instance, sizes, self.objective.list(), Method::default())
            .map_err(wrong_call)?;
        if self.table.table_format().is_none() {
            check_names(&spec, context.presentation(&spec)?)?;
            if self.gap {
                return Err(wrong_call("--format names has no room for --gap"));
            }
        }
        Destination::check(self.table.output.as_deref(), self.sites.path().as_slice())?;
        Ok(spec)
    }
}
