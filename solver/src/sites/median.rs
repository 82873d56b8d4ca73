//! The Manhattan-median heuristic of Bender et al. (arXiv cs/0407058).
//!
//! For each candidate centre it takes the n nearest sites, and it keeps the cheapest of those sets.
//! The candidates are the *crossings*: the places that share each coordinate with some site.

use super::checks::potential;
use super::set::{Point, SiteSet};
use crate::Error;
use crate::engine::{GuessWork, Watch};

/// The most centres times n. It is about half a minute's work.
const MOST_WORK: usize = 300_000_000;
const WORK_AROUND_SITES: usize = MOST_WORK / 10;
const WORK_AT_A_GLANCE: usize = MOST_WORK / 3000;
const ROUNDS_AT_A_GLANCE: usize = 2;
/// A part of the tree with at most this many sites is read through.
const LEAF: usize = 16;

/// Ascending site numbers, and whether every crossing was tried. If those are too many, only sites
/// serve as centres.
pub fn around_crossings(
    sites: &SiteSet,
    n: usize,
    watch: &mut dyn Watch,
) -> Result<(Vec<u32>, bool), Error> {
    if crossings_within_reach(sites, n).is_none() {
        return Ok((around_sites(sites, n, watch)?, false));
    }
    let [xs, ys, zs] = &[0, 1, 2].map(|axis| sites.lines(axis));
    let columns = xs.iter().flat_map(|&x| ys.iter().map(move |&y| (x, y)));
    let crossings = columns.flat_map(|(x, y)| zs.iter().map(move |&z| [x, y, z]));
    Ok((cheapest_ball(sites, n, crossings, watch)?, true))
}

/// [`around_crossings`] ticks once for each centre.
pub(super) fn work_around_crossings(sites: &SiteSet, n: usize) -> GuessWork {
    let on_sites = || sites.points().len().div_ceil(stride(sites, n, WORK_AROUND_SITES));
    GuessWork {
        ticks: crossings_within_reach(sites, n).unwrap_or_else(on_sites),
        per_tick: n + LEAF,
    }
}

/// How many crossings there are, unless they are too many to try.
fn crossings_within_reach(sites: &SiteSet, n: usize) -> Option<usize> {
    let crossings = sites.survey().lines.into_iter().fold(1, usize::saturating_mul);
    (crossings.saturating_mul(n + LEAF) <= MOST_WORK).then_some(crossings)
}

/// With every so many sites as centres, the work is about that much.
fn stride(sites: &SiteSet, n: usize, work: usize) -> usize {
    (sites.points().len() * (n + LEAF)).div_ceil(work)
}

/// The same with sites as the centres: all, or as many as the work allows.
pub(super) fn around_sites(
    sites: &SiteSet,
    n: usize,
    watch: &mut dyn Watch,
) -> Result<Vec<u32>, Error> {
    let centres = sites.points().iter().copied().step_by(stride(sites, n, WORK_AROUND_SITES));
    cheapest_ball(sites, n, centres, watch)
}

/// A good set in little more time than sorting the sites takes. It tries the middle of all sites and
/// a few others as centres, and then rounds the best ball off.
pub(super) fn at_a_glance(
    sites: &SiteSet,
    n: usize,
    watch: &mut dyn Watch,
) -> Result<Vec<u32>, Error> {
    let stride = stride(sites, n, WORK_AT_A_GLANCE);
    let others = sites.points().iter().copied().skip(stride / 2).step_by(stride);
    let mut best = cheapest_ball(sites, n, [middle(sites)].into_iter().chain(others), watch)?;
    for _ in 0..ROUNDS_AT_A_GLANCE {
        let next = nearest_to_all(sites, &best);
        if sites.cost(&next) >= sites.cost(&best) {
            break;
        }
        best = next;
    }
    Ok(best)
}

/// The median of each coordinate.
fn middle(sites: &SiteSet) -> Point {
    [0, 1, 2].map(|axis| {
        let mut along: Vec<i64> = sites.points().iter().map(|point| point[axis]).collect();
        *along.select_nth_unstable(sites.points().len() / 2).1
    })
}

