//! What can be checked of chosen sites alone, by other formulas than the searches use.

use super::Wiring;
use super::set::{Point, SiteSet};

/// The coordinates of some points on one axis.
struct Places {
    ascending: Vec<i128>,
    /// Of the first so many.
    sums: Vec<i128>,
    period: i128,
}

impl Places {
    /// A wrapped axis is unrolled: each place also stands one period before and after itself.
    fn of(points: &[Point], axis: usize, period: u64) -> Places {
        let period = i128::from(period);
        let laps = if period == 0 { 0..=0 } else { -1..=1 };
        let lap =
            |lap: i128| points.iter().map(move |point| i128::from(point[axis]) + lap * period);
        let mut ascending: Vec<i128> = laps.flat_map(lap).collect();
        ascending.sort_unstable();
        let mut sums = vec![0];
        ascending.iter().for_each(|at| sums.push(sums[sums.len() - 1] + at));
        Places { ascending, sums, period }
    }

    /// On a wrapped axis, each point counts by its one image within half a period.
    fn total_distance(&self, at: i128) -> i128 {
        let below = |doubled: i128| self.ascending.partition_point(|&other| 2 * other < doubled);
        let (first, end) = match self.period {
            0 => (0, self.ascending.len()),
            period => (below(2 * at - period), below(2 * at + period)),
        };
        let middle = below(2 * at);
        let before = (middle - first) as i128 * at - (self.sums[middle] - self.sums[first]);
        let after = (self.sums[end] - self.sums[middle]) - (end - middle) as i128 * at;
        before + after
    }
}

/// The total distance from any site to some points.
pub(super) fn potential(points: &[Point], wiring: Wiring) -> impl Fn(&Point) -> u128 + use<> {
    let axes = [0, 1, 2].map(|axis| Places::of(points, axis, wiring.periods[axis]));
    move |point| {
        let along = |(places, &at): (&Places, &i64)| places.total_distance(at.into());
        axes.iter().zip(point).map(along).sum::<i128>() as u128
    }
}

/// The cost of some points, as half the sum of their potentials.
pub fn recount_cost(points: &[Point], wiring: Wiring) -> u128 {
    points.iter().map(potential(points, wiring)).sum::<u128>() / 2
}

/// Whether ascending site numbers are just the sites whose potential is at most that of one of them.
/// Only the last sites of one place may be left, and only if no other place is as high.
pub fn is_level_set_of(sites: &SiteSet, chosen: &[u32]) -> bool {
    let points = sites.points();
    let potential = potential(&sites.points_of(chosen), sites.wiring());
    let potential = |site: u32| potential(&points[site as usize]);
    let level = chosen.iter().map(|&site| potential(site)).max().unwrap_or(0);
    let is_left = |site: &u32| potential(*site) <= level && chosen.binary_search(site).is_err();
    let left: Vec<u32> = (0..points.len() as u32).filter(is_left).collect();
    let Some(&first_left) = left.first() else { return true };
    let is_there = |site: u32| points[site as usize] == points[first_left as usize];
    left.iter().all(|&site| is_there(site))
        && chosen.iter().all(|&site| potential(site) < level || is_there(site) && site < first_left)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn on_line(xs: &[i64]) -> SiteSet {
        let points = xs.iter().map(|&x| [x, 0, 0]).collect();
        SiteSet::of_sorted(points, 2, Wiring::default().allow_repeats(true)).unwrap()
    }

    #[test]
    fn a_level_set_has_the_nearest_sites() {
        let sites = on_line(&[0, 1, 2, 9]);
        assert!(is_level_set_of(&sites, &[0, 1]));
        assert!(!is_level_set_of(&sites, &[0, 2]));
    }

    #[test]
    fn only_the_last_sites_of_the_highest_place_may_be_left() {
        let sites = on_line(&[0, 0, 1, 1]);
        assert!(is_level_set_of(&sites, &[0, 1, 2]));
        assert!(!is_level_set_of(&sites, &[0, 1, 3]));
        assert!(!is_level_set_of(&sites, &[0, 2]));
    }
}
