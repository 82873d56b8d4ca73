use std::collections::{BTreeMap, BTreeSet};

use crate::{Objective, Shape};

/// The least cost for one size and objective, with every shape that has it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Optimum {
    n: u64,
    objective: Objective,
    cost_x3: u128,
    shapes: BTreeSet<Shape>,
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

/// The best towns seen so far for each size and objective, ties included.
///
/// Costs are computed here from the shapes, so each is the cost of a real town.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Leaders(BTreeMap<(u64, Objective), Optimum>);

impl Leaders {
    /// Enters a town, and returns its tripled cost.
    pub fn offer(&mut self, objective: Objective, shape: Shape) -> u128 {
        let (n, transposed) = (shape.size(), shape.transposed());
        let cost_x3 = shape.cost_x3_given(&transposed, n, objective);
        let shapes = BTreeSet::from([shape.max(transposed)]);
        self.enter(Optimum { n, objective, cost_x3, shapes });
        cost_x3
    }

    /// Enters all of `other`, and says whether that changed anything.
    pub fn merge(&mut self, other: Leaders) -> bool {
        other.into_optima().fold(false, |changed, entry| self.enter(entry) | changed)
    }

    fn enter(&mut self, mut entry: Optimum) -> bool {
        match self.0.get_mut(&(entry.n, entry.objective)) {
            Some(held) if held.cost_x3 < entry.cost_x3 => false,
            Some(held) if held.cost_x3 == entry.cost_x3 => {
                let before = held.shapes.len();
                held.shapes.append(&mut entry.shapes);
                held.shapes.len() > before
            }
            _ => {
                self.0.insert((entry.n, entry.objective), entry);
                true
            }
        }
    }

    /// The least tripled cost seen.
    pub fn cost_x3(&self, n: u64, objective: Objective) -> Option<u128> {
        self.0.get(&(n, objective)).map(Optimum::cost_x3)
    }

    /// The entries by size, town before city.
    pub fn optima(&self) -> impl ExactSizeIterator<Item = &Optimum> {
        self.0.values()
    }

    /// The entries by size, town before city.
    pub fn into_optima(self) -> impl Iterator<Item = Optimum> {
        self.0.into_values()
    }
}
