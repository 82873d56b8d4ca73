//! What a run solves, checked once and converted to and from its protobuf form.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use ntown_solver::engine::{
    Appraiser, Forecast, Implementation, Plane, Profile, SiteBranchForecast, SiteDpForecast, Space,
    SpaceBranch,
};
use ntown_solver::{Method, Objective};

use crate::outline::Outline;
use crate::pb;
use crate::sites::Sites;
use crate::sizes::Sizes;
use crate::text::{grouped, printable};

/// Where the points may lie.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Domain {
    Plane,
    Space,
    Sites(Arc<Sites>),
}

impl Domain {
    /// The whole grid.
    pub fn with_dimensions(dimensions: u32) -> Result<Domain> {
        match dimensions {
            2 => Ok(Domain::Plane),
            3 => Ok(Domain::Space),
            _ => bail!("there are towns in 2 and 3 dimensions, not {dimensions}"),
        }
    }

    pub fn dimensions(&self) -> u32 {
        match self {
            Domain::Plane => 2,
            Domain::Space => 3,
            Domain::Sites(sites) => sites.dimensions(),
        }
    }

    /// Coordinates and costs count units of 10^-decimals.
    pub fn decimals(&self) -> u32 {
        self.sites().map_or(0, |sites| sites.info.decimals)
    }

    pub fn sites(&self) -> Option<&Arc<Sites>> {
        if let Domain::Sites(sites) = self { Some(sites) } else { None }
    }
}

pub fn dimensions_of(spec: &pb::RunSpec) -> u32 {
    if spec.dimensions == 0 { 2 } else { spec.dimensions }
}

/// `town`, `city` or `both`.
pub fn objectives_name(objectives: &[Objective]) -> &'static str {
    if let [only] = objectives { only.name() } else { "both" }
}

/// An outline with its domain: all that is needed to solve a run and read its results.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RunSpec {
    pub outline: Outline,
    pub domain: Domain,
}

impl Deref for RunSpec {
    type Target = Outline;

    fn deref(&self) -> &Outline {
        &self.outline
    }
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
        let sites = domain.sites().map(|sites| &sites.info);
        let outline = Outline::new(sizes, wanted, method, domain.dimensions(), sites)?;
        Ok(RunSpec { outline, domain })
    }

    /// `sites` are those that the outline names, if it names any.
    pub fn of(outline: Outline, sites: Option<Arc<Sites>>) -> Result<RunSpec> {
        let are_named = outline.attachment() == sites.as_ref().map(|sites| &sites.info.digest);
        anyhow::ensure!(are_named, "the run's sites are missing");
        let domain = match sites {
            Some(sites) => Domain::Sites(sites),
            None => Domain::with_dimensions(dimensions_of(&outline.to_pb()))?,
        };
        Ok(RunSpec { outline, domain })
    }

    /// For a spec that names no sites.
    pub fn from_pb(spec: Option<&pb::RunSpec>) -> Result<RunSpec> {
        RunSpec::of(Outline::of(spec.context("the run's spec is missing")?)?, None)
    }

    /// A submission that no coordinator can take for another problem.
    pub fn to_request(&self) -> pb::SubmitRequest {
        match self.domain {
            Domain::Plane => pb::SubmitRequest { spec: Some(self.to_pb()), ..Default::default() },
            _ => pb::SubmitRequest { extended_spec: Some(self.to_pb()), ..Default::default() },
        }
    }

    /// What checks and costs the run's solutions.
    pub fn problem(&self) -> &dyn Appraiser {
        match &self.domain {
            Domain::Sites(sites) => &*sites.set,
            Domain::Plane => &Plane,
            Domain::Space => &Space,
        }
    }

    pub fn implementation(&self) -> &dyn Implementation {
        match &self.domain {
            Domain::Sites(sites) if self.method == Method::Dp => sites.dp(),
            Domain::Sites(sites) => sites.branch(),
            Domain::Plane => self.method.implementation(),
            Domain::Space => &SpaceBranch::TUNED,
        }
    }
}

impl fmt::Display for RunSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.outline.fmt(f)
    }
}

/// Like `city`, `town in space` or `of 746 sites`.
pub fn problem_name(spec: &pb::RunSpec, objectives: &[Objective]) -> String {
    match &spec.sites {
        Some(sites) => format!("of {} sites", grouped(sites.count)),
        None if spec.dimensions == 3 => "town in space".into(),
        None => objectives_name(objectives).into(),
    }
}

/// The spec of a submission, from whichever field it belongs in.
pub fn submitted_spec(request: &pb::SubmitRequest) -> Result<pb::RunSpec> {
    match (&request.spec, &request.extended_spec) {
        (Some(_), Some(_)) => bail!("give spec or extended_spec, not both"),
        (Some(spec), None) if spec.sites.is_some() || ![0, 2].contains(&spec.dimensions) => bail!(
            "a problem outside the plane goes into extended_spec: in spec, an older coordinator would solve the plane instead"
        ),
        (spec, extended) => Ok(spec.clone().or(extended.clone()).unwrap_or_default()),
    }
}

/// Every implementation of this build.
pub fn profiles() -> impl Iterator<Item = Profile> {
    let others =
        [SpaceBranch::TUNED.profile(), SiteBranchForecast::PROFILE, SiteDpForecast::PROFILE];
    Method::ALL.iter().map(|method| method.implementation().forecast().profile()).chain(others)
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
