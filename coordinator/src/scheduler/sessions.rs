//! Workers join, show that they live, and go.

use ntown_common::pb;
use ntown_common::text::{self, printable};
use tracing::{info, warn};

use super::outcomes::MAX_TRIES;
use super::workers::Worker;
use super::{Config, Lease, Scheduler};
use crate::model::WorkerId;

impl Scheduler {
    /// Adds a worker whose `hello` is valid.
    pub fn join(&mut self, hello: pb::Hello, address: String) -> WorkerId {
        let (name, version, threads, memory) =
            (printable(&hello.name), printable(&hello.version), hello.threads, hello.memory);
        let info = pb::Worker {
            name: name.clone(),
            address: address.clone(),
            version,
            threads,
            memory,
            ..Default::default()
        };
        let encodings = hello.encodings.into_iter().collect();
        let process = if hello.process == 0 { self.fresh_id() } else { hello.process };
        let parts = self.runs.values_mut().flat_map(|run| run.parts.values_mut());
        for job in parts.flat_map(|part| part.jobs.values_mut()) {
            job.trouble.lost.remove(&process);
        }
        let worker = Worker {
            info,
            process,
            encodings,
            leases: Default::default(),
            heard_at: self.now,
            strikes: 0,
            rests_until: 0.0,
        };
        let id = self.workers.add(worker);
        info!(worker = id, name, address, threads, memory = text::bytes(memory), "worker joined");
        self.choose_served();
        id
    }

    pub fn heartbeat(&mut self, id: WorkerId, heartbeat: &pb::Heartbeat) -> Option<()> {
        let worker = self.workers.get_mut(id)?;
        worker.heard_at = self.now;
        for id in &worker.leases {
            let (lease, progress) =
                (self.leases.get_mut(id)?, heartbeat.progress.get(id).copied().unwrap_or(0));
            if progress > lease.progress {
                (lease.progress, lease.progressed_at) = (progress, self.now);
            }
        }
        Some(())
    }

    /// Removes a worker that left on request, or was lost for some `cause`.
    pub fn lose(&mut self, id: WorkerId, cause: Option<&str>) -> Option<()> {
        let worker = self.workers.remove(id)?;
        let (name, tasks) = (&worker.info.name, worker.leases.len());
        match cause {
            Some(cause) => warn!(worker = id, name, tasks, "worker lost: {}", printable(cause)),
            None => info!(worker = id, name, tasks, "worker left"),
        }
        self.totals.workers_lost += u64::from(cause.is_some());
        self.effects.dropped.push(id);
        for part in self.runs.values_mut().flat_map(|run| run.parts.values_mut()) {
            part.ready.remove(&id);
        }
        let leases: Vec<Lease> =
            worker.leases.into_iter().filter_map(|lease| self.release(lease)).collect();
        for lease in leases {
            self.count_retry(&lease);
            let job = self
                .part_mut(lease.part)
                .zip(lease.job)
                .and_then(|(part, key)| part.jobs.get_mut(&key));
            let Some(job) = job.filter(|_| cause.is_some()) else { continue };
            job.trouble.lost.insert(worker.process);
            if job.trouble.lost.len() == MAX_TRIES as usize {
                let reason = format!(
                    "{MAX_TRIES} workers were lost while they held the same task: it may need more memory than they have"
                );
                self.fail_run(lease.part.run, reason);
            }
        }
        self.choose_served();
        Some(())
    }

    /// Drops silent workers, and takes back tasks that make no progress.
    pub(super) fn expire(&mut self) {
        let Config { worker_timeout, stall_timeout, .. } = self.config;
        let silent =
            self.workers.all().filter(|worker| self.now - worker.heard_at > worker_timeout);
        for worker in silent.map(|worker| worker.info.id).collect::<Vec<_>>() {
            self.lose(worker, Some(&format!("silent for {worker_timeout} s")));
        }
        let stalled =
            self.leases.iter().filter(|(_, lease)| self.now - lease.progressed_at > stall_timeout);
        for lease in stalled.map(|(&id, _)| id).collect::<Vec<_>>() {
            self.fail(lease, &format!("it made no progress for {stall_timeout} s"));
        }
    }
}
