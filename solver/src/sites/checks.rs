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

/// Whether ascending points are just the sites whose potential is at most that of one of them. Only
/// at a place of that highest potential may some sites be left.
pub fn is_level_set_of(sites: &SiteSet, chosen: &[Point]) -> bool {
    let potential = potential(chosen, sites.wiring());
    let level = chosen.iter().map(&potential).max().unwrap_or(0);
    let within = |points: &[Point]| {
        let mut kept: Vec<Point> =
            points.iter().copied().filter(|it| potential(it) <= level).collect();
        kept.dedup_by(|a, b| sites.has_repeats() && a == b && potential(a) == level);
        kept
    };
    within(sites.points()) == within(chosen)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_level_set_has_only_sites_and_the_nearest_ones() {
        let on_line = |xs: &[i64]| xs.iter().map(|&x| [x, 0, 0]).collect::<Vec<Point>>();
        let sites = SiteSet::of_sorted(on_line(&[0, 1, 2, 9]), 2, Wiring::default()).unwrap();
        assert!(is_level_set_of(&sites, &on_line(&[0, 1])));
        for xs in [[0, 2], [4, 5], [1, 1]] {
            assert!(!is_level_set_of(&sites, &on_line(&xs)), "{xs:?}");
        }
    }
}
