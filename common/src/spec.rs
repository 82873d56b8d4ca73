//! What a run solves: a problem, sizes, objectives and a method.
//!
//! A [`RunSpec`] is checked once, and is enough to schedule a run and describe it. To solve it or
//! read its results takes a [`LoadedSpec`], which adds the problem's instance.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use ntown_solver::engine::{Forecast, Goal, Implementation};
use ntown_solver::{Method, Objective};

use crate::attachment::{Attachment, Digest};
use crate::pb;
use crate::problem::{Instance, Problem};
use crate::site_wiring::is_wired;
use crate::sizes::Sizes;
use crate::span::Span;
use crate::text::printable;

/// Sizes that the method takes, and at least one objective.
#[derive(Clone, Debug)]
pub struct RunSpec {
    pub problem: Arc<dyn Problem>,
    pub sizes: Sizes,
    /// Town before city.
    pub objectives: Vec<Objective>,
    pub method: Method,
    /// A spec on the wire that says only what the problem is.
    mark: pb::RunSpec,
}

impl RunSpec {
    /// No objective means town.
    pub fn new(
        problem: Arc<dyn Problem>,
        sizes: Sizes,
        wanted: &[Objective],
        method: Method,
    ) -> Result<RunSpec> {
        problem.check(sizes.largest(), wanted, method)?;
        let wanted = if wanted.is_empty() { &[Objective::Town] } else { wanted };
        let objectives =
            Objective::ALL.into_iter().filter(|objective| wanted.contains(objective)).collect();
        Ok(RunSpec { mark: mark_of(&*problem), problem, sizes, objectives, method })
    }

    /// Opens its problem.
    pub fn load(self, attachment: Option<Attachment>) -> Result<LoadedSpec> {
        Ok(LoadedSpec { instance: self.problem.open(attachment)?, spec: self })
    }

    pub fn to_pb(&self) -> pb::RunSpec {
        self.to_pb_within(Span::ALL)
    }

    /// The spec of just the sizes in `window`.
    pub fn to_pb_within(&self, window: Span) -> pb::RunSpec {
        let range = |Span { first, last }| pb::SizeRange { first, last };
        pb::RunSpec {
            sizes: self.sizes.within(window).map(range).collect(),
            objectives: self.objectives.iter().copied().map(objective_to_pb).collect(),
            method: self.method.name().into(),
            ..self.mark.clone()
        }
    }

    /// A submission that no coordinator can take for another problem. The first release knew no
    /// marks, and does not see `extended_spec`. Those that know no wiring do not see `wired_spec`.
    pub fn to_request(&self) -> pb::SubmitRequest {
        let spec = Some(self.to_pb());
        match self.mark == pb::RunSpec::default() {
            true => pb::SubmitRequest { spec, ..Default::default() },
            false if has_wiring(&self.mark) => {
                pb::SubmitRequest { wired_spec: spec, ..Default::default() }
            }
            false => pb::SubmitRequest { extended_spec: spec, ..Default::default() },
        }
    }

    pub fn forecast(&self) -> &dyn Forecast {
        self.problem.forecast(self.method)
    }

    pub fn attachment(&self) -> Option<&Digest> {
        attachment_of(&self.mark)
    }

    /// Whether a size has the same answer in both runs.
    pub fn has_problem_of(&self, other: &RunSpec) -> bool {
        match self.attachment() {
            // A digest covers the rest of its mark, of which an older coordinator sends less.
            Some(digest) => other.attachment() == Some(digest),
            None => self.mark == other.mark,
        }
    }

    /// Whether the run asks for this result.
    pub fn wants(&self, n: u64, objective: Objective) -> bool {
        self.sizes.contains(n) && self.objectives.contains(&objective)
    }

    /// How many results it has among the sizes in `window`.
    pub fn results_within(&self, window: Span) -> u64 {
        self.sizes.count_within(window) * self.objectives.len() as u64
    }

    pub fn goal(&self) -> Goal {
        Goal::new(self.sizes.iter().collect(), self.objectives.clone())
    }
}

impl PartialEq for RunSpec {
    fn eq(&self, other: &RunSpec) -> bool {
        self.has_problem_of(other)
            && self.sizes == other.sizes
            && self.objectives == other.objectives
            && self.method == other.method
    }
}

