//! The scheduler with a clock, a store and its workers' mailboxes. gRPC and `solve` both drive it.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::thread::Thread;
use std::time::{Duration, Instant, SystemTime};

use anyhow::Result;
use bytes::Bytes;
use ntown_common::pb::{self, coordinator_message::Kind};
use ntown_common::span::Span;
use ntown_solver::engine::Leaders;

use crate::Rejection;
use crate::model::{ChunkRef, LeaseId, RunHeader, RunId, WorkerId};
use crate::scheduler::{Action, Config, Refusal, Scheduler};
use crate::store::{ReadError, Store};

const BUSY_TICK: Duration = Duration::from_millis(5);
const IDLE_TICK: Duration = Duration::from_millis(100);
/// A longer gap means that this process was suspended. Workers are not blamed for it.
const LONGEST_STEP: Duration = Duration::from_millis(500);
/// How often work is tried again after the disk refused output.
const DISK_RETRY: Duration = Duration::from_secs(2);
/// Well within the 30 s that Slurm leaves between SIGTERM and SIGKILL.
const LONGEST_FLUSH: Duration = Duration::from_secs(10);
/// What one task's streams may hold in memory.
const TRANSFER_BYTES: u64 = 3 << 20;

/// Times are in seconds. [`Config`] explains them.
#[derive(Clone, Debug)]
pub struct Settings {
    /// Without one, nothing outlasts the process.
    pub data_dir: Option<PathBuf>,
    pub memory: u64,
    pub task_seconds: f64,
    pub worker_timeout: f64,
    pub stall_timeout: f64,
}

/// Delivers a message to one worker. It must not block or call the engine.
pub type Mailbox = Box<dyn Fn(Kind) + Send>;

pub struct Engine {
    core: Mutex<Core>,
    pub(crate) store: Store,
    pub(crate) config: Config,
}

struct Core {
    scheduler: Scheduler,
    mailboxes: HashMap<WorkerId, Mailbox>,
    clock: Duration,
    read_at: Instant,
    /// The thread that ticks. It is woken when work starts.
    ticker: Option<Thread>,
}

impl Engine {
    /// Opens the store and takes up its runs.
    pub fn open(settings: &Settings) -> Result<Arc<Engine>> {
        let (store, recovered) = Store::open(settings.data_dir.as_deref(), settings.memory)?;
        let Settings { task_seconds, worker_timeout, stall_timeout, .. } = *settings;
        let max_transfers = (settings.memory / 2 / TRANSFER_BYTES).max(2) as usize;
        let config = Config { task_seconds, worker_timeout, stall_timeout, max_transfers };
        let mut scheduler = Scheduler::new(config, fastrand::u64(..));
        let (outcome, effects) = scheduler.step(0.0, |scheduler| scheduler.recover(recovered));
        outcome?;
        store.writer.commit(effects.changes);
        let core = Core {
            scheduler,
            mailboxes: HashMap::new(),
            clock: Duration::ZERO,
            read_at: Instant::now(),
            ticker: None,
        };
        let engine = Arc::new(Engine { core: Mutex::new(core), store, config });
        let ticked = Arc::downgrade(&engine);
        let ticker =
            std::thread::Builder::new().name("clock".into()).spawn(move || keep_time(&ticked))?;
        engine.step_with(|_| {}, |(), core| core.ticker = Some(ticker.thread().clone()));
        Ok(engine)
    }

    /// Applies an event to the scheduler, and carries out its effects.
    pub fn step<T>(&self, event: impl FnOnce(&mut Scheduler) -> T) -> T {
        self.step_with(event, |_, _| {})
    }

    fn step_with<T>(
        &self,
        event: impl FnOnce(&mut Scheduler) -> T,
        before_sending: impl FnOnce(&T, &mut Core),
    ) -> T {
        let mut core = self.core.lock().unwrap_or_else(PoisonError::into_inner);
        if self.store.writer.has_failed() {
            // A blank scheduler knows no run, lease or worker, and its effects go nowhere.
            return event(&mut Scheduler::new(self.config, 0));
        }
        // The lock outlasts the failure, so no step builds on one that is half applied.
        self.store.writer.watched("the scheduler", || self.apply(&mut core, event, before_sending))
    }

