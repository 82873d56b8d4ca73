//! What clients and the log are told about runs.

use std::sync::Arc;

use ntown_common::pb::{self, RunState};
use ntown_common::report::cost_to_pb;
use ntown_common::spec::RunSpec;
use ntown_common::text;
use ntown_solver::engine::Outlook;
use tracing::{info, warn};

use super::jobs::Work;
use super::part::{Part, PartState};
use super::pool::together;
use super::run::Run;
use super::tuning::{LONGEST_UNEXPLAINED, MAX_SERVED_RUNS, SILENT_SECONDS};
use super::workers::Worker;
use super::{Broken, OrBroken, Scheduler, Whereabouts};
use crate::layout::write_leaders;
use crate::model::{Purpose, RunId, Standing};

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
        self.runs.by_id.keys().copied().collect()
    }

    /// The runs that get workers.
    pub(crate) fn served_ids(&self) -> Vec<RunId> {
        self.runs.served.clone()
    }

    pub(crate) fn spec(&self, id: RunId) -> Option<Arc<RunSpec>> {
        self.runs.by_id.get(&id).map(|run| run.spec.clone())
    }

    pub(crate) fn purpose(&self, id: RunId) -> Option<Purpose> {
        self.runs.by_id.get(&id).map(|run| run.header.purpose())
    }

    pub fn describe(&self, id: RunId) -> Option<pb::Run> {
        let run = self.runs.by_id.get(&id)?;
        let status = &run.status;
        let running = run.status.state() == RunState::Running;
        let (layer, progress) =
            run.parts.values().next().map(|part| run.describe_part(part)).unzip();
        let silence = self.wait_for_silent_workers(run);
        let expected_end_at = self.expected_end(run).filter(|_| silence.is_none());
        Some(pb::Run {
            id,
            name: run.header.name.clone(),
            spec: Some(run.header.spec.clone()),
            state: status.state,
            detail: if running {
                self.wait_of(id, run).or(silence).unwrap_or_default()
            } else {
                status.failure.clone()
            },
            sizes: run.spec.sizes.count(),
            settled: status.settled,
            states: status.states,
            states_per_second: if running { run.meter.rate(self.now, status.states) } else { 0.0 },
            tasks_done: status.tasks_done,
            tasks_running: run.jobs.leases() as u64,
            tasks_waiting: run.tasks_waiting(&self.config),
            tasks_retried: status.tasks_retried,
            work_seconds: status.work_seconds,
            submitted_at: run.header.submitted_at,
            layer,
            progress,
            store: 0,
            started_at: status.started_at,
            ended_at: status.ended_at,
            expected_end_at,
        })
    }

    pub(crate) fn standings(&self, id: RunId) -> Option<Vec<Standing>> {
        let run = self.runs.by_id.get(&id)?;
        let under_way = run.parts.values().map(|part| run.standing_of(part));
        Some(under_way.chain(run.abandoned.iter().cloned()).collect())
    }

    /// What a running run is waiting for, if anything.
    fn wait_of(&self, id: RunId, run: &Run) -> Option<String> {
        Some(match &self.blocked {
            Some(cause) => format!("waiting for the disk: {cause}"),
            None if self.runs.served.contains(&id) => return self.wait_for_thread(run),
            None if self.workers.threads == 0 => {
                "waiting for workers: start some with `ntown worker`".into()
            }
            None if self.workers.all().any(|worker| worker.can_do(run)) => {
                format!("waiting for one of {MAX_SERVED_RUNS} earlier runs to end")
            }
            None if self.workers.all().all(|worker| worker.info.memory < run.least_memory()) => {
                format!(
                    "waiting for a worker with --memory {}M or more",
                    run.least_memory().div_ceil(1 << 20)
                )
            }
            None => format!(
                "waiting for a worker whose build has encoding {} of {}",
                run.spec.forecast().profile().encoding,
                run.spec.forecast().profile().name
            ),
        })
    }

    fn wait_for_thread(&self, run: &Run) -> Option<String> {
        let waited = self.now - run.had_thread_at;
        if run.jobs.leases() > 0 || waited <= LONGEST_UNEXPLAINED * self.config.task_seconds {
            return None;
        }
        let others = self.runs.served.iter().filter_map(|id| self.runs.by_id.get_key_value(id));
        let (busiest, other) = others.max_by_key(|(_, other)| other.jobs.leases())?;
        let held = other.jobs.leases();
        let threads = self.workers.threads;
        (held > 0).then(|| format!("waiting for a thread: run {busiest} holds {held} of {threads}"))
    }

    /// `None` unless the run has tasks, and silent workers hold them all.
    fn wait_for_silent_workers(&self, run: &Run) -> Option<String> {
        if matches!(self.config.workers, Whereabouts::InProcess) {
            return None;
        }
        let leases = run.jobs.all().flat_map(|(_, job)| job.leases());
        let mut holders =
            leases.filter_map(|&id| self.workers.get(self.leases.find(id)?.worker).ok());
        let is_silent = |worker: &Worker| self.now - worker.heard_at > SILENT_SECONDS;
        let first = holders.next()?;
        let name = &first.info.name;
        (is_silent(first) && holders.all(is_silent))
            .then(|| format!("waiting for a silent worker: {name} holds a task"))
    }

    pub(super) fn log_progress(&mut self) -> Result<(), Broken> {
        // A worker in this process is about to join.
        if matches!(self.config.workers, Whereabouts::InProcess) && self.workers.threads == 0 {
            return Ok(());
        }
        let oldest = self
            .runs
            .running
            .iter()
            .take(2 * MAX_SERVED_RUNS)
            .filter(|id| !self.runs.served.contains(id));
        let ids: Vec<RunId> = oldest.chain(&self.runs.served).copied().collect();
        ids.into_iter().try_for_each(|id| self.log_run(id))
    }

    fn log_run(&mut self, id: RunId) -> Result<(), Broken> {
        let now = self.now;
        let wait = self.wait_of(id, self.runs.get(id)?);
        let Run { meter, status, .. } = self.runs.get_mut(id)?;
        if now - meter.marks[1].0 >= RATE_SECONDS {
            meter.marks = [meter.marks[1], (now, status.states)];
        }
        if wait.is_none() && meter.logged_wait.is_some() {
            meter.restart(now, status.states);
        }
        let due = now >= meter.log_at;
        let news = wait.is_some() && wait != meter.logged_wait;
        meter.logged_wait.clone_from(&wait);
        if !due && !news {
            return Ok(());
        }
        meter.log_interval =
            if news { LOG_SECONDS[1] } else { (1.5 * meter.log_interval).min(LOG_SECONDS[1]) };
        meter.log_at = now + meter.log_interval;
        let run = self.describe(id).or_broken("a running run is missing")?;
        let progress = run.progress.as_ref();
        let known = |cost_x3: &&String| !cost_x3.is_empty();
        let best_x3 = progress.and_then(|progress| progress.best_x3.parse().ok());
        let bound_x3 = progress.and_then(|progress| progress.bound_x3.parse::<u128>().ok());
        let decimals = self.runs.get(id)?.spec.problem.decimals();
        match wait {
            Some(wait) => warn!(run = id, "run is {wait}"),
            None => info!(
                run = id,
                settled = run.settled,
                sizes = run.sizes,
                n = run.layer.map(|layer| layer.n),
                layer = run.layer.map(|layer| layer.index),
                layer_states = run.layer.map(|layer| layer.states),
                phase = progress.map(|progress| &progress.phase),
                best_x3 = progress.map(|progress| &progress.best_x3).filter(known),
                bound_x3 = progress.map(|progress| &progress.bound_x3).filter(known),
                best = best_x3.map(|best| text::cost(best, decimals)),
                lower_bound = bound_x3.map(|bound| text::decimal(bound as i128 / 3, decimals)),
                gap_percent =
                    best_x3.zip(bound_x3).map(|(best, bound)| text::gap_percent(best, bound)),
                states = run.states,
                states_per_second = run.states_per_second as u64,
                tasks = run.tasks_running,
                "progress"
            ),
        }
        Ok(())
    }
}

