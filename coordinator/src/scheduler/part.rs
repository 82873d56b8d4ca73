//! One part of a run: its current layer, the jobs that cover it, and the best towns so far.

use std::collections::{BTreeMap, BTreeSet};

use ntown_common::span::Span;
use ntown_solver::engine::Leaders;

use super::layer::Layer;
use crate::model::{ChunkRef, LeaseId, PackId, PartHeader, StoredPart, WorkerId, packs_of};

/// A key range that is cut and not yet expanded.
pub(super) struct Job {
    pub keys: Span,
    pub states: u64,
    pub leases: Vec<LeaseId>,
    pub trouble: Trouble,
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
    pub(super) fn suits(&self, worker: WorkerId, now: f64) -> bool {
        now >= self.trouble.reserved_until || !self.trouble.failed_on.contains(&worker)
    }
}

pub(super) struct Part {
    /// It covers the run's sizes in this window.
    pub sizes: Span,
    /// One task solves it all. Such a part is stored only once it is settled.
    pub whole: bool,
    /// The method's own estimate of its seconds.
    pub predicted: f64,
    pub index: u32,
    pub layer: Layer,
    /// By first key.
    pub jobs: BTreeMap<u64, Job>,
    /// The jobs with no lease.
    pub pending: BTreeSet<u64>,
    pub finished: Vec<Span>,
    pub output: Vec<ChunkRef>,
    /// Where output goes now. After a restart, earlier output is in other packs.
    pub pack: PackId,
    input_packs: BTreeSet<PackId>,
    pub leaders: Leaders,
    pub leases: BTreeSet<LeaseId>,
    /// The workers that have prepared this search.
    pub ready: BTreeSet<WorkerId>,
    /// How often a damaged chunk has sent it back to the start.
    pub restarts: u32,
}

impl Part {
    pub(super) fn new(sizes: Span, whole: bool, predicted: f64, pack: PackId) -> Part {
        Part {
            sizes,
            whole,
            predicted,
            index: 0,
            layer: Layer::new(Vec::new(), &[]),
            jobs: BTreeMap::new(),
            pending: BTreeSet::new(),
            finished: Vec::new(),
            output: Vec::new(),
            pack,
            input_packs: BTreeSet::new(),
            leaders: Leaders::default(),
            leases: BTreeSet::new(),
            ready: BTreeSet::new(),
            restarts: 0,
        }
    }

    /// Continues a stored search. `None` if the ranges that made its layer do not tile the keys.
    pub(super) fn continued(mut self, mut stored: StoredPart) -> Option<Part> {
        self.index = stored.header.layer;
        let mut take = |index: u32| -> (Vec<Span>, Vec<ChunkRef>) {
            let ranges = stored.ranges.remove(&index).unwrap_or_default();
            let keys =
                ranges.iter().map(|range| Span::new(range.first_key, range.last_key)).collect();
            (keys, ranges.into_iter().flat_map(|range| range.chunks).collect())
        };
        (self.finished, self.output) = take(self.index);
        let (makers, input) = self.index.checked_sub(1).map_or((vec![Span::ALL], Vec::new()), take);
        self.input_packs = packs_of(&input).collect();
        self.layer = Layer::new(input, &self.finished);
        self.leaders = stored.leaders;
        (Span::ALL.without(makers).is_empty() && self.has_work()).then_some(self)
    }

    pub(super) fn header(&self) -> PartHeader {
        PartHeader { last_size: self.sizes.last, layer: self.index }
    }

    pub(super) fn has_work(&self) -> bool {
        !self.pending.is_empty() || !self.layer.uncut.is_empty()
    }

    pub(super) fn layer_is_done(&self) -> bool {
        self.jobs.is_empty() && self.layer.uncut.is_empty()
    }

    /// A worker that must first prepare would hold up a layer that others can do at once.
    pub(super) fn admits(&self, worker: WorkerId) -> bool {
        self.ready.is_empty() || self.ready.contains(&worker)
    }

    /// Cuts a new job, and returns its first key.
    pub(super) fn cut(&mut self, most_states: u64, most_bytes: u64) -> Option<u64> {
        let (keys, states) = self.layer.cut(most_states, most_bytes)?;
        self.jobs.insert(
            keys.first,
            Job { keys, states, leases: Vec::new(), trouble: Trouble::default() },
        );
        Some(keys.first)
    }

    pub(super) fn lease(&mut self, lease: LeaseId, job: Option<u64>) {
        self.leases.insert(lease);
        if let Some(job) = job.and_then(|key| self.jobs.get_mut(&key)) {
            job.leases.push(lease);
            self.pending.remove(&job.keys.first);
        }
    }

    pub(super) fn release(&mut self, lease: LeaseId, job: Option<u64>) {
        self.leases.remove(&lease);
        if let Some(job) = job.and_then(|key| self.jobs.get_mut(&key)) {
            job.leases.retain(|&other| other != lease);
            if job.leases.is_empty() {
                self.pending.insert(job.keys.first);
            }
        }
    }

    /// Makes the output the current layer, and returns the packs that are no longer needed.
    pub(super) fn advance(&mut self, pack: PackId) -> BTreeSet<PackId> {
        let output_packs = packs_of(&self.output).chain([self.pack]).collect();
        self.layer = Layer::new(std::mem::take(&mut self.output), &[]);
        self.finished.clear();
        (self.index, self.pack) = (self.index + 1, pack);
        std::mem::replace(&mut self.input_packs, output_packs)
    }

    pub(super) fn packs(&self) -> BTreeSet<PackId> {
        packs_of(&self.output).chain([self.pack]).chain(self.input_packs.iter().copied()).collect()
    }
}
