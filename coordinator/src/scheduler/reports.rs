//! Takes the reports of tasks, and settles sizes.
//!
//! A task of a search may report while it runs. Any other reports once, at its end.

use std::sync::Arc;

use ntown_common::pb::{self, ParcelRole, RunState, coordinator_message::Kind};
use ntown_common::report::cost_to_pb;
use ntown_common::span::Span;
use ntown_common::spec::RunSpec;
use ntown_solver::engine::{Leaders, Outlook, Solution};
use tracing::{debug, info};

use super::jobs::{JobId, Trouble, Work};
use super::leases::Asked;
use super::part::{Part, PartState};
use super::run::Run;
use super::{Broken, OrBroken, Outcome, Scheduler};
use crate::model::{
    Change, ChunkRef, FinishedRange, LeaseId, PackId, ParcelId, ParcelRef, PartHeader, PartKey,
    RunId,
};

/// What a lease may report.
pub struct Assignment {
    pub spec: Arc<RunSpec>,
    /// Its solutions are for the run's sizes in this window.
    pub sizes: Span,
    /// Where its bulk data goes. `None` if it has none to report.
    pub pack: Option<PackId>,
}

/// A report whose solutions and checksums have been checked.
#[derive(Clone, Debug, Default)]
pub struct Report {
    pub chunks: Vec<ChunkRef>,
    pub parcels: Vec<(ParcelRole, ParcelRef)>,
    pub leaders: Leaders,
    pub states: u64,
    pub seconds: f64,
    /// What the task still has open. `None` if it has ended.
    pub open: Option<Outlook>,
    /// The first size or key that a batch or range has left undone, if it has run out of time.
    pub stopped_before: Option<u64>,
}

impl Report {
    /// Why it cannot be the report of this work, if so.
    fn misfit(&self, work: &Work, spec: &RunSpec) -> Option<&'static str> {
        let kept = self.parcels.iter().filter(|(role, _)| *role == ParcelRole::Kept).count();
        let has_only_ended = self.parcels.is_empty() && self.open.is_none();
        let fits = match *work {
            Work::Batch { sizes, .. } => {
                let is_own = |n| sizes.contains(n) && spec.sizes.contains(n);
                if !has_only_ended || !self.stopped_before.is_none_or(is_own) {
                    false
                } else if self.answers(spec, done_of(sizes, self.stopped_before)) {
                    true
                } else {
                    return Some("its report leaves out some sizes");
                }
            }
            Work::Range { keys, .. } => {
                let has_advanced = |key| keys.first < key && key <= keys.last;
                has_only_ended && self.stopped_before.is_none_or(has_advanced)
            }
            Work::Parcels { .. } => {
                let saves = self.open.is_some() && !self.parcels.is_empty();
                self.chunks.is_empty()
                    && kept == usize::from(saves)
                    && self.stopped_before.is_none()
            }
            Work::Prepare => has_only_ended && self.stopped_before.is_none(),
        };
        (!fits).then_some("its report is of another kind of task")
    }

    /// Whether it has solutions for all that is asked in `done`, and no others.
    fn answers(&self, spec: &RunSpec, done: Option<Span>) -> bool {
        let is_done = |n| done.is_some_and(|done| done.contains(n));
        self.leaders.all().all(|leader| is_done(leader.n))
            && done.is_none_or(|done| answers_all(spec, done, &self.leaders))
    }
}

/// The sizes or keys of a job that its task has done, if any.
fn done_of(all: Span, stopped_before: Option<u64>) -> Option<Span> {
    let Some(end) = stopped_before else { return Some(all) };
    (all.first < end).then(|| Span::new(all.first, end - 1))
}

/// Every leader is for a size and objective that is asked for, so it is enough to count them.
fn answers_all(spec: &RunSpec, sizes: Span, leaders: &Leaders) -> bool {
    leaders.all().len() as u64 == spec.results_within(sizes)
}

