//! How leases end: with output or with a failure.

use ntown_common::pb::RunState;
use ntown_common::spec::RunSpec;
use ntown_common::text::printable;
use ntown_solver::engine::Leaders;
use tracing::{debug, error, info, warn};

use super::part::Part;
use super::{Lease, Scheduler};
use crate::model::{Change, ChunkRef, FinishedRange, LeaseId, PackId, PartKey, RunId, WorkerId};

/// A job fails its run after this many tries, once every worker has failed it, or five have.
const MIN_TRIES: u32 = 3;
const ENOUGH_WORKERS: usize = 5;
/// It does so in any case after this many failures, or this many workers lost while they held it.
pub(super) const MAX_TRIES: u32 = 20;
/// A search that meets damaged chunks more often than this fails its run.
const MAX_RESTARTS: u32 = 5;
/// Seconds in which a broken connection may mend. Without them, tasks would bounce off it.
const PAUSE_AFTER_INTERRUPTION: f64 = 0.25;

/// What a lease may report.
pub struct Assignment {
    pub spec: RunSpec,
    /// Where its chunks go. `None` if it has none to report.
    pub pack: Option<PackId>,
}

/// The checked output of a task.
#[derive(Default)]
pub struct Output {
    pub chunks: Vec<ChunkRef>,
    pub leaders: Leaders,
    pub states: u64,
    pub seconds: f64,
}

impl Scheduler {
    /// `None` once the lease is over.
    pub fn assignment(&self, id: LeaseId) -> Option<Assignment> {
        let lease = self.leases.get(&id)?;
        let (run, part) = self.part(lease.part)?;
        let spec = RunSpec::from_pb(Some(&run.spec.to_pb_within(part.sizes))).ok()?;
        Some(Assignment { spec, pack: (lease.job.is_some() && !part.whole).then_some(part.pack) })
    }

    /// `None` once the lease is over.
    pub fn input(&self, id: LeaseId) -> Option<Vec<ChunkRef>> {
        let lease = self.leases.get(&id)?;
        let (_, part) = self.part(lease.part)?;
        Some(part.layer.input(part.jobs.get(&lease.job?)?.keys).cloned().collect())
    }

    /// Takes a task's output. `None` if it does not count.
    pub fn finish(&mut self, id: LeaseId, output: Output) -> Option<()> {
        let (run, part) = self.part(self.leases.get(&id)?.part)?;
        if part.whole && !answers_all(&run.spec, part, &output.leaders) {
            self.fail(id, "its report leaves out some sizes");
            return None;
        }
        let lease = self.release(id)?;
        let part = self.part_mut(lease.part)?;
        if !part.whole {
            part.ready.insert(lease.worker);
        }
        let first_key = lease.job.filter(|key| part.jobs.contains_key(key));
        let Some(job) = first_key.and_then(|key| part.jobs.remove(&key)) else { return Some(()) };
        part.pending.remove(&job.keys.first);
        for rival in job.leases {
            let beaten = self.revoke(rival).filter(|rival| rival.started < lease.started);
            if let Some(worker) = beaten.and_then(|rival| self.workers.get_mut(rival.worker)) {
                worker.strike(self.now, self.config.task_seconds);
            }
        }
        self.count(&lease, job.states, &output);

        let key = lease.part;
        let part = self.runs.get_mut(&key.run)?.parts.get_mut(&key.first_size)?;
        let improved = part.leaders.merge(output.leaders);
        part.finished.push(job.keys);
        part.output.extend_from_slice(&output.chunks);
        if part.layer_is_done() && part.output.is_empty() {
            return self.settle(key).or(Some(()));
        }
        self.effects.changes.extend(improved.then(|| Change::Leaders(key, part.leaders.clone())));
        let range = FinishedRange {
            first_key: job.keys.first,
            last_key: job.keys.last,
            chunks: output.chunks,
        };
        self.effects.changes.push(Change::Range(key, part.index, range));
        if part.layer_is_done() {
            self.advance(key);
        }
        self.runs.get_mut(&key.run)?.note_offer(key.first_size);
        Some(())
    }