/// As many sites as are `chosen`, with the least total distance to those. Numbers ascend.
fn nearest_to_all(sites: &SiteSet, chosen: &[u32]) -> Vec<u32> {
    let potential = potential(&sites.points_of(chosen), sites.wiring());
    let mut totals: Vec<(u128, u32)> = sites.points().iter().map(potential).zip(0..).collect();
    totals.select_nth_unstable(chosen.len() - 1);
    let mut nearest: Vec<u32> = totals[..chosen.len()].iter().map(|&(_, site)| site).collect();
    nearest.sort_unstable();
    nearest
}

fn cheapest_ball(
    sites: &SiteSet,
    n: usize,
    centres: impl Iterator<Item = Point>,
    watch: &mut dyn Watch,
) -> Result<Vec<u32>, Error> {
    let mut tree: Vec<(Point, u32)> = sites.points().iter().copied().zip(0..).collect();
    arrange(&mut tree, 0, sites.dimensions());
    let mut best = (u128::MAX, Vec::new());
    let mut radius = u64::MAX;
    let mut ball = Ball { sites, centre: sites.points()[0], n, radius, near: Vec::new() };
    for centre in centres {
        // The last centre's sites are no farther from this one than that.
        ball.radius = radius.saturating_add(sites.wiring().distance(centre, ball.centre));
        ball.centre = centre;
        ball.near.clear();
        ball.gather(&tree, 0);
        ball.shrink();
        radius = ball.radius;
        let mut chosen: Vec<u32> = ball.near.iter().map(|&(_, site)| site).collect();
        let cost = sites.cost(&chosen);
        if cost <= best.0 {
            chosen.sort_unstable();
            best = best.min((cost, chosen));
        }
        watch.tick(0)?;
    }
    Ok(best.1)
}

/// Makes a k-d tree in place: the middle site divides the rest along `axis`.
fn arrange(part: &mut [(Point, u32)], axis: usize, dimensions: usize) {
    if part.len() > LEAF {
        let (before, _, after) = part.select_nth_unstable_by_key(part.len() / 2, |it| it.0[axis]);
        arrange(before, (axis + 1) % dimensions, dimensions);
        arrange(after, (axis + 1) % dimensions, dimensions);
    }
}

/// A search for the `n` sites nearest to a centre. Among equals, lower numbers are nearer.
struct Ball<'a> {
    sites: &'a SiteSet,
    centre: Point,
    n: usize,
    /// At least `n` sites are within this distance.
    radius: u64,
    near: Vec<(u64, u32)>,
}

impl Ball<'_> {
    fn gather(&mut self, part: &[(Point, u32)], axis: usize) {
        if part.len() <= LEAF {
            return part.iter().for_each(|&site| self.consider(site));
        }
        let middle = part.len() / 2;
        let at = part[middle].0[axis];
        let mut sides = [&part[..middle], &part[middle + 1..]];
        if self.centre[axis] > at {
            sides.reverse();
        }
        self.consider(part[middle]);
        let next_axis = (axis + 1) % self.sites.dimensions();
        self.gather(sides[0], next_axis);
        if self.way_across(axis, at) <= self.radius {
            self.gather(sides[1], next_axis);
        }
    }

    /// The least distance along an axis to a site beyond `at`. On a ring it may go the other way.
    fn way_across(&self, axis: usize, at: i64) -> u64 {
        let centre = self.centre[axis];
        let [low, high] = self.sites.ends[axis];
        let far_end = if centre > at { low } else { high };
        let round = self.sites.ring(axis).map(|period| period as u64 - centre.abs_diff(far_end));
        centre.abs_diff(at).min(round.unwrap_or(u64::MAX))
    }

    fn consider(&mut self, (point, site): (Point, u32)) {
        let away = self.sites.wiring().distance(point, self.centre);
        if away <= self.radius {
            self.near.push((away, site));
            if self.near.len() == 2 * self.n {
                self.shrink();
            }
        }
    }

    fn shrink(&mut self) {
        self.radius = self.near.select_nth_unstable(self.n - 1).1.0;
        self.near.truncate(self.n);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Unwatched;

    #[test]
    fn a_large_set_at_a_glance_is_round_and_not_in_a_corner() {
        let points = (0..400 * 400).map(|it| [it / 400, it % 400, 0]).collect();
        let sites = SiteSet::of_sorted(points, 2, Default::default()).unwrap();
        let chosen = at_a_glance(&sites, 100_000, &mut Unwatched).unwrap();
        let optimum = crate::solve(100_000, crate::Objective::Town, Default::default()).unwrap();
        assert!(3 * sites.cost(&chosen) < optimum.cost_x3() * 1002 / 1000);
    }
}
