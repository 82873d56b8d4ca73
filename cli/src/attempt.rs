//! Waiting for a run as a command does: with progress, and with an ear for signals.
//!
//! A run that is cut short may still have its best sets to show. So the command goes on to print
//! them, and only then ends as the signal asked.

use std::collections::BTreeMap;
use std::future::pending;
use std::time::Duration;

use anyhow::{Result, bail};
use ntown_client::{Place, Purpose, Session};
use ntown_common::pb::{self, RunState};
use ntown_common::spec::{LoadedSpec, state_name};
use ntown_common::text::grouped;
use ntown_formats::table::Optimum;
use ntown_solver::Objective;

use crate::context::Context;
use crate::note;
use crate::options::MachineOptions;
use crate::progress::Progress;
use crate::signals::{Catch, Signal};

pub struct Attempt {
    /// It is finished, unless it was cut short.
    pub run: pb::Run,
    signal: Option<Signal>,
}

impl Attempt {
    /// For a run that has not been waited for.
    pub fn of(run: pb::Run) -> Attempt {
        Attempt { run, signal: None }
    }

    /// Call it last. It fails with the signal that has cut the run short, if one has.
    pub fn end(&self) -> Result<()> {
        self.signal.map_or(Ok(()), |signal| Err(signal.into()))
    }
}

impl Context {
    /// Starts a run, and waits for it.
    pub async fn solve(
        &self,
        session: &mut Session,
        spec: &LoadedSpec,
        limit: Option<Duration>,
    ) -> Result<Attempt> {
        let run = session.submit(spec, Purpose::Results).await?;
        self.wait(session, run, spec, limit).await
    }

    /// Solves on this machine, and returns what is then known of each size and objective.
    pub async fn optima(
        &self,
        spec: &LoadedSpec,
        machine: &MachineOptions,
        limit: Option<Duration>,
    ) -> Result<(BTreeMap<(u64, Objective), Optimum>, Attempt)> {
        let mut session = self.local(machine, None, limit)?.into();
        let attempt = self.solve(&mut session, spec, limit).await?;
        Ok((session.optima(&attempt.run, spec).await?, attempt))
    }

    /// Sees a run to its end that checks or proves another one.
    pub fn second_solver(&self) -> impl AsyncFnMut(&mut Session, &LoadedSpec) -> Result<pb::Run> {
        async |session: &mut Session, spec: &LoadedSpec| {
            // A stored proof may be used again, since the checker judges it each time.
            let is_proof = spec.to_pb().claims.is_some();
            let purpose = if is_proof { Purpose::Results } else { Purpose::Verification };
            let run = session.submit(spec, purpose).await?;
            let attempt = self.wait(session, run, spec, None).await?;
            attempt.end().map(|()| attempt.run)
        }
    }

    pub async fn wait(
        &self,
        session: &mut Session,
        run: pb::Run,
        spec: &LoadedSpec,
        limit: Option<Duration>,
    ) -> Result<Attempt> {
        let is_anytime = spec.problem.is_anytime();
        let is_durable = matches!(&session.place, Place::Local(local) if local.is_durable());
        let catch = match is_durable {
            true => Some(self.interrupts.catch_even_if_ignored()?),
            false => is_anytime.then(|| self.interrupts.catch()).transpose()?,
        };
        let caught = async || match &catch {
            Some(catch) => catch.wait().await,
            None => pending().await,
        };
        let mut progress = Progress::delayed(spec.problem.clone(), self.quiet);
        let run =
            session.wait(run, spec, limit, caught, &mut move |run| progress.show(run)).await?;
        let signal = catch.and_then(Catch::release);
        if run.state() == RunState::Finished {
            return Ok(Attempt { run, signal });
        }
        if !is_anytime && let Place::Local(local) = &session.place {
            local.flush().await?;
            bail!("interrupted: the same command continues from here");
        }
        let cause = if signal.is_some() { "interrupted" } else { "the time is up" };
        let left = grouped(run.sizes - run.settled);
        note(format_args!("{cause}, with {left} of {} sizes NOT PROVEN", grouped(run.sizes)));
        match (&session.place, run.state()) {
            (Place::Cluster(_), RunState::Paused) => {
                note(format_args!("run {0} is paused: `ntown resume {0}` continues it", run.id))
            }
            (Place::Cluster(_), _) => {
                note(format_args!("run {0} goes on: `ntown watch {0}` follows it", run.id))
            }
            (Place::Local(_), _) if is_durable => note("the same command continues from here"),
            (Place::Local(_), _) => {}
        }
        Ok(Attempt { run, signal })
    }
}

pub fn note_if_partial(run: &pb::Run) {
    if run.state() != RunState::Finished {
        note(format_args!(
            "run {} is {}: this covers only the settled ones of its {} sizes",
            run.id,
            state_name(run.state()),
            grouped(run.sizes)
        ));
    }
}
