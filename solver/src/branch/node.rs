//! One box of the search, and the ways to divide it.

use super::corridor::Corridor;
use super::fringe::Fringe;
use super::lanes::LANES;
use super::region::Region;

/// A decision on a cell helps only where few are left.
const MOST_CELLS_TO_FORCE: usize = 4096;
/// With this many undecided cells for each unit of X₁ that is left, halving has stalled.
const CELLS_PER_STEP: i64 = 30;

/// Boxed, because nodes are moved often.
#[derive(Clone)]
pub(super) enum Cells {
    Wide(Box<Corridor>),
    Thin(Box<Fringe>),
}

/// A region, and what is known of its optimal towns.
#[derive(Clone)]
pub(super) struct Node {
    pub region: Region,
    /// The cells enclose the minimisers of the relaxation, and not the optimal towns.
    pub relaxed: bool,
    pub cells: Cells,
    /// Lower bounds on the tripled town and city cost.
    pub bounds: [i128; 2],
    /// A guess at its best cost. It only orders the search.
    pub estimate: i128,
    /// Some cell was fixed by choice, so the region alone no longer describes the node.
    pub pinned: bool,
}

/// How a node is divided.
pub(super) enum Division<'a> {
    /// Into at most [`Node::fan_out`] parts of its region.
    Regions(&'a [Region]),
    /// By putting some undecided cells in or out.
    Cells,
}

impl Node {
    pub(super) fn new(region: Region, relaxed: bool, corridor: Corridor) -> Node {
        Node {
            region,
            relaxed,
            cells: Cells::Wide(Box::new(corridor)),
            bounds: [0; 2],
            estimate: 0,
            pinned: false,
        }
    }

    pub(super) fn undecided(&self) -> u64 {
        match &self.cells {
            Cells::Wide(corridor) => corridor.undecided(),
            Cells::Thin(fringe) => fringe.undecided() as u64,
        }
    }

    pub(super) fn bytes(&self) -> u64 {
        match &self.cells {
            Cells::Wide(corridor) => corridor.bytes(),
            Cells::Thin(fringe) => fringe.bytes(),
        }
    }

    /// How many children are best narrowed together.
    pub(super) fn fan_out(&self) -> usize {
        match self.cells {
            Cells::Wide(_) => 2,
            Cells::Thin(_) => LANES,
        }
    }

    pub(super) fn raise_bounds(&mut self, known: [i128; 2]) {
        self.bounds = [0, 1].map(|index| self.bounds[index].max(known[index]));
    }

    /// Column counts halfway through the undecided cells.
    pub(super) fn middle_counts(&self) -> Vec<u32> {
        match &self.cells {
            Cells::Wide(corridor) => corridor
                .columns
                .inner
                .iter()
                .zip(&corridor.columns.outer)
                .zip(0..)
                .map(|((inner, outer), i)| (inner + outer + i / 2 % 2) / 2)
                .collect(),
            Cells::Thin(fringe) => {
                let mut counts = fringe.history.counts();
                fringe.columns.lines.iter().step_by(2).for_each(|&i| counts[i as usize] += 1);
                counts
            }
        }
    }

    /// Smaller regions that cover this one. None once it is too small for halving to matter.
    pub(super) fn subregions(&self, root_n: i64) -> Option<Vec<Region>> {
        let mut regions = Vec::with_capacity(LANES);
        regions.push(self.region);
        self.side_to_halve(&self.region, root_n)?;
        for _ in 0..self.fan_out().ilog2() {
            for index in 0..regions.len() {
                if let Some(side) = self.side_to_halve(&regions[index], root_n) {
                    let [low, high] = regions[index].halves(side);
                    regions[index] = low;
                    regions.push(high);
                }
            }
        }
        regions.retain_mut(Region::fit_order);
        Some(regions)
    }

    /// The side that moves potentials most.
    fn side_to_halve(&self, region: &Region, root_n: i64) -> Option<usize> {
        let [x, y, level] = region.sides().map(|side| side.width());
        if self.relaxed {
            // Below this width the bound is as good as the prices let it be.
            return (x.max(y) > root_n.isqrt() / 5 + 1).then_some(usize::from(y > x));
        }
        let (side, reach) = [x * root_n, y * root_n, level + level / 4]
            .into_iter()
            .enumerate()
            .max_by_key(|&(_, reach)| reach)?;
        let stalled = |fringe: &Fringe| {
            fringe.undecided() <= MOST_CELLS_TO_FORCE
                && reach <= root_n * fringe.undecided() as i64 / CELLS_PER_STEP
        };
        (reach > 0 && !matches!(&self.cells, Cells::Thin(fringe) if stalled(fringe)))
            .then_some(side)
    }
}
