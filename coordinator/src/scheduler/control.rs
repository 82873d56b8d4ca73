//! Runs are submitted, paused, resumed, cancelled and deleted.

use ntown_common::MAX_NAME_BYTES;
use ntown_common::pb::RunState;
use ntown_common::spec::RunSpec;
use ntown_common::spec::state_name;
use ntown_common::text::printable;
use tracing::info;

use super::backlog::Backlog;
use super::jobs::{Jobs, Trouble};
use super::run::Run;
use super::tuning::MAX_OPEN_RUNS;
use super::{Action, Broken, Outcome, Refusal, Scheduler};
use crate::model::{Change, PartKey, RunHeader, RunId, RunStatus, Standing};

/// What a valid submission comes to.
enum Submission {
    New(Box<RunSpec>),
    Repeated(RunId),
}

impl Scheduler {
    pub(super) fn submit(&mut self, mut header: RunHeader) -> Result<Outcome, Broken> {
        let spec = match self.check_submission(&header) {
            Ok(Submission::New(spec)) => *spec,
            Ok(Submission::Repeated(id)) => return Ok(Outcome::Run(id)),
            Err(refusal) => return Ok(Outcome::Refused(refusal)),
        };
        self.runs.last_id += 1;
        let id = self.runs.last_id;
        (header.spec, header.name) = (spec.to_pb(), printable(&header.name));
        info!(run = id, name = header.name, "run submitted: {spec}");
        self.effects.changes.push(Change::Created(id, Box::new(header.clone())));
        let encoding = spec.forecast().profile().encoding;
        let backlog = Backlog::new(&spec.sizes, Vec::new());
        let status = RunStatus { encoding, ..Default::default() };
        self.runs.by_id.insert(id, Run { backlog, ..Run::new(header, status, spec) });
        self.set_state(id, RunState::Running, String::new())?;
        Ok(Outcome::Run(id))
    }

    fn check_submission(&self, header: &RunHeader) -> Result<Submission, Refusal> {
        let spec = self
            .catalog
            .spec(&header.spec)
            .map_err(|error| Refusal::Invalid(format!("{error:#}")))?;
        if header.name.len().max(header.request_id.len()) > MAX_NAME_BYTES {
            return Err(Refusal::Invalid(format!(
                "a name or request id has at most {MAX_NAME_BYTES} bytes"
            )));
        }
        let repeated =
            |run: &Run| !header.request_id.is_empty() && run.header.request_id == header.request_id;
        match self.runs.by_id.iter().find(|(_, run)| repeated(run)) {
            Some((&id, run)) if *run.spec == spec => Ok(Submission::Repeated(id)),
            Some((id, _)) => {
                Err(Refusal::Invalid(format!("run {id} has this request id and another spec")))
            }
            None => self.check_room().map(|()| Submission::New(Box::new(spec))),
        }
    }

    fn check_room(&self) -> Result<(), Refusal> {
        let is_open =
            |run: &&Run| matches!(run.status.state(), RunState::Running | RunState::Paused);
        let open = self.runs.by_id.values().filter(is_open).count();
        if open < MAX_OPEN_RUNS { Ok(()) } else { Err(Refusal::TooManyRuns) }
    }

    /// The state that an action leads to. `None` if the run has it already.
    fn next_state(&self, id: RunId, action: Action) -> Result<Option<RunState>, Refusal> {
        use RunState::*;
        let state = self.runs.by_id.get(&id).ok_or(Refusal::UnknownRun(id))?.status.state();
        match (action, state) {
            (Action::Pause, Paused) | (Action::Resume, Running) | (Action::Cancel, Cancelled) => {
                Ok(None)
            }
            (Action::Pause, Running) => Ok(Some(Paused)),
            (Action::Resume, Paused) => Ok(Some(Running)),
            (Action::Resume, Failed) => self.check_room().map(|()| Some(Running)),
            (Action::Cancel, Running | Paused | Failed) | (Action::Delete, _) => {
                Ok(Some(Cancelled))
            }
            _ => {
                let verb = format!("{action:?}").to_lowercase();
                let state = state_name(state);
                Err(Refusal::WrongState(format!("cannot {verb} run {id}: its state is {state}")))
            }
        }
    }

    pub(super) fn control(&mut self, id: RunId, action: Action) -> Result<Outcome, Broken> {
        let next = match self.next_state(id, action) {
            Ok(next) => next,
            Err(refusal) => return Ok(Outcome::Refused(refusal)),
        };
        if action == Action::Resume && self.runs.get_mut(id)?.status.pause_at.take().is_some() {
            self.runs.changed.insert(id);
        }
        let Some(next) = next else { return Ok(Outcome::Done) };
        self.set_state(id, next, String::new())?;
        let run = self.runs.get_mut(id)?;
        run.parts.values_mut().for_each(|part| part.restarts = 0);
        run.jobs.troubles().for_each(|trouble| *trouble = Trouble::default());
        if action == Action::Cancel {
            run.abandoned = run.parts.values().map(|part| run.standing_of(part)).collect();
            let keep = |standing: &Standing| Change::Abandoned(id, standing.clone());
            self.effects.changes.extend(run.abandoned.iter().map(keep));
        }
        if next == RunState::Cancelled {
            run.given_up = run.unsettled();
            run.backlog = Backlog::default();
            run.jobs = Jobs::default();
            for first_size in run.parts.keys().copied().collect::<Vec<_>>() {
                self.drop_part(PartKey { run: id, first_size })?;
            }
        }
        if action == Action::Delete {
            self.runs.by_id.remove(&id);
            self.effects.changes.push(Change::Deleted(id));
        }
        let state = if action == Action::Delete { "deleted".into() } else { state_name(next) };
        info!(run = id, "run is now {state}");
        Ok(Outcome::Done)
    }

    /// Gives a run that has been submitted, or submitted again, its time limit or none.
    pub(super) fn limit(&mut self, id: RunId, pause_at: Option<f64>) -> Result<Outcome, Broken> {
        let Some(run) = self.runs.by_id.get(&id) else { return Ok(Outcome::Stale) };
        // A pause that has nothing to do with a limit is an operator's, and stands.
        if pause_at.or(run.status.pause_at).is_none() {
            return Ok(Outcome::Done);
        } else if run.status.state() == RunState::Paused {
            self.control(id, Action::Resume)?;
        }
        self.runs.get_mut(id)?.status.pause_at = pause_at;
        self.runs.changed.insert(id);
        Ok(Outcome::Done)
    }

    /// The running runs whose time limit is over at this `date`.
    pub(crate) fn out_of_time(&self, date: f64) -> Vec<RunId> {
        let is_over = |id: &RunId| {
            self.runs.by_id.get(id).and_then(|run| run.status.pause_at).is_some_and(|at| at <= date)
        };
        self.runs.running.iter().copied().filter(is_over).collect()
    }

    pub(super) fn enforce_limits(&mut self, date: f64) -> Result<Outcome, Broken> {
        for id in self.out_of_time(date) {
            info!(run = id, "its time limit is over");
            self.control(id, Action::Pause)?;
        }
        Ok(Outcome::Done)
    }

    pub(super) fn single_out(&mut self, id: Option<RunId>) -> Outcome {
        let is_running = |id: &RunId| {
            self.runs.get(*id).is_ok_and(|run| run.status.state() == RunState::Running)
        };
        let chosen = id.filter(is_running).into_iter().collect();
        let others = std::mem::replace(&mut self.runs.running, chosen);
        self.runs.set_aside.extend(others);
        self.choose_served();
        Outcome::Done
    }
}
