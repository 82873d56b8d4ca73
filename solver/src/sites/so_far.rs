//! The best that is known of sizes that a run on sites has not settled.
//!
//! A size gets the cheapest of the known sets and one that is found at a glance. Its bound is the
//! better of the search's and that of the whole grid.
//!
//! A bound also carries over to larger sizes. A set's mean distance is the average of the mean
//! distances of its subsets of any one size. So the least mean distance never falls as n grows.

use super::median::{around_crossings, at_a_glance, work_around_crossings};
use super::search::Floor;
use super::set::SiteSet;
use crate::Error;
use crate::engine::{Anytime, GuessWork, Haste, Solution, Summary, Unwatched, Watch};

impl Anytime for SiteSet {
    fn guess(&self, n: u64, watch: &mut dyn Watch) -> Result<Solution, Error> {
        Ok(self.solution(&around_crossings(self, self.check_size(n)?, watch)?.0))
    }

    fn work_to_guess(&self, n: u64) -> GuessWork {
        work_around_crossings(self, n as usize)
    }

    fn summary(&self) -> Box<dyn Summary + '_> {
        let least_mean = Mean { cost: self.least_distance().into(), pairs: 1 };
        Box::new(SoFar { sites: self, centre: 0, nearest: Vec::new(), least_mean })
    }
}

struct SoFar<'a> {
    sites: &'a SiteSet,
    /// The middle site of the last set.
    centre: u32,
    /// Once there is no time for more, all sites by their distance from that one.
    nearest: Vec<u32>,
    /// A lower bound on the mean distance in the sizes still to come.
    least_mean: Mean,
}

#[derive(Clone, Copy)]
struct Mean {
    cost: u128,
    pairs: u128,
}

impl Mean {
    /// Rounded down, and without overflow.
    fn times(self, pairs: u128) -> u128 {
        self.cost / self.pairs * pairs + self.cost % self.pairs * pairs / self.pairs
    }
}

impl Summary for SoFar<'_> {
    fn of_size(
        &mut self,
        n: u64,
        mut known: Vec<Solution>,
        bound_x3: Option<u128>,
        haste: Haste,
    ) -> Result<(Solution, u128), Error> {
        let sites = self.sites;
        let size = sites.check_size(n)?;
        if haste == Haste::Calm {
            known.push(sites.solution(&at_a_glance(sites, size, &mut Unwatched)?));
        }
        let best = known.into_iter().min_by_key(|solution| solution.cost_x3);
        let best = best.unwrap_or_else(|| sites.solution(&self.nearest(size)));
        let chosen = sites.unpack(&best.bytes)?;
        self.centre = *chosen.get(size / 2).ok_or(Error::Malformed("a set is too small"))?;
        let floor = match haste {
            Haste::Calm => Floor::at_a_glance(sites, n)?,
            Haste::Hurried => 0,
        };
        let own_bound = floor.max(bound_x3.unwrap_or(0) / 3);
        let pairs = u128::from(n * (n - 1) / 2);
        let bound = own_bound.max(self.least_mean.times(pairs));
        if 3 * bound > best.cost_x3 {
            return Err(Error::Inconsistent("a lower bound is above a real set's cost"));
        }
        if n > 1 {
            self.least_mean = Mean { cost: bound, pairs };
        }
        Ok((best, 3 * bound))
    }
}

impl SoFar<'_> {
    fn nearest(&mut self, n: usize) -> Vec<u32> {
        let points = self.sites.points();
        if self.nearest.is_empty() {
            self.nearest = (0..points.len() as u32).collect();
            let centre = points[self.centre as usize];
            let wiring = self.sites.wiring();
            self.nearest.sort_by_cached_key(|&site| wiring.distance(points[site as usize], centre));
        }
        let mut chosen = self.nearest[..n].to_vec();
        chosen.sort_unstable();
        chosen
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sites::Sites;

    #[test]
    fn the_optimum_lies_between_bound_and_cost_also_in_a_hurry() {
        let points: Vec<(i64, i64)> =
            (0..30).map(|it| (it % 6 * 2, it / 6 * (it % 4 + 1) * 2 + it / 6 * 100)).collect();
        let sites = Sites::in_plane(&points).unwrap();
        let mut summary = sites.set.summary();
        for n in 1..=30 {
            let haste = if n < 6 { Haste::Calm } else { Haste::Hurried };
            let (best, bound_x3) = summary.of_size(n, Vec::new(), None, haste).unwrap();
            let optimum = sites.solve(n).unwrap().cost();
            assert!((bound_x3..=best.cost_x3).contains(&(3 * optimum)), "n = {n}");
        }
    }
}
