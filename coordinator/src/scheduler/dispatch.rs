//! Gives work to free slots.

use ntown_common::pb::{self, coordinator_message::Kind};
use ntown_common::span::Span;
use ntown_solver::Objective;

use super::{Lease, Scheduler};
use crate::model::{Change, PartKey, RunId, WorkerId};

/// An input up to this size travels inside its task, if no chunk of it is in a file.
const INLINE_INPUT_BYTES: u64 = 64 << 10;
/// Bounds on a range's input. A task takes about five times its input in memory.
const INPUT_BYTES: [u64; 2] = [64 << 10, 16 << 20];
/// The most searches of one run that hold bulk data at once.
const MAX_BULK_PARTS: usize = 64;

impl Scheduler {
    pub(super) fn dispatch(&mut self) {
        let mut last = (0, 0);
        let mut queue: Vec<RunId> = Vec::new();
        while let Some(vacancy) =
            self.workers.vacancy_after(last).filter(|_| self.blocked.is_none())
        {
            queue.clear();
            queue.extend(self.served.iter().filter(|id| self.runs[id].has_work()));
            if queue.is_empty() {
                break;
            }
            // The run with the fewest tasks out goes first, and of those the least served.
            queue.sort_by_key(|id| (self.runs[id].leases, self.runs[id].served_seconds.to_bits()));
            queue.iter().find_map(|&run| self.offer(run, vacancy.1));
            last = vacancy;
        }
    }

    /// Leases one task of a run to a worker, if there is one for it.
    fn offer(&mut self, id: RunId, worker_id: WorkerId) -> Option<()> {
        let pack = self.fresh_id();
        let (now, slots, task_seconds) = (self.now, self.workers.slots, self.config.task_seconds);
        let run = self.runs.get_mut(&id)?;
        let worker = self
            .workers
            .get(worker_id)
            .filter(|worker| now >= worker.rests_until && worker.can_do(run))?;
        let may_transfer = self.transfers < self.config.max_transfers;
        let most_bytes = (worker.info.memory / u64::from(worker.info.threads) / 8)
            .clamp(INPUT_BYTES[0], INPUT_BYTES[1]);

        run.reopen_batches_above(worker.info.memory);

        let job_in = |&first: &u64| {
            let part = &run.parts[&first];
            let retry =
                part.pending.iter().copied().find(|key| part.jobs[key].suits(worker_id, now));
            let has_job = retry.is_some() || !part.layer.uncut.is_empty();
            (has_job && part.admits(worker_id) && (may_transfer || !run.transfers(part)))
                .then_some((first, retry))
        };
        let mut chosen = run.offering.iter().find_map(job_in);
        if chosen.is_none() {
            let opened = run.open_part(
                slots,
                task_seconds,
                may_transfer && run.layered.len() < MAX_BULK_PARTS,
                worker.info.memory,
                pack,
            );
            if let Some(first_size) = opened.filter(|first| run.layered.contains(first)) {
                self.effects.changes.push(Change::Part(
                    PartKey { run: id, first_size },
                    run.parts[&first_size].header(),
                ));
            }
            chosen = opened.map(|first| (first, None));
        }
        let Some((first_size, retry)) = chosen else {
            let cold = run
                .offering
                .iter()
                .map(|&first_size| PartKey { run: id, first_size })
                .collect::<Vec<_>>();
            let part = cold.into_iter().find(|&part| self.is_cold(worker_id, part))?;
            return self.grant(part, None, worker_id);
        };
        let most_states = run.range_states(&run.parts[&first_size], slots, task_seconds);
        let key = PartKey { run: id, first_size };
        let job = retry.or_else(|| self.part_mut(key)?.cut(most_states, most_bytes))?;
        self.grant(key, Some(job), worker_id)
    }

    /// Whether a worker has yet to start preparing a layered search.
    pub(super) fn is_cold(&self, worker: WorkerId, key: PartKey) -> bool {
        let unready =
            self.part(key).is_some_and(|(_, part)| !part.whole && !part.ready.contains(&worker));
        unready
            && self
                .workers
                .get(worker)
                .is_some_and(|worker| worker.leases.iter().all(|id| self.leases[id].part != key))
    }

    /// Leases a job, or with `None` the preparation of its search.
    pub(super) fn grant(
        &mut self,
        key: PartKey,
        job_key: Option<u64>,
        worker: WorkerId,
    ) -> Option<()> {
        let id = self.fresh_id();
        let (run, part) = self.part(key)?;
        let job = job_key.and_then(|key| part.jobs.get(&key));
        let keys = job.map_or(Span::ALL, |job| job.keys);
        let input = job.into_iter().flat_map(|job| part.layer.input(job.keys));
        let input_bytes = input.clone().map(|chunk| chunk.place.length).sum();
        let inline =
            input_bytes <= INLINE_INPUT_BYTES && input.clone().all(|chunk| chunk.place.pack == 0);
        let best = |objective| {
            part.leaders
                .cost_x3(part.sizes.last, objective)
                .map(|cost| cost.to_string())
                .unwrap_or_default()
        };
        let slice_seconds =
            run.slice_seconds(part, self.workers.slots as f64, self.config.task_seconds);
        let kind = match job {
            None => pb::TaskKind::Prepare,
            Some(_) if part.whole => pb::TaskKind::Whole,
            Some(_) => pb::TaskKind::Range,
        };
        let task = pb::Task {
            lease: id,
            run: key.run,
            kind: kind.into(),
            spec: Some(run.spec.to_pb_within(part.sizes)),
            encoding: run.profile.encoding,
            layer: part.index,
            first_key: keys.first,
            last_key: keys.last,
            best_town_x3: best(Objective::Town),
            best_city_x3: best(Objective::City),
            input_chunks: input.clone().count() as u64,
            input_bytes,
            chunks: input.filter(|_| inline).map(|chunk| chunk.place.inline.clone()).collect(),
            slice_seconds,
        };
        let expected_seconds = match job {
            Some(_) if run.profile.wraps_up && !part.whole => slice_seconds,
            Some(job) if part.ready.contains(&worker) => {
                run.seconds_per_state.of(job.states as f64)
            }
            _ if part.whole => run.pace.of(part.predicted),
            _ => run.pace.of(part.predicted) / 4.0,
        };
        let transfers = job.is_some() && run.transfers(part);

        self.part_mut(key)?.lease(id, job_key);
        let run = self.runs.get_mut(&key.run)?;
        run.leases += 1;
        run.note_offer(key.first_size);
        self.workers.take_slot(worker, id);
        self.transfers += usize::from(transfers);
        let (started, progressed_at) = (self.now, self.now);
        let lease = Lease {
            part: key,
            job: job_key,
            worker,
            started,
            expected_seconds,
            progress: 0,
            progressed_at,
            hurried: false,
            transfers,
        };
        self.leases.insert(id, lease);
        self.effects.messages.push((worker, Kind::Task(task)));
        Some(())
    }
}
