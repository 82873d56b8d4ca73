//! A run's spec without its attachment: all that is needed to schedule the run and describe it.

use std::fmt;

use anyhow::{Result, bail, ensure};
use ntown_solver::engine::{
    Forecast, Goal, SiteBranchForecast, SiteDpForecast, SpaceBranch, Survey,
};
use ntown_solver::{Method, Objective, space};

use crate::attachment::Digest;
use crate::pb;
use crate::sites::{BYTES_PER_SITE, MAX_DECIMALS};
use crate::sizes::Sizes;
use crate::span::Span;
use crate::spec::{dimensions_of, method_named, objective_from_pb, objective_to_pb, problem_name};
use crate::text::grouped;

/// Sizes that the method takes, and at least one objective.
#[derive(Clone, Debug)]
pub struct Outline {
    pub sizes: Sizes,
    /// Town before city.
    pub objectives: Vec<Objective>,
    pub method: Method,
    ground: Ground,
}

/// Where the points may lie.
#[derive(Clone, Debug)]
enum Ground {
    Plane,
    Space,
    Sites { info: pb::SitesInfo, branch: SiteBranchForecast, dp: SiteDpForecast },
}

impl Outline {
    pub fn of(spec: &pb::RunSpec) -> Result<Outline> {
        let spans = spec.sizes.iter().map(|range| Span::new(range.first, range.last));
        let sizes = Sizes::new(spans.collect())?;
        let objectives = spec.objectives.iter().map(|&number| objective_from_pb(number));
        let objectives: Vec<_> = objectives.collect::<Result<_>>()?;
        let method =
            if spec.method.is_empty() { Method::default() } else { method_named(&spec.method)? };
        Outline::new(sizes, &objectives, method, dimensions_of(spec), spec.sites.as_ref())
    }

    /// No objective means town.
    pub(crate) fn new(
        sizes: Sizes,
        wanted: &[Objective],
        method: Method,
        dimensions: u32,
        sites: Option<&pb::SitesInfo>,
    ) -> Result<Outline> {
        let n = sizes.largest();
        let ground = match (sites, dimensions) {
            (Some(info), 2 | 3) => {
                let survey = survey(info, dimensions);
                check_on_sites(survey, n, wanted, method)?;
                let branch = SiteBranchForecast(survey);
                Ground::Sites { info: info.clone(), branch, dp: SiteDpForecast(survey) }
            }
            (None, 2) => check_in_plane(n, method).map(|()| Ground::Plane)?,
            (None, 3) => check_in_space(n, wanted, method).map(|()| Ground::Space)?,
            _ => bail!("there are towns in 2 and 3 dimensions, not {dimensions}"),
        };
        let wanted = if wanted.is_empty() { &[Objective::Town] } else { wanted };
        let objectives =
            Objective::ALL.into_iter().filter(|objective| wanted.contains(objective)).collect();
        Ok(Outline { sizes, objectives, method, ground })
    }

    pub fn to_pb(&self) -> pb::RunSpec {
        self.to_pb_within(Span::ALL)
    }

    /// The spec of just the sizes in `window`.
    pub fn to_pb_within(&self, window: Span) -> pb::RunSpec {
        let range = |Span { first, last }| pb::SizeRange { first, last };
        let (dimensions, sites) = match &self.ground {
            Ground::Plane => (0, None),
            Ground::Space => (3, None),
            Ground::Sites { info, dp, .. } => (dp.0.dimensions as u32, Some(info.clone())),
        };
        pb::RunSpec {
            sizes: self.sizes.within(window).map(range).collect(),
            objectives: self.objectives.iter().copied().map(objective_to_pb).collect(),
            method: self.method.name().into(),
            dimensions,
            sites,
        }
    }

    pub fn forecast(&self) -> &dyn Forecast {
        match &self.ground {
            Ground::Sites { dp, .. } if self.method == Method::Dp => dp,
            Ground::Sites { branch, .. } => branch,
            Ground::Plane => self.method.implementation().forecast(),
            Ground::Space => &SpaceBranch::TUNED,
        }
    }

    fn sites(&self) -> Option<&pb::SitesInfo> {
        if let Ground::Sites { info, .. } = &self.ground { Some(info) } else { None }
    }

    pub fn attachment(&self) -> Option<&Digest> {
        self.sites().map(|info| &info.digest)
    }

    /// The memory that it takes to have the attachment open.
    pub fn bytes_when_open(&self) -> u64 {
        self.sites().map_or(0, |info| info.count.saturating_mul(BYTES_PER_SITE))
    }

    /// Coordinates and costs count units of 10^-decimals.
    pub fn decimals(&self) -> u32 {
        self.sites().map_or(0, |info| info.decimals.min(MAX_DECIMALS))
    }

    /// Whether a size has the same answer in both runs.
    pub fn has_problem_of(&self, other: &Outline) -> bool {
        std::mem::discriminant(&self.ground) == std::mem::discriminant(&other.ground)
            && self.attachment() == other.attachment()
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

impl PartialEq for Outline {
    fn eq(&self, other: &Outline) -> bool {
        self.has_problem_of(other)
            && self.sizes == other.sizes
            && self.objectives == other.objectives
            && self.method == other.method
    }
}

impl Eq for Outline {}

impl fmt::Display for Outline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let problem = problem_name(&self.to_pb(), &self.objectives);
        write!(f, "{} ({problem}, {})", self.sizes, self.method)
    }
}

/// An older coordinator sends no axes. Its clients and workers do not plan, so any will do.
fn survey(info: &pb::SitesInfo, dimensions: u32) -> Survey {
    let count = info.count.min(u32::MAX.into());
    let axis = |axis: usize| info.axes.get(axis).copied().unwrap_or_default();
    Survey {
        count: count as usize,
        dimensions: dimensions as usize,
        lines: [0, 1, 2].map(|index| axis(index).lines.min(count).max(1) as usize),
        widths: [0, 1, 2].map(|index| axis(index).width),
    }
}

fn check_on_sites(survey: Survey, n: u64, objectives: &[Objective], method: Method) -> Result<()> {
    ensure!(
        !objectives.contains(&Objective::City),
        "sites are points, so they make towns and no cities"
    );
    let count = survey.count as u64;
    ensure!(n <= count, "cannot choose {} sites: there are only {}", grouped(n), grouped(count));
    match method {
        Method::Branch => Ok(()),
        Method::Dp => Ok(SiteDpForecast(survey).check(n)?),
        _ => bail!("method {method} needs the whole grid. Use --method branch or dp"),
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
