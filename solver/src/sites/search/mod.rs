//! Branch and bound for given sites.
//!
//! A set's cost depends only on its *counts*: how many of its sites lie on one side of each *cut*
//! across an axis. A *box* has an interval for each count. Those bound each site's *potential*, its
//! total distance to the set, and an optimal set takes the sites of least potential. So a box
//! decides some sites to be in or out. One shortest path for each axis, its *chain*, then bounds the
//! cost and narrows the intervals. The search halves intervals. It discards a box that is
//! contradictory, or whose sets all cost more than a real set, or cost as much and come later.
//!
//! Every decision is on integers. docs/sites-proofs.md has the proofs, in the same words.
//!
//! | Files | Their job |
//! |---|---|
//! | `frame`, `node`, `number` | The lines of the sites, a box, and the integers of its costs |
//! | `explore`, `cuts` | A box's turn, and which of its intervals to halve |
//! | `counts`, `level` | Narrowing intervals by their neighbours, and deciding sites |
//! | `split`, `chain`, `convolve` | The bound |
//! | `floor`, `shifts` | The optimal town as a bound or as the answer, and sets that can slide |
//! | `centres` | The first boxes on rings |
//! | `guesses` | Building the sets found, and guessing good ones |
//! | `parcel` | Boxes as bytes, and the checks on reading them |

mod centres;
mod chain;
mod convolve;
mod counts;
mod cuts;
mod explore;
mod floor;
mod frame;
mod guesses;
mod level;
mod node;
mod number;
mod parcel;
mod shifts;

mod split;
#[cfg(test)]
mod tests;

use std::sync::{Arc, OnceLock};

use explore::Explorer;
pub use floor::Floor;
use frame::Frame;
use number::Number;

use super::set::{SiteSet, Survey};
use crate::Error;
use crate::engine::{
    Forecast, Frontier, Goal, Implementation, Memory, Profile, Search, Split, Style, Team,
};

/// One more task pays for each this many seconds of work.
const SECONDS_PER_TASK: f64 = 0.05;
/// The time of a size is hard to foresee, so even one that looks short may use this many tasks.
const FEWEST_TASKS: usize = 16;
const MOST_TASKS: usize = 1024;
const BEST_FIRST_BYTES: u64 = 8 << 20;
const LARGEST_UNPACKED_BYTES: usize = 64 << 10;
const FINENESS: i32 = 16;
/// About how many boxes a search holds while it goes depth first. The deeper ones are small.
const DEPTH: u64 = 64;

/// Tests switch these off one by one.
#[derive(Clone, Copy, Debug)]
struct Rules {
    level: bool,
    chains: bool,
    shaving: bool,
    /// A link's sites are at most its interval's width divided by this.
    fineness: i32,
    /// Chains are scaled down to this many bits. With more than 28, rounding could overflow.
    chain_bits: u32,
    shifts: bool,
    /// On rings, there is a first box for each centre where that pays.
    centres: bool,
    centres_always: bool,
    /// No set on a grid beats the optimal town.
    floor: bool,
    /// If the sites hold copies of an optimal town, the earliest is the answer.
    copies: bool,
    /// A box whose sets all come after a known one must beat it.
    order: bool,
    guesses: bool,
    /// The most that a task holds in open boxes while it goes best first.
    best_first_bytes: u64,
    /// A larger box waits as bytes.
    largest_unpacked_bytes: usize,
    /// Less than this is closed sooner than sent.
    least_shared_bytes: u64,
}

/// The method, for one set of sites.
#[derive(Clone, Debug)]
pub struct SiteBranch {
    sites: Arc<SiteSet>,
    /// Made by the first task that needs it.
    frame: Arc<OnceLock<Frame>>,
    forecast: SiteBranchForecast,
    rules: Rules,
}

impl SiteBranch {
    /// What users get.
    pub fn new(sites: Arc<SiteSet>) -> SiteBranch {
        let rules = Rules {
            level: true,
            chains: true,
            shaving: true,
            fineness: FINENESS,
            chain_bits: 28,
            shifts: true,
            centres: true,
            centres_always: false,
            floor: true,
            copies: true,
            order: true,
            guesses: true,
            best_first_bytes: BEST_FIRST_BYTES,
            largest_unpacked_bytes: LARGEST_UNPACKED_BYTES,
            least_shared_bytes: 32 << 10,
        };
        let forecast = SiteBranchForecast(sites.survey());
        SiteBranch { sites, frame: Arc::default(), forecast, rules }
    }