    fn count(&mut self, lease: &Lease, input_states: u64, output: &Output) -> Option<()> {
        // A worker's figures only size later tasks, and are capped by what the clock allows.
        let elapsed = self.now - lease.started;
        let seconds = if output.seconds > 0.0 { output.seconds.min(elapsed) } else { 0.0 };
        let run = self.runs.get_mut(&lease.part.run)?;
        let part = run.parts.get(&lease.part.first_size)?;
        match part.whole {
            true => run.pace.observe(seconds, part.predicted),
            false => run.seconds_per_state.observe(seconds, input_states as f64),
        }
        run.served_seconds += elapsed;
        run.status.work_seconds += seconds;
        self.changed.insert(lease.part.run);
        let worker = self.workers.get_mut(lease.worker)?;
        worker.strikes = 0;
        for (tasks, states) in [
            (&mut run.status.tasks_done, &mut run.status.states),
            (&mut worker.info.tasks_done, &mut worker.info.states),
            (&mut self.totals.tasks_done, &mut self.totals.states),
        ] {
            (*tasks, *states) = (*tasks + 1, states.saturating_add(output.states));
        }
        Some(())
    }

    fn advance(&mut self, key: PartKey) -> Option<()> {
        let pack = self.fresh_id();
        let part = self.runs.get_mut(&key.run)?.parts.get_mut(&key.first_size)?;
        let changes = &mut self.effects.changes;
        changes.extend(part.index.checked_sub(1).map(|old| Change::DropRanges(key, old)));
        changes.extend(part.advance(pack).into_iter().map(Change::FreePack));
        changes.push(Change::Part(key, part.header()));
        debug!(
            run = key.run,
            n = part.sizes.last,
            layer = part.index,
            states = part.layer.states,
            bytes = part.layer.bytes,
            "layer started"
        );
        Some(())
    }

    fn settle(&mut self, key: PartKey) -> Option<()> {
        let (run, part) = self.part(key)?;
        if !answers_all(&run.spec, part, &part.leaders) {
            self.restart(key);
            self.fail_run(
                key.run,
                format!("the search from size {} ended without a town", key.first_size),
            );
            return None;
        }
        let part = self.drop_part(key)?;
        let run = self.runs.get_mut(&key.run)?;
        run.status.settled += run.spec.sizes.count_within(part.sizes);
        self.effects.changes.push(Change::Settled(key.run, part.sizes, part.leaders));
        if run.parts.is_empty() && run.unopened.is_empty() {
            let seconds = format!("{:.1}", run.status.work_seconds);
            info!(run = key.run, sizes = run.status.settled, states = run.status.states, tasks = run.status.tasks_done, thread_seconds = %seconds, "run finished");
            self.set_state(key.run, RunState::Finished, String::new());
        }
        Some(())
    }

    /// Takes a part out of its run, and gives its disk space back.
    pub(super) fn drop_part(&mut self, key: PartKey) -> Option<Part> {
        for lease in self.part(key)?.1.leases.clone() {
            self.revoke(lease);
        }
        let part = self.runs.get_mut(&key.run)?.remove_part(key.first_size)?;
        if !part.whole {
            self.effects.changes.push(Change::DropPart(key));
            self.effects.changes.extend(part.packs().into_iter().map(Change::FreePack));
        }
        Some(part)
    }

    /// Sends a search back to its first layer, and returns how often that has happened.
    fn restart(&mut self, key: PartKey) -> Option<u32> {
        let old = self.drop_part(key)?;
        let mut part = Part::new(old.sizes, false, old.predicted, self.fresh_id());
        (part.ready, part.restarts) = (old.ready, old.restarts + 1);
        self.effects.changes.push(Change::Part(key, part.header()));
        self.runs.get_mut(&key.run)?.add_part(part);
        Some(old.restarts + 1)
    }

