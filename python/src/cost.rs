//! The cost of a user's own points.

use anyhow::{Result, bail, ensure};
use ntown_solver::engine::SiteSet;
use ntown_solver::{Objective, cost_x3_of_points, space};
use pyo3::prelude::*;

use crate::errors::wrong;
use crate::sites::Scaled;
use crate::spec::objective_named;

/// The tripled cost, and the decimals of its unit.
#[pyfunction]
pub(crate) fn cost_x3(py: Python, points: Scaled, objective: &str) -> PyResult<(u128, u32)> {
    let cost = || {
        let objective = objective_named(objective)?;
        if !points.is_wired() || points.points.is_empty() {
            let decimals = points.decimals;
            return Ok((plain_cost_x3(points, objective)?, decimals));
        }
        ensure!(objective == Objective::Town, "a city takes neither wrap nor allow_repeats");
        let sites = points.load()?;
        let all = Vec::from_iter(0..sites.info.count as u32);
        Ok((3 * sites.set.cost(&all), sites.info.decimals))
    };
    py.detach(cost).map_err(wrong)
}

fn plain_cost_x3(given: Scaled, objective: Objective) -> Result<u128> {
    let Scaled { points, dimensions, decimals, .. } = given;
    let is_on_grid =
        decimals == 0 && points.iter().flatten().all(|at| at.unsigned_abs() <= 1_000_000_000);
    ensure!(
        objective == Objective::Town || is_on_grid && dimensions == 2,
        "a city is made of squares in the plane, at whole coordinates within ±10^9"
    );
    if !is_on_grid {
        let set = SiteSet::new(&points, dimensions as usize)?.0;
        return Ok(3 * set.cost(&Vec::from_iter(0..points.len() as u32)));
    }
    let mut points: Vec<(i32, i32, i32)> =
        points.iter().map(|it| it.map(|at| at as i32).into()).collect();
    points.sort_unstable();
    if let Some([(x, y, z), _]) = points.array_windows().find(|[a, b]| a == b) {
        bail!(
            "the point ({x}, {y}{}) is repeated",
            if dimensions == 3 { format!(", {z}") } else { String::new() }
        );
    }
    Ok(match objective {
        Objective::Town => 3 * space::cost_of_points(&points),
        Objective::City => {
            cost_x3_of_points(&points.iter().map(|it| (it.0, it.1)).collect::<Vec<_>>(), objective)
        }
    })
}
