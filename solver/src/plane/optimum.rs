//! The answer for one size: its least cost, and all the shapes that tie for it.

use std::collections::BTreeSet;

use crate::{Objective, Shape};

/// The least cost for one size and objective, with every shape that has it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Optimum {
    pub(crate) n: u64,
    pub(crate) objective: Objective,
    pub(crate) cost_x3: u128,
    pub(crate) shapes: BTreeSet<Shape>,
}

impl Optimum {
    /// The number of points.
    pub fn n(&self) -> u64 {
        self.n
    }

    /// What was minimised.
    pub fn objective(&self) -> Objective {
        self.objective
    }

    /// Three times the cost. A city's cost is a multiple of 1/3.
    pub fn cost_x3(&self) -> u128 {
        self.cost_x3
    }

    /// The canonical shapes, in ascending order.
    pub fn shapes(&self) -> impl ExactSizeIterator<Item = &Shape> {
        self.shapes.iter()
    }
}
