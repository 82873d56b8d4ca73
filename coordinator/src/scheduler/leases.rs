//! Leases: each is one worker's attempt at one job. To the worker, it is a task.

use std::collections::BTreeMap;

use super::jobs::JobId;
use super::{Broken, OrBroken};
use crate::model::{LeaseId, PackId, PartKey, RunId, WorkerId};

pub(super) struct Lease {
    pub run: RunId,
    pub job: JobId,
    pub worker: WorkerId,
    /// Where its next report goes. `None` if it has no bulk data to report.
    pub pack: Option<PackId>,
    /// It counts against `max_transfers`.
    pub transfers: bool,
    pub timing: Timing,
    pub asked: Asked,
}

pub(super) struct Timing {
    pub started: f64,
    /// When it last reported, or else started, and how long it should take to its next report.
    pub reported: f64,
    pub expected_seconds: f64,
    /// Its worker's counter of progress, and when that last grew.
    pub progress: (u64, f64),
}

/// What a task of a search has been asked, and has not answered.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Asked {
    Nothing,
    ToShare { parcels: usize, at: f64 },
    ToWrapUp,
}

impl Lease {
    pub(super) fn part(&self) -> PartKey {
        PartKey { run: self.run, first_size: self.job.first_size }
    }
}

#[derive(Default)]
pub(super) struct Leases {
    by_id: BTreeMap<LeaseId, Lease>,
    transfers: usize,
}

impl Leases {
    pub(super) fn add(&mut self, id: LeaseId, lease: Lease) {
        self.transfers += usize::from(lease.transfers);
        self.by_id.insert(id, lease);
    }

    pub(super) fn remove(&mut self, id: LeaseId) -> Option<Lease> {
        self.by_id.remove(&id).inspect(|lease| self.transfers -= usize::from(lease.transfers))
    }

    /// For an id from a worker, whose lease may be over.
    pub(super) fn find(&self, id: LeaseId) -> Option<&Lease> {
        self.by_id.get(&id)
    }

    pub(super) fn find_mut(&mut self, id: LeaseId) -> Option<&mut Lease> {
        self.by_id.get_mut(&id)
    }

    /// For an id that the scheduler holds itself.
    pub(super) fn get(&self, id: LeaseId) -> Result<&Lease, Broken> {
        self.find(id).or_broken("a lease is missing")
    }

    pub(super) fn get_mut(&mut self, id: LeaseId) -> Result<&mut Lease, Broken> {
        self.find_mut(id).or_broken("a lease is missing")
    }

    pub(super) fn all(&self) -> impl ExactSizeIterator<Item = (LeaseId, &Lease)> {
        self.by_id.iter().map(|(&id, lease)| (id, lease))
    }

    pub(super) fn ids_where(&self, holds: impl Fn(&Lease) -> bool) -> Vec<LeaseId> {
        self.all().filter(|(_, lease)| holds(lease)).map(|(id, _)| id).collect()
    }

    pub(super) fn transfers(&self) -> usize {
        self.transfers
    }
}
