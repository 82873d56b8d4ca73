//! What can be checked of chosen sites alone, by other formulas than the searches use.

use super::set::{Point, SiteSet};

/// The total distance from any place to some points.
pub(super) fn potential(points: &[Point]) -> impl Fn(&Point) -> u128 + use<> {
    let axes = [0, 1, 2].map(|axis| {
        let mut places: Vec<i128> = points.iter().map(|point| point[axis].into()).collect();
        places.sort_unstable();
        let mut sums = vec![0];
        places.iter().for_each(|at| sums.push(sums[sums.len() - 1] + at));
        (places, sums)
    });
    move |point| {
        let along = |((places, sums), &at): (&(Vec<i128>, Vec<i128>), &i64)| {
            let (before, all) = (places.partition_point(|&other| other < at.into()), places.len());
            (2 * before as i128 - all as i128) * i128::from(at) + sums[all] - 2 * sums[before]
        };
        axes.iter().zip(point).map(along).sum::<i128>() as u128
    }
}

/// The cost of some points, as half the sum of their potentials.
pub fn recount_cost(points: &[Point]) -> u128 {
    points.iter().map(potential(points)).sum::<u128>() / 2
}

/// Whether ascending points are just the sites whose potential is at most that of one of them.
pub fn is_level_set_of(sites: &SiteSet, chosen: &[Point]) -> bool {
    let potential = potential(chosen);
    let level = chosen.iter().map(&potential).max().unwrap_or(0);
    sites.points().iter().filter(|site| potential(site) <= level).eq(chosen)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_level_set_has_only_sites_and_the_nearest_ones() {
        let on_line = |xs: &[i64]| xs.iter().map(|&x| [x, 0, 0]).collect::<Vec<Point>>();
        let sites = SiteSet::of_sorted(on_line(&[0, 1, 2, 9]), 2).unwrap();
        assert!(is_level_set_of(&sites, &on_line(&[0, 1])));
        for xs in [[0, 2], [4, 5], [1, 1]] {
            assert!(!is_level_set_of(&sites, &on_line(&xs)), "{xs:?}");
        }
    }
}
