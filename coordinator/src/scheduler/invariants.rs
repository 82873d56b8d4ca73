//! What holds after every step. The simulation and the scenarios check it.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};
use ntown_common::pb::RunState;
use ntown_common::span::Span;

use super::Scheduler;
use super::jobs::Work;
use super::part::{Part, PartState};
use super::run::Run;

impl Scheduler {
    pub fn check_invariants(&self) -> Result<()> {
        for (id, lease) in self.leases.all() {
            let run = self.runs.get(lease.run)?;
            ensure!(self.workers.get(lease.worker)?.leases.contains(&id), "a lease has no worker");
            ensure!(run.jobs.get(lease.job)?.leases().contains(&id), "a lease has no job");
            ensure!(
                self.runs.running.contains(&lease.run),
                "a run that is not running has a lease"
            );
            let holds =
                |pack| run.part(lease.job.first_size).is_ok_and(|it| it.packs().contains(&pack));
            ensure!(lease.pack.is_none_or(holds), "a lease writes to a pack that is freed");
        }
        let held = self.workers.all().map(|worker| (worker.leases.len(), worker.info.threads));
        let held: Vec<_> = held.collect();
        ensure!(held.iter().all(|&(held, most)| held <= most as usize), "a worker is overbooked");
        let leases = self.leases.all().len();
        ensure!(held.iter().map(|it| it.0).sum::<usize>() == leases, "a thread has leaked");
        let transfers = self.leases.ids_where(|lease| lease.transfers).len();
        ensure!(transfers == self.leases.transfers(), "a transfer has leaked");
        for (id, run) in &self.runs.by_id {
            let is_running = run.status.state() == RunState::Running;
            ensure!(
                is_running == self.runs.running.contains(id)
                    || is_running && self.runs.set_aside.contains(id),
                "the running runs are listed wrongly"
            );
            check_run(run)?;
        }
        Ok(())
    }
}

fn check_run(run: &Run) -> Result<()> {
    let state = run.status.state();
    let sizes = &run.spec.sizes;
    let batches = run.jobs.all().filter_map(|(_, job)| match job.work {
        Work::Batch { sizes, .. } => Some(sizes),
        _ => None,
    });
    let under_way = batches.chain(run.parts.values().map(|part| part.sizes));
    let under_way: u64 = under_way.map(|window| sizes.count_within(window)).sum();
    let accounted = run.status.settled + under_way + run.backlog.count();
    ensure!(
        state == RunState::Cancelled || accounted == sizes.count(),
        "a size is lost or counted twice"
    );
    let is_settled = run.status.settled == sizes.count();
    ensure!((state == RunState::Finished) == is_settled, "a run ends at the wrong time");
    let leases: usize = run.jobs.all().map(|(_, job)| job.leases().len()).sum();
    ensure!(leases == run.jobs.leases(), "a run miscounts its leases");
    let unleased = run.jobs.all().filter(|(_, job)| job.leases().is_empty()).map(|(id, _)| id);
    ensure!(
        unleased.eq(run.jobs.waiting().map(|(id, _)| id)),
        "a job is neither leased nor waiting"
    );
    run.parts.values().try_for_each(|part| check_part(run, part))
}

fn check_part(run: &Run, part: &Part) -> Result<()> {
    let mut ranges = Vec::new();
    let mut held = Vec::new();
    for (_, job) in run.jobs.of_part(part.sizes.first) {
        match &job.work {
            Work::Range { keys, .. } => ranges.push(*keys),
            Work::Parcels { ids, .. } => held.extend(ids),
            Work::Batch { .. } | Work::Prepare => {}
        }
    }
    let has_jobs = !ranges.is_empty() || !held.is_empty();
    ensure!(has_jobs || part.has_uncut_work(), "a part has come to a stop");
    match &part.state {
        PartState::Sweep(sweep) => {
            ranges.extend(sweep.finished.iter().chain(&sweep.layer.uncut));
            ranges.sort_unstable();
            let disjoint = ranges.windows(2).all(|pair| pair[0].last < pair[1].first);
            let tile = disjoint && Span::ALL.without(ranges).is_empty();
            ensure!(tile, "the ranges do not tile the layer");
        }
        PartState::Search(pool) => {
            held.extend(pool.untaken().map(|parcel| parcel.id));
            held.sort_unstable();
            ensure!(pool.all().map(|parcel| parcel.id).eq(held), "a parcel is lost or held twice");
            let named: BTreeSet<_> = pool.all().flat_map(|parcel| parcel.packs()).collect();
            ensure!(named.is_subset(&pool.packs()), "a parcel is in a pack that is freed");
        }
    }
    Ok(())
}