impl Run {
    /// Takes back what a task has left undone, and lowers the forecast in `work` to what it has
    /// spent its time on.
    fn take_back(
        &mut self,
        first_size: u64,
        work: &mut Work,
        first_undone: u64,
    ) -> Result<(), Broken> {
        match work {
            Work::Batch { sizes, predicted } => {
                self.backlog.put_back(&self.spec.sizes, Span::new(first_undone, sizes.last));
                self.overran.insert(first_undone);
                if !self.spec.forecast().profile().answers_smaller {
                    let tried = self.spec.sizes.within(Span::new(sizes.first, first_undone));
                    let tried = tried.flat_map(|span| span.first..=span.last);
                    *predicted = tried.map(|n| self.spec.forecast().seconds(n)).sum();
                }
            }
            Work::Range { keys, effort } => {
                let layer = &mut self.part_mut(first_size)?.sweep_mut()?.layer;
                *effort -= layer.put_back(Span::new(first_undone, keys.last));
            }
            Work::Prepare | Work::Parcels { .. } => {
                return Err(Broken("such a task never stops early"));
            }
        }
        Ok(())
    }
}

impl Scheduler {
    /// `None` once the lease is over.
    pub fn assignment(&self, id: LeaseId) -> Option<Assignment> {
        let lease = self.leases.find(id)?;
        let run = self.runs.get(lease.run).ok()?;
        let sizes = match run.jobs.get(lease.job).ok()?.work {
            Work::Batch { sizes, .. } => sizes,
            _ => run.part(lease.job.first_size).ok()?.sizes,
        };
        Some(Assignment { spec: run.spec.clone(), sizes, pack: lease.pack })
    }

    pub(super) fn take_report(
        &mut self,
        id: LeaseId,
        mut report: Report,
    ) -> Result<Outcome, Broken> {
        let Some(lease) = self.leases.find(id) else { return Ok(Outcome::Stale) };
        let key = lease.part();
        let job = lease.job;
        let worker = lease.worker;
        let run = self.runs.get(lease.run)?;
        let mut work = run.jobs.get(job)?.work.clone();
        if let Some(cause) = report.misfit(&work, &run.spec) {
            return self.fail(id, cause).map(|()| Outcome::Rejected);
        } else if !matches!(work, Work::Prepare) {
            if let Some(first_undone) = report.stopped_before {
                self.runs.get_mut(key.run)?.take_back(key.first_size, &mut work, first_undone)?;
            }
            self.count(id, &work, &report)?;
            if report.open.is_none() || !report.parcels.is_empty() {
                self.stop_rivals(id)?;
            }
        }
        if report.open.is_none() {
            self.release(id)?;
        }
        let leaders = std::mem::take(&mut report.leaders);
        let run = self.runs.get_mut(key.run)?;
        if let Some(PartState::Sweep(sweep)) =
            run.parts.get_mut(&key.first_size).map(|it| &mut it.state)
        {
            sweep.ready.insert(worker);
        }
        match work {
            Work::Prepare => {}
            Work::Batch { sizes, .. } => {
                run.jobs.remove(job)?;
                if let Some(done) = done_of(sizes, report.stopped_before) {
                    self.settle(key.run, done, leaders)?;
                }
            }
            Work::Range { keys, .. } => {
                run.jobs.remove(job)?;
                self.take_solutions(key, leaders)?;
                let done =
                    done_of(keys, report.stopped_before).or_broken("a range has not advanced")?;
                self.finish_range(key, done, report.chunks)?;
            }
            Work::Parcels { ids, .. } => {
                self.take_solutions(key, leaders)?;
                self.take_parcels(id, key, job, &ids, report)?;
            }
        }
        Ok(Outcome::Done)
    }

    /// Adds a report to the speeds and counters.
    fn count(&mut self, id: LeaseId, work: &Work, report: &Report) -> Result<(), Broken> {
        let lease = self.leases.get_mut(id)?;
        // A worker's figures only size later tasks, and are capped by what the clock allows.
        let elapsed = self.now - std::mem::replace(&mut lease.timing.reported, self.now);
        let seconds = if report.seconds > 0.0 { report.seconds.min(elapsed) } else { 0.0 };
        self.runs.changed.insert(lease.run);
        let run = self.runs.get_mut(lease.run)?;
        let worker = self.workers.get_mut(lease.worker)?;
        match *work {
            Work::Batch { predicted, .. } => run.speed.of_batches.observe(seconds, predicted),
            Work::Range { effort, .. } => run.speed.of_ranges.observe(seconds, effort),
            Work::Prepare | Work::Parcels { .. } => {}
        }
        run.parts.entry(lease.job.first_size).and_modify(|part| part.work_seconds += seconds);
        run.served_seconds += elapsed;
        run.status.work_seconds += seconds;
        worker.strikes = 0;
        for (tasks, states) in [
            (&mut run.status.tasks_done, &mut run.status.states),
            (&mut worker.info.tasks_done, &mut worker.info.states),
            (&mut self.totals.tasks_done, &mut self.totals.states),
        ] {
            *tasks += u64::from(report.open.is_none());
            *states = states.saturating_add(report.states);
        }
        Ok(())
    }

