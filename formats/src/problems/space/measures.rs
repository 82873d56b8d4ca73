//! Measures of towns in space. They describe results and never decide one.

use ntown_solver::engine::coordinate;
use ntown_solver::space::Shape;

use super::Decoded;
use crate::table::Cell;

pub(super) const NAMES: [&str; 5] =
    ["phi", "mean_distance", "extends_previous", "lattice_ball", "outside_ball"];

/// The radius of the ball of this volume.
fn radius(volume: f64) -> f64 {
    (volume * 0.75 / std::f64::consts::PI).cbrt()
}

/// The mean distance in the ball of volume 1. Along one axis it is 18/35 of the radius.
pub fn mean_distance_in_ball() -> f64 {
    3.0 * 18.0 / 35.0 * radius(1.0)
}

/// 2 · cost / n^(7/3).
pub fn normalised_in_space(n: u64, cost_x3: u128) -> f64 {
    cost_x3 as f64 / 1.5 / (n as f64).powi(2) / (n as f64).cbrt()
}

/// `before` has the rows of the size before this one in the run.
pub(super) fn cells(row: &Decoded, before: &[Decoded]) -> [Cell; NAMES.len()] {
    let shapes = &row.shapes;
    let extends = |smaller: &Decoded| {
        let mut inner = smaller.shapes.iter().flat_map(Shape::orientations);
        Cell::Flag(inner.any(|inner| shapes.iter().any(|outer| holds(outer, &inner))))
    };
    [
        Cell::Real(normalised_in_space(row.n, row.cost_x3), 12),
        Cell::mean_distance(row.n, row.objective, row.cost_x3, 0),
        before.iter().find(|smaller| smaller.n + 1 == row.n).map(extends).into(),
        Cell::Flag(shapes.iter().any(is_lattice_ball)),
        shapes.iter().map(outside_ball).reduce(f64::min).map(|share| Cell::Real(share, 6)).into(),
    ]
}

fn holds(outer: &Shape, inner: &Shape) -> bool {
    let covers = |(high, low): (&Vec<u32>, &Vec<u32>)| {
        low.len() <= high.len() && low.iter().zip(high).all(|(low, high)| low <= high)
    };
    inner.heights().len() <= outer.heights().len()
        && outer.heights().iter().zip(inner.heights()).all(covers)
}

/// Whether it is all the grid points within some distance of a grid point.
fn is_lattice_ball(shape: &Shape) -> bool {
    let farthest = shape.points().map(|(x, y, z)| x * x + y * y + z * z).max().unwrap_or(0);
    let lines = || (0..=2 * farthest.isqrt() as usize).map(coordinate);
    let left_over = lines().flat_map(|x| lines().map(move |y| farthest - x * x - y * y));
    let ball: i64 = left_over.filter(|&left| left >= 0).map(|left| 2 * left.isqrt() + 1).sum();
    ball as u64 == shape.size()
}

/// The share of its points outside the ball of volume n around its centre of mass.
fn outside_ball(shape: &Shape) -> f64 {
    let n = shape.size() as f64;
    let points = || shape.points().map(|point| <[i64; 3]>::from(point).map(|it| it as f64));
    let centre = [0, 1, 2].map(|axis| points().map(|point| point[axis]).sum::<f64>() / n);
    let distance = |point: &[f64; 3]| {
        point.iter().zip(centre).map(|(own, centre)| (own - centre).powi(2)).sum::<f64>().sqrt()
    };
    points().filter(|point| distance(point) > radius(n)).count() as f64 / n
}
