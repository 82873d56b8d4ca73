use std::fs::File;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;
use ntown_common::sizes::Sizes;
use ntown_common::spec::{Domain, RunSpec};
use ntown_solver::{Method, Objective};

use crate::options::{Machine, parse_dimensions};
use crate::output::{Cell, GAP_NAMES, Table, TableFormat, gap_cells, mean_distance};
use crate::solver::least_costs;
use crate::{note, points, wrong_call};

#[derive(Args)]
pub struct Check {
    /// A table of x, y and perhaps z, JSON, an (x, y) list, a picture of # and ., a matrix of 0 and 1, or
    /// what ntown exports.
    /// Standard input is - or no FILE. The limits are 256 MiB and coordinates within ±10⁹
    file: Option<PathBuf>,
    #[arg(long, default_value = "table")]
    format: TableFormat,
    /// Compare with the optimum in the plane, or in space [default: 3 if z varies, and otherwise 2]
    #[arg(long, value_name = "2|3", value_parser = parse_dimensions)]
    dimensions: Option<Domain>,
    #[command(flatten)]
    machine: Machine,
    #[command(flatten)]
    reading: points::ReadOptions,
}

impl Check {
    pub async fn run(self) -> Result<()> {
        let reading = match self.file.as_deref().filter(|&path| path != Path::new("-")) {
            Some(path) => {
                let read = File::open(path)
                    .map_err(Into::into)
                    .and_then(|file| points::read(file, &self.reading));
                read.with_context(|| format!("cannot read {}", path.display()))?
            }
            None => {
                if std::io::stdin().is_terminal() {
                    note("reading points from the terminal: end with Ctrl-D");
                }
                points::read(std::io::stdin(), &self.reading)
                    .context("cannot read standard input")?
            }
        };
        note(&reading.summary);
        if let Some(warning) = &reading.warning {
            note(format_args!("warning: {warning}"));
        }
        let figures = reading.figures;
        let mut sizes: Vec<u64> = figures.iter().map(points::Figure::size).collect();
        sizes.dedup();
        let (domain, objectives) =
            match (self.dimensions, figures.iter().any(points::Figure::is_in_space)) {
                (Some(Domain::Plane), true) => {
                    return Err(wrong_call("z varies, so these points are not in the plane"));
                }
                (Some(Domain::Space), _) | (None, true) => (Domain::Space, &[Objective::Town][..]),
                (_, false) => (Domain::Plane, &Objective::ALL[..]),
            };
        let spec = RunSpec::in_domain(domain, Sizes::of(sizes)?, objectives, Method::default())?;
        let optima = least_costs(&spec, &self.machine).await?;
        let own = ["shape", "n", "objective", "cost", "cost_x3", "mean_distance"];
        let mut table = Table::new(self.format, &[&own[..], &GAP_NAMES, &["optimal"]].concat());
        for (number, figure) in (1u64..).zip(&figures) {
            for &objective in objectives {
                let (n, cost_x3) = (figure.size(), figure.cost_x3(objective).context("no cost")?);
                let optimum_x3 = *optima.get(&(n, objective)).context("an optimum is missing")?;
                let mut cells = vec![
                    number.into(),
                    n.into(),
                    objective.name().into(),
                    Cell::Thirds(cost_x3),
                    Cell::Exact(cost_x3),
                    mean_distance(n, objective, cost_x3),
                ];
                cells.extend(gap_cells(cost_x3, optimum_x3)?);
                cells.push(Cell::Flag(cost_x3 == optimum_x3));
                table.push(cells)?;
            }
        }
        table.finish()
    }
}
