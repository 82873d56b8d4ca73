//! What people are told about workers: what each is doing, and how busy it has been.
//!
//! Use is counted as the time of leases, and not sampled, so short tasks count in full.

use std::collections::{BTreeSet, VecDeque};

use ntown_common::pb;
use ntown_common::text::grouped;

use super::Scheduler;
use super::jobs::Work;
use super::leases::{Lease, Leases};
use super::part::PartState;
use super::workers::Worker;

/// A worker's use is known in steps of this length, for five minutes.
const STEP_SECONDS: f64 = 10.0;
const STEPS: usize = 30;

/// The use of the whole cluster.
#[derive(Clone, Copy, Default)]
pub struct Load {
    /// The scheduler's time.
    pub at: f64,
    pub threads: usize,
    /// The time of all leases since the scheduler started, those that last included.
    pub busy_seconds: f64,
}

pub(super) struct Usage {
    /// The time of the worker's leases that have ended.
    pub leased_seconds: f64,
    /// Oldest first.
    marks: VecDeque<Mark>,
}

#[derive(Clone, Copy)]
struct Mark {
    at: f64,
    busy_seconds: f64,
}

impl Usage {
    pub(super) fn since(now: f64) -> Usage {
        Usage { leased_seconds: 0.0, marks: [Mark { at: now, busy_seconds: 0.0 }].into() }
    }
}

impl Worker {
    /// Starts the next step of its history, if that is due.
    pub(super) fn mark_usage(&mut self, leases: &Leases, now: f64) {
        if self.usage.marks.back().is_none_or(|last| now - last.at >= STEP_SECONDS) {
            let mark = self.mark(leases, now);
            self.usage.marks.push_back(mark);
        }
        if self.usage.marks.len() > STEPS {
            self.usage.marks.pop_front();
        }
    }

    fn held<'a>(&'a self, leases: &'a Leases) -> impl Iterator<Item = &'a Lease> {
        self.leases.iter().filter_map(|&id| leases.find(id))
    }

    fn mark(&self, leases: &Leases, now: f64) -> Mark {
        let lasting: f64 = self.held(leases).map(|lease| now - lease.timing.started).sum();
        Mark { at: now, busy_seconds: self.usage.leased_seconds + lasting }
    }

    /// `None` if no time lies between the marks.
    fn busy_between(&self, from: &Mark, to: &Mark) -> Option<f64> {
        let available = (to.at - from.at) * f64::from(self.info.threads);
        let busy = to.busy_seconds - from.busy_seconds;
        (available > 0.0).then(|| (busy / available).clamp(0.0, 1.0))
    }
}

impl Scheduler {
    pub(crate) fn load(&self) -> Load {
        let lasting: f64 = self.leases.all().map(|(_, it)| self.now - it.timing.started).sum();
        let busy_seconds = self.totals.leased_seconds + lasting;
        Load { at: self.now, threads: self.workers.threads, busy_seconds }
    }

    pub(crate) fn describe_workers(&self) -> Vec<pb::Worker> {
        self.workers.all().map(|worker| self.describe_worker(worker)).collect()
    }

    fn describe_worker(&self, worker: &Worker) -> pb::Worker {
        let marks = &worker.usage.marks;
        let latest = worker.mark(&self.leases, self.now);
        let steps = marks.iter().zip(marks.iter().skip(1).chain([&latest]));
        let history = steps.filter_map(|(from, to)| worker.busy_between(from, to));
        let runs: BTreeSet<_> = worker.held(&self.leases).map(|lease| lease.run).collect();
        let oldest = worker.held(&self.leases).next();
        pb::Worker {
            tasks_running: worker.leases.len() as u32,
            task: oldest.and_then(|lease| self.describe_task(lease)).unwrap_or_default(),
            runs: runs.into_iter().collect(),
            silent_seconds: Some(self.now - worker.heard_at),
            busy: marks.front().and_then(|first| worker.busy_between(first, &latest)),
            busy_history: history.map(|share| share as f32).collect(),
            ..worker.info.clone()
        }
    }

    fn describe_task(&self, lease: &Lease) -> Option<String> {
        let run = self.runs.by_id.get(&lease.run)?;
        let id = lease.run;
        let work = &run.jobs.get(lease.job).ok()?.work;
        if let Work::Batch { sizes, .. } = work {
            let first = grouped(sizes.first);
            return Some(match sizes.first == sizes.last {
                true => format!("run {id}: n = {first}"),
                false => format!("run {id}: n = {first} to {}", grouped(sizes.last)),
            });
        }
        let part = run.parts.get(&lease.job.first_size)?;
        let doing = match (work, &part.state) {
            (Work::Range { .. }, PartState::Sweep(sweep)) => format!("layer {}", sweep.index),
            (_, PartState::Sweep(_)) => "preparing".into(),
            (_, PartState::Search(_)) => "searching".into(),
        };
        Some(format!("run {id}: n = {}, {doing}", grouped(part.sizes.last)))
    }
}
