//! Branch and bound over three integers.
//!
//! Give column i the potential aᵢ, its total horizontal distance to the town less that of column
//! 0, and row j likewise bⱼ. An optimal town or city is a level set: it holds cell (i, j) exactly
//! when aᵢ + bⱼ ≤ θ. Bounds on θ, and on the counts X₁ and Y₁ of points left of and below the
//! centre, bound the potentials. That decides cells, which bounds the potentials more tightly,
//! and so on. The search halves boxes of (X₁, Y₁, θ), and discards one only if it is
//! contradictory or its lower bound *exceeds* the cost of a real town.
//!
//! Before that, a relaxation that needs no θ rules out all but a few small rectangles of (X₁, Y₁).
//!
//! All arithmetic is on integers. docs/methods.md has the proofs.

mod bound;
mod corridor;
mod explore;
mod family;
mod fringe;
mod lanes;
mod narrower;
mod node;
mod offspring;
mod pull;
mod region;
mod relaxation;
mod target;
#[cfg(test)]
mod tests;

use crate::engine::{Algorithm, Goal, Memory, Profile, Search, Style, Team, Watch};
use crate::{Error, Objective};
use corridor::Corridor;
use explore::Explorer;
use narrower::Narrower;
use region::Region;
use relaxation::Relaxation;
use target::Target;

/// The most that the best-first start of a search holds in open boxes.
const FRONTIER_BYTES: u64 = 32 << 20;
/// Below this size the relaxation rules out too little to pay for itself.
const SMALLEST_RELAXED: i64 = 150;

/// The method, with either narrowing pass.
#[derive(Clone, Copy, Debug)]
pub struct Branch {
    tuned: bool,
    relaxed: bool,
    /// A corridor is thin with at most this many undecided cells for each unit of √n.
    thin_cells_per_root: i64,
    /// Below this magnitude, lanes have 32 bits. They meet values of up to six times it.
    short_lanes_below: i64,
}

impl Branch {
    /// What [`crate::Method::Branch`] uses.
    pub const TUNED: Branch =
        Branch { tuned: true, relaxed: true, thin_cells_per_root: 4, short_lanes_below: 1 << 28 };
    /// The plain pass at every depth, for tests and benchmarks to compare with. It is too slow
    /// for n much above 10⁷.
    pub const PLAIN: Branch = Branch { tuned: false, ..Branch::TUNED };
    /// Without the relaxation, for the same purpose.
    pub const UNRELAXED: Branch = Branch { relaxed: false, ..Branch::TUNED };
}

impl Algorithm for Branch {
    fn profile(&self) -> Profile {
        Profile { name: "branch", max_size: 1_000_000_000_000, encoding: 2, answers_smaller: false }
    }

    fn seconds(&self, n: u64) -> f64 {
        2e-5 + 1.5e-5 * (n as f64).powf(0.58)
    }

    fn memory(&self, n: u64) -> Memory {
        let task = (1 << 20) + FRONTIER_BYTES.min(4000 * n.isqrt()) + 1000 * n.isqrt();
        Memory { preparation: 400 * n.isqrt(), task, per_input_byte: 2, layers: 0 }
    }

    fn most_tasks(&self, _: u64) -> usize {
        64
    }

    fn style(&self) -> Style<'_> {
        Style::Search(self)
    }
}

impl Search for Branch {
    fn phase(&self, _: u32) -> &'static str {
        "searching"
    }

    fn open(&self, goal: &Goal, _: u32, _: Vec<Vec<u8>>, team: &mut dyn Team) -> Result<(), Error> {
        let n = goal.n() as i64;
        let (region, corridor) = shaved_root(n, team)?;
        let relaxation = Relaxation::sample(n, &goal.objectives, team)?;
        let branch = Branch { relaxed: self.relaxed && n >= SMALLEST_RELAXED, ..*self };
        let objectives = goal.objectives.clone();
        let root = Root { branch, n, root_n: n.isqrt(), objectives, region, corridor, relaxation };
        let whole = Target { relaxed: branch.relaxed, region, bounds: [0; 2] };
        Explorer::new(&root, Narrower::new(&root, team)).cover(vec![whole])
    }

    fn explore(&self, _: &Goal, _: u32, _: Vec<u8>, _: &mut dyn Team) -> Result<(), Error> {
        Err(Error::Malformed("this search gives no parcels"))
    }
}

/// Halves θ until what is left of it moves the outline by about a cell, and joins the slices that
/// survive. Every box of the size starts from the result.
fn shaved_root(n: i64, host: &mut dyn Watch) -> Result<(Region, Corridor), Error> {
    let mut scratch = Default::default();
    let mut open = vec![(Region::whole(n), Corridor::whole(n))];
    let mut joined: Option<(Region, Corridor)> = None;
    while let Some((mut region, mut corridor)) = open.pop() {
        host.tick(0)?;
        if !corridor.repeat(|corridor| corridor.narrow(n, &mut region, &mut scratch)) {
            continue;
        }
        // The two sides of an axis differ by no more than its line 0.
        for (negative, lines) in region.negative.iter_mut().zip([&corridor.columns, &corridor.rows])
        {
            negative.lo = negative.lo.max((n - i64::from(lines.outer[0]) + 1) / 2).min(negative.hi);
        }
        if region.level.width() > n * 3 / 10 + 16 {
            let [low, high] = region.halves(2);
            open.extend([(low, corridor.clone()), (high, corridor)]);
        } else if let Some((all_regions, all_corridors)) = &mut joined {
            *all_regions = all_regions.hull(&region);
            all_corridors.widen_to(&corridor);
        } else {
            joined = Some((region, corridor));
        }
    }
    joined.ok_or(Error::Inconsistent("the first box holds no town"))
}

struct Root {
    branch: Branch,
    n: i64,
    root_n: i64,
    objectives: Vec<Objective>,
    region: Region,
    corridor: Corridor,
    relaxation: Relaxation,
}
