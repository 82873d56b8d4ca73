//! The best that is known of sizes that a run on sites has not settled.
//!
//! A size gets the cheapest of the run's best set and the heuristics' sets. One that no task has
//! reported on gets the bound of the whole grid. That happens after the time limit, so all but the
//! first few get cruder sets and bounds, which take no search.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use ntown_common::row::{Candidate, Row, Shapes};
use ntown_common::sites::Sites;
use ntown_solver::Objective;
use ntown_solver::engine::{Floor, Unwatched, at_a_glance, distance};

const PATIENCE: Duration = Duration::from_millis(300);

/// It is asked for ascending sizes.
pub struct BestSoFar<'a> {
    sites: &'a Sites,
    started: Instant,
    /// The middle site of the last set.
    centre: u32,
    /// Once patience is over, all sites by their distance from that one.
    nearest: Vec<u32>,
    /// A lower bound on the mean distance in the sizes still to come, as a cost and its pairs. A set
    /// has the mean distance of its subsets, on average.
    mean: (u128, u128),
}

impl<'a> BestSoFar<'a> {
    pub fn new(sites: &'a Sites) -> Self {
        let mean = (sites.set.spacing().into(), 1);
        BestSoFar { sites, started: Instant::now(), centre: 0, nearest: Vec::new(), mean }
    }

    pub fn row(
        &mut self,
        n: u64,
        candidate: Option<&Candidate>,
        guess: Option<Vec<u32>>,
    ) -> Result<Row> {
        let set = &self.sites.set;
        let size = set.check_size(n)?;
        let has_time = self.started.elapsed() < PATIENCE;
        let Candidate { mut bound_x3, chosen, .. } = candidate.cloned().unwrap_or_default();
        let exist = set.has(&chosen);
        ensure!(
            exist && [0, size].contains(&chosen.len()),
            "the best set so far of size {n} is not valid"
        );
        let glance = has_time.then(|| at_a_glance(set, size, &mut Unwatched)).transpose()?;
        let known = [Some(chosen).filter(|it| !it.is_empty()), guess, glance].into_iter().flatten();
        let chosen =
            known.min_by_key(|chosen| set.cost(chosen)).unwrap_or_else(|| self.nearest(size));
        self.centre = chosen[chosen.len() / 2];
        if bound_x3 == 0 && has_time {
            bound_x3 = 3 * Floor::of(set, n, &mut Unwatched)?.cost;
        }
        let (pairs, (cost, of_pairs)) = (u128::from(n * (n - 1) / 2), self.mean);
        let bound =
            (bound_x3 / 3).max(cost / of_pairs * pairs + cost % of_pairs * pairs / of_pairs);
        let cost = set.cost(&chosen);
        ensure!(bound <= cost, "the lower bound of size {n} is above a real set's cost");
        if n > 1 {
            self.mean = (bound, pairs);
        }
        let (shapes, unproven) = (Shapes::Sites(self.sites.numbered(&chosen)?), Some(3 * bound));
        Ok(Row {
            n,
            objective: Objective::Town,
            cost_x3: 3 * cost,
            shape_count: 0,
            shapes,
            unproven,
        })
    }

    fn nearest(&mut self, n: usize) -> Vec<u32> {
        let set = &self.sites.set;
        if self.nearest.is_empty() {
            self.nearest = (0..set.points().len() as u32).collect();
            let centre = set.points()[self.centre as usize];
            self.nearest.sort_by_cached_key(|&site| distance(set.points()[site as usize], centre));
        }
        let mut chosen = self.nearest[..n].to_vec();
        chosen.sort_unstable();
        chosen
    }
}

#[cfg(test)]
mod tests {
    use ntown_common::pb;

    use super::*;

    #[test]
    fn the_optimum_lies_between_bound_and_cost_also_in_a_hurry() {
        let points: Vec<(i64, i64)> =
            (0..30).map(|it| (it % 6 * 2, it / 6 * (it % 4 + 1) * 2 + it / 6 * 100)).collect();
        let given = points.iter().map(|&(x, y)| pb::Site { x, y, ..Default::default() });
        let sites = Sites::new(given.collect(), 2, &Default::default()).unwrap();
        let (mut best, exact) =
            (BestSoFar::new(&sites), ntown_solver::sites::Sites::in_plane(&points).unwrap());
        for n in 1..=30 {
            best.started -= if n == 6 { PATIENCE } else { Duration::ZERO };
            let (row, optimum) = (best.row(n, None, None).unwrap(), exact.solve(n).unwrap().cost());
            assert!((row.unproven.unwrap()..=row.cost_x3).contains(&(3 * optimum)), "n = {n}");
        }
        assert!(!best.nearest.is_empty());
    }
}
