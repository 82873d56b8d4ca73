//! Branch and bound in space.
//!
//! An optimal town is a level set: it holds the n cells of least *potential*, their total distance to
//! the town. A *box* bounds every *tail*, the number of points in a line and beyond it. Tails bound
//! potentials, which bound the number of points in each slice, and so the tails more tightly. One
//! shortest path for each axis, its *chain*, then bounds the cost and narrows the tails again. The
//! search halves intervals, and discards a box only if it is contradictory or its lower bound
//! *exceeds* the cost of a real town.
//!
//! Every decision is on integers. docs/space.md has the proofs, in the same words.
//!
//! | Files | Their job |
//! |---|---|
//! | `node` | A box, and the first box |
//! | `explore`, `cuts` | A box's turn, and which of its intervals to halve |
//! | `form`, `level` | Narrowing by descending slices, and by potentials |
//! | `bound`, `slice`, `chain`, `tables` | The bound |
//! | `towns`, `guesses` | Building the towns found, and guessing good ones |
//! | `parcel` | Boxes as bytes, and the checks on reading them |

mod bound;
mod chain;
#[cfg(test)]
mod chain_tests;
mod cuts;
mod explore;
mod form;
mod guesses;
mod level;
mod node;
mod parcel;
mod slice;
mod tables;
#[cfg(test)]
mod tests;
mod towns;

use crate::engine::{Forecast, Implementation, Memory, Profile, Split, Style};

/// Up to here, the weight of a cell fits 32 bits with room to spare.
const MAX_SIZE: u64 = 1_000_000;

/// One more task pays for each this many points: its share is then some tenths of a second.
const POINTS_PER_TASK: usize = 1500;
const FEWEST_TASKS: usize = 4;
/// Beyond this, the first guesses and the widest boxes would set the time.
const MOST_TASKS: usize = 512;

/// How far apart the rungs of a chain are.
#[derive(Clone, Copy, Debug)]
struct Coarseness {
    /// About the share of the chords' loss that the chain may lose.
    sag: f64,
    /// The widest tail keeps about this many strides at least.
    fewest_strides: i32,
}

/// The method. Tests switch its rules off one by one.
#[derive(Clone, Copy, Debug)]
pub struct SpaceBranch {
    /// Only towns with X₁ ≥ Y₁ ≥ Z₁ are searched.
    ordered: bool,
    /// A slice lies between the means of those before and after it.
    means: bool,
    /// The two sides of an axis are tied by the leads of their tails.
    leads: bool,
    level: bool,
    chains: bool,
    shaving: bool,
    /// With none, a chain visits every number.
    coarseness: Option<Coarseness>,
    guesses: bool,
    /// The most that a task holds in open boxes while it goes best first.
    best_first_bytes: u64,
    /// Less than this is closed sooner than sent.
    least_shared_bytes: u64,
}

impl SpaceBranch {
    /// What users get.
    pub const TUNED: SpaceBranch = SpaceBranch {
        ordered: true,
        means: true,
        leads: true,
        level: true,
        chains: true,
        shaving: true,
        coarseness: Some(Coarseness { sag: 0.006, fewest_strides: 31 }),
        guesses: true,
        best_first_bytes: 8 << 20,
        least_shared_bytes: 4 << 10,
    };
}

impl Forecast for SpaceBranch {
    fn profile(&self) -> Profile {
        Profile {
            name: "branch-3d",
            max_size: MAX_SIZE,
            encoding: 2,
            answers_smaller: false,
            split: Split::Parcels,
        }
    }

    fn seconds(&self, n: u64) -> f64 {
        2e-5 * (n as f64).powf(1.2)
    }

    fn memory(&self, n: u64) -> Memory {
        // The queue, and the buffers of the first boxes, whose slices have the most cells.
        let task = self.best_first_bytes + (1 << 20) + 6000 * (n as f64).powf(2.0 / 3.0) as u64;
        // A parcel's boxes were open in another task, so `task` covers them once unpacked.
        Memory { preparation: 0, task, per_input_byte: 2, layers: 0 }
    }

    fn most_tasks(&self, n: u64) -> usize {
        (n as usize / POINTS_PER_TASK).clamp(FEWEST_TASKS, MOST_TASKS)
    }
}

impl Implementation for SpaceBranch {
    fn forecast(&self) -> &dyn Forecast {
        self
    }

    fn style(&self) -> Style<'_> {
        Style::Search(self)
    }
}
