//! Uses for slots that found no work: prepare ahead, race a slow task, or end a layer early.

use ntown_common::pb::coordinator_message::Kind;

use super::Scheduler;
use crate::model::{LeaseId, PartKey, RunId};

/// A task is overdue at this multiple of its expected time, plus half of `task_seconds`.
const OVERDUE: f64 = 3.0;
/// As a share of `task_seconds`: a younger task is not hurried.
const MIN_AGE_TO_HURRY: f64 = 0.02;
/// A layer is ended early once there is a spare slot for every this many of its tasks.
const TASKS_PER_SPARE_SLOT: usize = 4;
/// Each task first finds its way from the root, so spreading a layer further only wastes workers.
const MOST_TASKS_TO_HURRY: usize = 24;

impl Scheduler {
    pub(super) fn use_spare_slots(&mut self) {
        if self.blocked.is_some() || self.leases.len() == self.workers.slots {
            return;
        }
        for run in self.served.clone() {
            self.prepare_ahead(run);
            self.hurry(run);
        }
        let patience = self.config.task_seconds / 2.0;
        let overdue = self.leases.iter().filter(|(_, lease)| {
            self.now - lease.started > OVERDUE * lease.expected_seconds + patience
        });
        for lease in overdue.map(|(&id, _)| id).collect::<Vec<_>>() {
            self.race(lease);
        }
    }

    fn prepare_ahead(&mut self, id: RunId) {
        let parts: Vec<u64> = self.runs[&id].layered.iter().copied().collect();
        let share =
            self.workers.all().len().min(2 * self.workers.all().len() / parts.len().max(1) + 1);
        for first_size in parts {
            let (run, key) = (&self.runs[&id], PartKey { run: id, first_size });
            let part = &run.parts[&first_size];
            let preparing =
                part.leases.iter().filter(|lease| self.leases[lease].job.is_none()).count();
            let cold = self
                .workers
                .available(run, self.now)
                .map(|worker| worker.info.id)
                .filter(|&worker| self.is_cold(worker, key));
            for worker in
                cold.take(share.saturating_sub(part.ready.len() + preparing)).collect::<Vec<_>>()
            {
                self.grant(key, None, worker);
            }
        }
    }

    /// Asks tasks that can stop early to hand on their open states, for all slots to share.
    fn hurry(&mut self, id: RunId) {
        let run = &self.runs[&id];
        if !run.profile.wraps_up || run.layered.is_empty() {
            return;
        }
        let mut spare: usize =
            self.workers.available(run, self.now).map(|worker| worker.free_slots()).sum();
        for part in run.layered.iter().map(|first| &run.parts[first]) {
            if part.has_work()
                || part.jobs.len() > MOST_TASKS_TO_HURRY.min(spare * TASKS_PER_SPARE_SLOT)
            {
                continue;
            }
            spare = spare.saturating_sub(part.jobs.len());
            for id in part.jobs.values().flat_map(|job| &job.leases) {
                let ripe = |lease: &&mut super::Lease| {
                    !lease.hurried
                        && self.now - lease.started >= MIN_AGE_TO_HURRY * self.config.task_seconds
                };
                if let Some(lease) = self.leases.get_mut(id).filter(ripe) {
                    lease.hurried = true;
                    self.effects.messages.push((lease.worker, Kind::Hurry(*id)));
                }
            }
        }
    }

    /// Gives an overdue job to a second worker too.
    fn race(&mut self, id: LeaseId) -> Option<()> {
        let lease = self.leases.get(&id)?;
        let (run, part) = self.part(lease.part)?;
        let job = part.jobs.get(&lease.job?).filter(|job| job.leases.len() == 1)?;
        let fits = |&worker: &u64| {
            let memory = self.workers.get(worker).map_or(0, |worker| worker.info.memory);
            let has_room = !part.whole || run.fits_whole(part.sizes.last, memory);
            worker != lease.worker && has_room && part.admits(worker) && job.suits(worker, self.now)
        };
        let rival =
            self.workers.available(run, self.now).map(|worker| worker.info.id).find(fits)?;
        tracing::debug!(
            run = lease.part.run,
            slow = lease.worker,
            rival,
            "a slow task is also given to an idle worker"
        );
        self.grant(lease.part, lease.job, rival)
    }
}
