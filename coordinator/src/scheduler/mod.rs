//! The scheduler: a state machine with no socket, clock or disk.
//!
//! [`Scheduler::step`] takes the time and an [`Event`], and returns what to store and what to
//! send. Messages need not wait for the store: whatever a crash forgets is simply computed again.
//!
//! A *run* is a set of sizes. Small ones go in *batches*, which one task solves whole. A large one
//! becomes a *part*, which is spread over tasks: a *sweep* by the key ranges of its layers, and a
//! *search* by the parcels in its pool. A batch, range or parcel that has been cut for a worker is
//! a *job*. A job is *leased* to one worker, or to two if the first is slow, and only the first
//! output that arrives counts. docs/architecture.md follows a run through all this.
//!
//! | Files | Their job |
//! |---|---|
//! | `event`, `tuning` | What goes in and comes out, and every number that is a choice |
//! | `run`, `backlog`, `part`, `sweep`, `layer`, `pool`, `jobs`, `leases`, `workers` | The state |
//! | `control`, `recovery`, `sessions` | Events of clients, of the store, and of workers |
//! | `reports`, `setbacks` | The two ways in which a task is heard from |
//! | `dispatch`, `sizing`, `task` | What a free thread gets, how much of it, and the message |
//! | `sharing`, `spare` | What is done for threads that find no work |
//! | `progress`, `estimate`, `activity`, `tiling` | What people are told |
//! | `invariants` | What tests check |

mod activity;
mod backlog;
mod control;
mod dispatch;
mod estimate;
mod event;
mod invariants;
mod jobs;
mod layer;
mod leases;
mod part;
mod pool;
mod progress;
mod recovery;
mod reports;
mod run;
mod sessions;
mod setbacks;
mod sharing;
mod sizing;
mod spare;
mod sweep;
mod task;
mod tiling;
mod tuning;
mod workers;

use std::collections::{BTreeMap, BTreeSet};

use ntown_common::catalog::Catalog;
use ntown_common::pb::{RunState, coordinator_message::Kind};
use ntown_common::spec::has_ended;

use crate::model::{Change, LeaseId, RunId};
pub use activity::Load;
use event::OrBroken;
pub use event::{Action, Broken, Effects, Event, Outcome, Refusal, Setback};
use leases::{Lease, Leases};
pub use reports::{Assignment, Report};
use run::Run;
pub use tiling::{LayerTiling, Stand, Tile, Tiling};
pub use tuning::{Config, SILENT_SECONDS, Timeouts, Whereabouts};
use workers::Workers;

/// Counts since the scheduler started.
#[derive(Clone, Copy, Default)]
pub struct Totals {
    pub states: u64,
    pub tasks_done: u64,
    pub tasks_retried: u64,
    pub workers_lost: u64,
    /// The time of the leases that have ended.
    pub leased_seconds: f64,
}

#[derive(Default)]
struct Runs {
    by_id: BTreeMap<RunId, Run>,
    last_id: RunId,
    running: BTreeSet<RunId>,
    /// Those that were running when another was singled out. They keep their state.
    set_aside: BTreeSet<RunId>,
    /// The running runs that get workers.
    served: Vec<RunId>,
    /// Those whose status has changed in this step.
    changed: BTreeSet<RunId>,
}

impl Runs {
    fn get(&self, id: RunId) -> Result<&Run, Broken> {
        self.by_id.get(&id).or_broken("a run is missing")
    }

    fn get_mut(&mut self, id: RunId) -> Result<&mut Run, Broken> {
        self.by_id.get_mut(&id).or_broken("a run is missing")
    }
}

/// Leases, jobs, parcels and packs count up from a random start, so that none matches one from
/// before a restart.
struct Ids(u64);

impl Ids {
    fn fresh(&mut self) -> u64 {
        self.0 += 1;
        self.0
    }
}

pub struct Scheduler {
    catalog: Catalog,
    config: Config,
    now: f64,
    /// The date at which `now` was 0, once an [`Event::Date`] has told.
    epoch: Option<f64>,
    runs: Runs,
    workers: Workers,
    leases: Leases,
    ids: Ids,
    /// Why the store takes no output.
    blocked: Option<String>,
    totals: Totals,
    effects: Effects,
}

impl Scheduler {
    /// `seed` must differ from start to start.
    pub fn new(catalog: Catalog, config: Config, seed: u64) -> Scheduler {
        Scheduler {
            catalog,
            config,
            now: 0.0,
            epoch: None,
            runs: Runs::default(),
            workers: Workers::default(),
            leases: Leases::default(),
            ids: Ids(seed >> 1),
            blocked: None,
            totals: Totals::default(),
            effects: Effects::default(),
        }
    }

    /// Applies an event at time `now`, and hands out whatever work that frees. After an error, the
    /// scheduler must not be used again.
    pub fn step(&mut self, now: f64, event: Event) -> Result<(Outcome, Effects), Broken> {
        self.now = now;
        let outcome = self.apply(event)?;
        self.dispatch()?;
        self.ask_for_parcels()?;
        for id in std::mem::take(&mut self.runs.changed) {
            let status = self.runs.by_id.get(&id).map(|run| run.status.clone());
            self.effects.changes.extend(status.map(|status| Change::Status(id, status)));
        }
        Ok((outcome, std::mem::take(&mut self.effects)))
    }

