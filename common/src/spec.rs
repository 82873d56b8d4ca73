//! What a run solves, checked once and converted to and from its protobuf form.

use std::fmt;

use anyhow::{Context, Result, bail, ensure};
use ntown_solver::engine::{Algorithm, Goal, Plane, Problem, Space, SpaceBranch};
use ntown_solver::{Method, Objective, space};

use crate::pb;
use crate::sizes::Sizes;
use crate::span::Span;
use crate::text::{grouped, printable};

/// Where the points may lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Domain {
    Plane,
    Space,
}

impl Domain {
    pub fn with_dimensions(dimensions: u32) -> Result<Domain> {
        match dimensions {
            2 => Ok(Domain::Plane),
            3 => Ok(Domain::Space),
            _ => bail!("there are towns in 2 and 3 dimensions, not {dimensions}"),
        }
    }

    pub fn dimensions(self) -> u32 {
        match self {
            Domain::Plane => 2,
            Domain::Space => 3,
        }
    }
}

/// Sizes that the method takes, and at least one objective.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct RunSpec {
    pub sizes: Sizes,
    /// Town before city.
    pub objectives: Vec<Objective>,
    pub method: Method,
    pub domain: Domain,
}

impl RunSpec {
    /// A run in the plane.
    pub fn new(sizes: Sizes, wanted: &[Objective], method: Method) -> Result<RunSpec> {
        RunSpec::in_domain(Domain::Plane, sizes, wanted, method)
    }

    /// No objective means town.
    pub fn in_domain(
        domain: Domain,
        sizes: Sizes,
        wanted: &[Objective],
        method: Method,
    ) -> Result<RunSpec> {
        match domain {
            Domain::Plane => check_in_plane(sizes.largest(), method)?,
            Domain::Space => check_in_space(sizes.largest(), wanted, method)?,
        }
        let wanted = if wanted.is_empty() { &[Objective::Town] } else { wanted };
        let objectives =
            Objective::ALL.into_iter().filter(|objective| wanted.contains(objective)).collect();
        Ok(RunSpec { sizes, objectives, method, domain })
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
        let domain =
            Domain::with_dimensions(if spec.dimensions == 0 { 2 } else { spec.dimensions })?;
        RunSpec::in_domain(domain, sizes, &objectives, method)
    }

    pub fn to_pb(&self) -> pb::RunSpec {
        self.to_pb_within(Span::ALL)
    }

    /// A submission that no coordinator can take for another problem.
    pub fn to_request(&self) -> pb::SubmitRequest {
        match self.domain {
            Domain::Plane => pb::SubmitRequest { spec: Some(self.to_pb()), ..Default::default() },
            _ => pb::SubmitRequest { extended_spec: Some(self.to_pb()), ..Default::default() },
        }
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
            dimensions: if self.domain == Domain::Plane { 0 } else { self.domain.dimensions() },
        }
    }

    /// What checks and costs the run's solutions.
    pub fn problem(&self) -> &dyn Problem {
        match self.domain {
            Domain::Plane => &Plane,
            Domain::Space => &Space,
        }
    }

    pub fn algorithm(&self) -> &dyn Algorithm {
        match self.domain {
            Domain::Plane => self.method.algorithm(),
            Domain::Space => &SpaceBranch::TUNED,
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
        let place = if self.domain == Domain::Space { " in space" } else { "" };
        write!(f, "{} ({}{place}, {})", self.sizes, self.objective_name(), self.method)
    }
}

fn check_in_plane(n: u64, method: Method) -> Result<()> {
    let other = Method::ALL.iter().find(|other| n <= other.max_size());
    let advice =
        other.map_or("No method reaches further".into(), |it| format!("Use --method {it}"));
    let (most, given) = (grouped(method.max_size()), grouped(n));
    ensure!(
        n <= method.max_size(),
        "method {method} takes sizes up to {most}, not {given}. {advice}"
    );
    Ok(())
}

fn check_in_space(n: u64, objectives: &[Objective], method: Method) -> Result<()> {
    ensure!(
        !objectives.contains(&Objective::City),
        "cities are solved only in the plane: in three dimensions their cost is not linear in the cells, which the proof needs"
    );
    ensure!(
        method == Method::Branch,
        "method {method} follows an outline, which only a shape in the plane has. Use --method branch"
    );
    let (most, given) = (grouped(space::max_size()), grouped(n));
    ensure!(
        n <= space::max_size(),
        "towns in three dimensions have sizes up to {most}, not {given}"
    );
    Ok(())
}

/// The spec of a submission, from whichever field it belongs in.
pub fn submitted_spec(request: &pb::SubmitRequest) -> Result<pb::RunSpec> {
    match (&request.spec, &request.extended_spec) {
        (Some(_), Some(_)) => bail!("give spec or extended_spec, not both"),
        (Some(spec), None) if ![0, 2].contains(&spec.dimensions) => bail!(
            "a problem outside the plane goes into extended_spec: in spec, an older coordinator would solve the plane instead"
        ),
        (spec, extended) => Ok(spec.clone().or(extended.clone()).unwrap_or_default()),
    }
}

/// Every algorithm of this build.
pub fn algorithms() -> impl Iterator<Item = &'static dyn Algorithm> {
    Method::ALL.iter().map(|method| method.algorithm()).chain([&SpaceBranch::TUNED as _])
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
