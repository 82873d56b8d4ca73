//! `ntown._native`: plain values in and out of the code that the binary runs. The package's API is
//! in `ntown/__init__.py`.

mod domain;
mod solving;

use std::sync::Arc;

use anyhow::{Context, bail};
use domain::{Given, instance_of};
use ntown_client::Machine;
use ntown_common::problem::Instance;
use ntown_common::row::{Detail, Row};
use ntown_common::site_list::point_of;
use ntown_common::sizes::Sizes;
use ntown_common::span::Span;
use ntown_common::spec::{LoadedSpec, method_named, objective_to_pb};
use ntown_common::text::printable;
use ntown_common::{MAX_THREADS, VERSION, WrongCall, pb};
use ntown_formats::picture::Overlays;
use ntown_formats::problems::Registry;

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
    let catalog = Registry::standard().catalog;
    let spec = || {
        if threads.is_some_and(|threads| !(1..=MAX_THREADS).contains(&threads)) {
            bail!("there can be 1 to {MAX_THREADS} threads");
        }
        let sizes =
            Sizes::new(spans.into_iter().map(|(first, last)| Span::new(first, last)).collect())?;
        let instance = instance_of(&catalog, dimensions, sites)?;
        LoadedSpec::new(instance, sizes, &[objective], method_named(method)?)
    };
    let spec = py.detach(spec).map_err(wrong)?;
    let mut signal = Ok(());
    let go_on = || {
        signal = Python::attach(|py| py.check_signals());
        signal.is_ok()
    };
    let machine = Machine { threads, memory: None };
    let rows = py.detach(|| solving::solve(&catalog, &spec, machine, go_on));
    signal?;
    let found =
        rows.and_then(|rows| rows.into_iter().map(|row| found(&spec.instance, row)).collect());
    found.map_err(|error| match error.is::<WrongCall>() {
        true => wrong(error),
        false => PyRuntimeError::new_err(format!("{error:#}")),
    })
}

/// A row has the same parts in Python as on the wire.
fn found(instance: &Arc<dyn Instance>, row: Row) -> anyhow::Result<Found> {
    let Row { n, cost_x3, .. } = row;
    let mut columns: Vec<Vec<u32>> = Vec::new();
    let mut heights = Vec::new();
    let mut chosen = Vec::new();
    let mut is_continued = false;
    for message in instance.clone().messages(row)? {
        let message = message?;
        for piece in message.shapes {
            match columns.last_mut().filter(|_| is_continued) {
                Some(earlier) => earlier.extend(piece.columns),
                None => columns.push(piece.columns),
            }
            is_continued = piece.continued;
        }
        let rows = |shape: pb::SpaceShape| shape.rows.into_iter().map(|row| row.heights).collect();
        heights.extend(message.space_shapes.into_iter().map(rows));
        chosen.extend(message.sites.iter().map(point_of));
    }
    Ok((n, cost_x3, columns, heights, chosen))
}

fn message((n, cost_x3, columns, heights, chosen): Found, objective: Objective) -> pb::Optimum {
    let shape = |columns| pb::Shape { columns, continued: false };
    let space_shape = |rows: Vec<Vec<u32>>| pb::SpaceShape {
        rows: rows.into_iter().map(|heights| pb::HeightRow { heights }).collect(),
    };
    let site = |[x, y, z]: Point| pb::Site { x, y, z, ..Default::default() };
    pb::Optimum {
        n,
        objective: objective_to_pb(objective),
        cost_x3: cost_x3.to_string(),
        shapes: columns.into_iter().map(shape).collect(),
        space_shapes: heights.into_iter().map(space_shape).collect(),
        sites: chosen.into_iter().map(site).collect(),
        ..Default::default()
    }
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
    let message = message(found, objective_named(objective)?);
    let draw = || {
        let registry = Registry::standard();
        let dimensions = (!message.space_shapes.is_empty()).then_some(3);
        let instance = instance_of(&registry.catalog, dimensions, sites)?;
        let row = Row::from_messages(&*instance, vec![message], Detail::Solutions)?;
        anyhow::Ok(
            registry.presentation(&*instance)?.picture(&[row], Overlays::default())?.into_svg(),
        )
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
