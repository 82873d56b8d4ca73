//! The cost of any set of grid points. It assumes nothing about their shape.

use crate::Objective;

/// Three times the cost of any distinct grid points, in O(n log n) time.
///
/// ```
/// use ntown_solver::{Objective, cost_x3_of_points};
/// assert_eq!(cost_x3_of_points(&[(0, 0), (2, 1)], Objective::Town), 3 * 3);
/// ```
pub fn cost_x3_of_points(points: &[(i32, i32)], objective: Objective) -> u128 {
    let x = AxisSums::of_positions(points.iter().map(|point| point.0).collect());
    let y = AxisSums::of_positions(points.iter().map(|point| point.1).collect());
    x.cost_x3(&y, objective)
}

/// Three times the cost of a shape, by another formula than [`crate::Shape::cost_x3`] uses.
pub fn recount_cost_x3(shape: &crate::Shape, objective: Objective) -> u128 {
    let along = |lengths: &[u32]| {
        let left = (1..lengths.len()).step_by(2).rev();
        let order = left.chain((0..lengths.len()).step_by(2));
        AxisSums::of(order.map(|k| (crate::plane::shape::coordinate(k), u64::from(lengths[k]))))
    };
    along(shape.columns()).cost_x3(&along(shape.transposed().columns()), objective)
}

pub(crate) struct AxisSums {
    pub distances: u128,
    squared_lengths: u128,
}

impl AxisSums {
    pub(crate) fn of_positions(mut positions: Vec<i32>) -> AxisSums {
        positions.sort_unstable();
        let lines = positions.chunk_by(|a, b| a == b);
        AxisSums::of(lines.map(|line| (i64::from(line[0]), line.len() as u64)))
    }

    /// Takes the position and length of each line, by ascending position.
    fn of(lines: impl Iterator<Item = (i64, u64)>) -> AxisSums {
        let mut before = 0i128;
        let mut moment = 0i128;
        let mut distances = 0i128;
        let mut squares = 0i128;
        for (position, length) in lines {
            let position = i128::from(position);
            let length = i128::from(length);
            distances += length * (before * position - moment);
            squares += length * length;
            before += length;
            moment += length * position;
        }
        AxisSums { distances: distances as u128, squared_lengths: squares as u128 }
    }

    fn cost_x3(&self, other: &AxisSums, objective: Objective) -> u128 {
        let town = 3 * (self.distances + other.distances);
        match objective {
            Objective::Town => town,
            Objective::City => town + (self.squared_lengths + other.squared_lengths) / 2,
        }
    }
}
