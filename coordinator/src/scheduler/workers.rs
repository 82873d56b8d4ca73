//! The connected workers and their free threads.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound;

use ntown_common::pb;

use super::activity::Usage;
use super::run::Run;
use super::tuning::RESTS;
use super::{Broken, OrBroken};
use crate::model::{LeaseId, WorkerId};

pub(super) struct Worker {
    /// Its name, threads, memory and counters.
    pub info: pb::Worker,
    /// For each method that it has.
    pub encodings: BTreeMap<String, u32>,
    /// Outlasts a session.
    pub process: u64,
    pub leases: BTreeSet<LeaseId>,
    pub heard_at: f64,
    pub usage: Usage,
    /// Tasks in a row that it failed, or lost to a worker that started later.
    pub strikes: i32,
    pub rests_until: f64,
}

impl Worker {
    pub(super) fn can_do(&self, run: &Run) -> bool {
        let profile = run.spec.forecast().profile();
        self.encodings.get(profile.name) == Some(&profile.encoding)
            && self.info.memory >= run.least_memory()
    }

    /// Keeps a broken worker from taking, and spoiling, one task after another.
    pub(super) fn strike(&mut self, now: f64, task_seconds: f64) {
        self.strikes = self.strikes.saturating_add(1);
        if self.strikes > 1 {
            self.rests_until =
                now + task_seconds * (RESTS[0] * 2f64.powi(self.strikes - 2)).min(RESTS[1]);
        }
    }

    pub(super) fn free_threads(&self) -> usize {
        self.info.threads as usize - self.leases.len()
    }
}

/// A worker with a free thread, ordered by how many tasks it has.
pub(super) type Vacancy = (usize, WorkerId);

#[derive(Default)]
pub(super) struct Workers {
    by_id: BTreeMap<WorkerId, Worker>,
    vacancies: BTreeSet<Vacancy>,
    last_id: WorkerId,
    pub threads: usize,
}

impl Workers {
    pub(super) fn add(&mut self, mut worker: Worker) -> WorkerId {
        self.last_id += 1;
        worker.info.id = self.last_id;
        self.threads += worker.info.threads as usize;
        self.vacancies.insert((0, self.last_id));
        self.by_id.insert(self.last_id, worker);
        self.last_id
    }

    pub(super) fn remove(&mut self, id: WorkerId) -> Option<Worker> {
        let worker = self.by_id.remove(&id)?;
        self.threads -= worker.info.threads as usize;
        self.vacancies.remove(&(worker.leases.len(), id));
        Some(worker)
    }

    pub(super) fn all(&self) -> impl ExactSizeIterator<Item = &Worker> {
        self.by_id.values()
    }

    /// For an id from a session, whose worker may be gone.
    pub(super) fn find_mut(&mut self, id: WorkerId) -> Option<&mut Worker> {
        self.by_id.get_mut(&id)
    }

    pub(super) fn get(&self, id: WorkerId) -> Result<&Worker, Broken> {
        self.by_id.get(&id).or_broken("a worker is missing")
    }

    pub(super) fn get_mut(&mut self, id: WorkerId) -> Result<&mut Worker, Broken> {
        self.find_mut(id).or_broken("a worker is missing")
    }

    /// The next vacancy. A worker that takes a task comes up again later in the order.
    pub(super) fn vacancy_after(&self, last: Vacancy) -> Option<Vacancy> {
        self.vacancies.range((Bound::Excluded(last), Bound::Unbounded)).next().copied()
    }

    /// The workers that could take a task of `run` now.
    pub(super) fn available<'a>(
        &'a self,
        run: &'a Run,
        now: f64,
    ) -> impl Iterator<Item = &'a Worker> {
        let vacant = self.vacancies.iter().map(|(_, id)| &self.by_id[id]);
        vacant.filter(move |worker| now >= worker.rests_until && worker.can_do(run))
    }

    pub(super) fn take_thread(&mut self, id: WorkerId, lease: LeaseId) {
        self.change_leases(id, |leases| leases.insert(lease));
    }

    pub(super) fn free_thread(&mut self, id: WorkerId, lease: LeaseId) {
        self.change_leases(id, |leases| leases.remove(&lease));
    }

    fn change_leases(&mut self, id: WorkerId, change: impl FnOnce(&mut BTreeSet<LeaseId>) -> bool) {
        let Some(worker) = self.by_id.get_mut(&id) else { return };
        self.vacancies.remove(&(worker.leases.len(), id));
        change(&mut worker.leases);
        if worker.free_threads() > 0 {
            self.vacancies.insert((worker.leases.len(), id));
        }
    }
}
