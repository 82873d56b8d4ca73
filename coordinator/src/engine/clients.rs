//! What clients ask of the engine. They are told only what is on disk.

use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use ntown_common::pb;
use ntown_common::row::Candidate;
use ntown_common::spec::{LoadedSpec, RunSpec, attachment_of, submitted_spec};
use ntown_solver::engine::{Leaders, Solution};

use super::{Engine, answer, date};
use crate::layout::read_leaders;
use crate::library::Deposit;
use crate::model::{Purpose, RunHeader, RunId, Standing};
use crate::scheduler::{Action, Event, Outcome, Refusal, Scheduler};

impl Engine {
    /// Takes the attachment of runs to come, if they have one. It may block on the disk.
    pub fn deposit(&self, spec: &LoadedSpec) -> Result<Option<Deposit>, Refusal> {
        self.library.deposit(spec)
    }

    /// Returns once the run is stored.
    pub async fn submit(
        &self,
        request: pb::SubmitRequest,
        deposit: Option<&Deposit>,
        purpose: Purpose,
    ) -> Result<pb::Run, Refusal> {
        let mut spec =
            submitted_spec(&request).map_err(|error| Refusal::Invalid(error.to_string()))?;
        if attachment_of(&spec).is_some() != deposit.is_some() {
            return Err(Refusal::Invalid(
                "a run on sites is submitted with the service Sites, and one of claims with Proofs"
                    .into(),
            ));
        }
        deposit.inspect(|deposit| deposit.problem.mark(&mut spec));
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
            purpose: Some(purpose.into()),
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
        let state = stored.state;
        let settled = stored.settled;
        let tasks_done = stored.tasks_done;
        let ended_at = stored.ended_at;
        let store = self.store_id();
        Ok(pb::Run { state, settled, tasks_done, detail, ended_at, store, ..live })
    }

    pub fn spec(&self, id: RunId) -> Result<Arc<RunSpec>, Refusal> {
        self.view(|scheduler| scheduler.spec(id)).ok_or(Refusal::UnknownRun(id))
    }

    pub fn purpose(&self, id: RunId) -> Result<Purpose, Refusal> {
        self.view(|scheduler| scheduler.purpose(id)).ok_or(Refusal::UnknownRun(id))
    }

    /// A run's spec, with its instance. It may block on the disk.
    pub fn load(&self, id: RunId) -> Result<LoadedSpec, Refusal> {
        let spec = self.library.load(&*self.spec(id)?);
        spec.map_err(|error| Refusal::Unreadable(format!("cannot read run {id}: {error}")))
    }

    /// What is known of each size that is under way, or was cancelled. It may block on the disk.
    pub fn candidates(&self, id: RunId) -> Result<Vec<Candidate>, Refusal> {
        let spec = self.load(id)?;
        let standings = self.view(|scheduler| scheduler.standings(id));
        let candidate = |Standing { n, bound_x3, solutions }| {
            let leader = read_leaders(&solutions, &spec)?.into_all().next();
            let best = leader.map(|leader| spec.instance.row(leader)).transpose()?;
            let solution = best.and_then(|row| row.solutions.into_iter().next());
            Ok(Candidate { n, bound_x3: Some(bound_x3.parse()?).filter(|&it| it > 0), solution })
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
    /// Says whether it has found any.
    pub fn reuse_results(&self, id: RunId) -> Result<bool> {
        let mut has_found = false;
        let own = self.spec(id)?;
        for other in self.view(Scheduler::run_ids).into_iter().rev().filter(|&other| other != id) {
            let spec = self.spec(other)?;
            let mut from_n = own.sizes.smallest();
            let is_alike = spec.has_problem_of(&own)
                && spec.method == own.method
                && own.objectives.iter().all(|objective| spec.objectives.contains(objective));
            if !is_alike {
                continue;
            }
            let spec = self.load(other)?;
            while from_n <= own.sizes.largest()
                && let Some((batch, leaders)) = self.store.results(other, &spec, from_n)?
            {
                for window in spec.sizes.within(batch) {
                    let leaders = leaders.only(|leader| window.contains(leader.n));
                    self.step(Event::Adopt(id, window, leaders));
                    has_found = true;
                }
                from_n = batch.last + 1;
            }
        }
        Ok(has_found)
    }

    /// The next stored results from size `from_n` on, and the size at which to ask for more. It may
    /// block on the disk.
    pub fn results(
        &self,
        id: RunId,
        spec: &LoadedSpec,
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
