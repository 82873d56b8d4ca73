//! The scheduler with a clock, a store and its workers' mailboxes. gRPC and `solve` both drive it.

use std::collections::HashMap;
use std::io::ErrorKind;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::thread::Thread;
use std::time::{Duration, Instant, SystemTime};

use anyhow::Result;
use bytes::Bytes;
use ntown_common::outline::Outline;
use ntown_common::pb::{self, coordinator_message::Kind};
use ntown_common::row::Candidate;
use ntown_common::sites::Sites;
use ntown_common::spec::{RunSpec, submitted_spec};
use ntown_solver::engine::{Leaders, Solution};

use crate::Rejection;
use crate::layout::read_leaders;
use crate::library::{Deposit, Library};
use crate::model::{LeaseId, Place, RunHeader, RunId, Standing, WorkerId};
use crate::scheduler::{Action, Broken, Config, Event, Outcome, Refusal, Scheduler, Setback};
use crate::store::{ReadError, Store};
use crate::upload::blame;

const QUICK_TICK: Duration = Duration::from_millis(5);
const SLOW_TICK: Duration = Duration::from_millis(100);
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
    pub(crate) library: Library,
    pub(crate) config: Config,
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
        let (store, mut recovered) = Store::open(settings.data_dir.as_deref(), settings.memory)?;
        let library = Library::new(store.attachments.clone(), settings.memory / 4);
        recovered.appraise(|header| {
            // The scheduler names a run whose spec is unreadable.
            match Outline::of(&header.spec).ok().map(|spec| library.open(&spec)).transpose() {
                Err(error) if error.kind() == ErrorKind::InvalidData => Ok(None),
                opened => Ok(opened?),
            }
        })?;
        let Settings { task_seconds, worker_timeout, stall_timeout, .. } = *settings;
        let max_transfers = (settings.memory / 2 / TRANSFER_BYTES).max(2) as usize;
        // Without a store or remote workers, nothing could take up what a task has saved.
        let saves = settings.data_dir.as_ref().map_or(f64::INFINITY, |_| Config::TASKS_PER_SAVE);
        let save_seconds = saves * task_seconds;
        let config =
            Config { task_seconds, save_seconds, worker_timeout, stall_timeout, max_transfers };
        let mut scheduler = Scheduler::new(config, fastrand::u64(..));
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
        let engine = Arc::new(Engine { core: Mutex::new(core), store, library, config });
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
        let (mut core, writer) = (self.lock(), &self.store.writer);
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
        let timeout_seconds = self.config.worker_timeout;
        let heartbeat_seconds = (timeout_seconds.min(self.config.stall_timeout) / 5.0).min(1.0);
        let welcome = |outcome: &Outcome, core: &mut Core| {
            let Outcome::Joined(worker) = *outcome else { return };
            mailbox(Kind::Welcome(pb::Welcome {
                worker,
                store: self.store.id,
                timeout_seconds,
                heartbeat_seconds,
            }));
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

    /// The sites of a lease's run. If they cannot be read, the lease ends. It may block on the disk.
    pub fn sites_for(&self, lease: LeaseId) -> Result<Arc<Sites>, Rejection> {
        let assignment = self.view(|scheduler| scheduler.assignment(lease));
        let spec = self.library.open(&assignment.ok_or(Rejection::LeaseOver)?.spec);
        let spec = spec.map_err(|error| self.give_up(lease, error.into()))?;
        spec.domain.sites().cloned().ok_or(Rejection::Invalid("the run has no sites".into()))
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

    /// Takes sites for runs to come. It may block on the disk.
    pub fn deposit(&self, sites: &Arc<Sites>) -> Result<Deposit, Refusal> {
        self.library.deposit(sites)
    }

    /// Returns once the run is stored.
    pub async fn submit(
        &self,
        request: pb::SubmitRequest,
        sites: Option<&Deposit>,
    ) -> Result<pb::Run, Refusal> {
        let mut spec =
            submitted_spec(&request).map_err(|error| Refusal::Invalid(error.to_string()))?;
        if spec.sites.is_some() != sites.is_some() {
            return Err(Refusal::Invalid(
                "a run on sites is submitted with the service Sites".into(),
            ));
        }
        spec.sites = sites.map(|sites| sites.info.clone());
        let limit = request.time_limit_seconds;
        if limit.is_some_and(|seconds| !(seconds > 0.0 && seconds.is_finite())) {
            return Err(Refusal::Invalid("a time limit is a positive number of seconds".into()));
        }
        let submitted_at = date() as u64;
        let header = RunHeader {
            spec,
            name: request.name,
            request_id: request.request_id,
            submitted_at,
            ..Default::default()
        };
        let submit = || {
            let outcome = self.step(Event::Submit(header));
            if let Outcome::Run(id) = outcome {
                self.step(Event::Limit(id, limit.map(|seconds| date() + seconds)));
            }
            outcome
        };
        match self.change(submit).await? {
            Outcome::Run(id) => self.describe(id),
            _ => Err(Refusal::Store("the coordinator is stopping".into())),
        }
    }

    /// Returns once the change is stored.
    pub async fn control(&self, run: RunId, action: Action) -> Result<(), Refusal> {
        self.change(|| self.step(Event::Control(run, action))).await.map(drop)
    }

    /// Returns once a solution is stored, or found to be of no use. Its problem has made it.
    pub async fn offer(&self, run: RunId, solution: Solution) -> Result<(), Refusal> {
        self.change(|| self.step(Event::Offer(run, solution))).await.map(drop)
    }

    async fn change(&self, apply: impl FnOnce() -> Outcome) -> Result<Outcome, Refusal> {
        if let Some(delay) = self.store.writer.durable.borrow().delay.clone() {
            return Err(Refusal::Store(delay));
        }
        let outcome = apply();
        // A refusal too may rest on a change that is not stored yet.
        self.store
            .writer
            .flush()
            .await
            .map_err(|cause| Refusal::Store(format!("this may not be stored yet: {cause}")))?;
        answer(outcome)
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

    pub fn outline(&self, id: RunId) -> Result<Arc<Outline>, Refusal> {
        self.view(|scheduler| scheduler.spec(id)).ok_or(Refusal::UnknownRun(id))
    }

    /// A run's spec, with its attachment. It may block on the disk.
    pub fn spec(&self, id: RunId) -> Result<RunSpec, Refusal> {
        let spec = self.library.open(&*self.outline(id)?);
        spec.map_err(|error| Refusal::Unreadable(format!("cannot read run {id}: {error}")))
    }

    /// For a run on sites, what is known of each size under way. It may block on the disk.
    pub fn candidates(&self, id: RunId) -> Result<Vec<Candidate>, Refusal> {
        let spec = self.spec(id)?;
        let Some(sites) = spec.domain.sites() else { return Ok(Vec::new()) };
        let standings = self.view(|scheduler| scheduler.standings(id));
        let candidate = |Standing { n, bound_x3, solutions }| {
            let leaders = read_leaders(&solutions, &spec)?;
            let chosen = leaders.all().next().map(|best| sites.set.first_of(best)).transpose()?;
            Ok(Candidate { n, bound_x3: bound_x3.parse()?, chosen: chosen.unwrap_or_default() })
        };
        let candidates = standings.ok_or(Refusal::UnknownRun(id))?.into_iter().map(candidate);
        candidates.collect::<Result<_>>().map_err(|error| {
            Refusal::Unreadable(format!("cannot read the best sets of run {id}: {error:#}"))
        })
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

    /// Gives a run what other runs of its problem and method have settled. It may block on the disk.
    pub fn reuse_results(&self, id: RunId) -> Result<()> {
        let own = self.outline(id)?;
        for other in self.view(Scheduler::run_ids).into_iter().rev().filter(|&other| other != id) {
            let spec = self.outline(other)?;
            let mut from_n = own.sizes.smallest();
            let is_alike = spec.has_problem_of(&own)
                && spec.method == own.method
                && own.objectives.iter().all(|objective| spec.objectives.contains(objective));
            if !is_alike {
                continue;
            }
            let spec = self.spec(other)?;
            while from_n <= own.sizes.largest()
                && let Some((batch, leaders)) = self.store.results(other, &spec, from_n)?
            {
                for window in spec.sizes.within(batch) {
                    let leaders = leaders.only(|leader| window.contains(leader.n));
                    self.step(Event::Adopt(id, window, leaders));
                }
                from_n = batch.last + 1;
            }
        }
        Ok(())
    }

    /// The next stored results from size `from_n` on, and the size at which to ask for more. It may
    /// block on the disk.
    pub fn results(
        &self,
        id: RunId,
        spec: &RunSpec,
        from_n: u64,
    ) -> Result<Option<(Leaders, u64)>, Refusal> {
        let batch = self.store.results(id, spec, from_n).map_err(|error| {
            Refusal::Unreadable(format!("cannot read the results of run {id}: {error:#}"))
        })?;
        match batch {
            Some((sizes, mut leaders)) => {
                if sizes.first < from_n {
                    leaders = leaders.only(|leader| leader.n >= from_n);
                }
                Ok(Some((leaders, sizes.last + 1)))
            }
            // A run that is deleted meanwhile must not look like one with fewer results.
            None => self.describe(id).map(|_| None),
        }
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
    engine.library.tidy();
    engine.view(Scheduler::needs_quick_ticks)
}
