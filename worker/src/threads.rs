//! The compute threads of a worker. They share nothing with the threads that send heartbeats.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};

use anyhow::{Context, Result, anyhow};
use ntown_common::catalog::Catalog;
use ntown_common::pb::{self, coordinator_message::Kind};
use ntown_common::{PROTOCOL, VERSION};

use crate::link::Interrupted;
use crate::task::execute;
use crate::{Control, Link, Workspace};

/// Its threads end once it is dropped and their tasks are over.
pub struct Threads {
    shared: Arc<Shared>,
    queue: mpsc::Sender<Queued>,
    count: u32,
    process: u64,
}

struct Shared {
    workspace: Workspace,
    running: Mutex<HashMap<u64, Arc<Control>>>,
}

struct Queued {
    task: pb::Task,
    control: Arc<Control>,
    link: Arc<dyn Link>,
}

impl Threads {
    pub fn start(count: u32, memory: u64, catalog: Catalog) -> Result<Threads> {
        let shared = Arc::new(Shared {
            workspace: Workspace::new(memory, catalog),
            running: Mutex::default(),
        });
        let (queue, inbox) = mpsc::channel();
        let inbox = Arc::new(Mutex::new(inbox));
        for index in 0..count {
            let shared = shared.clone();
            let inbox = inbox.clone();
            let next = move || inbox.lock().ok()?.recv().ok();
            let thread = std::thread::Builder::new().name(format!("compute-{index}"));
            let work = move || std::iter::from_fn(next).for_each(|queued| shared.run(queued));
            thread.spawn(work).with_context(|| format!("cannot start {count} threads"))?;
        }
        Ok(Threads { shared, queue, count, process: fastrand::u64(1..) })
    }

    pub fn hello(&self, name: &str) -> pb::Hello {
        pb::Hello {
            protocol: PROTOCOL,
            version: VERSION.into(),
            name: name.into(),
            threads: self.count,
            process: self.process,
            memory: self.shared.workspace.budget(),
            encodings: self
                .shared
                .workspace
                .catalog
                .profiles()
                .map(|profile| (profile.name.into(), profile.encoding))
                .collect(),
        }
    }

    /// Acts on a message. It neither blocks nor calls `link`.
    pub fn handle(&self, message: Kind, link: &Arc<dyn Link>) {
        let mut running = self.shared.running();
        match message {
            Kind::Task(task) => {
                let control = Arc::<Control>::default();
                running.insert(task.lease, control.clone());
                // The threads outlive the queue, so this cannot fail.
                let _ = self.queue.send(Queued { task, control, link: link.clone() });
            }
            Kind::Revoke(lease) => {
                running.remove(&lease).iter().for_each(|task| task.hear(&message))
            }
            Kind::Hurry(lease)
            | Kind::Share(pb::Share { lease, .. })
            | Kind::Best(pb::Best { lease, .. }) => {
                running.get(&lease).iter().for_each(|task| task.hear(&message))
            }
            Kind::Welcome(_) => {}
        }
    }

    pub(crate) fn heartbeat(&self) -> pb::Heartbeat {
        let memory_used = ntown_common::memory::resident();
        let running = self.shared.running();
        pb::Heartbeat {
            memory_used,
            progress: running.iter().map(|(&lease, control)| (lease, control.progress())).collect(),
        }
    }

    /// Stops every task.
    pub(crate) fn abandon(&self) {
        self.shared.running().drain().for_each(|(_, control)| control.stop.cancel());
    }

    pub(crate) fn forget(&self) {
        self.shared.workspace.forget();
    }
}

impl Drop for Threads {
    fn drop(&mut self) {
        self.abandon();
    }
}

impl Shared {
    fn running(&self) -> MutexGuard<'_, HashMap<u64, Arc<Control>>> {
        self.running.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn run(&self, Queued { task, control, link }: Queued) {
        let lease = task.lease;
        let run = task.run;
        tracing::debug!(run, lease, kind = ?task.kind(), layer = task.layer, bytes = task.input_bytes, "task started");
        let attempt =
            catch_unwind(AssertUnwindSafe(|| execute(task, &control, &*link, &self.workspace)));
        let outcome = attempt.unwrap_or_else(|panic| {
            let message = panic
                .downcast_ref::<String>()
                .map(String::as_str)
                .or(panic.downcast_ref::<&str>().copied());
            Err(anyhow!("the task panicked: {}", message.unwrap_or("no message")))
        });
        self.running().remove(&lease);
        match outcome {
            Err(error) if !control.stop.is_cancelled() => {
                let interrupted = error.is::<Interrupted>();
                let what = if interrupted { "is handed back" } else { "failed" };
                tracing::warn!(run, "a task {what}: {error:#}");
                link.fail(pb::TaskFailed { lease, reason: format!("{error:#}"), interrupted });
            }
            outcome => tracing::debug!(run, lease, counted = outcome.is_ok(), "task ended"),
        }
    }
}
