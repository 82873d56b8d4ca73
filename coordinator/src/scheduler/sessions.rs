//! Workers join, show that they live, and go.

use ntown_common::pb;
use ntown_common::text::{self, printable};
use tracing::{info, warn};

use super::activity::Usage;
use super::part::PartState;
use super::tuning::MAX_TRIES;
use super::workers::Worker;
use super::{Broken, Outcome, Scheduler, Timeouts, Whereabouts};
use crate::model::WorkerId;

impl Scheduler {
    pub(super) fn join(&mut self, hello: pb::Hello, address: String) -> Outcome {
        let name = printable(&hello.name);
        let threads = hello.threads;
        let memory = hello.memory;
        let info = pb::Worker {
            name: name.clone(),
            address: address.clone(),
            version: printable(&hello.version),
            threads,
            memory,
            ..Default::default()
        };
        let process = if hello.process == 0 { self.ids.fresh() } else { hello.process };
        for trouble in self.runs.by_id.values_mut().flat_map(|run| run.jobs.troubles()) {
            trouble.lost.remove(&process);
        }
        let id = self.workers.add(Worker {
            info,
            encodings: hello.encodings.into_iter().collect(),
            process,
            leases: Default::default(),
            heard_at: self.now,
            usage: Usage::since(self.now),
            strikes: 0,
            rests_until: 0.0,
        });
        info!(worker = id, name, address, threads, memory = text::bytes(memory), "worker joined");
        self.choose_served();
        Outcome::Joined(id)
    }

    pub(super) fn heartbeat(&mut self, id: WorkerId, heartbeat: &pb::Heartbeat) -> Outcome {
        let Some(worker) = self.workers.find_mut(id) else { return Outcome::Stale };
        worker.heard_at = self.now;
        worker.info.memory_used = heartbeat.memory_used;
        worker.mark_usage(&self.leases, self.now);
        for (&lease, &progress) in &heartbeat.progress {
            if let Some(lease) = self.leases.find_mut(lease).filter(|lease| lease.worker == id)
                && progress > lease.timing.progress.0
            {
                lease.timing.progress = (progress, self.now);
            }
        }
        Outcome::Done
    }

    /// Removes a worker that has given notice, or was lost for some `cause`.
    pub(super) fn remove_worker(
        &mut self,
        id: WorkerId,
        cause: Option<&str>,
    ) -> Result<Outcome, Broken> {
        let Some(worker) = self.workers.remove(id) else { return Ok(Outcome::Stale) };
        let name = &worker.info.name;
        let tasks = worker.leases.len();
        match cause {
            Some(cause) => warn!(worker = id, name, tasks, "worker lost: {}", printable(cause)),
            None => info!(worker = id, name, tasks, "worker left"),
        }
        self.totals.workers_lost += u64::from(cause.is_some());
        self.effects.dropped.push(id);
        for part in self.runs.by_id.values_mut().flat_map(|run| run.parts.values_mut()) {
            if let PartState::Sweep(sweep) = &mut part.state {
                sweep.ready.remove(&id);
            }
        }
        let leases = worker.leases.iter().map(|&lease| self.release(lease));
        for lease in leases.collect::<Result<Vec<_>, _>>()? {
            if let Some(job) = self.retry(&lease)?.filter(|_| cause.is_some())
                && job.trouble.lost.insert(worker.process)
                && job.trouble.lost.len() == MAX_TRIES as usize
            {
                let reason = format!(
                    "{MAX_TRIES} workers were lost while they held the same task: it may need more memory than they have"
                );
                self.fail_run(lease.run, reason)?;
            }
        }
        self.choose_served();
        Ok(Outcome::Done)
    }

    /// Drops silent workers, and takes back tasks that make no progress.
    pub(super) fn expire(&mut self) -> Result<(), Broken> {
        let Whereabouts::Remote(Timeouts { worker: worker_timeout, stall: stall_timeout }) =
            self.config.workers
        else {
            return Ok(());
        };
        let silent =
            self.workers.all().filter(|worker| self.now - worker.heard_at > worker_timeout);
        for worker in silent.map(|worker| worker.info.id).collect::<Vec<_>>() {
            self.remove_worker(worker, Some(&format!("silent for {worker_timeout} s")))?;
        }
        for id in self.leases.ids_where(|lease| self.now - lease.timing.progress.1 > stall_timeout)
        {
            // One failure may have failed the run, and ended the others.
            if self.leases.find(id).is_some() {
                self.fail(id, &format!("it made no progress for {stall_timeout} s"))?;
            }
        }
        Ok(())
    }
}
