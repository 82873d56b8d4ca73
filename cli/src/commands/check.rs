//! `ntown check`: a user's own sets beside the optimum.

use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result};
use clap::Args;
use ntown_common::sizes::Sizes;
use ntown_common::spec::LoadedSpec;
use ntown_common::text::decimal;
use ntown_common::wrong_call;
use ntown_formats::destination::Destination;
use ntown_formats::problems::Scored;
use ntown_formats::table::{Cell, GAP_NAMES, RANGE_NAMES};
use ntown_solver::Method;

use crate::context::Context;
use crate::note;
use crate::options::{MachineOptions, SiteFile, TableOptions, TimeLimit, parse_dimensions};

#[derive(Args)]
pub struct Check {
    /// A table of x, y and perhaps z, JSON, an (x, y) list, a picture of # and ., a matrix of 0 and 1,
    /// a Moving AI map, TSPLIB, or what ntown exports.
    /// Standard input is - or no FILE. The limits are 256 MiB and coordinates within ±10⁹
    file: Option<PathBuf>,
    #[command(flatten)]
    table: TableOptions,
    /// Compare with the optimum in the plane, or in space [default: 3 if z varies, and otherwise 2]
    #[arg(long, value_name = "2|3", value_parser = parse_dimensions)]
    dimensions: Option<u32>,
    #[command(flatten)]
    limit: TimeLimit,
    #[command(flatten)]
    machine: MachineOptions,
    #[command(flatten)]
    sites: SiteFile,
}

impl Check {
    pub async fn run(self, context: &Context) -> Result<()> {
        let file = self.file.as_deref();
        let standard_input = Path::new("-");
        if self.sites.path() == Some(standard_input)
            && file.is_none_or(|file| file == standard_input)
        {
            return Err(wrong_call(
                "the points and the sites cannot both come from standard input",
            ));
        }
        let (instance, scored) = self.sites.score(file, self.dimensions, context)?;
        let inputs: Vec<&Path> = file.into_iter().chain(self.sites.path()).collect();
        Destination::check(self.table.output.as_deref(), &inputs)?;
        let mut sizes: Vec<u64> = scored.iter().map(|&(n, _)| n).collect();
        sizes.dedup();
        let objectives = instance.problem().objectives();
        let spec = LoadedSpec::new(instance, Sizes::of(sizes)?, objectives, Method::default())?;
        let decimals = spec.problem.decimals();
        if spec.problem.is_anytime() {
            announce(&scored, decimals);
        }
        let limit = self.limit.duration();
        let (optima, attempt) = context.optima(&spec, &self.machine, limit).await?;
        let has_range = limit.is_some() || attempt.end().is_err();
        let range_names = if has_range { &RANGE_NAMES[..] } else { &[] };
        let own = ["shape", "n", "objective", "cost", "cost_x3", "mean_distance"];
        let hidden = if scored.len() > 1 { &["cost_x3"][..] } else { &["cost_x3", "shape"] };
        let table =
            self.table.start(&[&own[..], &GAP_NAMES, &["optimal"], range_names].concat())?;
        let mut table = table.hiding_from_people(hidden).narrow();
        for (number, (n, costs)) in (1u64..).zip(scored) {
            for (objective, cost_x3) in costs {
                let optimum = *optima.get(&(n, objective)).context("an optimum is missing")?;
                let mut cells = vec![number.into(), n.into(), objective.name().into()];
                cells.extend(Cell::costs(cost_x3, decimals));
                cells.push(Cell::mean_distance(n, objective, cost_x3, decimals));
                cells.extend(optimum.gap_cells(cost_x3, decimals)?);
                cells.push(optimum.is(cost_x3).map(Cell::Flag).into());
                if has_range {
                    cells.extend(optimum.range_cells(cost_x3, decimals)?);
                }
                table.push(cells)?;
            }
        }
        table.finish()?;
        attempt.end()
    }
}

/// On sites the optimum can take hours, so the user's own costs come first.
fn announce(scored: &[Scored], decimals: u32) {
    const SHOWN: usize = 10;
    for (n, costs) in scored.iter().take(SHOWN) {
        for &(_, cost_x3) in costs {
            note(format_args!("your {n} sites cost {}", decimal(cost_x3 as i128 / 3, decimals)));
        }
    }
}
