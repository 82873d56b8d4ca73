//! The jobs of a run: work that has been cut for a worker, and is not done.

use std::collections::{BTreeMap, BTreeSet};

use ntown_common::span::Span;
use ntown_solver::engine::Outlook;

use super::{Broken, OrBroken};
use crate::model::{LeaseId, ParcelId, WorkerId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct JobId {
    /// The first size of its batch or part.
    pub first_size: u64,
    pub serial: u64,
}

#[derive(Clone, Debug)]
pub(super) enum Work {
    /// Solve the run's sizes in this window, for which the method has `predicted` seconds.
    Batch { sizes: Span, predicted: f64 },
    /// Build what the ranges of a sweep share. It is only for the worker that it is leased to.
    Prepare,
    /// Expand these keys of a sweep's layer.
    Range { keys: Span, effort: f64 },
    /// Work on a parcel of a search, or open a stage with several.
    Parcels { ids: Vec<ParcelId>, opens: bool, outlook: Outlook },
}

pub(super) struct Job {
    pub work: Work,
    pub trouble: Trouble,
    leases: Vec<LeaseId>,
}

#[derive(Default)]
pub(super) struct Trouble {
    pub failures: u32,
    pub failed_on: BTreeSet<WorkerId>,
    /// Until then it is kept for a worker that has not failed it.
    pub reserved_until: f64,
    /// The processes that went while they held it, and have not come back.
    pub lost: BTreeSet<u64>,
}

impl Job {
    pub(super) fn leases(&self) -> &[LeaseId] {
        &self.leases
    }

    pub(super) fn suits(&self, worker: WorkerId, now: f64) -> bool {
        now >= self.trouble.reserved_until || !self.trouble.failed_on.contains(&worker)
    }
}

#[derive(Default)]
pub(super) struct Jobs {
    by_id: BTreeMap<JobId, Job>,
    /// Those with no lease.
    waiting: BTreeSet<JobId>,
    leases: usize,
}

impl Jobs {
    pub(super) fn add(&mut self, id: JobId, work: Work) -> JobId {
        self.by_id.insert(id, Job { work, trouble: Trouble::default(), leases: Vec::new() });
        self.waiting.insert(id);
        id
    }

    /// Takes out a job that has no lease.
    pub(super) fn remove(&mut self, id: JobId) -> Result<Work, Broken> {
        let job = self.waiting.take(&id).and_then(|id| self.by_id.remove(&id));
        Ok(job.or_broken("a job is removed that is not waiting")?.work)
    }

    pub(super) fn get(&self, id: JobId) -> Result<&Job, Broken> {
        self.by_id.get(&id).or_broken("a job is missing")
    }

    pub(super) fn get_mut(&mut self, id: JobId) -> Result<&mut Job, Broken> {
        self.by_id.get_mut(&id).or_broken("a job is missing")
    }

    pub(super) fn all(&self) -> impl Iterator<Item = (JobId, &Job)> {
        self.by_id.iter().map(|(&id, job)| (id, job))
    }

    pub(super) fn of_part(&self, first_size: u64) -> impl Iterator<Item = (JobId, &Job)> {
        let ids = JobId { first_size, serial: 0 }..=JobId { first_size, serial: u64::MAX };
        self.by_id.range(ids).map(|(&id, job)| (id, job))
    }

    pub(super) fn waiting(&self) -> impl ExactSizeIterator<Item = (JobId, &Job)> {
        self.waiting.iter().map(|id| (*id, &self.by_id[id]))
    }

    pub(super) fn troubles(&mut self) -> impl Iterator<Item = &mut Trouble> {
        self.by_id.values_mut().map(|job| &mut job.trouble)
    }

    /// How many leases all jobs have.
    pub(super) fn leases(&self) -> usize {
        self.leases
    }

    pub(super) fn lease(&mut self, id: JobId, lease: LeaseId) -> Result<(), Broken> {
        self.get_mut(id)?.leases.push(lease);
        self.waiting.remove(&id);
        self.leases += 1;
        Ok(())
    }

    /// A job that only prepares goes with its lease.
    pub(super) fn release(&mut self, id: JobId, lease: LeaseId) -> Result<(), Broken> {
        let job = self.get_mut(id)?;
        job.leases.retain(|&other| other != lease);
        if matches!(job.work, Work::Prepare) {
            self.by_id.remove(&id);
        } else if job.leases.is_empty() {
            self.waiting.insert(id);
        }
        self.leases -= 1;
        Ok(())
    }
}
