//! `ntown._native`: plain values in and out of the code that the binary runs. The package's API is
//! in `ntown/__init__.py`.

mod domain;

use anyhow::{Context, bail};
use domain::{Given, domain_of};
use ntown_cli::embedded;
use ntown_common::row::{Row, Shapes};
use ntown_common::sites::point_of;
use ntown_common::sizes::Sizes;
use ntown_common::span::Span;
use ntown_common::spec::{Domain, RunSpec, method_named};
use ntown_common::text::printable;
use ntown_common::{MAX_THREADS, VERSION};
use ntown_solver::engine::Point;
use ntown_solver::{Objective, Shape, space};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

/// n, the tripled cost, the shapes in the plane and in space, and the chosen sites.
type Found = (u64, u128, Vec<Vec<u32>>, Vec<Vec<Vec<u32>>>, Vec<Point>);

fn wrong(error: impl Into<anyhow::Error>) -> PyErr {
    PyValueError::new_err(format!("{:#}", error.into()))
}

fn objective_named(name: &str) -> PyResult<Objective> {
    let known = Objective::ALL.into_iter().find(|objective| objective.name() == name);
    known
        .with_context(|| {
            format!("there is no objective '{}': choose town or city", printable(name))
        })
        .map_err(wrong)
}

#[pyfunction]
fn solve(
    py: Python,
    spans: Vec<(u64, u64)>,
    objective: &str,
    method: &str,
    dimensions: Option<u32>,
    sites: Option<Given>,
    threads: Option<u32>,
) -> PyResult<Vec<Found>> {
    let objective = objective_named(objective)?;
    let spec = || {
        if threads.is_some_and(|threads| !(1..=MAX_THREADS).contains(&threads)) {
            bail!("there can be 1 to {MAX_THREADS} threads");
        }
        let sizes =
            Sizes::new(spans.into_iter().map(|(first, last)| Span::new(first, last)).collect())?;
        RunSpec::in_domain(
            domain_of(dimensions, sites)?,
            sizes,
            &[objective],
            method_named(method)?,
        )
    };
    let (spec, mut signal) = (py.detach(spec).map_err(wrong)?, Ok(()));
    let go_on = || {
        signal = Python::attach(|py| py.check_signals());
        signal.is_ok()
    };
    let rows = py.detach(|| embedded::solve(&spec, threads, &mut { go_on }));
    signal?;
    let rows = rows.map_err(|error| match embedded::is_wrong_call(&error) {
        true => wrong(error),
        false => PyRuntimeError::new_err(format!("{error:#}")),
    })?;
    let found = |Row { n, cost_x3, shapes, .. }| {
        let in_plane = shapes.in_plane().iter().map(|shape| shape.columns().into()).collect();
        let in_space = shapes.in_space().iter().map(|shape| shape.heights().into()).collect();
        (n, cost_x3, in_plane, in_space, shapes.chosen().iter().map(point_of).collect())
    };
    Ok(rows.into_iter().flatten().map(found).collect())
}

#[pyfunction]
fn cost_x3(py: Python, points: Given, objective: &str) -> PyResult<u128> {
    let objective = objective_named(objective)?;
    py.detach(|| domain::cost_x3(points, objective)).map_err(wrong)
}

#[pyfunction]
fn plane_points(columns: Vec<u32>) -> PyResult<Vec<(i64, i64)>> {
    Ok(Shape::new(columns).map_err(wrong)?.points().collect())
}

#[pyfunction]
fn space_points(heights: Vec<Vec<u32>>) -> PyResult<Vec<(i64, i64, i64)>> {
    Ok(space::Shape::new(heights).map_err(wrong)?.points().collect())
}

#[pyfunction]
fn svg(py: Python, found: Found, objective: &str, sites: Option<Given>) -> PyResult<String> {
    let ((n, cost_x3, columns, heights, chosen), objective) = (found, objective_named(objective)?);
    let draw = || {
        let domain = domain_of((!heights.is_empty()).then_some(3), sites)?;
        let shapes = match &domain {
            Domain::Plane => {
                Shapes::Plane(columns.into_iter().map(Shape::new).collect::<Result<_, _>>()?)
            }
            Domain::Space => {
                Shapes::Space(heights.into_iter().map(space::Shape::new).collect::<Result<_, _>>()?)
            }
            Domain::Sites(sites) => {
                let numbers =
                    chosen.iter().filter_map(|point| sites.set.points().binary_search(point).ok());
                Shapes::Sites(sites.numbered(&numbers.map(|it| it as u32).collect::<Vec<_>>())?)
            }
        };
        let row =
            Row { n, objective, cost_x3, shape_count: shapes.count(), shapes, unproven: None };
        embedded::svg(&domain, &[row])
    };
    py.detach(draw).map_err(wrong)
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{cost_x3, plane_points, solve, space_points, svg};

    #[pymodule_export]
    const VERSION: &str = super::VERSION;
}
