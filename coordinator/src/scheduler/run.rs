//! One run. Each of its sizes is settled, in a batch, in a part, or in the backlog.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use ntown_common::span::Span;
use ntown_common::spec::RunSpec;

use super::backlog::Backlog;
use super::jobs::{Jobs, Work};
use super::part::Part;
use super::progress::Meter;
use super::sizing::Speed;
use super::{Broken, OrBroken};
use crate::model::{RunHeader, RunStatus, Standing};

pub(super) struct Run {
    pub header: RunHeader,
    pub status: RunStatus,
    pub spec: Arc<RunSpec>,
    pub backlog: Backlog,
    /// By first size.
    pub parts: BTreeMap<u64, Part>,
    /// What was known of the parts when the run was cancelled.
    pub abandoned: Vec<Standing>,
    /// The windows of sizes that were not settled then.
    pub given_up: Vec<Span>,
    pub jobs: Jobs,
    pub speed: Speed,
    /// Sizes in the backlog that a batch has given up. They become parts, whatever the forecast.
    pub overran: BTreeSet<u64>,
    /// The time of its leases, by which runs take turns.
    pub served_seconds: f64,
    /// When its last lease ended, or else when it began to run.
    pub had_thread_at: f64,
    pub meter: Meter,
}

impl Run {
    /// With an empty backlog.
    pub(super) fn new(header: RunHeader, status: RunStatus, spec: RunSpec) -> Run {
        Run {
            header,
            status,
            spec: Arc::new(spec),
            backlog: Backlog::default(),
            parts: BTreeMap::new(),
            abandoned: Vec::new(),
            given_up: Vec::new(),
            jobs: Jobs::default(),
            speed: Speed::default(),
            overran: BTreeSet::new(),
            served_seconds: 0.0,
            had_thread_at: 0.0,
            meter: Meter::default(),
        }
    }

    pub(super) fn part(&self, first_size: u64) -> Result<&Part, Broken> {
        self.parts.get(&first_size).or_broken("a part is missing")
    }

    pub(super) fn part_mut(&mut self, first_size: u64) -> Result<&mut Part, Broken> {
        self.parts.get_mut(&first_size).or_broken("a part is missing")
    }

    /// What a worker needs for the largest size.
    pub(super) fn least_memory(&self) -> u64 {
        self.spec.forecast().memory(self.spec.sizes.largest()).least()
    }

    /// Whether a worker with this `memory` can solve size `n` in one task.
    pub(super) fn fits_whole(&self, n: u64, memory: u64) -> bool {
        self.spec.forecast().memory(n).whole(self.spec.objectives.len()) <= memory
    }

    /// How many more jobs a part can use at once.
    pub(super) fn room_in(&self, part: &Part) -> usize {
        let jobs = self.jobs.of_part(part.sizes.first);
        let busy = jobs.filter(|(_, job)| !matches!(job.work, Work::Prepare)).count();
        self.spec.forecast().most_tasks(part.sizes.last).max(1).saturating_sub(busy)
    }

    /// The parts from which a job can be cut now.
    pub(super) fn offering(&self) -> impl Iterator<Item = &Part> {
        self.parts.values().filter(|part| part.has_uncut_work() && self.room_in(part) > 0)
    }

    pub(super) fn has_work(&self) -> bool {
        self.backlog.count() > 0
            || self.jobs.waiting().len() > 0
            || self.offering().next().is_some()
    }
}