    fn apply(&mut self, event: Event) -> Result<Outcome, Broken> {
        match event {
            Event::Tick => self.tick(),
            Event::Recover(stored) => self.recover(stored),
            Event::Submit(header) => self.submit(header),
            Event::Control(run, action) => self.control(run, action),
            Event::Limit(run, pause_at) => self.limit(run, pause_at),
            Event::Date(date) => {
                self.epoch = Some(date - self.now);
                self.enforce_limits(date)
            }
            Event::SingleOut(run) => Ok(self.single_out(run)),
            Event::Adopt(run, window, leaders) => self.adopt(run, window, &leaders),
            Event::Offer(run, solution) => self.offer(run, solution),
            Event::Join { hello, address } => Ok(self.join(hello, address)),
            Event::Heartbeat(worker, heartbeat) => Ok(self.heartbeat(worker, &heartbeat)),
            Event::Leave(worker) => self.remove_worker(worker, None),
            Event::Lose(worker, cause) => self.remove_worker(worker, Some(&cause)),
            Event::Report(lease, report) => self.take_report(lease, report),
            Event::Setback(lease, setback) => self.take_setback(lease, setback),
            Event::DiskBlocked(cause) => Ok(self.set_blocked(Some(cause))),
            Event::DiskFree => Ok(self.set_blocked(None)),
        }
    }

    fn tick(&mut self) -> Result<Outcome, Broken> {
        self.expire()?;
        self.dispatch()?;
        self.use_spare_threads()?;
        self.make_way()?;
        self.log_progress()?;
        Ok(Outcome::Done)
    }

    /// Whether some threads work while others do not. It then needs a tick every few milliseconds.
    pub fn needs_quick_ticks(&self) -> bool {
        (1..self.workers.threads).contains(&self.tasks_running())
    }

    pub fn tasks_running(&self) -> usize {
        self.leases.all().len()
    }

    /// The date of the last step, in seconds since 1970.
    pub(crate) fn date(&self) -> Option<f64> {
        self.epoch.map(|epoch| epoch + self.now)
    }

    pub fn totals(&self) -> Totals {
        self.totals
    }

    /// Chooses the runs to serve, after a change to the runs or the workers.
    fn choose_served(&mut self) {
        let has_worker = |id: &RunId| {
            self.runs.by_id.get(id).is_some_and(|run| self.workers.all().any(|one| one.can_do(run)))
        };
        let running = self.runs.running.iter().copied();
        self.runs.served = running.filter(has_worker).take(tuning::MAX_SERVED_RUNS).collect();
    }

    /// Ends a lease. Its job waits for another worker, unless one has it already.
    fn release(&mut self, id: LeaseId) -> Result<Lease, Broken> {
        let lease = self.leases.remove(id).or_broken("a lease is released twice")?;
        self.workers.free_thread(lease.worker, id);
        let seconds = self.now - lease.timing.started;
        self.totals.leased_seconds += seconds;
        if let Some(worker) = self.workers.find_mut(lease.worker) {
            worker.usage.leased_seconds += seconds;
        }
        let run = self.runs.get_mut(lease.run)?;
        run.jobs.release(lease.job, id)?;
        run.had_thread_at = self.now;
        Ok(lease)
    }

    /// Ends a lease and tells its worker.
    fn revoke(&mut self, id: LeaseId) -> Result<Lease, Broken> {
        let lease = self.release(id)?;
        self.effects.messages.push((lease.worker, Kind::Revoke(id)));
        Ok(lease)
    }

    fn revoke_where(&mut self, doomed: impl Fn(&Lease) -> bool) -> Result<(), Broken> {
        self.leases.ids_where(doomed).into_iter().try_for_each(|id| self.revoke(id).map(drop))
    }

    fn set_state(&mut self, id: RunId, state: RunState, failure: String) -> Result<(), Broken> {
        if state == RunState::Running {
            self.runs.running.insert(id);
        } else {
            self.runs.running.remove(&id);
            self.revoke_where(|lease| lease.run == id)?;
        }
        // A newcomer starts level with the others, or it would shut them out until it caught up.
        let served = self.runs.served.iter().filter_map(|other| self.runs.by_id.get(other));
        let level = served.map(|other| other.served_seconds).reduce(f64::min);
        let ended_at = self.date().filter(|_| has_ended(state));
        let run = self.runs.get_mut(id)?;
        run.status.set_state(state);
        run.status.ended_at = ended_at.map(|date| date as u64);
        run.status.failure = failure;
        run.served_seconds = level.unwrap_or(0.0);
        run.had_thread_at = self.now;
        run.meter.restart(self.now, run.status.states);
        self.runs.changed.insert(id);
        self.choose_served();
        Ok(())
    }
}
