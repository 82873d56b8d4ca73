//! Branch and bound in space.
//!
//! An optimal town is a level set: it holds the cells whose *potential*, their total distance to
//! the town, is at most its *level*. A *box* bounds the level and every *tail*, the number of points
//! in a line and beyond it. Tails bound potentials, which decide cells, whose counts bound the tails
//! more tightly: that is *narrowing*. The search halves intervals, and discards a box only if it is
//! contradictory or its lower bound *exceeds* the cost of a real town.
//!
//! All arithmetic is on integers. docs/space.md has the proofs, in the same words.
//!
//! | Files | Their job |
//! |---|---|
//! | `node` | A box with its corridor, and the first box |
//! | `explore`, `cuts` | A box's turn, and which of its intervals to halve |
//! | `batch`, `axis`, `intervals` | Narrowing its eight children, one in each vector lane |
//! | `bound` | Their chord bound |
//! | `towns`, `guesses` | Building the towns found, and guessing good ones |
//! | `parcel` | Boxes as bytes, and the checks on reading them |

mod axis;
mod batch;
mod bound;
mod cuts;
mod explore;
mod guesses;
mod intervals;
mod node;
mod parcel;
#[cfg(test)]
mod tests;
mod towns;

use crate::engine::{Forecast, Implementation, Memory, Profile, Split, Style};

/// Up to here a line's number fits a byte, and a slice's count 16 bits.
const MAX_SIZE: u64 = 300_000;

/// One more task pays for each this many points: its share is then some tenths of a second.
const POINTS_PER_TASK: usize = 400;
const FEWEST_TASKS: usize = 4;
/// Beyond this, the first guesses and the widest boxes would set the time.
const MOST_TASKS: usize = 256;

/// The method. Tests switch its rules off one by one.
#[derive(Clone, Copy, Debug)]
pub struct SpaceBranch {
    /// Only towns with X₁ ≥ Y₁ ≥ Z₁ are searched.
    ordered: bool,
    /// A slice lies between the means of those before and after it.
    means: bool,
    /// The two sides of an axis are tied by the leads of their tails.
    leads: bool,
    chords: bool,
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
        chords: true,
        guesses: true,
        best_first_bytes: 2 << 20,
        least_shared_bytes: 16 << 10,
    };
}

impl Forecast for SpaceBranch {
    fn profile(&self) -> Profile {
        Profile {
            name: "branch-3d",
            max_size: MAX_SIZE,
            encoding: 1,
            answers_smaller: false,
            split: Split::Parcels,
        }
    }

    fn seconds(&self, n: u64) -> f64 {
        1e-4 * (n as f64).powf(1.2)
    }

    fn memory(&self, n: u64) -> Memory {
        // The queue and the buffers, and for each point the widest boxes of a depth-first search.
        let task = 2 * self.best_first_bytes + (1 << 20) + 300 * n;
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
