//! The one thread that writes: it commits all changes that have piled up as one batch.

use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, PoisonError, mpsc};
use std::time::{Duration, Instant};

use anyhow::Result;
use ntown_common::spec::has_ended;
use tokio::sync::watch;

use super::{Attachments, Packs, SharedLedger};
use crate::model::{Change, Recovered, RunId, RunStatus, packs_of};

/// After a commit, changes gather for this long, unless a run changes its state.
const GATHER: Duration = Duration::from_millis(50);
const FULL_DISK_POLL: Duration = Duration::from_millis(200);

/// What is safely on disk. Clients are told nothing beyond it.
#[derive(Default)]
pub struct Durable {
    /// How many groups of changes are stored.
    pub groups: u64,
    pub statuses: BTreeMap<RunId, RunStatus>,
    /// Why the next batch has to wait.
    pub delay: Option<String>,
    /// Why nothing more can be stored.
    pub failure: Option<String>,
}

pub struct Writer {
    queue: mpsc::Sender<Vec<Change>>,
    queued: AtomicU64,
    attachments: Option<Arc<Attachments>>,
    publisher: watch::Sender<Durable>,
    pub durable: watch::Receiver<Durable>,
}

impl Writer {
    pub(super) fn start(
        ledger: SharedLedger,
        packs: Arc<Packs>,
        attachments: Option<Arc<Attachments>>,
        recovered: &Recovered,
    ) -> Result<Writer> {
        let statuses = recovered.runs.iter().map(|(&id, run)| (id, run.status.clone())).collect();
        let (publisher, durable) = watch::channel(Durable { statuses, ..Durable::default() });
        let (queue, groups) = mpsc::channel();
        let thread = Thread {
            ledger,
            packs,
            attachments: attachments.clone(),
            publisher: publisher.clone(),
            groups,
        };
        std::thread::Builder::new().name("store".into()).spawn(move || {
            if let Err(error) = watched(&thread.publisher, "the store", || thread.run()) {
                fail(&thread.publisher, format!("cannot write to the store: {error:#}"));
            }
        })?;
        Ok(Writer { queue, queued: AtomicU64::new(0), attachments, publisher, durable })
    }

    /// Does `work`. If that panics, the store fails, and then the panic goes on.
    pub fn watched<T>(&self, part: &str, work: impl FnOnce() -> T) -> T {
        watched(&self.publisher, part, work)
    }

    /// Stores nothing more.
    pub fn fail(&self, cause: String) {
        fail(&self.publisher, cause);
    }

    pub fn has_failed(&self) -> bool {
        self.durable.borrow().failure.is_some()
    }

    /// Queues changes that belong together. Callers take turns.
    pub fn commit(&self, changes: Vec<Change>) {
        for change in &changes {
            if let Change::Created(run, header) = change
                && let Some((attachments, digest)) =
                    self.attachments.as_ref().zip(header.attachment())
            {
                attachments.add_user(digest, *run);
            }
        }
        if !changes.is_empty() {
            self.queued.fetch_add(1, SeqCst);
            // If the thread has ended, `durable` says why.
            let _ = self.queue.send(changes);
        }
    }

    /// How many groups are queued and not stored.
    pub fn backlog(&self) -> u64 {
        let stored = self.durable.borrow().groups;
        self.queued.load(SeqCst) - stored
    }

    /// Waits until all that is queued now is stored, or says why it is not.
    pub async fn flush(&self) -> Result<(), String> {
        let queued = self.queued.load(SeqCst);
        let mut watcher = self.durable.clone();
        let over = |durable: &Durable| {
            durable.groups >= queued || durable.failure.is_some() || durable.delay.is_some()
        };
        let durable = watcher.wait_for(over).await.map_err(|_| "the store has closed")?;
        if durable.groups >= queued && durable.failure.is_none() {
            Ok(())
        } else {
            Err(durable.failure.clone().or(durable.delay.clone()).unwrap_or_default())
        }
    }
}

/// The first cause is kept.
fn fail(publisher: &watch::Sender<Durable>, cause: String) {
    publisher.send_modify(|durable| durable.failure = durable.failure.take().or(Some(cause)));
}