    /// The input of a lease is damaged or missing on disk.
    pub fn damaged(&mut self, id: LeaseId, cause: &str) -> Option<()> {
        let key = self.leases.get(&id)?.part;
        let part = self.part(key)?.1;
        warn!(
            run = key.run,
            n = part.sizes.last,
            layer = part.index,
            "{cause}: computing this size again from its start"
        );
        if self.restart(key)? > MAX_RESTARTS {
            self.fail_run(
                key.run,
                format!("stored chunks are damaged again and again ({cause}): check the disk"),
            );
        }
        Some(())
    }

    /// A task failed, or its output was rejected.
    pub fn fail(&mut self, id: LeaseId, reason: &str) -> Option<()> {
        let (lease, reason) = (self.revoke(id)?, printable(reason));
        let worker = self.workers.get_mut(lease.worker)?;
        worker.strike(self.now, self.config.task_seconds);
        warn!(
            run = lease.part.run,
            worker = lease.worker,
            name = worker.info.name,
            "a task failed: {reason}"
        );
        self.count_retry(&lease)?;
        let run = self.runs.get_mut(&lease.part.run)?;
        let capable: Vec<WorkerId> = self
            .workers
            .all()
            .filter(|worker| worker.can_do(run))
            .map(|worker| worker.info.id)
            .collect();
        let trouble =
            &mut run.parts.get_mut(&lease.part.first_size)?.jobs.get_mut(&lease.job?)?.trouble;
        trouble.failures += 1;
        trouble.failed_on.insert(lease.worker);
        let everywhere = capable.iter().all(|worker| trouble.failed_on.contains(worker));
        trouble.reserved_until =
            if everywhere { 0.0 } else { self.now + 10.0 * self.config.task_seconds };
        let (tries, workers) = (trouble.failures, trouble.failed_on.len());
        if tries >= MAX_TRIES || tries >= MIN_TRIES && (everywhere || workers >= ENOUGH_WORKERS) {
            self.fail_run(
                lease.part.run,
                format!("a task failed {tries} times on {workers} worker(s): {reason}"),
            );
        }
        Some(())
    }

    /// A task's input or output did not get through. Neither it nor its worker is to blame.
    pub fn interrupted(&mut self, id: LeaseId, reason: &str) -> Option<()> {
        let lease = self.revoke(id)?;
        let worker = self.workers.get_mut(lease.worker)?;
        worker.rests_until = worker.rests_until.max(self.now + PAUSE_AFTER_INTERRUPTION);
        let (run, reason) = (lease.part.run, printable(reason));
        warn!(run, worker = lease.worker, "a task was interrupted: {reason}");
        self.count_retry(&lease)
    }

    pub(super) fn count_retry(&mut self, lease: &Lease) -> Option<()> {
        lease.job?;
        self.runs.get_mut(&lease.part.run)?.status.tasks_retried += 1;
        self.totals.tasks_retried += 1;
        self.changed.insert(lease.part.run);
        Some(())
    }

    pub(super) fn fail_run(&mut self, id: RunId, reason: String) {
        error!(run = id, "run failed: {reason}");
        self.set_state(id, RunState::Failed, reason);
    }

    /// The output of a lease cannot be stored, and waiting would not help.
    pub(crate) fn unwritable(&mut self, id: LeaseId, cause: String) {
        if let Some(run) = self.leases.get(&id).map(|lease| lease.part.run) {
            self.fail_run(run, cause);
        }
    }

    /// The store takes no output. Nothing is handed out until [`Self::unblock`].
    pub fn block(&mut self, lease: Option<LeaseId>, cause: String) {
        if let Some(lease) = lease.and_then(|id| self.revoke(id)) {
            self.count_retry(&lease);
        }
        self.blocked = Some(cause);
    }

    pub(crate) fn is_blocked(&self) -> bool {
        self.blocked.is_some()
    }

    pub fn unblock(&mut self) {
        if self.blocked.take().is_some() {
            info!("the disk has room: carrying on");
        }
    }
}

/// Every leader is for a size and objective of the part, so it is enough to count them.
fn answers_all(spec: &RunSpec, part: &Part, leaders: &Leaders) -> bool {
    leaders.optima().len() as u64
        == spec.sizes.count_within(part.sizes) * spec.objectives.len() as u64
}