    /// Ends the other leases of a job. One that had a head start earns its worker a strike.
    fn stop_rivals(&mut self, winner: LeaseId) -> Result<(), Broken> {
        let lease = self.leases.get(winner)?;
        let started = lease.timing.started;
        let job = self.runs.get(lease.run)?.jobs.get(lease.job)?;
        for rival in job.leases().iter().copied().filter(|&id| id != winner).collect::<Vec<_>>() {
            let rival = self.revoke(rival)?;
            if rival.timing.started < started {
                self.workers.get_mut(rival.worker)?.strike(self.now, self.config.task_seconds);
            }
        }
        Ok(())
    }

    /// Stores a part's new solutions, and tells the tasks of a search of a better cost.
    fn take_solutions(&mut self, key: PartKey, found: Leaders) -> Result<(), Broken> {
        let part = self.runs.get_mut(key.run)?.part_mut(key.first_size)?;
        let before = part.best();
        if part.leaders.merge(found) {
            self.effects.changes.push(Change::Leaders(key, part.leaders.clone()));
        }
        if part.best() != before && matches!(part.state, PartState::Search(_)) {
            let [town_x3, city_x3] = part.best().map(cost_to_pb);
            let best = pb::Best { lease: 0, town_x3, city_x3 };
            for (id, lease) in self.leases.all().filter(|(_, lease)| lease.part() == key) {
                let message = Kind::Best(pb::Best { lease: id, ..best.clone() });
                self.effects.messages.push((lease.worker, message));
            }
        }
        Ok(())
    }

    fn finish_range(
        &mut self,
        key: PartKey,
        keys: Span,
        chunks: Vec<ChunkRef>,
    ) -> Result<(), Broken> {
        let run = self.runs.get_mut(key.run)?;
        let changes = &mut self.effects.changes;
        let is_last =
            run.jobs.of_part(key.first_size).all(|(_, job)| matches!(job.work, Work::Prepare));
        let spec = run.spec.clone();
        let part = run.part_mut(key.first_size)?;
        let n = part.sizes.last;
        let sweep = part.sweep_mut()?;
        sweep.finished.push(keys);
        sweep.output.extend_from_slice(&chunks);
        let range = FinishedRange { first_key: keys.first, last_key: keys.last, chunks };
        changes.push(Change::Range(key, sweep.index, range));
        if !is_last || !sweep.layer.uncut.is_empty() {
            return Ok(());
        } else if sweep.output.is_empty() {
            return self.settle_part(key);
        }
        changes.extend(sweep.index.checked_sub(1).map(|old| Change::DropRanges(key, old)));
        let unused = sweep.advance(self.ids.fresh(), &|key| spec.forecast().effort(n, key));
        changes.extend(unused.into_iter().map(Change::FreePack));
        let layer = sweep.index;
        let states = sweep.layer.states;
        let bytes = sweep.layer.bytes;
        changes.push(Change::Part(key, PartHeader { last_size: n, layer }));
        debug!(run = key.run, n, layer, states, bytes, "layer started");
        Ok(())
    }