    fn frame(&self) -> &Frame {
        self.frame.get_or_init(|| Frame::of(&self.sites))
    }

    fn search(&self, goal: &Goal, start: Start, team: &mut dyn Team) -> Result<(), Error> {
        // No sum has more than a few terms for each site, or a term above n times the span.
        let terms = 64 * self.sites.check_size(goal.n())? * self.sites.points().len();
        if terms as i128 * self.frame().span() < i64::HUGE.into() {
            self.search_with::<i64>(goal, start, team)
        } else {
            self.search_with::<i128>(goal, start, team)
        }
    }

    fn search_with<N: Number>(
        &self,
        goal: &Goal,
        start: Start,
        team: &mut dyn Team,
    ) -> Result<(), Error> {
        let mut explorer = Explorer::<N>::new(self, goal.n() as i32);
        match start {
            Start::Parcel(bytes) => Frontier::new(explorer, goal, team).explore(bytes),
            Start::Above(floor) => {
                let boxes = explorer.first_boxes(floor, team)?;
                Frontier::new(explorer, goal, team).search(boxes)
            }
        }
    }
}

enum Start {
    /// All sets, of which none costs less than this.
    Above(u128),
    Parcel(Vec<u8>),
}

impl Search for SiteBranch {
    fn open(&self, goal: &Goal, _: u32, _: Vec<Vec<u8>>, team: &mut dyn Team) -> Result<(), Error> {
        self.sites.check_size(goal.n())?;
        let floor = match self.rules.floor {
            true => Floor::for_search(&self.sites, goal.n(), team)?,
            false => Floor::default(),
        };
        if self.rules.copies
            && let Some(chosen) = floor.earliest_copy(&self.sites, team)?
        {
            team.offer(self.sites.solution(&chosen));
            return Ok(());
        }
        self.search(goal, Start::Above(floor.cost), team)
    }

    fn explore(
        &self,
        goal: &Goal,
        _: u32,
        bytes: Vec<u8>,
        team: &mut dyn Team,
    ) -> Result<(), Error> {
        self.search(goal, Start::Parcel(bytes), team)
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
        encoding: 2,
        answers_smaller: false,
        split: Split::Parcels,
    };
}

impl Forecast for SiteBranchForecast {
    fn profile(&self) -> Profile {
        Self::PROFILE
    }

    fn seconds(&self, n: u64) -> f64 {
        let sites = self.0.count as f64;
        let is_wrapped = self.0.wiring.periods != [0; 3];
        let per_site = if self.0.dimensions == 3 { 3e-5 } else { 1e-6 } * (n as f64).sqrt();
        sites * per_site * if is_wrapped { 30.0 } else { 1.0 }
    }

    fn is_foreseeable(&self) -> bool {
        false
    }

    fn memory(&self, n: u64) -> Memory {
        let sites = self.0.count as u64;
        let axes = self.0.lines[..self.0.dimensions.min(3)].iter().map(|&lines| lines as u64);
        let lines: u64 = axes.clone().sum();
        // A link is no wider than n, nor than about three times the fineness for each site.
        let entries = |lines: u64| {
            let is_coarse = lines > split::MANY_LINES as u64;
            let fineness = if is_coarse { FINENESS / split::COARSENING } else { FINENESS };
            (lines.saturating_mul(n)).min(2 * fineness as u64 * sites)
                + convolve::PAD as u64 * lines.min(n).min(split::MANY_LINES as u64)
        };
        let tables = 4 * axes.map(entries).sum::<u64>();
        let buffers = 120 * sites + 90 * lines;
        let ready_box = (4 * sites + 40 * lines).min(LARGEST_UNPACKED_BYTES as u64);
        let held = BEST_FIRST_BYTES + DEPTH * (ready_box / 4).max((sites + lines) / 2);
        Memory { preparation: 0, task: tables + buffers + held, per_input_byte: 2, layers: 0 }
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
