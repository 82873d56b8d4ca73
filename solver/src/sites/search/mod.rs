//! Branch and bound for given sites.
//!
//! An optimal set is a level set: it holds the sites whose *potential* is at most its *level*. A
//! *box* bounds the level and every *count*, the number of chosen sites up to a line. Counts bound
//! potentials, which decide sites, which bound the counts more tightly: that is *narrowing*. The
//! search halves intervals. It discards a box that is contradictory, or whose sets all cost more
//! than a real set, or cost as much and come later.
//!
//! Every decision is on integers. docs/sites-proofs.md has the proofs, in the same words.
//!
//! | Files | Their job |
//! |---|---|
//! | `node`, `number` | A box, and the integers of its costs |
//! | `explore`, `cuts` | A box's turn, and which of its intervals to halve |
//! | `narrow`, `axis`, `price` | Narrowing, with the chord bound |
//! | `floor` | The optimal town as a bound, and as the answer where it fits |
//! | `guesses` | Building the sets found, and guessing good ones |
//! | `parcel` | Boxes as bytes, and the checks on reading them |

mod axis;
mod cuts;
mod explore;
mod floor;
mod guesses;
mod narrow;
mod node;
mod number;
mod parcel;
mod price;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use floor::Floor;

use super::set::{SiteSet, Survey};
use crate::engine::{Forecast, Implementation, Memory, Profile, Split, Style};

/// One more task pays for each this many seconds of work.
const SECONDS_PER_TASK: f64 = 0.05;
/// The time of a size is hard to foresee, so even one that looks short may use this many tasks.
const FEWEST_TASKS: usize = 16;
const MOST_TASKS: usize = 1024;
const BEST_FIRST_BYTES: u64 = 4 << 20;

/// Tests switch these off one by one.
#[derive(Clone, Copy, Debug)]
struct Rules {
    chords: bool,
    /// A site whose weight is further from the price than the slack is decided.
    slack: bool,
    /// The slack pays for few sites beyond a heavy line.
    tails: bool,
    /// No set on a grid beats the optimal town.
    floor: bool,
    /// If the sites hold copies of an optimal town, the earliest is the answer.
    copies: bool,
    /// A box whose sets all come after a known one must beat it.
    order: bool,
    guesses: bool,
    /// The most that a task holds in open boxes while it goes best first.
    best_first_bytes: u64,
    /// Less than this is closed sooner than sent.
    least_shared_bytes: u64,
}

/// The method, for one set of sites.
#[derive(Clone, Debug)]
pub struct SiteBranch {
    sites: Arc<SiteSet>,
    forecast: SiteBranchForecast,
    rules: Rules,
}

impl SiteBranch {
    /// What users get.
    pub fn new(sites: Arc<SiteSet>) -> SiteBranch {
        let rules = Rules {
            chords: true,
            slack: true,
            tails: true,
            floor: true,
            copies: true,
            order: true,
            guesses: true,
            best_first_bytes: BEST_FIRST_BYTES,
            least_shared_bytes: 32 << 10,
        };
        SiteBranch { forecast: SiteBranchForecast(sites.survey()), sites, rules }
    }
}

/// What [`SiteBranch`] expects on such sites.
#[derive(Clone, Copy, Debug)]
pub struct SiteBranchForecast(pub Survey);

impl SiteBranchForecast {
    /// Fixed facts, whatever the sites.
    pub const PROFILE: Profile = Profile {
        name: "branch-sites",
        max_size: super::MAX_SITES as u64,
        encoding: 1,
        answers_smaller: false,
        split: Split::Parcels,
    };
}

impl Forecast for SiteBranchForecast {
    fn profile(&self) -> Profile {
        Self::PROFILE
    }

    fn seconds(&self, n: u64) -> f64 {
        let in_space = if self.0.dimensions == 3 { n as f64 } else { 1.0 };
        3e-6 * self.0.count as f64 * n as f64 * in_space
    }

    fn is_foreseeable(&self) -> bool {
        false
    }

    fn memory(&self, _: u64) -> Memory {
        // The queue, and for each site the buffers and the widest boxes of a depth-first search.
        let sites = self.0.count as u64;
        let task = 2 * BEST_FIRST_BYTES + (1 << 20) + 600 * sites;
        Memory { preparation: 0, task, per_input_byte: 2, layers: 0 }
    }

    fn most_tasks(&self, n: u64) -> usize {
        ((self.seconds(n) / SECONDS_PER_TASK) as usize).clamp(FEWEST_TASKS, MOST_TASKS)
    }
}

impl Implementation for SiteBranch {
    fn forecast(&self) -> &dyn Forecast {
        &self.forecast
    }

    fn style(&self) -> Style<'_> {
        Style::Search(self)
    }
}
