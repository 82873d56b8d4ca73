//! Problems whose runs are of use before they end.
//!
//! On a grid, only proven optima are of interest. Someone who must choose among real places also
//! wants the best choice *so far*, with a bound on how much better the optimum can be.

use super::{Solution, Watch};
use crate::Error;

/// What such a problem offers beside its exact methods.
pub trait Anytime: Send + Sync {
    /// A heuristic's solution of size `n`.
    fn guess(&self, n: u64, watch: &mut dyn Watch) -> Result<Solution, Error>;

    /// What that takes.
    fn work_to_guess(&self, n: u64) -> GuessWork;

    /// Starts to sum up a run that is cut short.
    fn summary(&self) -> Box<dyn Summary + '_>;
}

/// The work of a guess.
#[derive(Clone, Copy, Debug)]
pub struct GuessWork {
    /// How often it ticks.
    pub ticks: usize,
    /// The work from one tick to the next, in any unit.
    pub per_tick: usize,
}

/// Says the best that is known of each size. It is asked for ascending sizes.
pub trait Summary {
    /// A solution no dearer than any `known` one, and a lower bound on the tripled optimum that is
    /// no weaker than `bound_x3`.
    fn of_size(
        &mut self,
        n: u64,
        known: Vec<Solution>,
        bound_x3: Option<u128>,
        haste: Haste,
    ) -> Result<(Solution, u128), Error>;
}

/// How much time a summary may take for one size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Haste {
    /// A quick heuristic, and a small search for a bound.
    Calm,
    /// No search at all.
    Hurried,
}
