//! Uses for threads that have found no work: preparing a sweep, and racing a slow task.

use super::jobs::{JobId, Work};
use super::part::PartState;
use super::tuning::OVERDUE;
use super::workers::Worker;
use super::{Broken, Scheduler};
use crate::model::{LeaseId, RunId, WorkerId};

impl Scheduler {
    pub(super) fn use_spare_threads(&mut self) -> Result<(), Broken> {
        if self.blocked.is_some() || self.leases.all().len() == self.workers.threads {
            return Ok(());
        }
        for run in self.runs.served.clone() {
            for first_size in self.runs.get(run)?.parts.keys().copied().collect::<Vec<_>>() {
                self.prepare_ahead(run, first_size)?;
            }
        }
        let patience = self.config.task_seconds / 2.0;
        let overdue = self.leases.ids_where(|lease| {
            self.now - lease.timing.reported > OVERDUE * lease.timing.expected_seconds + patience
        });
        overdue.into_iter().try_for_each(|lease| self.race(lease))
    }

    /// Has as many workers prepare a sweep as it can use.
    fn prepare_ahead(&mut self, id: RunId, first_size: u64) -> Result<(), Broken> {
        let run = self.runs.get(id)?;
        let part = run.part(first_size)?;
        let PartState::Sweep(sweep) = &part.state else { return Ok(()) };
        let mut involved = sweep.ready.clone();
        for &lease in run.jobs.of_part(first_size).flat_map(|(_, job)| job.leases()) {
            involved.insert(self.leases.get(lease)?.worker);
        }
        // Twice its share, since the other parts may end first.
        let share = 2 * self.workers.all().len() / run.parts.len() + 1;
        let wanted = share.min(run.spec.forecast().most_tasks(part.sizes.last));
        // Those that are involved may be busy elsewhere, or stuck.
        let is_held_up = run.jobs.of_part(first_size).all(|(_, job)| job.leases().is_empty());
        let more = wanted.saturating_sub(involved.len()).max(is_held_up.into());
        let available = self.workers.available(run, self.now).map(|worker| worker.info.id);
        let cold = available.filter(|worker| !involved.contains(worker));
        for worker in cold.take(more).collect::<Vec<WorkerId>>() {
            let job = JobId { first_size, serial: self.ids.fresh() };
            self.runs.get_mut(id)?.jobs.add(job, Work::Prepare);
            self.grant(id, job, worker)?;
        }
        Ok(())
    }

    /// Gives an overdue job to a second worker too.
    fn race(&mut self, id: LeaseId) -> Result<(), Broken> {
        let lease = self.leases.get(id)?;
        let run = self.runs.get(lease.run)?;
        let slow = lease.worker;
        let job = run.jobs.get(lease.job)?;
        let suits =
            |other: &&Worker| other.info.id != slow && self.may_take(run, (lease.job, job), other);
        let rival = self.workers.available(run, self.now).find(suits);
        let Some(rival) = rival.filter(|_| job.leases().len() == 1) else { return Ok(()) };
        let rival = rival.info.id;
        tracing::debug!(
            run = lease.run,
            slow,
            rival,
            "a slow task is also given to an idle worker"
        );
        self.grant(lease.run, lease.job, rival)
    }
}
