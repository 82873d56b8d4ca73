//! Shapes, packed as the solver has them and as the lists that Python keeps.

use anyhow::{Context, Result};
use ntown_common::problem::{plane, space as in_space};
use ntown_common::row::Row;
use ntown_solver::engine::{Space, unpack};
use ntown_solver::{Shape, space};
use pyo3::prelude::*;

use crate::errors::wrong;

/// The shapes of a row, in the order in which the command prints them.
pub(crate) fn packed(row: &Row, dimensions: u32) -> Result<Vec<Vec<u8>>> {
    Ok(match dimensions {
        2 => plane::shapes(row)?.iter().map(plane::solution).collect(),
        _ => in_space::shapes(row)?.into_iter().map(|shape| Space::solution(shape).bytes).collect(),
    })
}

#[pyfunction]
pub(crate) fn pack(columns: Option<Vec<u32>>, heights: Option<Vec<Vec<u32>>>) -> PyResult<Vec<u8>> {
    let pack = || match heights {
        Some(heights) => anyhow::Ok(Space::solution(space::Shape::new(heights)?).bytes),
        None => Ok(plane::solution(&Shape::new(columns.context("a shape has no columns")?)?)),
    };
    pack().map_err(wrong)
}

#[pyfunction]
pub(crate) fn columns(packed: &[u8]) -> PyResult<Vec<u32>> {
    Ok(unpack(packed).map_err(wrong)?.columns().into())
}

#[pyfunction]
pub(crate) fn heights(packed: &[u8]) -> PyResult<Vec<Vec<u32>>> {
    Ok(Space::shape(packed).map_err(wrong)?.heights().into())
}

#[pyfunction]
pub(crate) fn plane_points(packed: &[u8]) -> PyResult<Vec<(i64, i64)>> {
    Ok(unpack(packed).map_err(wrong)?.points().collect())
}

#[pyfunction]
pub(crate) fn space_points(packed: &[u8]) -> PyResult<Vec<(i64, i64, i64)>> {
    Ok(Space::shape(packed).map_err(wrong)?.points().collect())
}
