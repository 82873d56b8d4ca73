//! What is done when a task ends without output, and who is blamed.

use ntown_common::pb::RunState;
use ntown_common::text::printable;
use tracing::{error, info, warn};

use super::jobs::Job;
use super::leases::Lease;
use super::part::Part;
use super::tuning::*;
use super::{Broken, Outcome, Scheduler, Setback};
use crate::model::{LeaseId, PartKey, RunId};

impl Scheduler {
    pub(super) fn take_setback(
        &mut self,
        id: LeaseId,
        setback: Setback,
    ) -> Result<Outcome, Broken> {
        let Some(key) = self.leases.find(id).map(Lease::part) else { return Ok(Outcome::Stale) };
        match setback {
            Setback::Failed(reason) => self.fail(id, &reason)?,
            Setback::Interrupted(reason) => {
                let lease = self.revoke(id)?;
                let worker = self.workers.get_mut(lease.worker)?;
                let pause = PAUSE_AFTER_INTERRUPTION * self.config.task_seconds;
                worker.rests_until = worker.rests_until.max(self.now + pause);
                let reason = printable(&reason);
                warn!(run = key.run, worker = lease.worker, "a task was interrupted: {reason}");
                self.retry(&lease)?;
            }
            Setback::Damaged(cause) => {
                let n = self.runs.get(key.run)?.part(key.first_size)?.sizes.last;
                warn!(run = key.run, n, "{cause}: computing this size again from its start");
                if self.restart(key)? > MAX_RESTARTS {
                    let reason = format!(
                        "stored chunks are damaged again and again ({cause}): check the disk"
                    );
                    self.fail_run(key.run, reason)?;
                }
            }
            Setback::Blocked(cause) => {
                let lease = self.revoke(id)?;
                self.retry(&lease)?;
                self.blocked = Some(cause);
            }
            Setback::Hopeless(cause) => self.fail_run(key.run, cause)?,
        }
        Ok(Outcome::Done)
    }

    pub(super) fn fail(&mut self, id: LeaseId, reason: &str) -> Result<(), Broken> {
        let lease = self.revoke(id)?;
        let reason = printable(reason);
        let now = self.now;
        let task_seconds = self.config.task_seconds;
        let worker = self.workers.get_mut(lease.worker)?;
        worker.strike(now, task_seconds);
        let name = &worker.info.name;
        warn!(run = lease.run, worker = lease.worker, name, "a task failed: {reason}");
        let run = self.runs.get(lease.run)?;
        let capable = self.workers.all().filter(|worker| worker.can_do(run));
        let capable: Vec<_> = capable.map(|worker| worker.info.id).collect();
        let Some(Job { trouble, .. }) = self.retry(&lease)? else { return Ok(()) };
        trouble.failures += 1;
        trouble.failed_on.insert(lease.worker);
        let everywhere = capable.iter().all(|worker| trouble.failed_on.contains(worker));
        trouble.reserved_until = if everywhere { 0.0 } else { now + RESERVATION * task_seconds };
        let tries = trouble.failures;
        let workers = trouble.failed_on.len();
        if tries >= MAX_TRIES || tries >= MIN_TRIES && (everywhere || workers >= ENOUGH_WORKERS) {
            let reason = format!("a task failed {tries} times on {workers} worker(s): {reason}");
            self.fail_run(lease.run, reason)?;
        }
        Ok(())
    }

    /// Counts a lease that has ended without output. Returns its job, unless that only prepared.
    pub(super) fn retry(&mut self, lease: &Lease) -> Result<Option<&mut Job>, Broken> {
        self.runs.changed.insert(lease.run);
        let run = self.runs.get_mut(lease.run)?;
        let job = run.jobs.get_mut(lease.job).ok();
        run.status.tasks_retried += u64::from(job.is_some());
        self.totals.tasks_retried += u64::from(job.is_some());
        Ok(job)
    }

    /// Sends a part back to its start, and returns how often that has happened.
    pub(super) fn restart(&mut self, key: PartKey) -> Result<u32, Broken> {
        let old = self.drop_part(key)?;
        let run = self.runs.get_mut(key.run)?;
        let restarts = old.restarts + 1;
        let changes = &mut self.effects.changes;
        let mut part = Part::start(key, old.sizes, &run.spec, &mut self.ids, changes);
        part.inherit(key, old.leaders, changes);
        run.parts.insert(key.first_size, Part { restarts, ..part });
        Ok(restarts)
    }

    pub(super) fn fail_run(&mut self, id: RunId, reason: String) -> Result<(), Broken> {
        error!(run = id, "run failed: {reason}");
        self.set_state(id, RunState::Failed, reason)
    }

    pub(crate) fn is_blocked(&self) -> bool {
        self.blocked.is_some()
    }

    pub(super) fn set_blocked(&mut self, cause: Option<String>) -> Outcome {
        if self.blocked.is_some() && cause.is_none() {
            info!("trying the disk again");
        }
        self.blocked = cause;
        Outcome::Done
    }
}
