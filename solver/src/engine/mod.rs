//! Where the methods meet ntown's scheduler and workers. Not part of the stable API.
//!
//! A search is a sequence of layers. A layer is a bag of [`Record`]s, and any range of its keys
//! can be expanded apart from the rest. Layer 0 is empty: expanding it starts the search. The
//! search ends with the first later layer that is empty.

pub mod varint;
mod whole;

pub use crate::branch::Branch;
pub use crate::heuristics::{Greedy, disc};
pub use crate::optimum::Leaders;
pub use crate::outline::{pack, unpack};
pub use crate::points::recount_cost_x3;
pub use crate::shape::{coordinate, max_side};
pub use whole::{Unwatched, run_layers, solve_whole};

use crate::{Error, Objective};

/// What one search answers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Goal {
    /// In ascending order. Only a method that [`Profile::answers_smaller`] searches for several.
    pub sizes: Vec<u64>,
    /// Town before city.
    pub objectives: Vec<Objective>,
}

impl Goal {
    /// Names the sizes and objectives to find.
    pub fn new(sizes: Vec<u64>, objectives: Vec<Objective>) -> Goal {
        Goal { sizes, objectives }
    }

    /// The largest size.
    pub fn n(&self) -> u64 {
        self.sizes.last().copied().unwrap_or(0)
    }

    /// Fails unless `method` takes every size.
    pub fn check(&self, method: crate::Method) -> Result<(), Error> {
        let out_of_range = |n: &u64| !(1..=method.max_size()).contains(n);
        match self.sizes.iter().copied().chain([self.n()]).find(out_of_range) {
            Some(n) => Err(Error::SizeOutOfRange { n, method }),
            None => Ok(()),
        }
    }
}

/// Packed states that share a key. All records of one key are expanded together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    /// Its place in the layer.
    pub key: u64,
    /// How many states it holds.
    pub states: u64,
    /// The states, in the method's own encoding.
    pub body: Vec<u8>,
}

/// Fixed facts about a method.
#[derive(Clone, Copy, Debug)]
pub struct Profile {
    /// The name on the command line.
    pub name: &'static str,
    /// The largest size it takes.
    pub max_size: u64,
    /// Changes whenever a record changes its meaning.
    pub encoding: u32,
    /// One search answers every size up to its largest.
    pub answers_smaller: bool,
    /// It follows [`Pace::WrapUp`], so its tasks last as long as their host wants.
    pub wraps_up: bool,
}

/// Bytes of memory that a search needs.
#[derive(Clone, Copy, Debug)]
pub struct Memory {
    /// At the peak of [`Search::prepare`].
    pub preparation: u64,
    /// For each thread that expands.
    pub task: u64,
    /// For each objective, where one task holds whole layers.
    pub layers: u64,
}

impl Memory {
    /// Enough for one thread that takes the layers range by range.
    pub fn least(self) -> u64 {
        self.preparation + self.task
    }

    /// Enough for one task from start to end.
    pub fn whole(self, objectives: usize) -> u64 {
        self.least() + objectives as u64 * self.layers
    }
}

/// An exact method.
pub trait Search: Sync {
    /// Fixed facts.
    fn profile(&self) -> Profile;

    /// Rough seconds of one core for size `n`. It only sizes tasks.
    fn seconds(&self, n: u64) -> f64;

    /// What size `n` needs, besides its records.
    fn memory(&self, n: u64) -> Memory;

    /// Builds what all layers of a search share. `goal` has passed [`Goal::check`].
    fn prepare(&self, goal: &Goal, host: &mut dyn Host) -> Result<Box<dyn Expander>, Error>;
}

/// A search that is ready to expand layers.
pub trait Expander: Send + Sync {
    /// Emits the successors of `step`, and enters the towns that it completes in `found`.
    fn expand(&self, step: &Step, found: &mut Leaders, host: &mut dyn Host) -> Result<(), Error>;

    /// The memory that it holds.
    fn bytes(&self) -> u64;
}

/// One key range of one layer.
#[derive(Debug)]
pub struct Step<'a> {
    /// The layer's number.
    pub layer: u32,
    /// Every record in the range, by ascending key.
    pub records: &'a [Record],
    /// The tripled cost of the best town and city known, if any.
    pub best_x3: [Option<u128>; 2],
}

/// What a host wants of a running search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// Carry on.
    Go,
    /// Emit what is still open and return soon.
    WrapUp,
}

/// The caller of a search. Either call may return [`Error::Stopped`] to end it.
pub trait Host {
    /// Takes a record of the next layer.
    fn emit(&mut self, record: Record) -> Result<(), Error>;

    /// Hears that `states` more states were handled. A live search calls it often.
    fn tick(&mut self, states: u64) -> Result<Pace, Error>;
}
