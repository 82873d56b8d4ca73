//! Runs and their results, the same way in this process and on a cluster.

use std::collections::BTreeMap;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use ntown_common::pb::{self, RunState};
use ntown_common::row::{Candidate, Row};
use ntown_common::sites::Sites;
use ntown_common::span::Span;
use ntown_common::spec::{RunSpec, state_name};
use ntown_common::text::{grouped, printable};
use ntown_solver::Objective;

use crate::attempt::Attempt;
use crate::client::{Client, Submission};
use crate::guesses::Guesses;
use crate::local::{Local, Purpose};
use crate::note;
use crate::options::Machine;
use crate::output::Optimum;
use crate::progress::Progress;
use crate::unproven::BestSoFar;

pub struct Solver {
    pub place: Place,
    /// What the heuristic has found beside a run that was cut short.
    pub guesses: Guesses,
}

pub enum Place {
    Local(Local),
    Cluster(Box<Client>),
}

impl Solver {
    pub fn local(local: Local) -> Solver {
        Solver { place: Place::Local(local), guesses: Guesses::new() }
    }

    pub fn on_cluster(client: Client) -> Solver {
        Solver { place: Place::Cluster(Box::new(client)), guesses: Guesses::new() }
    }

    /// Starts a run, and waits for it as [`Self::attempt`] does.
    pub async fn solve(
        &mut self,
        spec: &RunSpec,
        purpose: Purpose,
        quiet: bool,
        limit: Option<Duration>,
    ) -> Result<Attempt> {
        let say = |line| {
            if !quiet {
                note(line)
            }
        };
        let run = match &mut self.place {
            Place::Local(local) => local.submit(spec, purpose, &say).await?,
            Place::Cluster(client) => {
                let run = client.submit(spec, Submission::default()).await?;
                say(format!("submitted run {}: {spec}", run.id));
                run
            }
        };
        self.attempt(run, spec, quiet, limit).await
    }

    /// Keeps `run` up to date until it has ended.
    pub async fn follow(&mut self, run: &mut pb::Run, mut progress: Progress) -> Result<()> {
        let show = &mut |run: &pb::Run| progress.show(run);
        match &mut self.place {
            Place::Local(local) => local.watch(run, show).await,
            Place::Cluster(client) => client.watch(run, show).await,
        }
    }

    pub async fn spec_of(&mut self, run: &pb::Run) -> Result<RunSpec> {
        match &mut self.place {
            Place::Local(local) => local.spec_of(run.id),
            Place::Cluster(client) => client.spec_of(run).await,
        }
    }

    async fn candidates(&mut self, run: u64) -> Result<Vec<Candidate>> {
        match &mut self.place {
            Place::Local(local) => local.candidates(run),
            Place::Cluster(client) => client.candidates(run).await,
        }
    }

    /// Gives a run the guesses for the sizes that it has under way, so that it keeps them.
    pub async fn offer_guesses(&mut self, run: u64, sites: &Sites) -> Result<()> {
        for Candidate { n, .. } in self.candidates(run).await? {
            let Some(chosen) = self.guesses.get(&n) else { continue };
            match &mut self.place {
                Place::Local(local) => local.offer(run, sites.set.solution(chosen)).await?,
                Place::Cluster(client) => client.offer(run, chosen).await?,
            }
        }
        Ok(())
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
        let candidates = self.candidates(run.id).await?;
        let mut settled = BTreeMap::new();
        let keep = |row: Row| {
            settled.insert(row.n, row);
            Ok(())
        };
        self.each_row(run, window, with_shapes, keep).await?;
        let mut best = BestSoFar::new(sites);
        wanted.sizes.iter().try_for_each(|n| {
            let candidate = candidates.iter().find(|candidate| candidate.n == n);
            let so_far = || best.row(n, candidate, self.guesses.remove(&n));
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
        match &mut self.place {
            Place::Local(local) => local.each_row(run.id, window.first, with_shapes, counted)?,
            Place::Cluster(client) => {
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

/// Solves on this machine, and returns what is then known of each size and objective.
pub async fn optima(
    spec: &RunSpec,
    machine: &Machine,
    limit: Option<Duration>,
) -> Result<(BTreeMap<(u64, Objective), Optimum>, Attempt)> {
    let mut solver = Solver::local(Local::start(machine, None, limit)?);
    let attempt = solver.solve(spec, Purpose::Results, false, limit).await?;
    let mut optima = BTreeMap::new();
    let keep = |Row { n, objective, cost_x3, unproven, .. }| {
        let optimum = Optimum { at_least_x3: unproven.unwrap_or(cost_x3), at_most_x3: cost_x3 };
        optima.insert((n, objective), optimum);
        Ok(())
    };
    solver.each_wanted(&attempt.run, spec, false, true, keep).await?;
    Ok((optima, attempt))
}

pub fn note_if_partial(run: &pb::Run) {
    if run.state() != RunState::Finished {
        let (state, sizes) = (state_name(run.state()), grouped(run.sizes));
        note(format_args!(
            "run {} is {state}: this covers only the settled ones of its {sizes} sizes",
            run.id
        ));
    }
}
