//! Leases a job to a worker, and writes the task that tells the worker of it.

use ntown_common::pb::{self, TaskKind, coordinator_message::Kind};
use ntown_common::report::cost_to_pb;

use super::jobs::{JobId, Work};
use super::leases::{Asked, Lease, Timing};
use super::part::PartState;
use super::run::Run;
use super::tuning::{INLINE_INPUT_BYTES, LONGEST_UNREPORTED, OVERRUN, PREPARATION_SHARE};
use super::{Broken, Config, Scheduler};
use crate::model::{LeaseId, PackId, Place, RunId, WorkerId};

impl Scheduler {
    pub(super) fn grant(
        &mut self,
        run_id: RunId,
        job: JobId,
        worker: WorkerId,
    ) -> Result<(), Broken> {
        let id = self.ids.fresh();
        let run = self.runs.get(run_id)?;
        let now = self.now;
        let expected_seconds = self.expected_seconds(run, job, worker)?;
        let task_seconds = self.config.task_seconds;
        let limit_seconds = match run.jobs.get(job)?.work {
            Work::Batch { .. } => OVERRUN * expected_seconds.max(task_seconds),
            Work::Prepare | Work::Range { .. } => OVERRUN * task_seconds,
            Work::Parcels { .. } => LONGEST_UNREPORTED * task_seconds,
        };
        let task = pb::Task { lease: id, run: run_id, limit_seconds, ..self.task(run, job)? };
        let lease = Lease {
            run: run_id,
            job,
            worker,
            pack: run.pack_for(job)?,
            transfers: task.kind() == TaskKind::Range,
            timing: Timing { started: now, reported: now, expected_seconds, progress: (0, now) },
            asked: Asked::Nothing,
        };
        self.runs.get_mut(run_id)?.jobs.lease(job, id)?;
        self.workers.take_thread(worker, id);
        self.leases.add(id, lease);
        self.effects.messages.push((worker, Kind::Task(task)));
        Ok(())
    }

    /// Where the input of a task is. `None` once its lease is over.
    pub fn input(&self, id: LeaseId) -> Option<Vec<Place>> {
        let lease = self.leases.find(id)?;
        let input = self.runs.get(lease.run).and_then(|run| run.input_of(lease.job));
        Some(input.ok()?.into_iter().cloned().collect())
    }

    fn task(&self, run: &Run, job: JobId) -> Result<pb::Task, Broken> {
        let input = run.input_of(job)?;
        let input_bytes = input.iter().map(|place| place.length).sum();
        let inline =
            input_bytes <= INLINE_INPUT_BYTES && input.iter().all(|place| place.pack.is_none());
        let mut task = pb::Task {
            encoding: run.spec.forecast().profile().encoding,
            last_key: u64::MAX,
            input_chunks: input.len() as u64,
            input_bytes,
            chunks: input.iter().filter(|_| inline).map(|place| place.inline.clone()).collect(),
            ..Default::default()
        };
        let work = &run.jobs.get(job)?.work;
        if let Work::Batch { sizes, .. } = *work {
            let spec = Some(run.spec.to_pb_within(sizes));
            return Ok(pb::Task { kind: TaskKind::Whole.into(), spec, ..task });
        }
        let part = run.part(job.first_size)?;
        task.spec = Some(run.spec.to_pb_within(part.sizes));
        match (work, &part.state) {
            (Work::Prepare, PartState::Sweep(_)) => task.set_kind(TaskKind::Prepare),
            (Work::Range { keys, .. }, PartState::Sweep(sweep)) => {
                task.set_kind(TaskKind::Range);
                task.layer = sweep.index;
                task.first_key = keys.first;
                task.last_key = keys.last;
                task.threads = sweep.threads.unwrap_or(1) as u32;
            }
            (Work::Parcels { ids, opens, .. }, PartState::Search(pool)) => {
                task.set_kind(if *opens { TaskKind::Open } else { TaskKind::Explore });
                task.layer = pool.stage().unwrap_or(0);
                let pieces = ids.iter().filter_map(|&id| Some(pool.get(id)?.pieces.len() as u64));
                task.parcel_pieces = pieces.filter(|&pieces| pieces > 0).collect();
                [task.best_town_x3, task.best_city_x3] = part.best().map(cost_to_pb);
                task.threads = run.threads_for(part, self.workers.threads) as u32;
                // That is how workers of every release read "never".
                task.slice_seconds = self.config.save_seconds.unwrap_or(f64::INFINITY);
            }
            _ => return Err(Broken("a job does not fit its part")),
        }
        Ok(task)
    }

    /// How long a task should take to its first report.
    fn expected_seconds(&self, run: &Run, job: JobId, worker: WorkerId) -> Result<f64, Broken> {
        let preparation = || {
            let part = run.part(job.first_size)?;
            let is_ready =
                matches!(&part.state, PartState::Sweep(it) if it.ready.contains(&worker));
            Ok(if is_ready { 0.0 } else { PREPARATION_SHARE * run.seconds_for(part.sizes.last) })
        };
        Ok(match run.jobs.get(job)?.work {
            Work::Batch { predicted, .. } => run.speed.of_batches.seconds(predicted),
            Work::Prepare => preparation()?,
            Work::Range { effort, .. } => preparation()? + run.speed.of_ranges.seconds(effort),
            Work::Parcels { .. } => Config::TASKS_PER_SAVE * self.config.task_seconds,
        })
    }
}

impl Run {
    fn input_of(&self, job: JobId) -> Result<Vec<&Place>, Broken> {
        let state = self.parts.get(&job.first_size).map(|part| &part.state);
        match (&self.jobs.get(job)?.work, state) {
            (Work::Batch { .. } | Work::Prepare, _) => Ok(Vec::new()),
            (Work::Range { keys, .. }, Some(PartState::Sweep(sweep))) => {
                Ok(sweep.layer.input(*keys).map(|chunk| &chunk.place).collect())
            }
            (Work::Parcels { ids, .. }, Some(PartState::Search(pool))) => {
                Ok(ids.iter().filter_map(|&id| pool.get(id)).flat_map(|it| &it.pieces).collect())
            }
            _ => Err(Broken("a job does not fit its part")),
        }
    }

    /// Where the bulk data of a job's next report goes.
    pub(super) fn pack_for(&self, job: JobId) -> Result<Option<PackId>, Broken> {
        if matches!(self.jobs.get(job)?.work, Work::Batch { .. } | Work::Prepare) {
            return Ok(None);
        }
        Ok(Some(match &self.part(job.first_size)?.state {
            PartState::Sweep(sweep) => sweep.pack,
            PartState::Search(pool) => pool.pack(),
        }))
    }
}
