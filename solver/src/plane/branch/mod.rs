//! Branch and bound over three integers.
//!
//! Give column i the *potential* aᵢ, its total horizontal distance to the town less that of column
//! 0, and row j likewise bⱼ. In an optimal town or city every point has a lower aᵢ + bⱼ than every
//! free cell, or moving it there would pay. So the shape is a *level set*: for some *level* θ, it
//! holds cell (i, j) exactly when aᵢ + bⱼ ≤ θ.
//!
//! The potentials depend on the town, but three integers nearly fix them: θ, and the counts X₁ and
//! Y₁ of points left of and below the centre. A *box* gives an interval to each. Its *corridor* says
//! which cells are surely in, surely out, or undecided. The box bounds the potentials, which decides
//! cells, which bounds the potentials more tightly: that is *narrowing*.
//!
//! The search cuts boxes until no cell is undecided. It discards one only if it is contradictory,
//! or if its lower bound *exceeds* the cost of a real town. So every tie is kept.
//!
//! It has three stages, and any number of tasks can share each:
//!
//! 0. Slices of θ are narrowed, and those that survive make the *root*. Sample towns give a first
//!    cost, and prices for stage 1.
//! 1. A *relaxation* that needs no θ rules out all but a few small *rectangles* of (X₁, Y₁).
//! 2. The *exact search* finds every optimal shape in those.
//!
//! All arithmetic is on integers. docs/branch.md has the proofs, in the same words.
//!
//! | Files | Their job |
//! |---|---|
//! | `stages`, `findings` | Starting each stage, from what the one before handed on |
//! | `root`, `samples` | Stage 0 |
//! | `explore`, `towns`, `tuning` | Stages 1 and 2: a box's turn, the towns found, the fan-out |
//! | `node`, `region`, `rectangle` | A box, its three intervals, and the parts of it to search |
//! | `corridor` | A *wide* corridor, as two partitions, and the plain pass over it |
//! | `relaxation`, `chains` | The relaxed cost, and how cells lower potentials |
//! | `thin`, `history` | A *thin* corridor, as a list of undecided cells, and the cells it has in |
//! | `tuned`, `batch` | Dividing a thin box into eight children, one in each vector lane |
//! | `pass`, `bound`, `children` | Narrowing those, bounding them, and making boxes of them |
//! | `parcel`, `wire` | Boxes as bytes, and the checks on reading them |

mod batch;
mod bound;
mod chains;
mod children;
mod corridor;
mod explore;
mod findings;
mod history;
mod node;
mod parcel;
mod pass;
mod rectangle;
mod region;
mod relaxation;
mod root;
mod samples;
mod stages;
#[cfg(test)]
mod tests;
mod thin;
mod towns;
mod tuned;
mod tuning;
mod wire;

use crate::engine::{Forecast, Implementation, Memory, Profile, Split, Style};

/// One more task pays for each this much of ⁴√n.
const FOURTH_ROOT_PER_TASK: usize = 16;
/// Beyond this, the first steps of each stage set the time, and more tasks only send more parcels.
const MOST_TASKS: usize = 32;
/// The sample towns alone keep this many busy.
const FEWEST_TASKS: usize = 4;

/// The method, with either narrowing pass.
#[derive(Clone, Copy, Debug)]
pub struct Branch {
    tuned: bool,
    relaxed: bool,
    /// A corridor is thin with at most this many undecided cells for each unit of √n.
    thin_cells_per_root: i64,
    /// Below this magnitude, lanes have 32 bits. They meet values of up to six times it.
    short_lanes_below: i64,
    /// From this size on, a search is large.
    smallest_large: i64,
    /// The most that a task holds in open boxes while it goes best first.
    best_first_bytes: u64,
}

impl Branch {
    /// What [`crate::Method::Branch`] uses.
    pub const TUNED: Branch = Branch {
        tuned: true,
        relaxed: true,
        thin_cells_per_root: 4,
        short_lanes_below: 1 << 28,
        smallest_large: 300_000_000,
        best_first_bytes: 32 << 20,
    };
    /// The plain pass at every depth, for tests and benchmarks to compare with. It is too slow
    /// for n much above 10⁷.
    pub const PLAIN: Branch = Branch { tuned: false, ..Branch::TUNED };
    /// Without the relaxation, for the same purpose.
    pub const UNRELAXED: Branch = Branch { relaxed: false, ..Branch::TUNED };
}

impl Forecast for Branch {
    fn profile(&self) -> Profile {
        Profile {
            name: "branch",
            max_size: 1_000_000_000_000,
            encoding: 2,
            answers_smaller: false,
            split: Split::Parcels,
        }
    }

    fn seconds(&self, n: u64) -> f64 {
        2e-5 + 1.5e-5 * (n as f64).powf(0.58)
    }

    fn memory(&self, n: u64) -> Memory {
        // For each unit of √n: the open boxes of a small search, and the buffers of a pass.
        let open = 4000;
        let buffers = if n as i64 >= self.smallest_large { 1000 } else { 1400 };
        let task = (1 << 20) + self.best_first_bytes.min(open * n.isqrt()) + buffers * n.isqrt();
        // A parcel's boxes were open in another task, so `task` covers them once unpacked.
        Memory { preparation: 0, task, per_input_byte: 2, layers: 0 }
    }

    fn most_tasks(&self, n: u64) -> usize {
        (n.isqrt().isqrt() as usize / FOURTH_ROOT_PER_TASK).clamp(FEWEST_TASKS, MOST_TASKS)
    }

    fn phase(&self, stage: u32) -> &'static str {
        match stage {
            stages::ROOT => "narrowing the root",
            stages::RELAXED => "ruling out rectangles",
            _ => "searching exactly",
        }
    }
}

impl Implementation for Branch {
    fn forecast(&self) -> &dyn Forecast {
        self
    }

    fn style(&self) -> Style<'_> {
        Style::Search(self)
    }
}
