//! All runs and workers at one moment. Viewers share it, so the scheduler is read at most once a
//! second however many they are, and not at all if there are none.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use ntown_common::pb::{self, RunState};
use ntown_coordinator::Engine;
use ntown_coordinator::scheduler::SILENT_SECONDS;

use crate::widgets::words::duration;
use crate::{lock, now};

const FRESH: Duration = Duration::from_secs(1);

pub struct Snapshot {
    taken: Instant,
    pub date: u64,
    /// Those that run, in the order of their turns. Then the others, newest first.
    pub runs: Vec<pb::Run>,
    /// By id.
    pub workers: Vec<pb::Worker>,
    pub workers_lost: u64,
    /// For a run, the place in `workers` of a silent one that holds its task.
    silent_holders: HashMap<u64, usize>,
}

#[derive(Default)]
pub struct Snapshots(Mutex<Option<Arc<Snapshot>>>);

impl Snapshots {
    pub fn latest(&self, engine: &Engine) -> Arc<Snapshot> {
        let mut latest = lock(&self.0);
        latest.take_if(|snapshot| snapshot.taken.elapsed() >= FRESH);
        latest.get_or_insert_with(|| Arc::new(Snapshot::of(engine))).clone()
    }
}

impl Snapshot {
    fn of(engine: &Engine) -> Snapshot {
        let mut runs: Vec<_> = engine.describe_all().collect();
        runs.sort_by_key(|run| match run.state() {
            RunState::Running => (0, run.id, Reverse(0)),
            RunState::Failed | RunState::Paused => (1, 0, Reverse(run.id)),
            _ => (2, 0, Reverse(run.id)),
        });
        let workers = engine.describe_workers();
        let silent = workers.iter().enumerate().filter(|(_, worker)| is_silent(worker));
        let held = silent.flat_map(|(at, worker)| worker.runs.iter().map(move |&run| (run, at)));
        Snapshot {
            taken: Instant::now(),
            date: now(),
            silent_holders: held.collect(),
            workers_lost: engine.totals().workers_lost,
            runs,
            workers,
        }
    }

    pub fn worker(&self, id: u64) -> Option<&pb::Worker> {
        self.workers.get(self.workers.binary_search_by_key(&id, |worker| worker.id).ok()?)
    }

    /// The silent ones come first, or they would be lost among a thousand.
    pub fn listed_workers(&self) -> Vec<&pb::Worker> {
        let mut workers: Vec<_> = self.workers.iter().collect();
        workers.sort_by_key(|worker| !is_silent(worker));
        workers
    }

    /// Why a run waits or has failed.
    pub fn hold_up(&self, run: &pb::Run) -> Option<String> {
        if !run.detail.is_empty() {
            return Some(run.detail.clone());
        }
        let worker = self.workers.get(*self.silent_holders.get(&run.id)?)?;
        let silence = duration(worker.silent_seconds());
        Some(format!("{} holds a task, and has been silent for {silence}", worker.name))
    }
}

pub fn is_silent(worker: &pb::Worker) -> bool {
    worker.silent_seconds() > SILENT_SECONDS
}
