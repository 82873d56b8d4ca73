//! Branch and bound in space.

use crate::Error;
use crate::engine::{Algorithm, Goal, Memory, Profile, Search, Style, Team};

/// The method.
#[derive(Clone, Copy, Debug)]
pub struct SpaceBranch;

impl SpaceBranch {
    /// What users get.
    pub const TUNED: SpaceBranch = SpaceBranch;
}

impl Algorithm for SpaceBranch {
    fn profile(&self) -> Profile {
        Profile { name: "branch-3d", max_size: 1_000_000, encoding: 1, answers_smaller: false }
    }

    fn seconds(&self, _: u64) -> f64 {
        1.0
    }

    fn memory(&self, _: u64) -> Memory {
        Memory { preparation: 0, task: 1 << 20, per_input_byte: 2, layers: 0 }
    }

    fn most_tasks(&self, _: u64) -> usize {
        4
    }

    fn style(&self) -> Style<'_> {
        Style::Search(self)
    }
}

impl Search for SpaceBranch {
    fn phase(&self, _: u32) -> &'static str {
        "searching"
    }

    fn open(&self, _: &Goal, _: u32, _: Vec<Vec<u8>>, _: &mut dyn Team) -> Result<(), Error> {
        Err(Error::Stopped)
    }

    fn explore(&self, _: &Goal, _: u32, _: Vec<u8>, _: &mut dyn Team) -> Result<(), Error> {
        Err(Error::Stopped)
    }
}