    fn apply<T>(
        &self,
        core: &mut Core,
        event: impl FnOnce(&mut Scheduler) -> T,
        before_sending: impl FnOnce(&T, &mut Core),
    ) -> T {
        let elapsed = std::mem::replace(&mut core.read_at, Instant::now()).elapsed();
        core.clock += elapsed.min(LONGEST_STEP);
        let now = core.clock.as_secs_f64();
        let was_busy = core.scheduler.is_busy();
        let (answer, effects) = core.scheduler.step(now, event);
        if !was_busy && core.scheduler.is_busy() {
            core.ticker.iter().for_each(Thread::unpark);
        }
        before_sending(&answer, core);
        self.store.writer.commit(effects.changes);
        for (worker, message) in effects.messages {
            if let Some(mailbox) = core.mailboxes.get(&worker) {
                mailbox(message);
            }
        }
        effects.dropped.iter().for_each(|worker| drop(core.mailboxes.remove(worker)));
        answer
    }

    /// Reads the scheduler.
    pub(crate) fn view<T>(&self, read: impl FnOnce(&Scheduler) -> T) -> T {
        let core = self.core.lock().unwrap_or_else(PoisonError::into_inner);
        self.store.writer.watched("the scheduler", || read(&core.scheduler))
    }

    /// Adds a worker. Its first message is a welcome, and its mailbox is dropped when it is lost.
    pub fn join(&self, hello: pb::Hello, address: String, mailbox: Mailbox) -> WorkerId {
        let timeout_seconds = self.config.worker_timeout;
        let heartbeat_seconds = (timeout_seconds.min(self.config.stall_timeout) / 5.0).min(1.0);
        let welcome = |&worker: &WorkerId, core: &mut Core| {
            mailbox(Kind::Welcome(pb::Welcome {
                worker,
                store: self.store.id,
                timeout_seconds,
                heartbeat_seconds,
            }));
            core.mailboxes.insert(worker, mailbox);
        };
        self.step_with(|scheduler| scheduler.join(hello, address), welcome)
    }

    pub fn input(&self, lease: LeaseId) -> Result<Vec<ChunkRef>, Rejection> {
        self.view(|scheduler| scheduler.input(lease)).ok_or(Rejection::LeaseOver)
    }

    /// Reads a chunk of a lease's input. If it is damaged, the lease ends.
    pub fn read(&self, lease: LeaseId, chunk: &ChunkRef) -> Result<Bytes, Rejection> {
        self.store.packs.read(&chunk.place).map_err(|error| {
            self.step(|scheduler| match error {
                ReadError::Damaged(_) => drop(scheduler.damaged(lease, &error.to_string())),
                ReadError::Other(_) => scheduler.block(Some(lease), error.to_string()),
            });
            Rejection::LeaseOver
        })
    }

    /// Returns once the run is stored.
    pub async fn submit(&self, request: pb::SubmitRequest) -> Result<pb::Run, Refusal> {
        let submitted_at = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
        let header = RunHeader {
            spec: request.spec.unwrap_or_default(),
            name: request.name,
            request_id: request.request_id,
            submitted_at,
        };
        let id = self.change(|scheduler| scheduler.submit(header)).await?;
        self.describe(id)
    }

    /// Returns once the change is stored.
    pub async fn control(&self, run: RunId, action: Action) -> Result<(), Refusal> {
        self.change(|scheduler| scheduler.control(run, action)).await
    }

    async fn change<T>(
        &self,
        event: impl FnOnce(&mut Scheduler) -> Result<T, Refusal>,
    ) -> Result<T, Refusal> {
        if let Some(delay) = self.store.writer.durable.borrow().delay.clone() {
            return Err(Refusal::Store(delay));
        }
        let answer = self.step(event);
        // A refusal too may rest on a change that is not stored yet.
        self.store
            .writer
            .flush()
            .await
            .map_err(|cause| Refusal::Store(format!("this may not be stored yet: {cause}")))?;
        answer
    }

