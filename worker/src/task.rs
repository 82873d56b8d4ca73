//! Does one task, on the calling thread: it fetches, computes and reports.

use anyhow::{Context, Result, bail, ensure};
use ntown_common::pb::{self, TaskKind};
use ntown_common::spec::LoadedSpec;
use ntown_solver::Error;
use ntown_solver::engine::{
    Goal, Host, Implementation, Leaders, Record, Step, Style, Watch, passes, solve_whole,
};

use crate::report::{End, Report};
use crate::team::RemoteTeam;
use crate::{Control, Link, Workspace, input};

/// Bounds on the output that is sorted together.
const BUFFER_BYTES: [u64; 2] = [1 << 20, 32 << 20];

pub fn execute(
    task: pb::Task,
    control: &Control,
    link: &dyn Link,
    workspace: &Workspace,
) -> Result<()> {
    let spec = workspace.catalog.spec(task.spec.as_ref().context("the task has no spec")?)?;
    let fetch = || input::instance(&task, &*spec.problem, control, link);
    let instance = match spec.attachment() {
        Some(digest) => workspace.instance(digest, control, fetch)?,
        None => spec.problem.open(None)?,
    };
    let spec = LoadedSpec { spec, instance };
    let implementation = spec.implementation();
    let wanted = task.encoding;
    let name = spec.forecast().profile().name;
    let known = spec.forecast().profile().encoding;
    ensure!(wanted == known, "this build has encoding {known} of {name}, not {wanted}");
    let memory = spec.forecast().memory(spec.sizes.largest());
    let for_input = task.input_bytes.saturating_mul(memory.per_input_byte);
    let buffer = task.input_bytes.saturating_mul(2).clamp(BUFFER_BYTES[0], BUFFER_BYTES[1]);
    let report = Report::new(task.lease, link.upload(control), control, buffer as usize);
    let mut host = TaskHost { control, link, report, failure: None, states: 0, due: None };
    let mut found = Leaders::default();
    let started;
    let mut end = End::Done;
    match (task.kind(), implementation.style()) {
        (TaskKind::Whole, _) => {
            let _room = workspace.reserve(memory.whole(spec.objectives.len()), control)?;
            started = link.now();
            host.due = limit_of(&task).map(|limit| started + limit);
            end = solve_batch(implementation, &spec.goal(), &mut found, &mut host)?;
        }
        (TaskKind::Prepare, Style::Sweep(sweep)) => {
            workspace.prepared(&spec, sweep, control, &mut host)?;
            started = link.now();
        }
        (TaskKind::Range, Style::Sweep(sweep)) => {
            let prepared = workspace.prepared(&spec, sweep, control, &mut host)?;
            // The buffer is held twice while it is packed.
            let _room =
                workspace.reserve(for_input.saturating_add(memory.task + 2 * buffer), control)?;
            started = link.now();
            let records = input::records(&task, control, link)?;
            host.due = limit_of(&task).map(|limit| link.now() + limit);
            let step = Step { layer: task.layer, records: &records, threads: task.threads.max(1) };
            let expanded = prepared.expand(&step, &mut found, &mut host);
            let taken = host.failure.take().map_or(expanded.map_err(Into::into), Err)?;
            end = records.get(taken).map_or(End::Done, |next| End::StoppedBefore(next.key));
        }
        (kind @ (TaskKind::Open | TaskKind::Explore), Style::Search(search)) => {
            let _room = workspace.reserve(for_input.saturating_add(memory.task), control)?;
            let mut team = RemoteTeam::new(&task, control, link)?;
            let goal = spec.goal();
            let mut parcels = input::parcels(&task, control, link)?;
            let searched = if kind == TaskKind::Open {
                search.open(&goal, task.layer, parcels, &mut team)
            } else {
                let parcel = parcels.pop().filter(|_| parcels.is_empty());
                search.explore(&goal, task.layer, parcel.context("not one parcel")?, &mut team)
            };
            return team.finish(searched);
        }
        _ => bail!("this build does not know that kind of task for {name}"),
    }
    host.report.send(&found, host.states, link.now() - started, end)
}

/// How long a task may work without being heard from.
pub(crate) fn limit_of(task: &pb::Task) -> Option<f64> {
    Some(task.limit_seconds).filter(|&limit| limit > 0.0)
}

/// Solves size after size. When its time is up it gives up the one at hand, and keeps the others.
fn solve_batch(
    implementation: &dyn Implementation,
    goal: &Goal,
    found: &mut Leaders,
    host: &mut TaskHost,
) -> Result<End, Error> {
    for pass in passes(implementation, goal) {
        match solve_whole(implementation, &pass, &mut Impatient(host)) {
            Ok(leaders) => _ = found.merge(leaders),
            Err(Error::Stopped) if host.control.advance().is_ok() => {
                return Ok(End::StoppedBefore(pass.sizes[0]));
            }
            Err(error) => return Err(error),
        }
    }
    Ok(End::Done)
}

/// Stops the work once its host is overdue.
struct Impatient<'a, 'b>(&'a mut TaskHost<'b>);

impl Watch for Impatient<'_, '_> {
    fn tick(&mut self, states: u64) -> Result<(), Error> {
        self.0.tick(states)?;
        if self.0.is_overdue() { Err(Error::Stopped) } else { Ok(()) }
    }
}

/// The host of a task that reports once, at its end.
struct TaskHost<'a> {
    control: &'a Control,
    link: &'a dyn Link,
    report: Report<'a>,
    /// Why the upload broke. The solver only hears that it is to stop.
    failure: Option<anyhow::Error>,
    states: u64,
    /// When its time is up, by the clock of `link`.
    due: Option<f64>,
}

impl Watch for TaskHost<'_> {
    fn tick(&mut self, states: u64) -> Result<(), Error> {
        self.states = self.states.saturating_add(states);
        self.control.advance()
    }
}

impl Host for TaskHost<'_> {
    fn is_overdue(&mut self) -> bool {
        self.due.is_some_and(|due| self.link.now() >= due)
    }

    fn emit(&mut self, record: Record) -> Result<(), Error> {
        self.report.push(record).map_err(|error| {
            self.failure = Some(error);
            Error::Stopped
        })
    }
}
