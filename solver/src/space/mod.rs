//! Proven optimal towns in three dimensions: n points of the cubic grid with the least sum of
//! pairwise Manhattan distances.
//!
//! ```
//! let town = ntown_solver::space::solve(100)?;
//! assert_eq!(town.cost(), 21_606);
//! assert!(town.shapes().all(|shape| shape.points().count() == 100));
//! # Ok::<(), ntown_solver::Error>(())
//! ```

pub(crate) mod checks;
pub(crate) mod problem;
pub(crate) mod search;
mod shape;

use std::collections::BTreeSet;

pub use shape::Shape;

use crate::engine::{Forecast, Goal, Unwatched, solve_whole};
use crate::points::AxisSums;
use crate::{Error, Objective};

/// The least cost for one size, with every shape that has it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Optimum {
    n: u64,
    cost: u128,
    shapes: BTreeSet<Shape>,
}

impl Optimum {
    /// The number of points.
    pub fn n(&self) -> u64 {
        self.n
    }

    /// The sum of the distances over all pairs of points.
    pub fn cost(&self) -> u128 {
        self.cost
    }

    /// One shape for each class of the 48 rotations and reflections, in ascending order.
    pub fn shapes(&self) -> impl ExactSizeIterator<Item = &Shape> {
        self.shapes.iter()
    }
}

/// The largest size that [`solve`] accepts.
pub fn max_size() -> u64 {
    search::SpaceBranch::TUNED.profile().max_size
}

/// Finds the least cost for `n` points, and every shape that has it, on the calling thread.
///
/// # Errors
///
/// [`Error::SpaceSizeOutOfRange`] if `n` is 0 or above [`max_size`].
pub fn solve(n: u64) -> Result<Optimum, Error> {
    if !(1..=max_size()).contains(&n) {
        return Err(Error::SpaceSizeOutOfRange { n });
    }
    let goal = Goal::new(vec![n], vec![Objective::Town]);
    let found = solve_whole(&search::SpaceBranch::TUNED, &goal, &mut Unwatched)?;
    let missing = Error::Inconsistent("the search ended without a town");
    problem::Space::optimum(found.all().next().ok_or(missing)?)
}

/// The cost of any distinct grid points, in O(n log n) time.
///
/// ```
/// assert_eq!(ntown_solver::space::cost_of_points(&[(0, 0, 0), (2, 1, -4)]), 7);
/// ```
pub fn cost_of_points(points: &[(i32, i32, i32)]) -> u128 {
    let along = |axis: usize| points.iter().map(|&point| <[i32; 3]>::from(point)[axis]).collect();
    (0..3).map(|axis| AxisSums::of_positions(along(axis)).distances).sum()
}
