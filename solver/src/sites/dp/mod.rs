//! The dynamic program for given sites in the plane. It shares no search code with `search`.
//!
//! An optimal set is the sites in a chain of rectangles, each wider or less tall than the one
//! before. A *walk* follows such a chain: it places a column or closes a row, and pays for the gap
//! that it crosses. Of the walks that reach one state, only the best go on, so the work is
//! polynomial. docs/sites-proofs.md has the proofs, in the same words.
//!
//! | File | Its job |
//! |---|---|
//! | `grid` | Counting the sites of a rectangle |
//! | `walk` | States, moves and the lower bound |
//! | `trail` | A walk with its past, as bytes, and merging those of one state |
//! | `expand` | One step of the sweep |

mod expand;
mod grid;
#[cfg(test)]
mod tests;
mod trail;
mod walk;

use std::sync::Arc;

use super::median;
use super::set::{SiteSet, Survey};
use crate::Error;
use crate::engine::{
    Expander, Forecast, Goal, Implementation, Memory, Profile, Split, Style, Sweep, Watch,
};

/// Walks are stored and merged after this many moves. Most end sooner, and are never stored.
const MOVES_PER_LAYER: usize = 12;
/// The table of counts has an entry for each column and row.
const MOST_CROSSINGS: usize = 1 << 24;
const SECONDS_PER_TRAIL: f64 = 2e-5;
const USUAL_SECONDS_PER_STATE: f64 = 2e-7;
/// Of one core.
const MOST_SECONDS: f64 = 8.0 * 3600.0;

/// Tests switch these off one by one.
#[derive(Clone, Copy, Debug)]
struct Rules {
    /// A walk ends when its lower bound exceeds the cost of a real set.
    bound: bool,
    /// Only the moves that some level leads to are made.
    allowances: bool,
    merge: bool,
    moves_per_layer: usize,
}

/// The method, for one set of sites.
#[derive(Clone, Debug)]
pub struct SiteDp {
    sites: Arc<SiteSet>,
    forecast: SiteDpForecast,
    rules: Rules,
}

impl SiteDp {
    /// What users get.
    pub fn new(sites: Arc<SiteSet>) -> SiteDp {
        SiteDp {
            forecast: SiteDpForecast(sites.survey()),
            sites,
            rules: Rules {
                bound: true,
                allowances: true,
                merge: true,
                moves_per_layer: MOVES_PER_LAYER,
            },
        }
    }
}

/// What [`SiteDp`] expects on such sites.
#[derive(Clone, Copy, Debug)]
pub struct SiteDpForecast(pub Survey);

impl SiteDpForecast {
    /// Fixed facts, whatever the sites.
    pub const PROFILE: Profile = Profile {
        name: "dp-sites",
        max_size: super::MAX_SITES as u64,
        encoding: 2,
        answers_smaller: false,
        split: Split::Ranges,
    };

    /// Refuses what it could not finish.
    pub fn check(&self, n: u64) -> Result<(), Error> {
        let [columns, rows, _] = self.0.lines;
        if self.0.wiring != super::Wiring::default() {
            Err(Error::SitesNotPlain)
        } else if self.0.dimensions != 2 {
            Err(Error::SitesNotInPlane)
        } else if columns * rows > MOST_CROSSINGS || self.seconds(n) > MOST_SECONDS {
            Err(Error::TooManyWalks { n, columns, rows })
        } else {
            Ok(())
        }
    }
}

impl Forecast for SiteDpForecast {
    fn profile(&self) -> Profile {
        Self::PROFILE
    }

    /// Encoding 1 only lacks seeds that are partly done.
    fn continues(&self, encoding: u32) -> bool {
        (1..=2).contains(&encoding)
    }

    fn seconds(&self, n: u64) -> f64 {
        // A set spans about this share of the columns and of the rows.
        let share = (n as f64 / self.0.count as f64).sqrt();
        let [columns, rows, _] = self.0.lines.map(|lines| lines as f64);
        // Along an axis whose gaps are far shorter than the other's, a set spans more of them.
        let [across, up, _] = self.0.widths.map(|width| width.max(1) as f64);
        let stretch = (across / up).sqrt();
        let spanned = |share: f64, lines: f64| (share * lines).clamp(1.0, lines);
        let (width, height) = (spanned(share / stretch, columns), spanned(share * stretch, rows));
        let origins = columns * rows * height * (n as f64 / width).max(1.0);
        origins * (width + height) * (2e-8 + 2.5e-10 * (n as f64).powi(2))
    }

    fn memory(&self, n: u64) -> Memory {
        let preparation = (8 * self.0.lines[0] * self.0.lines[1] + 64 * self.0.count) as u64;
        let task = 4 * expand::HELD_BYTES as u64;
        let layers = (1e6 * self.seconds(n)) as u64;
        Memory { preparation, task, per_input_byte: 24, layers }
    }

    fn most_tasks(&self, _: u64) -> usize {
        self.0.lines[0] * self.0.lines[1]
    }

    fn effort(&self, n: u64, key: u64) -> f64 {
        let seed = self.seconds(n) / (self.0.lines[0] * expand::SEEDS_PER_COLUMN) as f64;
        (if key >= expand::FIRST_SEED { seed } else { SECONDS_PER_TRAIL }) / USUAL_SECONDS_PER_STATE
    }
}

impl Implementation for SiteDp {
    fn forecast(&self) -> &dyn Forecast {
        &self.forecast
    }

    fn style(&self) -> Style<'_> {
        Style::Sweep(self)
    }
}

impl Sweep for SiteDp {
    fn prepare(&self, goal: &Goal, watch: &mut dyn Watch) -> Result<Box<dyn Expander>, Error> {
        self.sites.check_size(goal.n())?;
        self.forecast.check(goal.n())?;
        let most = match self.rules.bound {
            true => self.sites.cost(&median::around_sites(&self.sites, goal.n() as usize, watch)?),
            false => u128::MAX,
        };
        let walks = walk::Walks { grid: grid::Grid::new(self.sites.clone()), n: goal.n() as u32 };
        Ok(Box::new(expand::Prepared { walks, rules: self.rules, most }))
    }
}
