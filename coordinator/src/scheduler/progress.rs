//! What clients and the log are told about runs and workers.

use ntown_common::pb::{self, RunState};
use tracing::{info, warn};

use super::run::Run;
use super::{MAX_SERVED_RUNS, Scheduler};
use crate::model::RunId;

/// A run's first progress line comes soon, and later ones at ever longer intervals.
const LOG_SECONDS: [f64; 2] = [2.0, 30.0];
/// The rate of states is taken over one to two of these.
const RATE_SECONDS: f64 = 5.0;

#[derive(Default)]
pub(super) struct Meter {
    /// The time and the states at two recent moments.
    marks: [(f64, u64); 2],
    log_at: f64,
    log_interval: f64,
    logged_wait: Option<String>,
}

impl Meter {
    pub(super) fn restart(&mut self, now: f64, states: u64) {
        *self = Meter {
            marks: [(now, states); 2],
            log_at: now + LOG_SECONDS[0],
            log_interval: LOG_SECONDS[0],
            logged_wait: None,
        };
    }

    fn rate(&self, now: f64, states: u64) -> f64 {
        (states - self.marks[0].1) as f64 / (now - self.marks[0].0).max(0.01)
    }
}

impl Scheduler {
    pub fn run_ids(&self) -> Vec<RunId> {
        self.runs.keys().copied().collect()
    }

    pub fn describe(&self, id: RunId) -> Option<pb::Run> {
        let run = self.runs.get(&id)?;
        let (status, running) = (&run.status, run.status.state() == RunState::Running);
        let layer = run.layered.first().map(|first| &run.parts[first]);
        Some(pb::Run {
            id,
            name: run.header.name.clone(),
            spec: Some(run.header.spec.clone()),
            state: status.state,
            detail: if running {
                self.wait_of(id, run).unwrap_or_default()
            } else {
                status.failure.clone()
            },
            sizes: run.spec.sizes.count(),
            settled: status.settled,
            states: status.states,
            states_per_second: if running { run.meter.rate(self.now, status.states) } else { 0.0 },
            tasks_done: status.tasks_done,
            tasks_running: run.leases as u64,
            tasks_waiting: run.tasks_waiting(self.config.task_seconds),
            tasks_retried: status.tasks_retried,
            work_seconds: status.work_seconds,
            submitted_at: run.header.submitted_at,
            layer: layer.map(|part| pb::Layer {
                n: part.sizes.last,
                index: part.index,
                states: part.layer.states,
                bytes: part.layer.bytes,
            }),
            store: 0,
        })
    }

    pub(crate) fn describe_workers(&self) -> Vec<pb::Worker> {
        self.workers
            .all()
            .map(|worker| pb::Worker {
                tasks_running: worker.leases.len() as u32,
                ..worker.info.clone()
            })
            .collect()
    }

    /// What a running run is waiting for, if anything.
    fn wait_of(&self, id: RunId, run: &Run) -> Option<String> {
        Some(match &self.blocked {
            Some(cause) => format!("waiting for the disk: {cause}"),
            None if self.served.contains(&id) => return None,
            None if self.workers.slots == 0 => {
                "waiting for workers: start some with `ntown worker`".into()
            }
            None if self.workers.all().any(|worker| worker.can_do(run)) => {
                format!("waiting for one of {MAX_SERVED_RUNS} earlier runs to end")
            }
            None if self.workers.all().all(|worker| worker.info.memory < run.memory) => {
                format!(
                    "waiting for a worker with --memory {}M or more",
                    run.memory.div_ceil(1 << 20)
                )
            }
            None => format!(
                "waiting for a worker whose build has encoding {} of {}",
                run.profile.encoding, run.spec.method
            ),
        })
    }

    pub(super) fn log_progress(&mut self) {
        let oldest =
            self.running.iter().take(2 * MAX_SERVED_RUNS).filter(|id| !self.served.contains(id));
        for id in oldest.chain(&self.served).copied().collect::<Vec<_>>() {
            self.log_run(id);
        }
    }

    fn log_run(&mut self, id: RunId) -> Option<()> {
        let (now, wait) = (self.now, self.wait_of(id, self.runs.get(&id)?));
        let Run { meter, status, .. } = self.runs.get_mut(&id)?;
        if now - meter.marks[1].0 >= RATE_SECONDS {
            meter.marks = [meter.marks[1], (now, status.states)];
        }
        if wait.is_none() && meter.logged_wait.is_some() {
            meter.restart(now, status.states);
        }
        let (due, news) = (now >= meter.log_at, wait.is_some() && wait != meter.logged_wait);
        meter.logged_wait.clone_from(&wait);
        if !due && !news {
            return None;
        }
        meter.log_interval =
            if news { LOG_SECONDS[1] } else { (1.5 * meter.log_interval).min(LOG_SECONDS[1]) };
        meter.log_at = now + meter.log_interval;
        let run = self.describe(id)?;
        match wait {
            Some(wait) => warn!(run = id, "run is {wait}"),
            None => info!(
                run = id,
                settled = run.settled,
                sizes = run.sizes,
                n = run.layer.map(|layer| layer.n),
                layer = run.layer.map(|layer| layer.index),
                layer_states = run.layer.map(|layer| layer.states),
                states = run.states,
                states_per_second = run.states_per_second as u64,
                tasks = run.tasks_running,
                "progress"
            ),
        }
        Some(())
    }
}
