//! Where problems and methods meet ntown's scheduler and workers. Not part of the stable API.
//!
//! The engine knows a *problem* only as something that checks and costs a solution, and a method
//! only as an [`Implementation`] of one of two styles. It never looks into a solution, record or parcel.
//!
//! | File | Its job |
//! |---|---|
//! | `solution.rs` | Solutions, and the best ones so far |
//! | `forecast.rs` | The time and memory that a method expects to take |
//! | `anytime.rs` | The best so far, for problems where that is of use |
//! | `sweep.rs` | The style of dynamic programs: layers, cut into key ranges |
//! | `search.rs` | The style of branch and bound: a pool of parcels of open boxes |
//! | `frontier.rs` | The open boxes of one task, for any search |
//! | `whole.rs` | Either style from start to end, on one thread |
//! | `fickle.rs` | For tests, a team that shares, saves and crashes at random |

mod anytime;
#[cfg(test)]
pub(crate) mod fickle;
mod forecast;
mod frontier;
mod search;
mod solution;
mod sweep;
pub mod varint;
mod whole;

pub use crate::plane::branch::Branch;
pub use crate::plane::heuristics::{Greedy, disc};
pub use crate::plane::outline::{pack, unpack};
pub use crate::plane::problem::Plane;
pub use crate::plane::shape::{coordinate, max_side};
pub use crate::points::recount_cost_x3;
pub use crate::proof::{Finding, ProofForecast, Prover, Subject};
pub use crate::sites::checks::{is_level_set_of, recount_cost};
pub use crate::sites::dp::{SiteDp, SiteDpForecast};
pub use crate::sites::median::around_crossings;
pub use crate::sites::search::{SiteBranch, SiteBranchForecast};
pub use crate::sites::set::{Point, SiteSet, Survey, pack_numbers, unpack_numbers};
pub use crate::space::checks::{MAX_ENUMERATED, enumerate, is_own_level_set};
pub use crate::space::problem::Space;
pub use crate::space::search::SpaceBranch;
pub use anytime::{Anytime, GuessWork, Haste, Summary};
pub use forecast::{Forecast, Memory, Profile, Split};
pub use frontier::{Boxes, Frontier, Limits};
pub use search::{Outlook, Parcel, Request, Search, Team};
pub use solution::{Appraiser, Leader, Leaders, Solution};
pub use sweep::{Expander, Host, Record, Step, Sweep};
pub use whole::{Unwatched, passes, solve_whole};

use crate::{Error, Objective};

/// What one sweep or search answers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Goal {
    /// In ascending order. Only a method that [`Profile::answers_smaller`] works on several.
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
}

/// The code of one exact method for one problem. Its callers keep to the sizes from 1 to its largest.
pub trait Implementation: Sync {
    /// What it expects of its work.
    fn forecast(&self) -> &dyn Forecast;

    /// How its work is split.
    fn style(&self) -> Style<'_>;
}

/// The two ways to split one size.
#[derive(Clone, Copy)]
pub enum Style<'a> {
    /// Layer by layer.
    Sweep(&'a dyn Sweep),
    /// Box by box.
    Search(&'a dyn Search),
}

/// The caller of a method.
pub trait Watch {
    /// Hears that `states` more states were handled. Live work calls it often, and ends with its
    /// error, [`Error::Stopped`].
    fn tick(&mut self, states: u64) -> Result<(), Error>;
}