fn watched<T>(publisher: &watch::Sender<Durable>, part: &str, work: impl FnOnce() -> T) -> T {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let cause = text.or(panic.downcast_ref().copied()).unwrap_or("no message");
        fail(publisher, format!("a bug in ntown has stopped {part} ({cause})"));
        resume_unwind(panic)
    })
}

struct Thread {
    ledger: SharedLedger,
    packs: Arc<Packs>,
    attachments: Option<Arc<Attachments>>,
    publisher: watch::Sender<Durable>,
    groups: mpsc::Receiver<Vec<Change>>,
}

impl Thread {
    fn run(&self) -> Result<()> {
        let mut gather_until = Instant::now();
        while let Ok(first) = self.groups.recv() {
            let mut groups = vec![first];
            while !groups.last().is_some_and(|group| self.is_awaited(group)) {
                let Some(wait) = gather_until.checked_duration_since(Instant::now()) else { break };
                let Ok(group) = self.groups.recv_timeout(wait) else { break };
                groups.push(group);
            }
            while let Err(full) = self.packs.check_room_for_records() {
                self.publisher.send_modify(|durable| durable.delay = Some(full.to_string()));
                std::thread::sleep(FULL_DISK_POLL);
            }
            groups.extend(self.groups.try_iter());
            self.store(groups.len() as u64, groups.into_iter().flatten().collect())?;
            gather_until =
                Instant::now() + if self.packs.is_durable() { GATHER } else { Duration::ZERO };
        }
        Ok(())
    }

    /// Whether a client may be waiting for these changes.
    fn is_awaited(&self, group: &[Change]) -> bool {
        let durable = self.publisher.borrow();
        group.iter().any(|change| match change {
            Change::Status(run, status) => {
                durable.statuses.get(run).is_none_or(|old| old.state != status.state)
            }
            change => matches!(change, Change::Deleted(_)),
        })
    }

    fn store(&self, groups: u64, changes: Vec<Change>) -> Result<()> {
        let mut written = BTreeSet::new();
        let mut freed = BTreeSet::new();
        let mut ended = false;
        for change in &changes {
            match change {
                Change::Range(_, _, range) => written.extend(packs_of(&range.chunks)),
                Change::Parcel(_, parcel) => written.extend(parcel.packs()),
                Change::FreePack(pack) => freed.extend([*pack]),
                Change::Status(_, status) => ended |= has_ended(status.state()),
                Change::Deleted(_) => ended = true,
                _ => {}
            }
        }
        // Chunks reach the disk before the records that name them, and leave it after them.
        written.difference(&freed).try_for_each(|&pack| self.packs.sync(pack))?;
        // Readers wait here, so they see only what is on disk.
        let ledger = || self.ledger.write().unwrap_or_else(PoisonError::into_inner);
        ledger().apply(&changes)?;
        freed.into_iter().for_each(|pack| self.packs.free(pack));
        for change in &changes {
            if let (Change::Deleted(run), Some(attachments)) = (change, &self.attachments) {
                attachments.remove_user(*run);
            }
        }
        if ended {
            ledger().tidy()?;
        }
        self.publisher.send_modify(|durable| {
            durable.groups += groups;
            durable.delay = None;
            for change in changes {
                match change {
                    Change::Status(run, status) => drop(durable.statuses.insert(run, status)),
                    Change::Deleted(run) => drop(durable.statuses.remove(&run)),
                    _ => {}
                }
            }
        });
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use ntown_common::span::Span;

    use super::*;
    use crate::store::Ledger;

    struct Buggy;

    impl Ledger for Buggy {
        fn apply(&mut self, _: &[Change]) -> Result<()> {
            panic!("planted")
        }

        fn results(&self, _: RunId, _: u64) -> Result<Option<(Span, Vec<u8>)>> {
            Ok(None)
        }

        fn tidy(&mut self) -> Result<()> {
            Ok(())
        }
    }

    #[tokio::test]
    async fn a_panic_of_the_thread_fails_the_store_and_publishes_nothing() {
        let ledger = Arc::new(std::sync::RwLock::new(Buggy));
        let packs = Packs::temporary(0);
        let writer = Writer::start(ledger, Arc::new(packs), None, &Recovered::default()).unwrap();
        writer.commit(vec![Change::Status(1, RunStatus::default())]);
        assert!(writer.flush().await.unwrap_err().contains("the store (planted)"));
        assert!(writer.has_failed() && writer.durable.borrow().statuses.is_empty());
    }
}
