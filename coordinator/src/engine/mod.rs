//! The scheduler with a clock, a store and its workers' mailboxes. gRPC and `solve` both drive it.

mod clients;
mod observers;

use std::collections::HashMap;
use std::io::ErrorKind;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::thread::Thread;
use std::time::{Duration, Instant, SystemTime};

use anyhow::Result;
use bytes::Bytes;
use ntown_common::catalog::Catalog;
use ntown_common::pb::{self, coordinator_message::Kind};
use ntown_common::problem::Instance;

use crate::Rejection;
use crate::library::Library;
use crate::model::{LeaseId, Place, WorkerId};
use crate::scheduler::{
    Broken, Config, Event, Outcome, Refusal, Scheduler, Setback, Timeouts, Whereabouts,
};
use crate::store::{ReadError, Store};
use crate::upload::blame;

const QUICK_TICK: Duration = Duration::from_millis(5);
const SLOW_TICK: Duration = Duration::from_millis(100);
/// A longer gap means that this process was suspended. Workers are not blamed for it.
const LONGEST_STEP: Duration = Duration::from_millis(500);
/// How often work is tried again after the disk refused output.
const DISK_RETRY: Duration = Duration::from_secs(2);
/// The scheduler is told the date again once its own is off by this many seconds.
const DATE_TOLERANCE: f64 = 0.25;
/// Well within the 30 s that Slurm leaves between SIGTERM and SIGKILL.
const LONGEST_FLUSH: Duration = Duration::from_secs(10);
/// What one task's streams may hold in memory.
const TRANSFER_BYTES: u64 = 3 << 20;

/// [`Config`] explains these.
#[derive(Clone, Debug)]
pub struct Settings {
    /// Without one, nothing outlasts the process.
    pub data_dir: Option<PathBuf>,
    pub memory: u64,
    pub task_seconds: f64,
    pub workers: Whereabouts,
    pub catalog: Catalog,
}

/// Delivers a message to one worker. It must not block or call the engine.
pub type Mailbox = Box<dyn Fn(Kind) + Send>;

pub struct Engine {
    core: Mutex<Core>,
    pub(crate) store: Store,
    pub(crate) library: Library,
    pub(crate) config: Config,
    pub(crate) catalog: Catalog,
}

struct Core {
    scheduler: Scheduler,
    mailboxes: HashMap<WorkerId, Mailbox>,
    clock: Duration,
    read_at: Instant,
    /// The thread that ticks. It is woken when quick ticks are needed.
    ticker: Option<Thread>,
}

impl Engine {
    /// Opens the store and takes up its runs.
    pub fn open(settings: &Settings) -> Result<Arc<Engine>> {
        let (store, mut recovered) =
            Store::open(settings.data_dir.as_deref(), &settings.catalog, settings.memory)?;
        let library = Library::new(store.attachments.clone(), settings.memory / 4);
        recovered.appraise(|header| {
            // The scheduler names a run whose spec is unreadable.
            match settings
                .catalog
                .spec(&header.spec)
                .ok()
                .map(|spec| library.load(&spec))
                .transpose()
            {
                Err(error) if error.kind() == ErrorKind::InvalidData => Ok(None),
                opened => Ok(opened?),
            }
        })?;
        let Settings { task_seconds, workers, .. } = *settings;
        let max_transfers = (settings.memory / 2 / TRANSFER_BYTES).max(2) as usize;
        let save_seconds =
            settings.data_dir.as_ref().map(|_| Config::TASKS_PER_SAVE * task_seconds);
        let config = Config { task_seconds, save_seconds, workers, max_transfers };
        let catalog = settings.catalog.clone();
        let mut scheduler = Scheduler::new(catalog.clone(), config, fastrand::u64(..));
        let (outcome, effects) = scheduler.step(0.0, Event::Recover(recovered))?;
        answer(outcome)?;
        store.writer.commit(effects.changes);
        let core = Core {
            scheduler,
            mailboxes: HashMap::new(),
            clock: Duration::ZERO,
            read_at: Instant::now(),
            ticker: None,
        };
        let engine = Arc::new(Engine { core: Mutex::new(core), store, library, config, catalog });
        engine.step(Event::Date(date()));
        let ticked = Arc::downgrade(&engine);
        let ticker =
            std::thread::Builder::new().name("clock".into()).spawn(move || keep_time(&ticked))?;
        engine.lock().ticker = Some(ticker.thread().clone());
        Ok(engine)
    }

    fn lock(&self) -> MutexGuard<'_, Core> {
        self.core.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Applies an event to the scheduler, and carries out its effects. Once the engine has
    /// failed, every event is stale.
    pub fn step(&self, event: Event) -> Outcome {
        self.step_with(event, |_, _| {})
    }

    fn step_with(&self, event: Event, before_sending: impl FnOnce(&Outcome, &mut Core)) -> Outcome {
        // The lock outlasts a failure, so no step builds on one that is half applied.
        let mut core = self.lock();
        let writer = &self.store.writer;
        if writer.has_failed() {
            return Outcome::Stale;
        }
        let applied =
            writer.watched("the scheduler", || self.apply(&mut core, event, before_sending));
        applied.unwrap_or_else(|broken| {
            writer.fail(broken.to_string());
            Outcome::Stale
        })
    }

