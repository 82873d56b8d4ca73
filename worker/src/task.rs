//! Does one task, on the calling thread.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use ntown_common::span::Span;
use ntown_common::spec::RunSpec;
use ntown_common::{chunk, pb};
use ntown_solver::Error;
use ntown_solver::engine::{Host, Leaders, Pace, Record, Step, solve_whole};
use tokio_util::sync::CancellationToken;

use crate::link::Interrupted;
use crate::output::Output;
use crate::{Link, Workspace};

/// Bounds on the output that is sorted together.
const BUFFER_BYTES: [u64; 2] = [1 << 20, 32 << 20];

/// Lets other threads watch and steer a task.
#[derive(Default)]
pub struct Control {
    pub(crate) stop: CancellationToken,
    hurried: AtomicBool,
    progress: AtomicU64,
}

impl Control {
    /// Asks the task to hand on what is still open.
    pub(crate) fn hurry(&self) {
        self.hurried.store(true, Relaxed);
    }

    pub(crate) fn progress(&self) -> u64 {
        self.progress.load(Relaxed)
    }

    /// Notes a sign of life, and fails if the task is to stop.
    pub(crate) fn advance(&self) -> Result<(), Error> {
        self.progress.fetch_add(1, Relaxed);
        if self.stop.is_cancelled() { Err(Error::Stopped) } else { Ok(()) }
    }
}

/// Fetches, computes and reports.
pub(crate) fn execute(
    task: pb::Task,
    control: &Control,
    link: &dyn Link,
    workspace: &Workspace,
) -> Result<()> {
    let spec = RunSpec::from_pb(task.spec.as_ref())?;
    let search = spec.method.search();
    let known = search.profile().encoding;
    ensure!(
        task.encoding == known,
        "this build has encoding {known} of {}, not {}",
        spec.method,
        task.encoding
    );
    let memory = search.memory(spec.sizes.largest());
    let buffer = task.input_bytes.saturating_mul(2).clamp(BUFFER_BYTES[0], BUFFER_BYTES[1]);
    let output = Output::new(task.lease, link.upload(control), control, buffer as usize);
    let mut host = TaskHost {
        control,
        output,
        failure: None,
        states: 0,
        started: Instant::now(),
        slice: None,
    };
    let mut found = Leaders::default();
    match task.kind() {
        pb::TaskKind::Whole => {
            let _room = workspace.reserve(memory.whole(spec.objectives.len()), control)?;
            host.started = Instant::now();
            found = solve_whole(spec.method, &spec.goal(), &mut host)?;
        }
        pb::TaskKind::Prepare => drop(workspace.prepared(&spec, control, &mut host)?),
        pb::TaskKind::Range => {
            let prepared = workspace.prepared(&spec, control, &mut host)?;
            // The buffer is held twice while it is packed.
            let _room = workspace
                .reserve(task.input_bytes.saturating_add(memory.task + 2 * buffer), control)?;
            (host.started, host.slice) = (Instant::now(), Some(task.slice_seconds));
            let best = |text: &str| {
                (!text.is_empty())
                    .then(|| text.parse())
                    .transpose()
                    .context("a best cost is not valid")
            };
            let (layer, best_x3) =
                (task.layer, [best(&task.best_town_x3)?, best(&task.best_city_x3)?]);
            let records = read_input(task, control, link)?;
            let expanded =
                prepared.expand(&Step { layer, records: &records, best_x3 }, &mut found, &mut host);
            drop(records);
            host.failure.take().map_or(expanded.map_err(Into::into), Err)?;
            return host.finish(&found);
        }
        pb::TaskKind::Unspecified => bail!("this build does not know that kind of task"),
    }
    host.finish(&found)
}

fn read_input(task: pb::Task, control: &Control, link: &dyn Link) -> Result<Vec<Record>> {
    let keys = Span::new(task.first_key, task.last_key);
    let (mut records, mut received) = (Vec::new(), 0);
    let mut take = |chunk: bytes::Bytes| {
        control.advance()?;
        received += 1;
        chunk::read(&chunk, keys, &mut records)
    };
    match task.chunks.len() as u64 == task.input_chunks {
        true => task.chunks.into_iter().try_for_each(take)?,
        false => link.fetch(task.lease, control, &mut take)?,
    }
    ensure!(
        received == task.input_chunks,
        Interrupted(format!("{received} of {} input chunks arrived", task.input_chunks))
    );
    records.sort_by_key(|record| record.key);
    Ok(records)
}

struct TaskHost<'a> {
    control: &'a Control,
    output: Output<'a>,
    /// Why the upload broke. The solver only hears that it is to stop.
    failure: Option<anyhow::Error>,
    states: u64,
    started: Instant,
    /// When to wrap up, in seconds from `started`, for a task that may.
    slice: Option<f64>,
}

impl TaskHost<'_> {
    fn finish(self, found: &Leaders) -> Result<()> {
        self.output.finish(found, self.states, self.started.elapsed().as_secs_f64())
    }
}

impl Host for TaskHost<'_> {
    fn emit(&mut self, record: Record) -> Result<(), Error> {
        self.output.push(record).map_err(|error| {
            self.failure = Some(error);
            Error::Stopped
        })
    }

    fn tick(&mut self, states: u64) -> Result<Pace, Error> {
        self.control.advance()?;
        self.states = self.states.saturating_add(states);
        let due = |slice| {
            self.control.hurried.load(Relaxed) || self.started.elapsed().as_secs_f64() > slice
        };
        Ok(if self.slice.is_some_and(due) { Pace::WrapUp } else { Pace::Go })
    }
}
