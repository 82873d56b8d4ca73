//! A coordinator and one worker inside this process, joined by calls instead of gRPC.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, bail};
use bytes::Bytes;
use ntown_common::outline::Outline;
use ntown_common::pb::{self, RunState};
use ntown_common::row::{Candidate, Row};
use ntown_common::sites::Sites;
use ntown_common::spec::{RunSpec, has_ended};
use ntown_common::text::grouped;
use ntown_coordinator::scheduler::{Action, Event};
use ntown_coordinator::{Engine, Settings};
use ntown_solver::engine::Solution;
use ntown_worker::{Control, Link, Threads, Upload};

use crate::options::Machine;
use crate::wrong_call;

const REFRESH: Duration = Duration::from_millis(100);

/// The name of a run that is a second solve.
const VERIFICATION: &str = "verification";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// It takes what the folder has settled for the same problem and method.
    Results,
    /// It takes nothing, and only continues an interrupted run of its own kind.
    Verification,
}

pub struct Local {
    engine: Arc<Engine>,
    /// The worker's share of the budget. The rest holds layers, until they spill to disk.
    task_memory: u64,
    is_durable: bool,
    /// It joins only once the stored runs that are not wanted have been set aside.
    waiting_threads: Option<Threads>,
    worker: Option<u64>,
}

impl Local {
    pub fn start(
        machine: &Machine,
        data_dir: Option<PathBuf>,
        time_limit: Option<Duration>,
    ) -> Result<Local> {
        let (budget, durable) = (machine.memory.budget(), data_dir.is_some());
        let engine = Engine::open(&Settings {
            data_dir,
            memory: budget / 2,
            // Tasks must save several times within the limit, or repeating the command gains nothing.
            task_seconds: time_limit
                .map_or(1.0, |limit| (limit.as_secs_f64() / 40.0).clamp(0.01, 1.0)),
            worker_timeout: f64::INFINITY,
            stall_timeout: f64::INFINITY,
        })?;
        let task_memory = budget / 4 * 3;
        let waiting_threads = Some(Threads::start(machine.threads(), task_memory)?);
        Ok(Local { engine, task_memory, is_durable: durable, waiting_threads, worker: None })
    }

    pub fn is_durable(&self) -> bool {
        self.is_durable
    }

    /// Waits until all finished work is stored.
    pub async fn flush(&self) -> Result<()> {
        self.engine.flush().await.map_err(anyhow::Error::msg)
    }

    /// Starts a run, or takes up the stored one with this spec.
    pub async fn submit(
        &mut self,
        spec: &RunSpec,
        purpose: Purpose,
        say: &dyn Fn(String),
    ) -> Result<pb::Run> {
        let needed = spec.forecast().memory(spec.sizes.largest()).least();
        if needed > self.task_memory {
            return Err(wrong_call(format!(
                "method {} needs --memory {}M or more for size {}",
                spec.method,
                (needed / 3 * 4).div_ceil(1 << 20) + 1,
                grouped(spec.sizes.largest())
            )));
        }
        let id = self.take_up(spec, purpose, say).await?;
        self.join();
        Ok(self.engine.describe(id)?)
    }