impl Eq for RunSpec {}

impl fmt::Display for RunSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({}, {})", self.sizes, self.problem.name(&self.objectives), self.method)
    }
}

/// A spec with the instance of its problem.
#[derive(Clone, Debug)]
pub struct LoadedSpec {
    pub spec: RunSpec,
    pub instance: Arc<dyn Instance>,
}

impl LoadedSpec {
    pub fn new(
        instance: Arc<dyn Instance>,
        sizes: Sizes,
        wanted: &[Objective],
        method: Method,
    ) -> Result<LoadedSpec> {
        Ok(LoadedSpec { spec: RunSpec::new(instance.problem(), sizes, wanted, method)?, instance })
    }

    pub fn implementation(&self) -> &dyn Implementation {
        self.instance.implementation(self.method)
    }
}

impl Deref for LoadedSpec {
    type Target = RunSpec;

    fn deref(&self) -> &RunSpec {
        &self.spec
    }
}

pub fn mark_of(problem: &dyn Problem) -> pb::RunSpec {
    let mut mark = pb::RunSpec::default();
    problem.mark(&mut mark);
    mark
}

/// The attachment that a spec on the wire names.
pub fn attachment_of(spec: &pb::RunSpec) -> Option<&Digest> {
    let of_sites = spec.sites.as_ref().map(|sites| &sites.digest);
    of_sites.or(spec.claims.as_ref().map(|claims| &claims.digest))
}

pub fn dimensions_of(spec: &pb::RunSpec) -> u32 {
    if spec.dimensions == 0 { 2 } else { spec.dimensions }
}

/// `town`, `city` or `both`.
pub fn objectives_name(objectives: &[Objective]) -> &'static str {
    if let [only] = objectives { only.name() } else { "both" }
}

fn has_wiring(spec: &pb::RunSpec) -> bool {
    spec.sites.as_ref().is_some_and(is_wired)
}

/// The spec of a submission, from whichever field it belongs in.
pub fn submitted_spec(request: &pb::SubmitRequest) -> Result<pb::RunSpec> {
    let mut older = request.spec.iter().chain(&request.extended_spec);
    if let Some(wired) = &request.wired_spec {
        ensure!(older.next().is_none(), "give wired_spec alone, without another spec");
        return Ok(wired.clone());
    }
    ensure!(
        !older.any(has_wiring),
        "sites with periods or repeats go into wired_spec: elsewhere, an older coordinator would solve the straight problem instead"
    );
    match (&request.spec, &request.extended_spec) {
        (Some(_), Some(_)) => bail!("give spec or extended_spec, not both"),
        (Some(spec), None)
            if attachment_of(spec).is_some() || ![0, 2].contains(&spec.dimensions) =>
        {
            bail!(
                "a problem outside the plane goes into extended_spec: in spec, an older coordinator would solve the plane instead"
            )
        }
        (spec, extended) => Ok(spec.clone().or(extended.clone()).unwrap_or_default()),
    }
}

pub fn method_named(name: &str) -> Result<Method> {
    Method::ALL.iter().copied().find(|method| method.name() == name).with_context(|| {
        let known: Vec<_> = Method::ALL.iter().map(|method| method.name()).collect();
        format!("there is no method '{}': choose from {}", printable(name), known.join(", "))
    })
}

pub fn objective_to_pb(objective: Objective) -> i32 {
    match objective {
        Objective::Town => pb::Objective::Town.into(),
        Objective::City => pb::Objective::City.into(),
    }
}

pub fn objective_from_pb(number: i32) -> Result<Objective> {
    let known = Objective::ALL.into_iter().find(|&objective| objective_to_pb(objective) == number);
    known.with_context(|| format!("there is no objective number {number}"))
}

/// The lower-case word for a state.
pub fn state_name(state: pb::RunState) -> String {
    state.as_str_name().trim_start_matches("RUN_STATE_").to_lowercase()
}

/// Whether a run in this state does nothing more by itself, and is not just paused.
pub fn has_ended(state: pb::RunState) -> bool {
    matches!(state, pb::RunState::Finished | pb::RunState::Failed | pb::RunState::Cancelled)
}
