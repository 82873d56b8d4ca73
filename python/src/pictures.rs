//! The pictures that a notebook shows.

use anyhow::{Context, Result};
use ntown_common::problem::Instance;
use ntown_common::row::Row;
use ntown_formats::picture::Overlays;
use ntown_formats::problems::Registry;
use ntown_solver::Objective;
use ntown_solver::engine::{Solution, pack_numbers};
use pyo3::prelude::*;

use crate::errors::wrong;
use crate::sites::{Scaled, numbers_by_index};
use crate::spec::objective_named;

#[pyfunction]
pub(crate) fn shape_svg(
    py: Python,
    shapes: Vec<Vec<u8>>,
    dimensions: u32,
    objective: &str,
) -> PyResult<String> {
    let draw = || {
        let grid = Registry::standard().catalog.grid(dimensions)?;
        svg(&*grid, objective_named(objective)?, shapes, None)
    };
    py.detach(draw).map_err(wrong)
}

/// `bound_x3` is given if the choice is not proven.
#[pyfunction]
pub(crate) fn sites_svg(
    py: Python,
    sites: Scaled,
    chosen: Vec<usize>,
    bound_x3: Option<u128>,
) -> PyResult<String> {
    let draw = || {
        let sites = sites.load()?;
        let all = numbers_by_index(&sites);
        let number = |&index: &usize| all.get(index).copied().context("an index is of no site");
        let mut numbers: Vec<u32> = chosen.iter().map(number).collect::<Result<_>>()?;
        numbers.sort_unstable();
        svg(&*sites, Objective::Town, vec![pack_numbers(&numbers)], bound_x3)
    };
    py.detach(draw).map_err(wrong)
}

fn svg(
    instance: &dyn Instance,
    objective: Objective,
    solutions: Vec<Vec<u8>>,
    unproven: Option<u128>,
) -> Result<String> {
    let first = solutions.first().context("there is nothing to draw")?;
    let Solution { n, cost_x3, .. } = instance.appraiser().appraise(objective, first)?;
    let row = Row { n, objective, cost_x3, shape_count: None, solutions, unproven };
    let page = Registry::standard().presentation(instance)?.picture(&[row], Overlays::default())?;
    Ok(page.into_svg())
}
