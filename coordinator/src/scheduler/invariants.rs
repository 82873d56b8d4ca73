//! What holds after every step. The simulation checks it.

use anyhow::{Result, ensure};
use ntown_common::pb::RunState;
use ntown_common::span::Span;

use super::Scheduler;
use super::part::Part;

impl Scheduler {
    pub fn check_invariants(&self) -> Result<()> {
        for (id, lease) in &self.leases {
            let holder = self.workers.get(lease.worker);
            ensure!(
                holder.is_some_and(|worker| worker.leases.contains(id)),
                "a lease has no worker"
            );
            ensure!(
                self.running.contains(&lease.part.run),
                "a run that is not running has a lease"
            );
            let in_job = |part: &Part| {
                lease.job.is_none_or(|key| {
                    part.jobs.get(&key).is_some_and(|job| job.leases.contains(id))
                })
            };
            ensure!(
                self.part(lease.part)
                    .is_some_and(|(_, part)| part.leases.contains(id) && in_job(part)),
                "a lease has no job"
            );
        }
        ensure!(
            self.workers.all().all(|worker| worker.leases.len() <= worker.info.threads as usize),
            "a worker is overbooked"
        );
        ensure!(
            self.workers.all().map(|worker| worker.leases.len()).sum::<usize>()
                == self.leases.len(),
            "a slot has leaked"
        );
        ensure!(
            self.leases.values().filter(|lease| lease.transfers).count() == self.transfers,
            "a transfer has leaked"
        );
        for (id, run) in &self.runs {
            let state = run.status.state();
            ensure!(
                (state == RunState::Running) == self.running.contains(id),
                "the running runs are listed wrongly"
            );
            let in_parts: u64 =
                run.parts.values().map(|part| run.spec.sizes.count_within(part.sizes)).sum();
            let accounted = run.status.settled + in_parts + run.unopened_count;
            ensure!(
                state == RunState::Cancelled || accounted == run.spec.sizes.count(),
                "a size is lost or counted twice"
            );
            ensure!(
                (state == RunState::Finished) == (run.status.settled == run.spec.sizes.count()),
                "a run ends at the wrong time"
            );
            ensure!(
                run.parts.values().map(|part| part.leases.len()).sum::<usize>() == run.leases,
                "a run miscounts its leases"
            );
            ensure!(
                run.parts
                    .iter()
                    .filter(|(_, part)| part.has_work())
                    .map(|(first, _)| first)
                    .eq(&run.offering),
                "work is not offered"
            );
            run.parts.values().try_for_each(check_part)?;
        }
        Ok(())
    }
}

fn check_part(part: &Part) -> Result<()> {
    let jobs = part.jobs.values().map(|job| job.keys);
    let mut ranges: Vec<Span> =
        jobs.chain(part.finished.iter().chain(&part.layer.uncut).copied()).collect();
    ranges.sort_unstable();
    let disjoint = ranges.windows(2).all(|pair| pair[0].last < pair[1].first);
    ensure!(disjoint && Span::ALL.without(ranges).is_empty(), "the ranges do not tile the layer");
    ensure!(!part.layer_is_done(), "a finished layer was not advanced");
    let unleased = part.jobs.iter().filter(|(_, job)| job.leases.is_empty());
    ensure!(unleased.map(|(key, _)| key).eq(&part.pending), "a job is neither leased nor pending");
    Ok(())
}
