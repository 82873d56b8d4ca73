//! Runs and their results, the same way in this process and on a cluster.

use std::collections::BTreeMap;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use ntown_common::pb::{self, RunState};
use ntown_common::row::Row;
use ntown_common::span::Span;
use ntown_common::spec::{RunSpec, has_ended, state_name};
use ntown_common::text::{grouped, printable};
use ntown_solver::Objective;

use crate::client::Client;
use crate::local::{Local, Purpose};
use crate::note;
use crate::options::Machine;
use crate::progress::Progress;
use crate::unproven::BestSoFar;

pub enum Solver {
    Local(Local),
    Cluster(Box<Client>),
}

impl Solver {
    /// Returns the finished run, or once the `limit` is over, the paused one.
    pub async fn solve(
        &mut self,
        spec: &RunSpec,
        purpose: Purpose,
        quiet: bool,
        limit: Option<Duration>,
    ) -> Result<pb::Run> {
        let run = match self {
            Solver::Local(local) => {
                let say = |line| {
                    if !quiet {
                        note(line)
                    }
                };
                local.run(spec, purpose, &say, &mut Progress::delayed(quiet).until(limit)).await?
            }
            Solver::Cluster(client) => {
                let run = client.submit(spec, String::new(), String::new()).await?;
                if !quiet {
                    note(format_args!("submitted run {}: {spec}", run.id));
                }
                client.watch(run, &mut Progress::delayed(quiet).until(limit)).await?
            }
        };
        self.conclude(run).await
    }

    /// Pauses a run that is no longer waited for, and fails for one that has ended unfinished.
    pub async fn conclude(&mut self, mut run: pb::Run) -> Result<pb::Run> {
        if !has_ended(run.state()) {
            run = match self {
                Solver::Local(local) => local.pause(run.id).await?,
                Solver::Cluster(client) => client.pause(run.id).await?,
            };
        }
        if has_ended(run.state()) {
            return finished(run);
        }
        let (left, sizes) = (grouped(run.sizes - run.settled), grouped(run.sizes));
        note(format_args!("the time is up, with {left} of {sizes} sizes NOT PROVEN"));
        Ok(run)
    }

    pub async fn spec_of(&mut self, run: &pb::Run) -> Result<RunSpec> {
        match self {
            Solver::Local(local) => local.spec_of(run.id),
            Solver::Cluster(client) => client.spec_of(run).await,
        }
    }

    /// Gives `take` the settled rows that `wanted` names, in order. With `unproven`, a run on sites
    /// also gives the best so far of its other sizes.
    pub async fn each_wanted(
        &mut self,
        run: &pb::Run,
        wanted: &RunSpec,
        with_shapes: bool,
        unproven: bool,
        mut take: impl FnMut(Row) -> Result<()>,
    ) -> Result<()> {
        let window = Span::new(wanted.sizes.smallest(), wanted.sizes.largest());
        let Some(sites) =
            wanted.domain.sites().filter(|_| unproven && run.state() != RunState::Finished)
        else {
            let pick =
                |row: Row| if wanted.wants(row.n, row.objective) { take(row) } else { Ok(()) };
            return self.each_row(run, window, with_shapes, pick).await;
        };
        let candidates = match self {
            Solver::Local(local) => local.candidates(run.id)?,
            Solver::Cluster(client) => client.candidates(run.id).await?,
        };
        let mut settled = BTreeMap::new();
        let keep = |row: Row| {
            settled.insert(row.n, row);
            Ok(())
        };
        self.each_row(run, window, with_shapes, keep).await?;
        let mut best = BestSoFar::new(sites);
        wanted.sizes.iter().try_for_each(|n| {
            let so_far = || best.row(n, candidates.iter().find(|candidate| candidate.n == n));
            take(settled.remove(&n).map_or_else(so_far, Ok)?)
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
        let (spec, mut count) = (self.spec_of(run).await?, 0);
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
    let (mut solver, mut costs) =
        (Solver::Local(Local::start(machine, None, None)?), BTreeMap::new());
    let run = solver.solve(spec, Purpose::Results, false, None).await?;
    let keep = |row: Row| {
        costs.insert((row.n, row.objective), row.cost_x3);
        Ok(())
    };
    solver.each_row(&run, Span::ALL, false, keep).await?;
    Ok(costs)
}
