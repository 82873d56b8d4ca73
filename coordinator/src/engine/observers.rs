//! What those who only look on ask of the engine: the metrics and the dashboard.

use ntown_common::pb;

use super::Engine;
use crate::model::RunId;
use crate::scheduler::{Load, Scheduler, Tiling, Totals};

impl Engine {
    /// The identity of the data folder.
    pub fn store_id(&self) -> u64 {
        self.store.id
    }

    pub fn totals(&self) -> Totals {
        self.view(Scheduler::totals)
    }

    pub fn cluster_load(&self) -> Load {
        self.view(Scheduler::load)
    }

    pub fn describe_workers(&self) -> Vec<pb::Worker> {
        self.view(Scheduler::describe_workers)
    }

    /// The few runs that get workers.
    pub fn describe_served(&self) -> impl Iterator<Item = pb::Run> + '_ {
        self.view(Scheduler::served_ids).into_iter().filter_map(|id| self.describe(id).ok())
    }

    /// It may be a moment ahead of the disk.
    pub fn tiling(&self, id: RunId) -> Option<Tiling> {
        self.view(|scheduler| scheduler.tiling(id))
    }
}
