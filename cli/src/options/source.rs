use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;
use ntown_common::pb::{self, RunState};
use ntown_common::row::Row;
use ntown_common::sizes::parse_span;
use ntown_common::span::Span;
use ntown_common::spec::{Domain, RunSpec, state_name};
use ntown_solver::Method;

use super::{Connect, Machine, Objectives, SIZES_HELP, parse_dimensions, sizes};
use crate::local::Local;
use crate::solver::Solver;
use crate::wrong_call;

/// The results that a picture shows: solved here, or read from a finished run.
#[derive(Args)]
pub struct Source {
    #[arg(required_unless_present = "run", help = SIZES_HELP, value_parser = parse_span, allow_negative_numbers = true)]
    sizes: Vec<Span>,
    /// What to show [default: town for draw, both for plot, or all that a stored run has]
    #[arg(long)]
    objective: Option<Objectives>,
    /// 2 for the plane, and 3 for towns in space [default: 2, or what --run has]
    #[arg(long, value_name = "2|3", value_parser = parse_dimensions)]
    dimensions: Option<Domain>,
    /// Read a finished run from the coordinator. SIZES then pick from it
    #[arg(long, conflicts_with = "data_dir")]
    run: Option<u64>,
    /// Read the latest finished run in this folder that has the sizes, or else solve and keep them there
    #[arg(long, value_name = "DIR")]
    data_dir: Option<PathBuf>,
    #[command(flatten)]
    machine: Machine,
    #[command(flatten)]
    connect: Connect,
}

impl Source {
    /// Whether the options already say that the results are in space.
    pub fn is_in_space(&self) -> bool {
        self.dimensions == Some(Domain::Space)
    }

    /// Refuses more than `most_sizes` before it solves anything.
    pub async fn each_row(
        &self,
        default: Objectives,
        most_sizes: u64,
        with_shapes: bool,
        mut take: impl FnMut(Row) -> Result<()>,
    ) -> Result<()> {
        let limited = |spec: RunSpec| match spec.sizes.count() <= most_sizes {
            true => Ok(spec),
            false => Err(wrong_call(format!("one picture shows at most {most_sizes} sizes"))),
        };
        let (mut solver, run) = if let Some(id) = self.run {
            let mut client = self.connect.client().await?;
            let run = client.describe(id).await?;
            (Solver::Cluster(Box::new(client)), run)
        } else {
            let domain = self.dimensions.unwrap_or(Domain::Plane);
            let default = if domain == Domain::Plane { default } else { Objectives::Town };
            let objectives = self.objective.unwrap_or(default).list();
            let spec =
                RunSpec::in_domain(domain, sizes(&self.sizes)?, objectives, Method::default());
            let spec = limited(spec.map_err(wrong_call)?)?;
            let local = Local::start(&self.machine, self.data_dir.clone())?;
            let stored = local.runs().filter(|run| self.pick_from(run).is_ok()).last();
            let mut solver = Solver::Local(local);
            let run = match stored {
                Some(run) => run,
                None => solver.solve(&spec, false).await?,
            };
            (solver, run)
        };
        let wanted = limited(self.pick_from(&run)?)?;
        let window = Span::new(wanted.sizes.spans()[0].first, wanted.sizes.largest());
        let pick = |row: Row| match wanted.wants(row.n, row.objective) {
            true => take(row),
            false => Ok(()),
        };
        solver.each_row(&run, window, with_shapes, pick).await
    }

    fn pick_from(&self, run: &pb::Run) -> Result<RunSpec> {
        let (id, whole) = (run.id, RunSpec::from_pb(run.spec.as_ref())?);
        ensure!(
            run.state() == RunState::Finished,
            "run {id} is {}, not finished: `ntown watch {id}` waits for it",
            state_name(run.state())
        );
        let picked = if self.sizes.is_empty() { whole.sizes.clone() } else { sizes(&self.sizes)? };
        let objectives = self.objective.map_or(&whole.objectives[..], |chosen| chosen.list());
        let present: u64 = picked.spans().iter().map(|&span| whole.sizes.count_within(span)).sum();
        ensure!(
            self.dimensions
                .or(self.run.is_none().then_some(Domain::Plane))
                .is_none_or(|domain| domain == whole.domain)
                && present == picked.count()
                && objectives.iter().all(|one| whole.objectives.contains(one)),
            "run {id} does not have all of that: it solved {whole}"
        );
        RunSpec::in_domain(whole.domain, picked, objectives, whole.method)
    }
}
