//! Divides a thin box into the children that may still hold an optimum.
//!
//! The children go into one batch. Tuned passes narrow them until a pass decides little, the chord
//! bound discards those that cost too much, and the rest become boxes. A child that is discarded
//! never has a list of its own.
//!
//! Lanes of 32 bits take half the work of 64, so they are used whenever the box's numbers fit.

use multiversion::multiversion;

use super::Branch;
use super::batch::{Batch, Buffers};
use super::node::{Cells, Node};
use super::region::Region;
use super::thin::{ThinCorridor, origin_for};
use super::towns::Best;
use crate::Error;
use crate::kit::{HALVINGS, LANES, Mask, Word};

/// A pass that decides no more than one undecided cell in this many is the last but one.
const STALLED_ONE_IN: i64 = 10;
/// The chords of the exact search lose about this many thousandths of √n · undecided².
const CHORD_LOSS_THOUSANDTHS: i128 = 30;

/// How a thin box is divided.
#[derive(Clone, Copy)]
pub(super) enum Division<'a> {
    /// Into at most [`LANES`] parts of its region.
    Regions(&'a [Region]),
    /// By putting some undecided cells in or out.
    Cells,
}

/// The tuned pass, with the buffers that it reuses.
pub(super) struct Tuned {
    branch: Branch,
    n: i64,
    short: Buffers<i32>,
    long: Buffers<i64>,
    indexes: [Vec<u32>; 3],
}

impl Tuned {
    pub(super) fn new(branch: Branch, n: i64) -> Tuned {
        Tuned {
            branch,
            n,
            short: Buffers::default(),
            long: Buffers::default(),
            indexes: Default::default(),
        }
    }

    /// The children that need more searching, each at the index of its region. Empty lanes at the
    /// end may be left out.
    pub(super) fn divide(
        &mut self,
        node: &Node,
        thin: &ThinCorridor,
        division: Division,
        best: Best,
    ) -> Result<Vec<Option<Node>>, Error> {
        let magnitude = thin.magnitude(self.n, &node.region);
        if !thin.sums_fit(magnitude) {
            return Err(Error::Inconsistent("a thin corridor outgrew 64 bits"));
        }
        let narrows = self.branch.tuned;
        let parent = Parent { n: self.n, node, thin, division, best, magnitude, narrows };
        Ok(if magnitude < self.branch.short_lanes_below {
            divide_in_lanes(&parent, &mut self.short, &mut self.indexes)
        } else {
            divide_in_lanes(&parent, &mut self.long, &mut self.indexes)
        })
    }
}

/// The box that is being divided.
struct Parent<'a> {
    n: i64,
    node: &'a Node,
    thin: &'a ThinCorridor,
    division: Division<'a>,
    best: Best<'a>,
    magnitude: i64,
    /// False if only the bound is wanted.
    narrows: bool,
}

#[multiversion(targets("x86_64+avx2"))]
fn divide_in_lanes<T: Word>(
    parent: &Parent,
    buffers: &mut Buffers<T>,
    indexes: &mut [Vec<u32>; 3],
) -> Vec<Option<Node>> {
    let Parent { n, node, thin, division, best, magnitude, narrows } = *parent;
    let regions = std::array::from_fn(|lane| match division {
        Division::Regions(regions) => regions.get(lane).copied(),
        Division::Cells => Some(node.region),
    });
    let mut batch = Batch::new(n, thin, regions, buffers);
    if let Division::Cells = division {
        // The lanes take every combination for three cells, spread evenly along the outline.
        for bit in 0..HALVINGS {
            let cell = thin.cell(thin.undecided() * (2 * bit + 1) / 6);
            batch.force(cell, Mask::from_fn(|lane| -((lane >> bit & 1) as i32)));
        }
    }
    batch.fit_counts();
    let mut worth_a_pass = narrows;
    while worth_a_pass {
        let before = batch.undecided();
        batch.pass::<false>();
        let after = batch.undecided();
        worth_a_pass = after > 0 && (before - after) * STALLED_ONE_IN > before;
    }
    if batch.regions == [None; LANES] {
        return Vec::new();
    }
    batch.pass::<true>();

    let mut bounds = [node.bounds; LANES];
    // A lane that one objective keeps needs no bound for the other.
    let mut unkept = batch.regions.map(|region| region.is_some());
    for &objective in best.objectives {
        let index = objective as usize;
        if !best.rules_out(objective, node.bounds[index]) && unkept.contains(&true) {
            let lower = batch.lower_bounds(objective, unkept, best, magnitude);
            for lane in 0..LANES {
                bounds[lane][index] = bounds[lane][index].max(lower[lane]);
                unkept[lane] &= best.rules_out(objective, bounds[lane][index]);
            }
        }
    }
    let kept: [Option<Region>; LANES] =
        std::array::from_fn(|lane| batch.regions[lane].filter(|_| !unkept[lane]));
    if kept == [None; LANES] {
        return Vec::new();
    }
    let mut children = Vec::from([const { None }; LANES]);
    let added = batch.take_in_sure_cells();
    let root_n = n.isqrt();
    for (lane, region) in kept.into_iter().enumerate() {
        let Some(region) = region else { continue };
        let relaxed = thin.relaxation.is_some();
        let origin = origin_for(&region, thin.relaxation);
        let thin = batch.corridor_of(lane, origin, added.at(lane), indexes);
        let thousandths = if relaxed { 0 } else { CHORD_LOSS_THOUSANDTHS };
        let loss = i128::from(root_n) * (thin.undecided() as i128).pow(2) * thousandths / 1000;
        children[lane] = Some(Node {
            region,
            cells: Cells::Thin(Box::new(thin)),
            bounds: bounds[lane],
            estimate: bounds[lane][best.objectives[0] as usize] + loss,
            rectangles: Vec::new(),
        });
    }
    children
}