    fn apply(
        &self,
        core: &mut Core,
        event: Event,
        before_sending: impl FnOnce(&Outcome, &mut Core),
    ) -> Result<Outcome, Broken> {
        let elapsed = std::mem::replace(&mut core.read_at, Instant::now()).elapsed();
        core.clock += elapsed.min(LONGEST_STEP);
        let was_quick = core.scheduler.needs_quick_ticks();
        let (outcome, effects) = core.scheduler.step(core.clock.as_secs_f64(), event)?;
        if !was_quick && core.scheduler.needs_quick_ticks() {
            core.ticker.iter().for_each(Thread::unpark);
        }
        before_sending(&outcome, core);
        for (worker, message) in effects.messages {
            if let Some(mailbox) = core.mailboxes.get(&worker) {
                mailbox(message);
            }
        }
        effects.dropped.iter().for_each(|worker| drop(core.mailboxes.remove(worker)));
        self.store.writer.commit(effects.changes);
        Ok(outcome)
    }

    /// Reads the scheduler.
    pub(crate) fn view<T>(&self, read: impl FnOnce(&Scheduler) -> T) -> T {
        let core = self.lock();
        self.store.writer.watched("the scheduler", || read(&core.scheduler))
    }

    /// Adds a worker. Its first message is a welcome, and its mailbox is dropped when it is lost.
    /// `None` if the engine has failed.
    pub fn join(&self, hello: pb::Hello, address: String, mailbox: Mailbox) -> Option<WorkerId> {
        let mut greeting = pb::Welcome { store: self.store.id, ..Default::default() };
        if let Whereabouts::Remote(Timeouts { worker, stall }) = self.config.workers {
            greeting.timeout_seconds = worker;
            greeting.heartbeat_seconds = (worker.min(stall) / 5.0).min(1.0);
        }
        let welcome = |outcome: &Outcome, core: &mut Core| {
            let Outcome::Joined(worker) = *outcome else { return };
            mailbox(Kind::Welcome(pb::Welcome { worker, ..greeting }));
            core.mailboxes.insert(worker, mailbox);
        };
        match self.step_with(Event::Join { hello, address }, welcome) {
            Outcome::Joined(worker) => Some(worker),
            _ => None,
        }
    }

    pub fn input(&self, lease: LeaseId) -> Result<Vec<Place>, Rejection> {
        self.view(|scheduler| scheduler.input(lease)).ok_or(Rejection::LeaseOver)
    }

    /// The instance of a lease's run. If it cannot be read, the lease ends. It may block on the disk.
    pub fn instance_for(&self, lease: LeaseId) -> Result<Arc<dyn Instance>, Rejection> {
        let assignment = self.view(|scheduler| scheduler.assignment(lease));
        let spec = self.library.load(&assignment.ok_or(Rejection::LeaseOver)?.spec);
        Ok(spec.map_err(|error| self.give_up(lease, error.into()))?.instance)
    }

    /// Ends a lease because of an error of the store or of its report.
    pub(crate) fn give_up(&self, lease: LeaseId, error: anyhow::Error) -> Rejection {
        let (setback, rejection) = blame(error);
        self.step(Event::Setback(lease, setback));
        rejection
    }

    /// Reads a chunk of a lease's input. If it is damaged, the lease ends.
    pub fn read(&self, lease: LeaseId, place: &Place) -> Result<Bytes, Rejection> {
        self.store.packs.read(place).map_err(|error| {
            let setback = match error {
                ReadError::Damaged(_) => Setback::Damaged(error.to_string()),
                ReadError::Other(_) => Setback::Blocked(error.to_string()),
            };
            self.step(Event::Setback(lease, setback));
            Rejection::LeaseOver
        })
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
}

/// Seconds since 1970.
fn date() -> f64 {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64()
}

fn answer(outcome: Outcome) -> Result<Outcome, Refusal> {
    match outcome {
        Outcome::Refused(refusal) => Err(refusal),
        outcome => Ok(outcome),
    }
}

/// Ticks until the engine is dropped.
fn keep_time(engine: &Weak<Engine>) {
    let mut unblocked_at = Instant::now();
    while let Some(engine) = engine.upgrade() {
        let quick = engine.store.writer.watched("the clock", || tick(&engine, &mut unblocked_at));
        drop(engine);
        std::thread::park_timeout(if quick { QUICK_TICK } else { SLOW_TICK });
    }
}

/// Follows the state of the disk, lets time pass, and says whether the next tick is needed soon.
fn tick(engine: &Engine, unblocked_at: &mut Instant) -> bool {
    let delay = engine.store.writer.durable.borrow().delay.clone();
    let retry = unblocked_at.elapsed() > DISK_RETRY
        && engine.view(Scheduler::is_blocked)
        && engine.store.packs.has_room();
    if retry {
        *unblocked_at = Instant::now();
    }
    if let Some(event) = delay.map(Event::DiskBlocked).or(retry.then_some(Event::DiskFree)) {
        engine.step(event);
    }
    if !engine.view(|scheduler| scheduler.out_of_time(date())).is_empty() {
        engine.step(Event::Date(date()));
    }
    engine.step(Event::Tick);
    // Its time stands still while this process is suspended, and the calendar can be set.
    if engine.view(Scheduler::date).is_none_or(|own| (own - date()).abs() > DATE_TOLERANCE) {
        engine.step(Event::Date(date()));
    }
    engine.library.tidy();
    engine.view(Scheduler::needs_quick_ticks)
}
