//! The best n of given sites: those with the least sum of pairwise Manhattan distances.
//!
//! ```
//! use ntown_solver::sites::Sites;
//! let free = Sites::in_plane(&[(0, 0), (9, 9), (0, 1), (5, 0), (1, 1)])?;
//! let best = free.solve(3)?;
//! assert_eq!((best.cost(), best.indices()), (4, &[0, 2, 4][..]));
//! # Ok::<(), ntown_solver::Error>(())
//! ```

pub(crate) mod checks;
pub(crate) mod dp;
pub(crate) mod median;
pub(crate) mod search;
pub(crate) mod set;
mod so_far;
#[cfg(test)]
mod testing;
mod wiring;

use std::sync::Arc;

use crate::engine::{Goal, Unwatched, solve_whole};
use crate::{Error, Objective};
use set::{Point, SiteSet};
pub use wiring::{MAX_PERIOD, Wiring};

/// The most sites that can be given.
pub const MAX_SITES: usize = 2_000_000;
/// No coordinate may be farther from 0.
pub const MAX_COORDINATE: u64 = 1_000_000_000_000_000_000;

/// Points to choose from, in two or three dimensions.
#[derive(Clone, Debug)]
pub struct Sites {
    set: Arc<SiteSet>,
    /// By site number, each site's index among those given.
    indices: Vec<u32>,
}

/// Some of the sites, with their cost.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Choice {
    cost: u128,
    indices: Vec<usize>,
}

impl Choice {
    /// The sum of the distances over all pairs of the chosen sites.
    pub fn cost(&self) -> u128 {
        self.cost
    }

    /// Where the chosen sites stood among those given, in ascending order.
    pub fn indices(&self) -> &[usize] {
        &self.indices
    }
}

impl Sites {
    /// Takes points (x, y).
    ///
    /// # Errors
    ///
    /// [`Error::RepeatedSite`], [`Error::SiteCountOutOfRange`] or [`Error::SiteTooFar`].
    pub fn in_plane(points: &[(i64, i64)]) -> Result<Sites, Error> {
        Sites::in_plane_wired(points, Wiring::default())
    }

    /// Takes points (x, y, z).
    ///
    /// # Errors
    ///
    /// As for [`Self::in_plane`].
    pub fn in_space(points: &[(i64, i64, i64)]) -> Result<Sites, Error> {
        Sites::in_space_wired(points, Wiring::default())
    }

    /// Takes points (x, y) on axes that may wrap around, or with several at one place.
    ///
    /// # Errors
    ///
    /// As for [`Self::in_plane`], and [`Error::SitesSpanPeriod`] or [`Error::PeriodOutOfRange`].
    pub fn in_plane_wired(points: &[(i64, i64)], wiring: Wiring) -> Result<Sites, Error> {
        Sites::new(points.iter().map(|&(x, y)| [x, y, 0]).collect(), 2, wiring)
    }

    /// The same for points (x, y, z).
    ///
    /// # Errors
    ///
    /// As for [`Self::in_plane_wired`].
    pub fn in_space_wired(points: &[(i64, i64, i64)], wiring: Wiring) -> Result<Sites, Error> {
        Sites::new(points.iter().map(|&point| point.into()).collect(), 3, wiring)
    }

    fn new(points: Vec<Point>, dimensions: usize, wiring: Wiring) -> Result<Sites, Error> {
        let (set, indices) = SiteSet::wired(&points, dimensions, wiring)?;
        Ok(Sites { set: Arc::new(set), indices })
    }

    /// Finds `n` sites of least cost, on the calling thread. Of several optimal sets it gives the
    /// one whose sorted points come first, so the order in which they were given does not matter.
    ///
    /// # Errors
    ///
    /// [`Error::TooFewSites`] if `n` is 0 or above the number of sites.
    pub fn solve(&self, n: u64) -> Result<Choice, Error> {
        self.set.check_size(n)?;
        let method = search::SiteBranch::new(self.set.clone());
        let goal = vec![Objective::Town];
        let found = solve_whole(&method, &Goal::new(vec![n], goal), &mut Unwatched)?;
        let missing = Error::Inconsistent("the search ended without a set");
        let chosen = self.set.first_of(found.all().next().ok_or(missing)?)?;
        let mut indices: Vec<usize> =
            chosen.iter().map(|&it| self.indices[it as usize] as usize).collect();
        indices.sort_unstable();
        Ok(Choice { cost: self.set.cost(&chosen), indices })
    }
}
