//! A coordinator and one worker inside this process, joined by calls instead of gRPC.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use ntown_common::catalog::Catalog;
use ntown_common::memory::{default_budget, largest_budget};
use ntown_common::pb::{self, RunState};
use ntown_common::row::{Candidate, Row};
use ntown_common::spec::{LoadedSpec, RunSpec, has_ended};
use ntown_common::text::{self, grouped};
use ntown_common::{MAX_THREADS, wrong_call};
use ntown_coordinator::scheduler::{Action, Event, Whereabouts};
use ntown_coordinator::{Engine, Settings};
use ntown_solver::engine::Solution;
use ntown_worker::{Link, Threads};

use crate::direct::Direct;
use crate::{GRACE, Notices, Purpose};

const REFRESH: Duration = Duration::from_millis(100);
const CLOSING_POLL: Duration = Duration::from_millis(2);

/// The name of a second solve in listings.
const VERIFICATION: &str = "verification";

/// How much of this machine may be used.
#[derive(Clone, Copy, Debug, Default)]
pub struct Machine {
    pub threads: Option<u32>,
    pub memory: Option<u64>,
}

impl Machine {
    /// By default, all cores.
    pub fn threads(self) -> u32 {
        let cores = || std::thread::available_parallelism().map_or(1, |cores| cores.get() as u32);
        self.threads.unwrap_or_else(cores).min(MAX_THREADS)
    }

    /// In bytes, within what the system allows.
    pub fn budget(self) -> u64 {
        let wanted = self.memory.unwrap_or_else(default_budget);
        let budget = largest_budget().map_or(wanted, |largest| wanted.min(largest));
        if self.memory.is_some() && budget < wanted {
            tracing::warn!("ulimit leaves room for a --memory of {} only", text::bytes(budget));
        }
        budget
    }
}

pub struct Local {
    engine: Arc<Engine>,
    /// The worker's share of the budget. The rest holds layers, until they spill to disk.
    task_memory: u64,
    is_durable: bool,
    /// It joins only once the stored runs that are not wanted have been set aside.
    waiting_threads: Option<Threads>,
    worker: Option<u64>,
    pub(crate) notices: Notices,
}

impl Local {
    pub fn start(
        catalog: &Catalog,
        machine: Machine,
        data_dir: Option<PathBuf>,
        time_limit: Option<Duration>,
        notices: Notices,
    ) -> Result<Local> {
        let budget = machine.budget();
        let is_durable = data_dir.is_some();
        let engine = Engine::open(&Settings {
            data_dir,
            memory: budget / 2,
            // Tasks must save several times within the limit, or repeating the command gains nothing.
            task_seconds: time_limit
                .map_or(1.0, |limit| (limit.as_secs_f64() / 40.0).clamp(0.01, 1.0)),
            workers: Whereabouts::InProcess,
            catalog: catalog.clone(),
        })?;
        let task_memory = budget / 4 * 3;
        let waiting_threads =
            Some(Threads::start(machine.threads(), task_memory, catalog.clone())?);
        Ok(Local { engine, task_memory, is_durable, waiting_threads, worker: None, notices })
    }

    pub fn is_durable(&self) -> bool {
        self.is_durable
    }

    /// Waits until all finished work is stored.
    pub async fn flush(&self) -> Result<()> {
        self.engine.flush().await.map_err(anyhow::Error::msg)
    }

    /// Starts a run, or takes up the stored one with this spec.
    pub(crate) async fn submit(&mut self, spec: &LoadedSpec, purpose: Purpose) -> Result<pb::Run> {
        let needed = spec.forecast().memory(spec.sizes.largest()).least();
        if needed > self.task_memory {
            return Err(wrong_call(format!(
                "method {} needs --memory {}M or more for size {}",
                spec.method,
                (needed / 3 * 4).div_ceil(1 << 20) + 1,
                grouped(spec.sizes.largest())
            )));
        }
        let id = self.take_up(spec, purpose).await?;
        self.join();
        Ok(self.engine.describe(id)?)
    }

    /// Keeps `run` up to date until it has ended, and shows each state.
    pub(crate) async fn watch(
        &self,
        run: &mut pb::Run,
        show: &mut dyn FnMut(&pb::Run),
    ) -> Result<()> {
        let engine = &self.engine;
        while !has_ended(run.state()) {
            show(run);
            tokio::select! {
                failure = engine.failure() => bail!(failure),
                () = engine.state_change(run.id, run.state(), REFRESH) => *run = engine.describe(run.id)?,
            }
        }
        Ok(())
    }