    /// Keeps `run` up to date until it has ended, and shows each state.
    pub async fn watch(&self, run: &mut pb::Run, show: &mut dyn FnMut(&pb::Run)) -> Result<()> {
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
    async fn take_up(&self, spec: &RunSpec, purpose: Purpose, say: &dyn Fn(String)) -> Result<u64> {
        let (engine, is_verification) = (&self.engine, purpose == Purpose::Verification);
        let fits = |run: &pb::Run| match run.state() {
            RunState::Cancelled => false,
            RunState::Finished => !is_verification,
            _ => is_verification == (run.name == VERIFICATION),
        };
        // The stored run gets them too, so that its sites need not be read again.
        let sites = spec.domain.sites().map(|sites| engine.deposit(sites)).transpose()?;
        let stored = self
            .runs()
            .filter(|(run, own)| **own == spec.outline && fits(run))
            .last()
            .map(|it| it.0);
        engine.step(Event::SingleOut(stored.as_ref().map(|run| run.id)));
        let run = match stored {
            Some(run) if run.state() == RunState::Finished => return Ok(run.id),
            Some(run) => {
                let [settled, sizes, tasks] = [run.settled, run.sizes, run.tasks_done].map(grouped);
                say(format!("continuing: {settled} of {sizes} sizes settled, {tasks} tasks done"));
                engine.control(run.id, Action::Resume).await?;
                run
            }
            None => {
                let name = if is_verification { VERIFICATION.into() } else { String::new() };
                engine
                    .submit(pb::SubmitRequest { name, ..spec.to_request() }, sites.as_ref())
                    .await?
            }
        };
        if !is_verification && engine.describe_all().nth(1).is_some() {
            engine.reuse_results(run.id)?;
            self.flush().await?;
            let reused = engine.describe(run.id)?.settled - run.settled;
            if reused > 0 {
                say(format!(
                    "reusing {} of {} sizes from this folder",
                    grouped(reused),
                    grouped(run.sizes)
                ));
            }
        }
        Ok(run.id)
    }

    /// Takes a run off the threads, unless it has just ended.
    pub async fn pause(&self, id: u64) -> Result<pb::Run> {
        let paused = self.engine.control(id, Action::Pause).await;
        let run = self.engine.describe(id)?;
        Ok(if has_ended(run.state()) { run } else { paused.map(|()| run)? })
    }

    /// The stored runs, oldest first.
    pub fn runs(&self) -> impl Iterator<Item = (pb::Run, Arc<Outline>)> {
        let with_outline = |run: pb::Run| self.engine.outline(run.id).ok().map(|it| (run, it));
        self.engine.describe_all().filter_map(with_outline)
    }

    pub fn spec_of(&self, id: u64) -> Result<RunSpec> {
        Ok(self.engine.spec(id)?)
    }

    pub fn candidates(&self, id: u64) -> Result<Vec<Candidate>> {
        Ok(self.engine.candidates(id)?)
    }

    pub async fn offer(&self, id: u64, solution: Solution) -> Result<()> {
        Ok(self.engine.offer(id, solution).await?)
    }

    /// Ends the compute threads, which would otherwise last as long as the process.
    pub fn dismiss_worker(&mut self) {
        self.worker.take().map(|worker| self.engine.step(Event::Leave(worker)));
    }

    fn join(&mut self) {
        if let Some(threads) = self.waiting_threads.take() {
            let link: Arc<dyn Link> = Arc::new(Direct(self.engine.clone()));
            let hello = threads.hello("local");
            self.worker = self.engine.join(
                hello,
                String::new(),
                Box::new(move |kind| threads.handle(kind, &link)),
            );
        }
    }

    /// Gives `take` the rows from size `from_n` on, until it returns false.
    pub fn each_row(
        &self,
        run: u64,
        mut from_n: u64,
        with_shapes: bool,
        mut take: impl FnMut(Row) -> Result<bool>,
    ) -> Result<()> {
        let spec = self.engine.spec(run)?;
        while let Some((leaders, next_n)) = self.engine.results(run, &spec, from_n)? {
            for leader in leaders.all() {
                if !take(Row::of(&spec.domain, leader, with_shapes)?)? {
                    return Ok(());
                }
            }
            from_n = next_n;
        }
        Ok(())
    }
}

struct Direct(Arc<Engine>);

impl Link for Direct {
    fn fetch(
        &self,
        request: pb::FetchRequest,
        _: &Control,
        take: &mut dyn FnMut(Bytes) -> Result<()>,
    ) -> Result<()> {
        self.0
            .input(request.lease)?
            .iter()
            .try_for_each(|chunk| take(self.0.read(request.lease, chunk)?))
    }

    fn held_sites(&self, lease: u64) -> Result<Option<Arc<Sites>>> {
        Ok(Some(self.0.sites_for(lease)?))
    }

    fn upload<'a>(&'a self, _: &'a Control) -> Box<dyn Upload + 'a> {
        Box::new(DirectUpload { engine: &self.0, open: None })
    }

    fn fail(&self, failed: pb::TaskFailed) {
        self.0.step(failed.into());
    }
}

struct DirectUpload<'a> {
    engine: &'a Arc<Engine>,
    open: Option<ntown_coordinator::Upload>,
}

impl Upload for DirectUpload<'_> {
    fn send(&mut self, part: pb::ReportPart) -> Result<()> {
        let start = || ntown_coordinator::Upload::start(self.engine.clone(), part.lease);
        let upload = self.open.take().map_or_else(start, Ok)?;
        self.open.insert(upload).push(&part)?;
        Ok(())
    }
}
