//! One box of stages 1 and 2, and where to cut it. Rust has taken the name `Box`.
//!
//! A box is a region, with all that is known of it: a corridor, and lower bounds on the cost. What
//! is true of a box is true of its parts, so children start from their parent's knowledge. Halving
//! helps most on the side that leaves the potentials most uncertain. The choice changes only the time.

use std::rc::Rc;

use super::corridor::Corridor;
use super::rectangle::{Rectangle, clip};
use super::region::Region;
use super::thin::ThinCorridor;
use super::towns::Best;
use crate::plane::shape::max_side;
use crate::{Error, Shape};

/// A decision on a cell helps only where few are left.
const MOST_CELLS_TO_FORCE: usize = 4096;
/// With this many undecided cells for each unit of X₁ that is left, halving has stalled.
const CELLS_PER_STEP: i64 = 30;
/// A rectangle is small at a width of ⁴√n over this. Its bound is then as good as the prices allow.
const SMALL_RECTANGLE_DIVISOR: i64 = 5;

/// The corridor of a box. In stage 1 it encloses the minimisers of the relaxation, and in stage 2
/// the optimal towns.
pub(super) enum Cells {
    /// An open box shares it with its siblings, and narrows it when its turn comes. So the long
    /// passes over siblings can run on different workers.
    Wide(Rc<Corridor>),
    /// Boxed, because nodes are moved often.
    Thin(Box<ThinCorridor>),
}

/// A region, and what is known of its optimal towns.
pub(super) struct Node {
    pub region: Region,
    pub cells: Cells,
    /// Lower bounds on the tripled town and city cost.
    pub bounds: [i128; 2],
    /// A guess at its best cost. It only orders the search.
    pub estimate: i128,
    /// The parts of the region that are to be searched. No part means all of it.
    pub rectangles: Vec<Rectangle>,
}

impl Node {
    pub(super) fn new(region: Region, corridor: Corridor) -> Node {
        let cells = Cells::Wide(Rc::new(corridor));
        Node { region, cells, bounds: [0; 2], estimate: 0, rectangles: Vec::new() }
    }

    /// A part of this box, with its bounds.
    pub(super) fn part(&self, region: Region, cells: Cells, rectangles: Vec<Rectangle>) -> Node {
        Node { region, cells, bounds: self.bounds, estimate: self.estimate, rectangles }
    }

    pub(super) fn bytes(&self) -> u64 {
        match &self.cells {
            Cells::Wide(corridor) => corridor.bytes() / Rc::strong_count(corridor) as u64,
            Cells::Thin(thin) => thin.bytes(),
        }
    }

    /// Shrinks to the hull of its rectangles that may still hold an optimum, and takes over their
    /// least bounds. Says whether anything is left.
    pub(super) fn steer(&mut self, best: Best) -> bool {
        if self.rectangles.is_empty() {
            return true;
        }
        self.rectangles.retain(|rectangle| best.admits(&rectangle.bounds));
        let Some((hull, parts)) = clip(&self.rectangles, &self.region) else { return false };
        for (index, bound) in self.bounds.iter_mut().enumerate() {
            let least = parts.iter().map(|part| part.bounds[index]).min();
            *bound = least.map_or(*bound, |least| least.max(*bound));
        }
        self.region = hull;
        self.rectangles = if parts.len() > 1 { parts } else { Vec::new() };
        best.admits(&self.bounds)
    }

    /// A shape halfway through the undecided cells.
    pub(super) fn middle_shape(&self, n: i64) -> Result<Shape, Error> {
        Shape::from_counts(match &self.cells {
            Cells::Wide(corridor) => {
                let heights = corridor.columns.inner.iter().zip(&corridor.columns.outer);
                heights
                    .zip(0..)
                    .map(|((inner, outer), i)| (inner + outer + i / 2 % 2) / 2)
                    .collect()
            }
            Cells::Thin(thin) => {
                let every_other = thin.columns.lines.iter().step_by(2).copied();
                thin.history.counts(max_side(n as u64).into(), every_other)?
            }
        })
    }

    /// Up to 2^`halvings` regions that cover this one. None once halving no longer matters.
    pub(super) fn subregions(
        &self,
        root_n: i64,
        relaxed: bool,
        halvings: u32,
    ) -> Option<Vec<Region>> {
        let side = |region: &Region| match relaxed {
            true => longer_side(region, root_n),
            false => self.strongest_side(region, root_n),
        };
        side(&self.region)?;
        let mut regions = self.region.cut(halvings, side);
        regions.retain_mut(Region::fit_order);
        Some(regions)
    }

    /// The side that moves potentials most, unless halving has stalled.
    fn strongest_side(&self, region: &Region, root_n: i64) -> Option<usize> {
        let [x, y, level] = region.sides().map(|side| side.width());
        // A unit of X₁ or Y₁ moves a potential by about 0.8 √n.
        let reaches = [x * root_n, y * root_n, level + level / 4];
        let (side, reach) = reaches.into_iter().enumerate().max_by_key(|&(_, reach)| reach)?;
        let stalled = |thin: &ThinCorridor| {
            thin.undecided() <= MOST_CELLS_TO_FORCE
                && reach <= root_n * thin.undecided() as i64 / CELLS_PER_STEP
        };
        (reach > 0 && !matches!(&self.cells, Cells::Thin(thin) if stalled(thin))).then_some(side)
    }
}

/// X₁ or Y₁, unless the rectangle is small.
fn longer_side(region: &Region, root_n: i64) -> Option<usize> {
    let [x, y] = region.negative.map(|side| side.width());
    (x.max(y) > root_n.isqrt() / SMALL_RECTANGLE_DIVISOR + 1).then_some(usize::from(y > x))
}
