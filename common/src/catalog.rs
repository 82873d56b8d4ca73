//! The problems that a process knows. It is the one place where a spec's fields become a problem.

use std::sync::Arc;

use anyhow::{Context, Result};
use ntown_solver::Method;
use ntown_solver::engine::Profile;

use crate::pb;
use crate::problem::{Instance, Problem};
use crate::sizes::Sizes;
use crate::span::Span;
use crate::spec::{RunSpec, dimensions_of, method_named, objective_from_pb};

/// A problem that a catalog can list.
pub trait Listed: Problem + Sized + 'static {
    /// What [`Problem::open`] gives.
    type Instance: Instance;

    /// The problem whose [`Problem::mark`] a spec has, if it is one of these.
    fn recognise(spec: &pb::RunSpec) -> Option<Self>;

    /// Of each of its methods. A worker names them when it joins.
    fn profiles() -> Vec<Profile>;
}

#[derive(Clone, Debug, Default)]
pub struct Catalog(Vec<Entry>);

#[derive(Clone, Copy, Debug)]
struct Entry {
    recognise: fn(&pb::RunSpec) -> Option<Arc<dyn Problem>>,
    profiles: fn() -> Vec<Profile>,
}

impl Catalog {
    pub fn with<P: Listed>(mut self) -> Catalog {
        let recognise = |spec: &_| Some(Arc::new(P::recognise(spec)?) as Arc<dyn Problem>);
        self.0.push(Entry { recognise, profiles: P::profiles });
        self
    }

    pub fn problem(&self, spec: &pb::RunSpec) -> Result<Arc<dyn Problem>> {
        let known = self.0.iter().find_map(|entry| (entry.recognise)(spec));
        known.with_context(|| {
            format!("there are towns in 2 and 3 dimensions, not {}", dimensions_of(spec))
        })
    }

    /// The whole grid in that many dimensions.
    pub fn grid(&self, dimensions: u32) -> Result<Arc<dyn Instance>> {
        // In a spec, 0 stands for 2.
        anyhow::ensure!(dimensions > 0, "there are towns in 2 and 3 dimensions, not 0");
        self.problem(&pb::RunSpec { dimensions, ..Default::default() })?.open(None)
    }

    /// Reads and checks a spec.
    pub fn spec(&self, spec: &pb::RunSpec) -> Result<RunSpec> {
        let spans = spec.sizes.iter().map(|range| Span::new(range.first, range.last));
        let sizes = Sizes::new(spans.collect())?;
        let objectives = spec.objectives.iter().map(|&number| objective_from_pb(number));
        let objectives: Vec<_> = objectives.collect::<Result<_>>()?;
        let method =
            if spec.method.is_empty() { Method::default() } else { method_named(&spec.method)? };
        RunSpec::new(self.problem(spec)?, sizes, &objectives, method)
    }

    pub fn spec_of(&self, run: &pb::Run) -> Result<RunSpec> {
        self.spec(run.spec.as_ref().context("the run's spec is missing")?)
    }

    /// Of every method of every problem.
    pub fn profiles(&self) -> impl Iterator<Item = Profile> {
        self.0.iter().flat_map(|entry| (entry.profiles)())
    }
}
