//! One set of points that a file holds.

use ntown_common::wrong_call;
use ntown_solver::{Objective, Shape, cost_x3_of_points, space};

#[derive(Debug, PartialEq, Eq)]
pub enum Figure {
    /// Distinct, and in ascending order. Any z is the same for all.
    Points(Vec<(i32, i32)>),
    Centred(Shape),
    /// The same, with a z that varies.
    SpacePoints(Vec<(i32, i32, i32)>),
    SpaceCentred(space::Shape),
}

impl Figure {
    pub fn size(&self) -> u64 {
        match self {
            Figure::Points(points) => points.len() as u64,
            Figure::Centred(shape) => shape.size(),
            Figure::SpacePoints(points) => points.len() as u64,
            Figure::SpaceCentred(shape) => shape.size(),
        }
    }

    pub fn is_in_space(&self) -> bool {
        matches!(self, Figure::SpacePoints(_) | Figure::SpaceCentred(_))
    }

    /// `None` for a city in space.
    pub fn cost_x3(&self, objective: Objective) -> Option<u128> {
        let is_town = objective == Objective::Town;
        match self {
            Figure::Points(points) => Some(cost_x3_of_points(points, objective)),
            Figure::Centred(shape) => Some(shape.cost_x3(objective)),
            Figure::SpacePoints(points) => is_town.then(|| 3 * space::cost_of_points(points)),
            Figure::SpaceCentred(shape) => is_town.then(|| 3 * shape.cost()),
        }
    }
}

/// The dimensions of the grid that some figures are compared in, given what the user has asked for.
pub fn dimensions_of(figures: &[Figure], asked: Option<u32>) -> anyhow::Result<u32> {
    let own = if figures.iter().any(Figure::is_in_space) { 3 } else { 2 };
    match asked {
        Some(asked) if asked < own => {
            Err(wrong_call("z varies, so these points are not in the plane"))
        }
        asked => Ok(asked.unwrap_or(own)),
    }
}
