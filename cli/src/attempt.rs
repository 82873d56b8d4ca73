//! Waiting for a run until it has ended, its time is up, or a signal comes.
//!
//! A run on sites that is cut short still has its best sets to show. So the command goes on to
//! print them, and only then ends as the signal asked.

use std::future::pending;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use ntown_common::pb::{self, RunState};
use ntown_common::spec::{RunSpec, has_ended};
use ntown_common::text::grouped;
use tokio::time::{sleep, timeout};

use crate::guesses::Guesser;
use crate::note;
use crate::progress::Progress;
use crate::signals::{Catch, Signal};
use crate::solver::{Place, Solver, finished};

/// How long a command that has to end still waits for its coordinator.
pub const GRACE: Duration = Duration::from_secs(5);
const GUESSER_POLL: Duration = Duration::from_millis(5);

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

impl Solver {
    /// Waits for a run of `spec`. A run that is cut short is paused, but for one on a cluster
    /// that has no limit.
    pub async fn attempt(
        &mut self,
        mut run: pb::Run,
        spec: &RunSpec,
        quiet: bool,
        limit: Option<Duration>,
    ) -> Result<Attempt> {
        let sites = spec.domain.sites();
        let is_durable = matches!(&self.place, Place::Local(local) if local.is_durable());
        let catch = if is_durable {
            Some(Catch::start_even_if_ignored()?)
        } else {
            sites.map(|_| Catch::start()).transpose()?
        };
        let start = |(sites, limit)| {
            Guesser::start(std::sync::Arc::clone(sites), spec.sizes.clone(), limit)
        };
        let guesser = sites.zip(limit).map(start).transpose()?;
        let caught = async || match &catch {
            Some(catch) => catch.wait().await,
            None => pending().await,
        };
        tokio::select! {
            followed = self.follow(&mut run, Progress::delayed(quiet)) => followed?,
            () = sleep(limit.unwrap_or(Duration::MAX)) => {}
            () = caught() => {}
        }
        if !has_ended(run.state()) && sites.is_some() {
            run = self.cut_short(&run, limit).await?;
        }
        if let Some((guesser, sites)) = guesser.zip(sites).filter(|_| !has_ended(run.state())) {
            while !guesser.is_finished() && timeout(GUESSER_POLL, caught()).await.is_err() {}
            self.guesses = guesser.stop();
            // They are printed in any case, and an older coordinator takes none.
            let _ = timeout(GRACE, self.offer_guesses(run.id, sites)).await;
        }
        let signal = catch.and_then(Catch::release);
        if has_ended(run.state()) {
            return Ok(Attempt { run: finished(run)?, signal });
        } else if let (None, Place::Local(local)) = (sites, &self.place) {
            local.flush().await?;
            bail!("interrupted: the same command continues from here");
        }
        let cause = if signal.is_some() { "interrupted" } else { "the time is up" };
        let left = grouped(run.sizes - run.settled);
        note(format_args!("{cause}, with {left} of {} sizes NOT PROVEN", grouped(run.sizes)));
        match (&self.place, run.state()) {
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

    async fn cut_short(&mut self, run: &pb::Run, limit: Option<Duration>) -> Result<pb::Run> {
        let client = match &mut self.place {
            Place::Local(local) => return local.pause(run.id).await,
            Place::Cluster(client) => client,
        };
        client.set_patience(GRACE);
        let call = async {
            if limit.is_some() { client.pause(run).await } else { client.refresh(run).await }
        };
        let answer = timeout(2 * GRACE, call).await;
        let id = run.id;
        answer.context("the coordinator does not answer").flatten().with_context(|| {
            let fate = if limit.is_some() { "is paused when its time is up" } else { "goes on" };
            format!("run {id} {fate}, and `ntown results {id} --unproven` prints its best sets. They cannot be read now")
        })
    }
}
