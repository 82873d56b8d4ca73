//! A coordinator and one worker inside this process, joined by calls instead of gRPC.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, bail};
use bytes::Bytes;
use ntown_common::pb::{self, RunState};
use ntown_common::row::Row;
use ntown_common::spec::{RunSpec, has_ended};
use ntown_common::text::grouped;
use ntown_coordinator::scheduler::{Action, Event, Outcome};
use ntown_coordinator::{Engine, Settings};
use ntown_worker::{Control, Link, Pool, Upload};

use crate::options::Machine;
use crate::progress::Progress;
use crate::{note, signals, wrong_call};

const REFRESH: Duration = Duration::from_millis(100);

pub struct Local {
    engine: Arc<Engine>,
    /// The worker's share of the budget. The rest holds layers, until they spill to disk.
    task_memory: u64,
    /// It joins only once the stored runs that are not wanted have been set aside.
    waiting_pool: Option<Pool>,
}

impl Local {
    pub fn start(machine: &Machine, data_dir: Option<PathBuf>) -> Result<Local> {
        let (budget, durable) = (machine.memory.budget(), data_dir.is_some());
        let engine = Engine::open(&Settings {
            data_dir,
            memory: budget / 2,
            task_seconds: 1.0,
            worker_timeout: f64::INFINITY,
            stall_timeout: f64::INFINITY,
        })?;
        let task_memory = budget / 4 * 3;
        let local = Local {
            engine,
            task_memory,
            waiting_pool: Some(Pool::start(machine.threads(), task_memory)?),
        };
        if durable {
            let (stop, engine) = (signals::stop_request()?, local.engine.clone());
            tokio::spawn(async move {
                stop.await;
                let _ = engine.flush().await;
                note("\ninterrupted: the same command continues from here");
                std::process::exit(1);
            });
        }
        Ok(local)
    }

    /// Starts a run, or takes up the stored one with this spec. Returns when it has ended.
    pub async fn run(&mut self, spec: &RunSpec, progress: &mut Progress) -> Result<pb::Run> {
        let needed = spec.algorithm().memory(spec.sizes.largest()).least();
        if needed > self.task_memory {
            return Err(wrong_call(format!(
                "method {} needs --memory {}M or more for size {}",
                spec.method,
                (needed / 3 * 4).div_ceil(1 << 20) + 1,
                grouped(spec.sizes.largest())
            )));
        }
        let engine = self.engine.clone();
        let stored = match engine.step(Event::SingleOut(spec.clone())) {
            Outcome::Run(id) => Some(id),
            _ => None,
        };
        self.join();
        let mut run = match stored {
            Some(id) => engine.describe(id)?,
            None => engine.submit(spec.to_request()).await?,
        };
        if stored.is_some() && run.state() != RunState::Finished {
            progress.say(format_args!(
                "continuing: {} of {} sizes settled, {} tasks done",
                grouped(run.settled),
                grouped(run.sizes),
                grouped(run.tasks_done)
            ));
            engine.control(run.id, Action::Resume).await?;
            run = engine.describe(run.id)?;
        }
        while !has_ended(run.state()) {
            progress.show(&run);
            tokio::select! {
                failure = engine.failure() => bail!(failure),
                () = engine.state_change(run.id, run.state(), REFRESH) => run = engine.describe(run.id)?,
            }
        }
        Ok(run)
    }

    /// The stored runs, oldest first.
    pub fn runs(&self) -> impl Iterator<Item = pb::Run> {
        self.engine.describe_all()
    }

    fn join(&mut self) {
        if let Some(pool) = self.waiting_pool.take() {
            let link: Arc<dyn Link> = Arc::new(Direct(self.engine.clone()));
            let hello = pool.hello("local");
            self.engine.join(hello, String::new(), Box::new(move |kind| pool.handle(kind, &link)));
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
        while let Some((rows, next_n)) = self.engine.results(run, from_n, with_shapes)? {
            for row in rows {
                if !take(row)? {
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
        lease: u64,
        _: &Control,
        take: &mut dyn FnMut(Bytes) -> Result<()>,
    ) -> Result<()> {
        self.0.input(lease)?.iter().try_for_each(|chunk| take(self.0.read(lease, chunk)?))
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