impl Run {
    pub(super) fn standing_of(&self, part: &Part) -> Standing {
        Standing {
            n: part.sizes.last,
            bound_x3: self.outlook_of(part).bound_x3.to_string(),
            solutions: write_leaders(&part.leaders),
        }
    }

    /// The open boxes of a search, and a lower bound on its optimum. A sweep has neither.
    fn outlook_of(&self, part: &Part) -> Outlook {
        let PartState::Search(pool) = &part.state else { return Outlook::default() };
        let held = self.jobs.of_part(part.sizes.first).filter_map(|(_, job)| match job.work {
            Work::Parcels { outlook, .. } => Some(outlook),
            _ => None,
        });
        let open = pool.untaken().map(|parcel| parcel.outlook()).chain(held);
        let Outlook { bound_x3, boxes } = open.reduce(together).unwrap_or_default();
        let best_x3 = part.leaders.cost_x3(part.sizes.last, self.spec.objectives[0]);
        Outlook { bound_x3: bound_x3.min(best_x3.unwrap_or(u128::MAX)), boxes }
    }

    pub(super) fn describe_part(&self, part: &Part) -> (pb::Layer, pb::SizeProgress) {
        let n = part.sizes.last;
        let best_x3 = part.leaders.cost_x3(n, self.spec.objectives[0]);
        let worked = self.work_done_in(part);
        let left = self.work_left_in(part);
        let done = worked / (worked + left).max(f64::MIN_POSITIVE);
        let progress =
            pb::SizeProgress { best_x3: cost_to_pb(best_x3), done, ..Default::default() };
        match &part.state {
            PartState::Sweep(sweep) => {
                let index = sweep.index;
                let states = sweep.layer.states;
                let bytes = sweep.layer.bytes;
                let phase = if index == 0 { "preparing".into() } else { format!("layer {index}") };
                (pb::Layer { n, index, states, bytes }, pb::SizeProgress { phase, ..progress })
            }
            PartState::Search(pool) => {
                let Outlook { bound_x3, boxes } = self.outlook_of(part);
                let index = pool.stage().unwrap_or(0);
                let pieces = pool.all().flat_map(|it| &it.pieces);
                let phase = self.spec.forecast().phase(index).into();
                let bound_x3 = cost_to_pb(Some(bound_x3).filter(|&it| it > 0));
                (
                    pb::Layer { n, index, states: boxes, bytes: pieces.map(|it| it.length).sum() },
                    pb::SizeProgress { phase, bound_x3, open_boxes: boxes, ..progress },
                )
            }
        }
    }
}