    fn take_parcels(
        &mut self,
        id: LeaseId,
        key: PartKey,
        job: JobId,
        held: &[ParcelId],
        Report { parcels, open, .. }: Report,
    ) -> Result<(), Broken> {
        let run = self.runs.get_mut(key.run)?;
        let changes = &mut self.effects.changes;
        if let Some(open) = open.filter(|_| parcels.is_empty()) {
            if let Work::Parcels { outlook, .. } = &mut run.jobs.get_mut(job)?.work {
                *outlook = open;
            }
            return Ok(());
        }
        let pool = run.part_mut(key.first_size)?.pool_mut()?;
        let kept = pool.swap(key, held, parcels, &mut self.ids, changes);
        if let Some(lease) = self.leases.find_mut(id) {
            lease.pack = Some(pool.pack());
            if lease.asked != Asked::ToWrapUp {
                lease.asked = Asked::Nothing;
            }
        }
        let leased = self.leases.all().filter_map(|(_, lease)| lease.pack);
        changes.extend(pool.unused_packs(leased).into_iter().map(Change::FreePack));
        let is_over = pool.stage().is_none();
        match kept {
            Some(work) => {
                let job = run.jobs.get_mut(job)?;
                job.work = work;
                job.trouble = Trouble::default();
            }
            None => drop(run.jobs.remove(job)?),
        }
        if is_over { self.settle_part(key) } else { Ok(()) }
    }

    fn settle_part(&mut self, key: PartKey) -> Result<(), Broken> {
        let run = self.runs.get(key.run)?;
        let part = run.part(key.first_size)?;
        if !answers_all(&run.spec, part.sizes, &part.leaders) {
            self.restart(key)?;
            let reason = format!("the work from size {} ended without a solution", key.first_size);
            return self.fail_run(key.run, reason);
        }
        let part = self.drop_part(key)?;
        self.settle(key.run, part.sizes, part.leaders)
    }

    pub(super) fn offer(&mut self, id: RunId, solution: Solution) -> Result<Outcome, Broken> {
        let run =
            self.runs.by_id.get(&id).filter(|run| run.spec.wants(solution.n, solution.objective));
        let part =
            run.and_then(|run| run.parts.values().find(|part| part.sizes.contains(solution.n)));
        let Some(first_size) = part.map(|part| part.sizes.first) else { return Ok(Outcome::Stale) };
        let mut found = Leaders::default();
        found.offer(solution);
        self.take_solutions(PartKey { run: id, first_size }, found).map(|()| Outcome::Done)
    }

    pub(super) fn adopt(
        &mut self,
        id: RunId,
        window: Span,
        found: &Leaders,
    ) -> Result<Outcome, Broken> {
        let Some(run) = self.runs.by_id.get(&id) else { return Ok(Outcome::Stale) };
        let spec = run.spec.clone();
        for sizes in run.backlog.within(window).collect::<Vec<_>>() {
            let leaders = found.only(|it| sizes.contains(it.n) && spec.wants(it.n, it.objective));
            if leaders.all().len() > 0 && answers_all(&spec, sizes, &leaders) {
                self.runs.get_mut(id)?.backlog.take(&spec.sizes, sizes);
                self.runs.changed.insert(id);
                self.settle(id, sizes, leaders)?;
            }
        }
        Ok(Outcome::Done)
    }

    fn settle(&mut self, id: RunId, sizes: Span, leaders: Leaders) -> Result<(), Broken> {
        let run = self.runs.get_mut(id)?;
        run.status.settled += run.spec.sizes.count_within(sizes);
        self.effects.changes.push(Change::Settled(id, sizes, leaders));
        if run.status.settled < run.spec.sizes.count() {
            return Ok(());
        }
        let status = &run.status;
        let seconds = format!("{:.1}", run.status.work_seconds);
        let sizes = status.settled;
        let states = status.states;
        let tasks = status.tasks_done;
        info!(run = id, sizes, states, tasks, thread_seconds = %seconds, "run finished");
        self.set_state(id, RunState::Finished, String::new())
    }

    /// Takes a part out of its run, with its jobs, and gives its disk space back.
    pub(super) fn drop_part(&mut self, key: PartKey) -> Result<Part, Broken> {
        self.revoke_where(|lease| lease.part() == key)?;
        let run = self.runs.get_mut(key.run)?;
        for job in run.jobs.of_part(key.first_size).map(|(id, _)| id).collect::<Vec<_>>() {
            run.jobs.remove(job)?;
        }
        let part = run.parts.remove(&key.first_size).or_broken("a part is dropped twice")?;
        self.effects.changes.push(Change::DropPart(key));
        self.effects.changes.extend(part.packs().into_iter().map(Change::FreePack));
        Ok(part)
    }
}
