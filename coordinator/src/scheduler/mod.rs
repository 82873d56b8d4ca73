//! The scheduler: a state machine with no socket, clock or disk.
//!
//! [`Scheduler::step`] takes the time and an event, and returns what to store and what to send.
//! Messages need not wait for the store: whatever a crash forgets is simply computed again.
//!
//! A run is cut into *parts*, which advance independently. A part is either a batch of small sizes
//! that one task solves whole, or one search that goes layer by layer. Its *jobs* are key ranges
//! that tile the current layer. A job is *leased* to a worker, or to two if the first is slow, and
//! only the first output that arrives counts.

mod control;
mod dispatch;
mod invariants;
mod layer;
mod outcomes;
mod part;
mod progress;
mod run;
mod sessions;
mod spare;
mod workers;

use std::collections::{BTreeMap, BTreeSet};

use ntown_common::pb::{self, coordinator_message::Kind};

use crate::model::{Change, LeaseId, PartKey, RunId, WorkerId};
pub use control::{Action, Refusal};
pub use outcomes::{Assignment, Output};
use part::Part;
use run::Run;
use workers::Workers;

/// This many of the oldest running runs share the workers. Later ones queue.
const MAX_SERVED_RUNS: usize = 16;

/// Times are in seconds.
#[derive(Clone, Copy, Debug)]
pub struct Config {
    /// How long a task should take at most, where its states allow it.
    pub task_seconds: f64,
    /// A worker that is silent for this long is lost.
    pub worker_timeout: f64,
    /// A task that makes no progress for this long is taken back.
    pub stall_timeout: f64,
    /// The most tasks at once that move bulk data.
    pub max_transfers: usize,
}

#[derive(Default)]
pub struct Effects {
    pub changes: Vec<Change>,
    pub messages: Vec<(WorkerId, Kind)>,
    /// Their sessions are to be closed.
    pub dropped: Vec<WorkerId>,
}

/// Counts since the scheduler started.
#[derive(Clone, Copy, Default)]
pub struct Totals {
    pub states: u64,
    pub tasks_done: u64,
    pub tasks_retried: u64,
    pub workers_lost: u64,
}

struct Lease {
    part: PartKey,
    /// The job's first key. `None` for a task that only prepares.
    job: Option<u64>,
    worker: WorkerId,
    started: f64,
    expected_seconds: f64,
    progress: u64,
    progressed_at: f64,
    hurried: bool,
    transfers: bool,
}

pub struct Scheduler {
    config: Config,
    now: f64,
    runs: BTreeMap<RunId, Run>,
    last_run: RunId,
    running: BTreeSet<RunId>,
    /// The running runs that get workers.
    served: Vec<RunId>,
    /// Runs whose status has changed in this step.
    changed: BTreeSet<RunId>,
    workers: Workers,
    leases: BTreeMap<LeaseId, Lease>,
    transfers: usize,
    /// Leases and packs count up from a random start, so none matches one from before a restart.
    last_id: u64,
    /// Why the store takes no output.
    blocked: Option<String>,
    totals: Totals,
    effects: Effects,
}

impl Scheduler {
    /// `seed` must differ from start to start.
    pub fn new(config: Config, seed: u64) -> Scheduler {
        Scheduler {
            config,
            now: 0.0,
            runs: BTreeMap::new(),
            last_run: 0,
            running: BTreeSet::new(),
            served: Vec::new(),
            changed: BTreeSet::new(),
            workers: Workers::default(),
            leases: BTreeMap::new(),
            transfers: 0,
            last_id: seed >> 1,
            blocked: None,
            totals: Totals::default(),
            effects: Effects::default(),
        }
    }

    /// Applies an event at time `now`, and hands out whatever work that frees.
    pub fn step<T>(&mut self, now: f64, event: impl FnOnce(&mut Scheduler) -> T) -> (T, Effects) {
        self.now = now;
        let answer = event(self);
        self.dispatch();
        for id in std::mem::take(&mut self.changed) {
            self.effects
                .changes
                .extend(self.runs.get(&id).map(|run| Change::Status(id, run.status.clone())));
        }
        (answer, std::mem::take(&mut self.effects))
    }

    /// The event of time passing. Send it every few milliseconds while [`Self::is_busy`].
    pub fn tick(&mut self) {
        self.expire();
        self.dispatch();
        self.use_spare_slots();
        self.log_progress();
    }

    pub(crate) fn is_busy(&self) -> bool {
        !self.leases.is_empty()
    }

    pub fn totals(&self) -> Totals {
        self.totals
    }

    fn fresh_id(&mut self) -> u64 {
        self.last_id += 1;
        self.last_id
    }

    fn part(&self, key: PartKey) -> Option<(&Run, &Part)> {
        let run = self.runs.get(&key.run)?;
        Some((run, run.parts.get(&key.first_size)?))
    }

    fn part_mut(&mut self, key: PartKey) -> Option<&mut Part> {
        self.runs.get_mut(&key.run)?.parts.get_mut(&key.first_size)
    }

    /// Chooses the runs to serve, after a change to the runs or the workers.
    fn choose_served(&mut self) {
        let has_worker =
            |id: &RunId| self.workers.all().any(|worker| worker.can_do(&self.runs[id]));
        self.served =
            self.running.iter().copied().filter(has_worker).take(MAX_SERVED_RUNS).collect();
    }

    /// Ends a lease. Its job waits for another worker, unless one has it already.
    fn release(&mut self, id: LeaseId) -> Option<Lease> {
        let lease = self.leases.remove(&id)?;
        self.transfers -= usize::from(lease.transfers);
        self.workers.free_slot(lease.worker, id);
        let run = self.runs.get_mut(&lease.part.run)?;
        run.leases -= 1;
        run.parts.get_mut(&lease.part.first_size)?.release(id, lease.job);
        run.note_offer(lease.part.first_size);
        Some(lease)
    }

    /// Ends a lease and tells its worker.
    fn revoke(&mut self, id: LeaseId) -> Option<Lease> {
        let lease = self.release(id)?;
        self.effects.messages.push((lease.worker, Kind::Revoke(id)));
        Some(lease)
    }

    fn revoke_where(&mut self, doomed: impl Fn(&Lease) -> bool) {
        let ids: Vec<LeaseId> =
            self.leases.iter().filter(|(_, lease)| doomed(lease)).map(|(&id, _)| id).collect();
        for id in ids {
            self.revoke(id);
        }
    }

    fn set_state(&mut self, id: RunId, state: pb::RunState, failure: String) {
        if state == pb::RunState::Running {
            self.running.insert(id);
        } else {
            self.running.remove(&id);
            self.revoke_where(|lease| lease.part.run == id);
        }
        // A newcomer starts level with the others, or it would shut them out until it caught up.
        let level =
            self.served.iter().map(|other| self.runs[other].served_seconds).reduce(f64::min);
        if let Some(run) = self.runs.get_mut(&id) {
            run.status.set_state(state);
            run.status.failure = failure;
            run.served_seconds = level.unwrap_or(0.0);
            run.meter.restart(self.now, run.status.states);
        }
        self.changed.insert(id);
        self.choose_served();
    }
}
