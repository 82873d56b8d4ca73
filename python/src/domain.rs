//! Points from Python, as sites or as a set to be costed.

use std::sync::Arc;

use anyhow::{Result, bail, ensure};
use ntown_common::catalog::Catalog;
use ntown_common::pb;
use ntown_common::problem::Instance;
use ntown_common::site_list::GivenSites;
use ntown_solver::engine::{Point, SiteSet};
use ntown_solver::{Objective, cost_x3_of_points, space};

/// The points, how many coordinates each had, and the decimals of their unit.
pub(crate) type Given = (Vec<Point>, u32, u32);

pub(crate) fn instance_of(
    catalog: &Catalog,
    dimensions: Option<u32>,
    sites: Option<Given>,
) -> Result<Arc<dyn Instance>> {
    let grid = catalog.grid(dimensions.unwrap_or(2))?;
    let Some((points, own, decimals)) = sites else { return Ok(grid) };
    ensure!(dimensions.is_none_or(|asked| asked == own), "these sites have {own} coordinates");
    let given = points.into_iter().map(|[x, y, z]| pb::Site { x, y, z, ..Default::default() });
    Ok(GivenSites::new(given.collect(), own, &pb::SitesInfo { decimals, ..Default::default() })?)
}

pub(crate) fn cost_x3((points, dimensions, decimals): Given, objective: Objective) -> Result<u128> {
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
