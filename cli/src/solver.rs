//! Runs and their results, the same way in this process and on a cluster.

use std::collections::BTreeMap;

use anyhow::{Result, bail, ensure};
use ntown_common::pb::{self, RunState};
use ntown_common::row::Row;
use ntown_common::span::Span;
use ntown_common::spec::{RunSpec, state_name};
use ntown_common::text::printable;
use ntown_solver::Objective;

use crate::client::Client;
use crate::local::Local;
use crate::options::Machine;
use crate::progress::Progress;

pub enum Solver {
    Local(Local),
    Cluster(Box<Client>),
}

impl Solver {
    /// Returns the finished run.
    pub async fn solve(&mut self, spec: &RunSpec, quiet: bool) -> Result<pb::Run> {
        let progress = &mut Progress::delayed(quiet);
        finished(match self {
            Solver::Local(local) => local.run(spec, progress).await?,
            Solver::Cluster(client) => {
                let run = client.submit(spec.to_request()).await?;
                progress.say(format_args!("submitted run {}: {spec}", run.id));
                client.watch(run, progress).await?
            }
        })
    }

    /// Gives `take` the settled rows in `window`, in order. A finished run must have them all.
    pub async fn each_row(
        &mut self,
        run: &pb::Run,
        window: Span,
        with_shapes: bool,
        mut take: impl FnMut(Row) -> Result<()>,
    ) -> Result<()> {
        let (spec, mut count) = (RunSpec::from_pb(run.spec.as_ref())?, 0);
        let counted = |row: Row| {
            if row.n > window.last {
                return Ok(false);
            }
            let belongs = spec.wants(row.n, row.objective);
            ensure!(belongs, "a result came that is not of run {}", run.id);
            count += 1;
            take(row).map(|()| true)
        };
        match self {
            Solver::Local(local) => local.each_row(run.id, window.first, with_shapes, counted)?,
            Solver::Cluster(client) => {
                client.each_row(run, window.first, with_shapes, counted).await?
            }
        }
        let expected = spec.results_within(window);
        ensure!(
            run.state() != RunState::Finished || count == expected,
            "run {} is finished, but {count} of its {expected} results came",
            run.id
        );
        Ok(())
    }
}

/// Fails unless a run that has ended is finished.
pub fn finished(run: pb::Run) -> Result<pb::Run> {
    match run.state() {
        RunState::Finished => Ok(run),
        RunState::Failed => bail!("run {} failed: {}", run.id, printable(&run.detail)),
        state => bail!("run {} is {}", run.id, state_name(state)),
    }
}

/// Solves on this machine, and returns the tripled cost of each size and objective.
pub async fn least_costs(
    spec: &RunSpec,
    machine: &Machine,
) -> Result<BTreeMap<(u64, Objective), u128>> {
    let (mut solver, mut costs) = (Solver::Local(Local::start(machine, None)?), BTreeMap::new());
    let run = solver.solve(spec, false).await?;
    let keep = |row: Row| {
        costs.insert((row.n, row.objective), row.cost_x3);
        Ok(())
    };
    solver.each_row(&run, Span::ALL, false, keep).await?;
    Ok(costs)
}
