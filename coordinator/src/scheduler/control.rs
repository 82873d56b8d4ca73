//! Runs are submitted, recovered, paused, resumed, cancelled and deleted.

use anyhow::{Context, Result};
use ntown_common::MAX_NAME_BYTES;
use ntown_common::pb::RunState;
use ntown_common::span::Span;
use ntown_common::spec::{RunSpec, state_name};
use ntown_common::text::printable;
use tracing::{info, warn};

use super::Scheduler;
use super::part::{Part, Trouble};
use super::run::Run;
use crate::model::{Change, PartKey, Recovered, RunHeader, RunId, RunStatus, StoredRun, packs_of};

/// The most runs that are running or paused.
const MAX_OPEN_RUNS: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Pause,
    Resume,
    Cancel,
    Delete,
}

/// Why a client's request is not carried out.
#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error("there is no run {0}: `ntown runs` lists those that exist")]
    UnknownRun(RunId),
    #[error("{0}")]
    Invalid(String),
    #[error("{0}")]
    WrongState(String),
    #[error(
        "{MAX_OPEN_RUNS} runs are unfinished, which is the limit: wait for some, or cancel them"
    )]
    TooManyRuns,
    #[error("{0}")]
    Store(String),
    #[error("{0}")]
    Unreadable(String),
}

impl Scheduler {
    pub fn submit(&mut self, mut header: RunHeader) -> Result<RunId, Refusal> {
        let spec = RunSpec::from_pb(Some(&header.spec))
            .map_err(|error| Refusal::Invalid(format!("{error:#}")))?;
        if header.name.len().max(header.request_id.len()) > MAX_NAME_BYTES {
            return Err(Refusal::Invalid(format!(
                "a name or request id has at most {MAX_NAME_BYTES} bytes"
            )));
        }
        let repeated =
            |run: &Run| !header.request_id.is_empty() && run.header.request_id == header.request_id;
        match self.runs.iter().find(|(_, run)| repeated(run)) {
            Some((&id, run)) if run.spec == spec => return Ok(id),
            Some((id, _)) => {
                return Err(Refusal::Invalid(format!(
                    "run {id} has this request id and another spec"
                )));
            }
            None => self.check_room()?,
        }
        self.last_run += 1;
        (header.spec, header.name) = (spec.to_pb(), printable(&header.name));
        info!(run = self.last_run, name = header.name, "run submitted: {spec}");
        self.effects.changes.push(Change::Created(self.last_run, header.clone()));
        let mut run = Run::new(header, RunStatus::default(), spec);
        run.status.encoding = run.profile.encoding;
        run.reopen_all_but(Vec::new());
        self.runs.insert(self.last_run, run);
        self.set_state(self.last_run, RunState::Running, String::new());
        Ok(self.last_run)
    }

    fn check_room(&self) -> Result<(), Refusal> {
        let open = self
            .runs
            .values()
            .filter(|run| matches!(run.status.state(), RunState::Running | RunState::Paused));
        if open.count() < MAX_OPEN_RUNS { Ok(()) } else { Err(Refusal::TooManyRuns) }
    }

    /// Doing the same again changes nothing, so a client may repeat a call.
    pub fn control(&mut self, id: RunId, action: Action) -> Result<(), Refusal> {
        use RunState::*;
        let state = self.runs.get(&id).ok_or(Refusal::UnknownRun(id))?.status.state();
        let next = match (action, state) {
            (Action::Pause, Paused) | (Action::Resume, Running) | (Action::Cancel, Cancelled) => {
                return Ok(());
            }
            (Action::Pause, Running) => Paused,
            (Action::Resume, Paused) => Running,
            (Action::Resume, Failed) => self.check_room().map(|()| Running)?,
            (Action::Cancel, Running | Paused | Failed) | (Action::Delete, _) => Cancelled,
            _ => {
                let verb = format!("{action:?}").to_lowercase();
                return Err(Refusal::WrongState(format!(
                    "cannot {verb} run {id}: its state is {}",
                    state_name(state)
                )));
            }
        };
        self.set_state(id, next, String::new());
        let run = self.runs.get_mut(&id).ok_or(Refusal::UnknownRun(id))?;
        for part in run.parts.values_mut() {
            part.restarts = 0;
            part.jobs.values_mut().for_each(|job| job.trouble = Trouble::default());
        }
        if next == Cancelled {
            (run.unopened, run.unopened_count) = Default::default();
            for first_size in run.parts.keys().copied().collect::<Vec<_>>() {
                self.drop_part(PartKey { run: id, first_size });
            }
        }
        if action == Action::Delete {
            self.runs.remove(&id);
            self.effects.changes.push(Change::Deleted(id));
        }
        info!(
            run = id,
            "run is now {}",
            if action == Action::Delete { "deleted".into() } else { state_name(next) }
        );
        Ok(())
    }

    /// Takes up the runs of a store.
    pub fn recover(&mut self, stored: Recovered) -> Result<()> {
        self.last_run = stored.last_run;
        stored.runs.into_iter().try_for_each(|(id, run)| {
            self.recover_run(id, run).with_context(|| format!("cannot read run {id}"))
        })
    }

    fn recover_run(&mut self, id: RunId, stored: StoredRun) -> Result<()> {
        let spec = RunSpec::from_pb(Some(&stored.header.spec))?;
        let mut run = Run::new(stored.header, stored.status, spec);
        for (first_size, part) in stored.parts {
            let sizes = Span::new(first_size, part.header.last_size);
            let packs: Vec<_> =
                packs_of(part.ranges.values().flatten().flat_map(|range| &range.chunks)).collect();
            let fresh = Part::new(
                sizes,
                false,
                run.spec.method.search().seconds(sizes.last),
                self.fresh_id(),
            );
            match fresh.continued(part).filter(|_| {
                run.status.encoding == run.profile.encoding && run.spec.sizes.contains(sizes.last)
            }) {
                Some(part) => run.add_part(part),
                None => {
                    warn!(
                        run = id,
                        n = sizes.last,
                        "the stored layer is incomplete or in another encoding: computing this size again"
                    );
                    self.effects.changes.push(Change::DropPart(PartKey { run: id, first_size }));
                    self.effects.changes.extend(packs.into_iter().map(Change::FreePack));
                }
            }
        }
        run.status.encoding = run.profile.encoding;
        let state = run.status.state();
        if !matches!(state, RunState::Finished | RunState::Cancelled) {
            run.reopen_all_but(stored.settled);
            let part = run.parts.values().next();
            info!(
                run = id,
                state = state_name(state),
                settled = run.status.settled,
                sizes = run.spec.sizes.count(),
                tasks_done = run.status.tasks_done,
                n = part.map(|part| part.sizes.last),
                layer = part.map(|part| part.index),
                ranges_done = part.map(|part| part.finished.len()),
                "run recovered: {}",
                run.spec
            );
            self.changed.insert(id);
        }
        self.runs.insert(id, run);
        if state == RunState::Running {
            self.set_state(id, state, String::new());
        }
        Ok(())
    }

    /// For a process that works on one run at a time: the latest with this spec that is not
    /// cancelled. No other stored run gets workers, and none of them changes in the store.
    pub fn single_out(&mut self, spec: &RunSpec) -> Option<RunId> {
        let matches = |run: &Run| run.spec == *spec && run.status.state() != RunState::Cancelled;
        let id = self.runs.iter().rev().find(|(_, run)| matches(run)).map(|(&id, _)| id);
        let is_running = |id: &RunId| self.runs[id].status.state() == RunState::Running;
        self.running = id.filter(is_running).into_iter().collect();
        self.choose_served();
        id
    }
}
