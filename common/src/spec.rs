//! What a run solves, checked once and converted to and from its protobuf form.

use std::fmt;

use anyhow::{Context, Result, bail};
use ntown_solver::engine::{Algorithm, Goal, Plane, Problem};
use ntown_solver::{Method, Objective};

use crate::pb;
use crate::sizes::Sizes;
use crate::span::Span;
use crate::text::{grouped, printable};

/// Sizes that the method takes, and at least one objective.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct RunSpec {
    pub sizes: Sizes,
    /// Town before city.
    pub objectives: Vec<Objective>,
    pub method: Method,
}

impl RunSpec {
    /// No objective means town.
    pub fn new(sizes: Sizes, wanted: &[Objective], method: Method) -> Result<RunSpec> {
        let n = sizes.largest();
        if n > method.max_size() {
            let other = Method::ALL.iter().find(|other| n <= other.max_size());
            let advice = other.map_or("No method reaches further".into(), |other| {
                format!("Use --method {other}")
            });
            bail!(
                "method {method} takes sizes up to {}, not {}. {advice}",
                grouped(method.max_size()),
                grouped(n)
            );
        }
        let wanted = if wanted.is_empty() { &[Objective::Town] } else { wanted };
        let objectives =
            Objective::ALL.into_iter().filter(|objective| wanted.contains(objective)).collect();
        Ok(RunSpec { sizes, objectives, method })
    }

    pub fn from_pb(spec: Option<&pb::RunSpec>) -> Result<RunSpec> {
        let spec = spec.context("the run's spec is missing")?;
        let sizes = Sizes::new(
            spec.sizes.iter().map(|range| Span::new(range.first, range.last)).collect(),
        )?;
        let objectives: Vec<_> = spec
            .objectives
            .iter()
            .map(|&number| objective_from_pb(number))
            .collect::<Result<_>>()?;
        let method =
            if spec.method.is_empty() { Method::default() } else { method_named(&spec.method)? };
        RunSpec::new(sizes, &objectives, method)
    }

    pub fn to_pb(&self) -> pb::RunSpec {
        self.to_pb_within(Span::ALL)
    }

    /// The spec of just the sizes in `window`.
    pub fn to_pb_within(&self, window: Span) -> pb::RunSpec {
        pb::RunSpec {
            sizes: self
                .sizes
                .within(window)
                .map(|Span { first, last }| pb::SizeRange { first, last })
                .collect(),
            objectives: self
                .objectives
                .iter()
                .map(|&objective| objective_to_pb(objective))
                .collect(),
            method: self.method.name().into(),
        }
    }

    /// What checks and costs the run's solutions.
    pub fn problem(&self) -> &dyn Problem {
        &Plane
    }

    pub fn algorithm(&self) -> &dyn Algorithm {
        self.method.algorithm()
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

    /// `town`, `city` or `both`.
    pub fn objective_name(&self) -> &'static str {
        match self.objectives[..] {
            [only] => only.name(),
            _ => "both",
        }
    }
}

impl fmt::Display for RunSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({}, {})", self.sizes, self.objective_name(), self.method)
    }
}

/// Every algorithm of this build.
pub fn algorithms() -> impl Iterator<Item = &'static dyn Algorithm> {
    Method::ALL.iter().map(|method| method.algorithm())
}

pub fn method_named(name: &str) -> Result<Method> {
    Method::ALL.iter().copied().find(|method| method.name() == name).with_context(|| {
        let known: Vec<_> = Method::ALL.iter().map(|method| method.name()).collect();
        format!("there is no method '{}': choose from {}", printable(name), known.join(", "))
    })
}

pub(crate) fn objective_to_pb(objective: Objective) -> i32 {
    match objective {
        Objective::Town => pb::Objective::Town.into(),
        Objective::City => pb::Objective::City.into(),
    }
}

pub(crate) fn objective_from_pb(number: i32) -> Result<Objective> {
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