    /// Waits until every change so far is stored, but not for a disk that hangs.
    pub async fn flush(&self) -> Result<(), String> {
        let late = |_| format!("the disk has not answered in {} s", LONGEST_FLUSH.as_secs());
        tokio::time::timeout(LONGEST_FLUSH, self.store.writer.flush()).await.map_err(late)?
    }

    /// Waits until the store can no longer be written or a part has panicked, and says why.
    pub async fn failure(&self) -> String {
        let mut watcher = self.store.writer.durable.clone();
        let failure = watcher
            .wait_for(|durable| durable.failure.is_some())
            .await
            .ok()
            .and_then(|durable| durable.failure.clone());
        failure.unwrap_or_else(|| "the store has closed".into())
    }

    /// Describes a run. Its state and its finished work are those on disk.
    pub fn describe(&self, id: RunId) -> Result<pb::Run, Refusal> {
        let live = self.view(|scheduler| scheduler.describe(id));
        let durable = self.store.writer.durable.borrow();
        let (live, stored) = live.zip(durable.statuses.get(&id)).ok_or(Refusal::UnknownRun(id))?;
        let detail = match &durable.delay {
            Some(delay) if stored.state() == pb::RunState::Running => {
                format!("waiting for the disk: {delay}")
            }
            _ if live.state == stored.state => live.detail,
            _ => stored.failure.clone(),
        };
        let (state, settled, tasks_done) = (stored.state, stored.settled, stored.tasks_done);
        Ok(pb::Run { state, settled, tasks_done, detail, store: self.store.id, ..live })
    }

    pub fn describe_all(&self) -> impl Iterator<Item = pb::Run> + '_ {
        self.view(Scheduler::run_ids).into_iter().filter_map(|id| self.describe(id).ok())
    }

    /// Waits until the stored state of a run is no longer `state`, or for `longest`.
    pub async fn state_change(&self, id: RunId, state: pb::RunState, longest: Duration) {
        let mut watcher = self.store.writer.durable.clone();
        let changed = watcher.wait_for(|durable| {
            durable.statuses.get(&id).is_none_or(|status| status.state() != state)
        });
        let closed = matches!(tokio::time::timeout(longest, changed).await, Ok(Err(_)));
        if closed {
            tokio::time::sleep(longest).await;
        }
    }

    /// The next batch of stored results that reaches size `from_n`. It may block on the disk.
    pub fn results(&self, id: RunId, from_n: u64) -> Result<Option<(Span, Leaders)>, Refusal> {
        let batch = self.store.results(id, from_n).map_err(|error| {
            Refusal::Unreadable(format!("cannot read the results of run {id}: {error:#}"))
        })?;
        // A run that is deleted meanwhile must not look like one with fewer results.
        batch.map_or_else(|| self.describe(id).map(|_| None), |batch| Ok(Some(batch)))
    }
}

/// Ticks until the engine is dropped.
fn keep_time(engine: &Weak<Engine>) {
    let mut unblocked_at = Instant::now();
    while let Some(engine) = engine.upgrade() {
        let busy = engine.store.writer.watched("the clock", || tick(&engine, &mut unblocked_at));
        drop(engine);
        std::thread::park_timeout(if busy { BUSY_TICK } else { IDLE_TICK });
    }
}

/// Follows the state of the disk, lets time pass, and says whether there is work under way.
fn tick(engine: &Engine, unblocked_at: &mut Instant) -> bool {
    let delay = engine.store.writer.durable.borrow().delay.clone();
    let retry = unblocked_at.elapsed() > DISK_RETRY
        && engine.view(Scheduler::is_blocked)
        && engine.store.packs.has_room();
    if retry {
        *unblocked_at = Instant::now();
    }
    engine.step(|scheduler| {
        match delay {
            Some(delay) => scheduler.block(None, delay),
            None if retry => scheduler.unblock(),
            None => {}
        }
        scheduler.tick();
        scheduler.is_busy()
    })
}
