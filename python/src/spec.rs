//! What is to be solved, and its rows as Python takes them.

use std::any::Any;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use ntown_client::Session;
use ntown_common::pb;
use ntown_common::problem::Instance;
use ntown_common::row::{Detail, Row};
use ntown_common::site_list::GivenSites;
use ntown_common::sizes::Sizes;
use ntown_common::span::Span;
use ntown_common::spec::{LoadedSpec, dimensions_of, method_named};
use ntown_common::text::printable;
use ntown_formats::problems::Registry;
use ntown_solver::Objective;
use ntown_solver::engine::unpack_numbers;
use pyo3::prelude::*;

use crate::errors::{failed, wrong};
use crate::job::Link;
use crate::shapes;
use crate::sites::{Scaled, numbers_by_index};

/// n, the objective, the tripled cost, the tripled bound if it is not proven, the packed shapes,
/// and the indices of the chosen sites.
pub(crate) type Found = (u64, &'static str, u128, Option<u128>, Vec<Vec<u8>>, Vec<u32>);

#[pyclass(frozen, from_py_object, module = "ntown._native")]
#[derive(Clone)]
pub(crate) struct Spec {
    pub loaded: LoadedSpec,
    #[pyo3(get)]
    dimensions: u32,
    /// For each site's number, where it stood among the given ones.
    indices: Option<Arc<[u32]>>,
}

#[pymethods]
impl Spec {
    #[new]
    fn new(
        py: Python,
        spans: Vec<(u64, u64)>,
        objective: &str,
        method: &str,
        dimensions: Option<u32>,
        sites: Option<Scaled>,
    ) -> PyResult<Spec> {
        let build = || {
            let objective = objective_named(objective)?;
            let spans = spans.into_iter().map(|(first, last)| Span::new(first, last));
            let sizes = Sizes::new(spans.collect())?;
            let instance = instance_of(dimensions, sites)?;
            LoadedSpec::new(instance, sizes, &[objective], method_named(method)?).map(Spec::of)
        };
        py.detach(build).map_err(wrong)
    }

    /// Costs count units of 10^-`decimals`.
    #[getter]
    fn decimals(&self) -> u32 {
        self.loaded.problem.decimals()
    }

    #[getter]
    fn objectives(&self) -> Vec<&'static str> {
        self.loaded.objectives.iter().map(|objective| objective.name()).collect()
    }

    #[getter]
    fn size_count(&self) -> u64 {
        self.loaded.sizes.count()
    }

    fn sites(&self, py: Python) -> PyResult<Option<Scaled>> {
        py.detach(|| sites_in(&self.loaded).map(Scaled::of_run).transpose()).map_err(failed)
    }
}

impl Spec {
    pub fn of(loaded: LoadedSpec) -> Spec {
        let indices = sites_in(&loaded).map(|sites| {
            let numbers = numbers_by_index(sites);
            let mut indices = vec![0; numbers.len()];
            (0..).zip(numbers).for_each(|(index, number)| indices[number as usize] = index);
            indices.into()
        });
        Spec { dimensions: dimensions_of(&loaded.to_pb()), indices, loaded }
    }

    /// A limit needs sites, since only they have an answer at any time.
    pub fn time_limit(&self, seconds: Option<f64>) -> Result<Option<Duration>> {
        let Some(seconds) = seconds else { return Ok(None) };
        ensure!(
            self.loaded.problem.is_anytime(),
            "time_limit applies only to sites. A progress callback can stop any solve"
        );
        ensure!((0.001..=1e9).contains(&seconds), "time_limit is from 0.001 to 10^9 seconds");
        Ok(Some(Duration::from_secs_f64(seconds)))
    }

    /// What is known of a run by now, in the order of its sizes.
    pub async fn known(
        &self,
        session: &mut Session,
        run: &pb::Run,
        link: &Link,
    ) -> Result<Vec<Found>> {
        let mut all = Vec::new();
        let keep = |row: Row| {
            // Rows of this process come without a pause in which the work could be dropped.
            ensure!(!link.abandon.is_cancelled(), "abandoned");
            all.push(self.found(&row)?);
            Ok(())
        };
        session.each_known(run, &self.loaded, Detail::Solutions, keep).await?;
        Ok(all)
    }

    pub fn found(&self, row: &Row) -> Result<Found> {
        let (shapes, chosen) = match &self.indices {
            Some(indices) => (Vec::new(), chosen(row, indices)?),
            None => (shapes::packed(row, self.dimensions)?, Vec::new()),
        };
        Ok((row.n, row.objective.name(), row.cost_x3, row.unproven, shapes, chosen))
    }
}

fn chosen(row: &Row, indices: &[u32]) -> Result<Vec<u32>> {
    let numbers = unpack_numbers(row.solutions.first().context("a result has no sites")?)?;
    let index = |number: u32| indices.get(number as usize).copied().context("no such site exists");
    let mut chosen: Vec<u32> = numbers.into_iter().map(index).collect::<Result<_>>()?;
    chosen.sort_unstable();
    Ok(chosen)
}

fn sites_in(spec: &LoadedSpec) -> Option<&GivenSites> {
    let instance: &dyn Any = &*spec.instance;
    instance.downcast_ref()
}

fn instance_of(dimensions: Option<u32>, sites: Option<Scaled>) -> Result<Arc<dyn Instance>> {
    let grid = Registry::standard().catalog.grid(dimensions.unwrap_or(2))?;
    let Some(sites) = sites else { return Ok(grid) };
    let own = sites.dimensions;
    ensure!(dimensions.is_none_or(|asked| asked == own), "these sites have {own} coordinates");
    Ok(sites.load()?)
}

pub(crate) fn objective_named(name: &str) -> Result<Objective> {
    let known = Objective::ALL.into_iter().find(|objective| objective.name() == name);
    known.with_context(|| {
        format!("there is no objective '{}': choose town or city", printable(name))
    })
}
