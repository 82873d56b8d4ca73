//! Gives work to free threads: first a job that waits, then one from a part, then new sizes.

use ntown_solver::engine::Split;

use super::jobs::{Job, JobId, Work};
use super::part::{Part, PartState};
use super::run::Run;
use super::sizing::Opening;
use super::tuning::MAX_PARTS;
use super::workers::Worker;
use super::{Broken, OrBroken, Scheduler};
use crate::model::{LeaseId, PartKey, RunId, WorkerId};

impl Scheduler {
    pub(super) fn dispatch(&mut self) -> Result<(), Broken> {
        let mut last = (0, 0);
        while let Some(vacancy) =
            self.workers.vacancy_after(last).filter(|_| self.blocked.is_none())
        {
            let served = self.runs.served.iter().filter_map(|id| self.runs.by_id.get_key_value(id));
            // The run with the fewest tasks out goes first, and of those the least served.
            let mut queue: Vec<_> = served
                .filter(|(_, run)| run.has_work())
                .map(|(&id, run)| (run.jobs.leases(), run.served_seconds.to_bits(), id))
                .collect();
            if queue.is_empty() {
                break;
            }
            queue.sort_unstable();
            for (_, _, run) in queue {
                if let Some(job) = self.job_for(run, vacancy.1)? {
                    self.grant(run, job, vacancy.1)?;
                    self.note_start(run)?;
                    break;
                }
            }
            last = vacancy;
        }
        Ok(())
    }

    /// Dates a run's first task. One that an older release began stays without that date.
    fn note_start(&mut self, id: RunId) -> Result<(), Broken> {
        let date = self.date();
        let status = &mut self.runs.get_mut(id)?.status;
        if let Some(date) = date.filter(|_| status.started_at.is_none() && status.tasks_done == 0) {
            status.started_at = Some(date as u64);
            self.runs.changed.insert(id);
        }
        Ok(())
    }

    /// Finds or cuts a job of a run for a worker.
    fn job_for(&mut self, id: RunId, worker_id: WorkerId) -> Result<Option<JobId>, Broken> {
        let run = self.runs.get(id)?;
        let worker = self.workers.get(worker_id)?;
        if self.now < worker.rests_until || !worker.can_do(run) {
            return Ok(None);
        }
        let memory = worker.info.memory;
        self.runs.get_mut(id)?.undo_batches_above(memory)?;
        let run = self.runs.get(id)?;
        let worker = self.workers.get(worker_id)?;
        if let Some((job, _)) = run.jobs.waiting().find(|&job| self.may_take(run, job, worker)) {
            return Ok(Some(job));
        }
        let part = run.offering().find(|part| self.admits(run, part, worker));
        if let Some(first_size) = part.map(|part| part.sizes.first) {
            return self.cut(PartKey { run: id, first_size }, worker_id).map(Some);
        }
        match run.opening(&self.config, self.workers.threads, memory) {
            Some(Opening::Batch { sizes, predicted }) => {
                let job = JobId { first_size: sizes.first, serial: self.ids.fresh() };
                let run = self.runs.get_mut(id)?;
                run.backlog.take_up_to(&run.spec.sizes, sizes.last);
                Ok(Some(run.jobs.add(job, Work::Batch { sizes, predicted })))
            }
            Some(Opening::Part(sizes)) if self.may_start_part(run, sizes.last, worker) => {
                let key = PartKey { run: id, first_size: sizes.first };
                let run = self.runs.get_mut(id)?;
                let changes = &mut self.effects.changes;
                run.backlog.take_up_to(&run.spec.sizes, sizes.last);
                run.overran.remove(&sizes.first);
                let part = Part::start(key, sizes, &run.spec, &mut self.ids, changes);
                run.parts.insert(sizes.first, part);
                self.cut(key, worker_id).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// Whether a job that is cut already can go to this worker.
    pub(super) fn may_take(&self, run: &Run, (id, job): (JobId, &Job), worker: &Worker) -> bool {
        let fits = match job.work {
            Work::Batch { sizes, .. } => run.fits_whole(sizes.last, worker.info.memory),
            Work::Prepare => false,
            _ => run.parts.get(&id.first_size).is_some_and(|part| self.admits(run, part, worker)),
        };
        fits && job.suits(worker.info.id, self.now)
    }

    fn may_transfer(&self) -> bool {
        self.leases.transfers() < self.config.max_transfers
    }

    fn may_start_part(&self, run: &Run, n: u64, worker: &Worker) -> bool {
        match run.spec.forecast().profile().split {
            Split::Ranges => run.parts.len() < MAX_PARTS && self.may_transfer(),
            // Each holds a thread from start to end, which limits their number.
            Split::Parcels => self.has_room_to_search(run, n, worker),
        }
    }

    fn admits(&self, run: &Run, part: &Part, worker: &Worker) -> bool {
        match &part.state {
            PartState::Sweep(sweep) => sweep.admits(worker.info.id) && self.may_transfer(),
            PartState::Search(_) => self.has_room_to_search(run, part.sizes.last, worker),
        }
    }

    /// A task that waited for memory would keep its boxes from everyone, and tasks of a search are
    /// long. So a worker gets no more of those than it can run.
    fn has_room_to_search(&self, run: &Run, n: u64, worker: &Worker) -> bool {
        let held = |id: &LeaseId| {
            let lease = self.leases.find(*id)?;
            let run = self.runs.by_id.get(&lease.run)?;
            let part = run.parts.get(&lease.job.first_size)?;
            let is_search = matches!(part.state, PartState::Search(_));
            is_search.then(|| run.spec.forecast().memory(part.sizes.last).task)
        };
        let needed = run.spec.forecast().memory(n).task;
        worker.leases.iter().filter_map(held).sum::<u64>() + needed <= worker.info.memory
    }

    /// Cuts the next job from a part that has uncut work.
    fn cut(&mut self, key: PartKey, worker: WorkerId) -> Result<JobId, Broken> {
        let run = self.runs.get_mut(key.run)?;
        let part = run.part(key.first_size)?;
        let work = match &part.state {
            PartState::Sweep(sweep) => {
                let threads = run.threads_for(part, self.workers.threads);
                let most_effort = run.range_effort(&self.config, &sweep.layer, threads);
                let most_bytes = run.range_bytes(part.sizes.last, &self.workers.get(worker)?.info);
                let sweep = run.part_mut(key.first_size)?.sweep_mut()?;
                sweep.threads.get_or_insert(threads);
                let range = sweep.layer.cut(most_effort, most_bytes);
                range.map(|(keys, effort)| Work::Range { keys, effort })
            }
            PartState::Search(_) => run.part_mut(key.first_size)?.pool_mut()?.cut(),
        };
        let job = JobId { first_size: key.first_size, serial: self.ids.fresh() };
        Ok(run.jobs.add(job, work.or_broken("a part offers work that it lacks")?))
    }
}

impl Run {
    /// Puts the waiting batches that are too large for `memory` back, so that they are cut afresh.
    fn undo_batches_above(&mut self, memory: u64) -> Result<(), Broken> {
        let too_large = |(id, job): (JobId, &Job)| match job.work {
            Work::Batch { sizes, .. } if !self.fits_whole(sizes.last, memory) => Some((id, sizes)),
            _ => None,
        };
        for (id, sizes) in self.jobs.waiting().filter_map(too_large).collect::<Vec<_>>() {
            self.jobs.remove(id)?;
            self.backlog.put_back(&self.spec.sizes, sizes);
        }
        Ok(())
    }
}
