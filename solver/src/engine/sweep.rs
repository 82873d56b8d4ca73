//! The style of dynamic programs.
//!
//! A *sweep* is a sequence of layers. A layer is a bag of [`Record`]s, and any range of its keys
//! can be expanded apart from the rest. Layer 0 is empty: expanding it starts the sweep. The sweep
//! ends with the first later layer that is empty.

use super::{Goal, Leaders, Watch};
use crate::Error;

/// Packed states that share a key. All records of one key are expanded together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    /// Its place in the layer.
    pub key: u64,
    /// How many states it holds: at most its length.
    pub states: u64,
    /// The states, in the method's own encoding, and no more than about 200 kB.
    pub body: Vec<u8>,
}

/// A method that goes layer by layer.
pub trait Sweep {
    /// Builds what all layers share. Each worker does so once.
    fn prepare(&self, goal: &Goal, watch: &mut dyn Watch) -> Result<Box<dyn Expander>, Error>;
}

/// A sweep that is ready to expand layers.
pub trait Expander: Send + Sync {
    /// Emits the successors of `step`, and enters the solutions that it completes in `found`.
    ///
    /// Returns how many of the records it has expanded. That is all, unless the host is overdue: it
    /// then stops after the last record of some key.
    fn expand(&self, step: &Step, found: &mut Leaders, host: &mut dyn Host)
    -> Result<usize, Error>;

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
    /// How many threads shared the sweep when the layer began. It is a hint: after a restart, two
    /// ranges of one layer may differ in it.
    pub threads: u32,
}

/// The caller of one step.
pub trait Host: Watch {
    /// Takes a record of the next layer.
    fn emit(&mut self, record: Record) -> Result<(), Error>;

    /// Whether the step has had its time. It may read a clock.
    fn is_overdue(&mut self) -> bool {
        false
    }
}
