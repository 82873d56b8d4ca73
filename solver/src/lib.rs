//! Proven optimal towns and block cities.
//!
//! An *n-town* is n grid points with the least sum of pairwise Manhattan distances. An *n-block
//! city* is the same with unit squares. This crate finds the exact cost and every optimal shape,
//! on the calling thread. The module [`space`] does the same for towns in three dimensions,
//! and [`sites`] chooses the best n of given points.
//!
//! ```
//! use ntown_solver::{Method, Objective, solve};
//! let town = solve(80, Objective::Town, Method::Branch)?;
//! assert_eq!(town.cost_x3(), 3 * 18_478);
//! # Ok::<(), ntown_solver::Error>(())
//! ```
//!
//! Ties are kept, one [`Shape`] for each class of rotations and reflections:
//!
//! ```
//! # use ntown_solver::{Method, Objective, solve};
//! let town = solve(3, Objective::Town, Method::Dp)?;
//! let shapes: Vec<&[u32]> = town.shapes().map(|shape| shape.columns()).collect();
//! assert_eq!(shapes, [&[2, 1][..], &[3]]);
//! # Ok::<(), ntown_solver::Error>(())
//! ```

#![warn(missing_docs)]

mod error;
mod kit;
mod method;
mod objective;
mod plane;
mod points;
mod proof;

#[doc(hidden)]
pub mod engine;
pub mod sites;
pub mod space;

pub use error::Error;
pub use method::Method;
pub use objective::Objective;
pub use plane::optimum::Optimum;
pub use plane::shape::Shape;
pub use points::cost_x3_of_points;

/// Finds the least cost for `n` points, and every shape that has it.
///
/// # Errors
///
/// [`Error::SizeOutOfRange`] if `n` is 0 or above [`Method::max_size`].
pub fn solve(n: u64, objective: Objective, method: Method) -> Result<Optimum, Error> {
    if !(1..=method.max_size()).contains(&n) {
        return Err(Error::SizeOutOfRange { n, method });
    }
    let goal = engine::Goal::new(vec![n], vec![objective]);
    let found = engine::solve_whole(method.implementation(), &goal, &mut engine::Unwatched)?;
    let missing = Error::Inconsistent("the search ended without a town");
    plane::problem::Plane::optimum(found.all().next().ok_or(missing)?)
}