    /// Makes or finds the run, and sets all others aside.
    async fn take_up(&self, spec: &LoadedSpec, purpose: Purpose) -> Result<u64> {
        let engine = &self.engine;
        let is_verification = purpose == Purpose::Verification;
        let fits = |run: &pb::Run| match run.state() {
            RunState::Cancelled => false,
            RunState::Finished => !is_verification,
            _ => engine.purpose(run.id).is_ok_and(|own| own == purpose),
        };
        // The stored run gets it too, so that its attachment need not be read again.
        let deposit = engine.deposit(spec)?;
        let stored =
            self.runs().filter(|(run, own)| **own == spec.spec && fits(run)).last().map(|it| it.0);
        engine.step(Event::SingleOut(stored.as_ref().map(|run| run.id)));
        let run = match stored {
            Some(run) if run.state() == RunState::Finished => return Ok(run.id),
            Some(run) => {
                let [settled, sizes, tasks] = [run.settled, run.sizes, run.tasks_done].map(grouped);
                self.notices.progress(format!(
                    "continuing: {settled} of {sizes} sizes settled, {tasks} tasks done"
                ));
                engine.control(run.id, Action::Resume).await?;
                run
            }
            None => {
                let name = if is_verification { VERIFICATION.into() } else { String::new() };
                engine
                    .submit(
                        pb::SubmitRequest { name, ..spec.to_request() },
                        deposit.as_ref(),
                        purpose,
                    )
                    .await?
            }
        };
        if !is_verification && engine.describe_all().nth(1).is_some() {
            let has_found = engine.reuse_results(run.id)?;
            self.flush().await?;
            let reused = engine.describe(run.id)?.settled - run.settled;
            // A short run may have settled by itself meanwhile.
            if has_found && reused > 0 {
                self.notices.progress(format!(
                    "reusing {} of {} sizes from this folder",
                    grouped(reused),
                    grouped(run.sizes)
                ));
            }
        }
        Ok(run.id)
    }

    /// Takes a run off the threads, unless it has just ended.
    pub(crate) async fn pause(&self, id: u64) -> Result<pb::Run> {
        let paused = self.engine.control(id, Action::Pause).await;
        let run = self.engine.describe(id)?;
        Ok(if has_ended(run.state()) { run } else { paused.map(|()| run)? })
    }

    /// The stored runs, oldest first.
    pub fn runs(&self) -> impl Iterator<Item = (pb::Run, Arc<RunSpec>)> {
        let with_spec = |run: pb::Run| self.engine.spec(run.id).ok().map(|it| (run, it));
        self.engine.describe_all().filter_map(with_spec)
    }

    pub(crate) fn spec_of(&self, id: u64) -> Result<LoadedSpec> {
        Ok(self.engine.load(id)?)
    }

    pub(crate) fn candidates(&self, id: u64) -> Result<Vec<Candidate>> {
        Ok(self.engine.candidates(id)?)
    }

    pub(crate) async fn offer(&self, id: u64, solution: Solution) -> Result<()> {
        Ok(self.engine.offer(id, solution).await?)
    }

    pub(crate) async fn delete(&self, id: u64) -> Result<()> {
        Ok(self.engine.control(id, Action::Delete).await?)
    }

    /// Ends the compute threads, which would otherwise last as long as the process.
    pub(crate) fn dismiss_worker(&mut self) {
        self.worker.take().map(|worker| self.engine.step(Event::Leave(worker)));
    }

    /// Stores all finished work, ends the threads, and frees the data folder for the next user.
    pub(crate) async fn close(mut self) -> Result<()> {
        self.dismiss_worker();
        if !self.is_durable {
            return Ok(());
        }
        let flushed = self.flush().await;
        // A task holds the engine, and so the folder's lock, until it has seen that it is to stop.
        let deadline = Instant::now() + GRACE;
        while Arc::strong_count(&self.engine) > 1 && Instant::now() < deadline {
            tokio::time::sleep(CLOSING_POLL).await;
        }
        flushed
    }

    fn join(&mut self) {
        if let Some(threads) = self.waiting_threads.take() {
            let link: Arc<dyn Link> = Arc::new(Direct::to(self.engine.clone()));
            let hello = threads.hello("local");
            self.worker = self.engine.join(
                hello,
                String::new(),
                Box::new(move |kind| threads.handle(kind, &link)),
            );
        }
    }

    /// Gives `take` the rows from size `from_n` on, until it returns false.
    pub(crate) fn each_row(
        &self,
        run: u64,
        mut from_n: u64,

        mut take: impl FnMut(Row) -> Result<bool>,
    ) -> Result<()> {
        let spec = self.engine.load(run)?;
        while let Some((leaders, next_n)) = self.engine.results(run, &spec, from_n)? {
            for leader in leaders.into_all() {
                if !take(spec.instance.row(leader)?)? {
                    return Ok(());
                }
            }
            from_n = next_n;
        }
        Ok(())
    }
}
