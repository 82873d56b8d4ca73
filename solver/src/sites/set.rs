//! A user's sites, as a problem of the engine.
//!
//! Sites are numbered in the order of their coordinates, so nothing depends on the order in which
//! they were given. A solution is its ascending site numbers, each as a varint of its distance from
//! the one before.

use super::{MAX_COORDINATE, MAX_SITES};
use crate::engine::{Appraiser, Leader, Solution, varint};
use crate::{Error, Objective};

const NO_SUCH_SITE: Error = Error::Malformed("a chosen site does not exist");

/// Coordinates. In the plane the last is 0.
pub type Point = [i64; 3];

/// The Manhattan distance, for points within the limit on coordinates.
pub(super) fn distance(a: Point, b: Point) -> u64 {
    a.iter().zip(b).map(|(a, b)| a.abs_diff(b)).sum()
}

/// At least one site, all distinct, in ascending order.
#[derive(Debug, PartialEq, Eq)]
pub struct SiteSet {
    points: Vec<Point>,
    /// The least and greatest coordinate of each axis.
    pub ends: [[i64; 2]; 3],
    survey: Survey,
}

/// The few numbers from which the work on some sites is forecast.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Survey {
    /// How many sites there are.
    pub count: usize,
    /// 2 or 3.
    pub dimensions: usize,
    /// For each axis, how many coordinates have a site.
    pub lines: [usize; 3],
    /// For each axis, the distance between the outermost of them.
    pub widths: [u64; 3],
}

impl SiteSet {
    /// Sorts and checks sites. Also returns, for each site number, the site's index in `given`.
    pub fn new(given: &[Point], dimensions: usize) -> Result<(SiteSet, Vec<u32>), Error> {
        check(given, dimensions)?;
        let mut sorted: Vec<(Point, u32)> = given.iter().copied().zip(0..).collect();
        sorted.sort_unstable();
        let repeats = sorted.windows(2).filter(|pair| pair[0].0 == pair[1].0);
        if let Some(pair) = repeats.min_by_key(|pair| pair[1].1) {
            let first = pair[0].1 as usize;
            let again = pair[1].1 as usize;
            return Err(Error::RepeatedSite { first, again });
        }
        let (points, indices): (Vec<Point>, Vec<u32>) = sorted.into_iter().unzip();
        Ok((SiteSet::surveyed(points, dimensions), indices))
    }

    /// Checks sites that are in ascending order already. It makes no copy of them.
    pub fn of_sorted(points: Vec<Point>, dimensions: usize) -> Result<SiteSet, Error> {
        check(&points, dimensions)?;
        if !points.is_sorted_by(|a, b| a < b) {
            return Err(Error::Malformed("the sites are not in ascending order"));
        }
        Ok(SiteSet::surveyed(points, dimensions))
    }

    fn surveyed(points: Vec<Point>, dimensions: usize) -> SiteSet {
        let mut ends = [[0; 2]; 3];
        let mut survey = Survey { count: points.len(), dimensions, lines: [1; 3], widths: [0; 3] };
        for (axis, ends) in ends.iter_mut().enumerate().take(dimensions) {
            let lines = lines_of(&points, axis);
            *ends = [lines[0], lines[lines.len() - 1]];
            survey.lines[axis] = lines.len();
            survey.widths[axis] = ends[1].abs_diff(ends[0]);
        }
        SiteSet { points, ends, survey }
    }

    /// What forecasts need to know.
    pub fn survey(&self) -> Survey {
        self.survey
    }

    /// By site number.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// 2 or 3.
    pub fn dimensions(&self) -> usize {
        self.survey.dimensions
    }

    /// The coordinates of an axis that have a site, ascending.
    pub fn lines(&self, axis: usize) -> Vec<i64> {
        lines_of(&self.points, axis)
    }

    /// The side of the coarsest grid that holds the sites, or 0 for a single site.
    pub fn spacing(&self) -> u64 {
        let mut divisor = 0;
        for point in &self.points {
            for (at, [low, _]) in point.iter().zip(self.ends) {
                let mut rest = at.abs_diff(low);
                while rest > 0 {
                    (divisor, rest) = (rest, divisor % rest);
                }
            }
            if divisor == 1 {
                break;
            }
        }
        divisor
    }

    /// The sum of the sides of the bounding box. No two sites are farther apart.
    pub(super) fn span(&self) -> i128 {
        self.ends.iter().map(|&[low, high]| i128::from(high - low)).sum()
    }

    /// The size as a count, if that many sites can be chosen.
    pub fn check_size(&self, n: u64) -> Result<usize, Error> {
        let sites = self.points.len();
        let fits = (1..=sites as u64).contains(&n);
        if fits { Ok(n as usize) } else { Err(Error::TooFewSites { n, sites }) }
    }

    /// Whether these are ascending numbers of sites.
    fn has(&self, chosen: &[u32]) -> bool {
        chosen.is_sorted_by(|a, b| a < b)
            && chosen.last().is_none_or(|&last| (last as usize) < self.points.len())
    }

    /// The cost of some sites, from their coordinates alone.
    pub fn cost(&self, chosen: &[u32]) -> u128 {
        let along = |axis: usize| {
            let mut places: Vec<i64> =
                chosen.iter().map(|&site| self.points[site as usize][axis]).collect();
            places.sort_unstable();
            let n = places.len() as i128;
            (0..).zip(places).map(|(rank, at)| (2 * rank + 1 - n) * i128::from(at)).sum::<i128>()
        };
        (0..self.dimensions()).map(along).sum::<i128>() as u128
    }

    /// Costs ascending site numbers.
    pub fn solution(&self, chosen: &[u32]) -> Solution {
        let n = chosen.len() as u64;
        let cost_x3 = 3 * self.cost(chosen);
        Solution { n, objective: Objective::Town, cost_x3, bytes: pack_numbers(chosen) }
    }

    /// The site numbers of the leader's set that comes first in dictionary order.
    pub fn first_of(&self, leader: &Leader) -> Result<Vec<u32>, Error> {
        let sets = leader.solutions.iter().map(|bytes| self.unpack(bytes));
        let sets: Vec<Vec<u32>> = sets.collect::<Result<_, _>>()?;
        sets.into_iter().min().ok_or(Error::Inconsistent("a leader has no set"))
    }

    /// The site numbers of a solution.
    pub fn unpack(&self, bytes: &[u8]) -> Result<Vec<u32>, Error> {
        Some(unpack_numbers(bytes)?).filter(|chosen| self.has(chosen)).ok_or(NO_SUCH_SITE)
    }

    /// The points with these numbers.
    pub fn points_of(&self, chosen: &[u32]) -> Vec<Point> {
        chosen.iter().map(|&site| self.points[site as usize]).collect()
    }
}

/// The bytes of a solution, from its ascending site numbers.
pub fn pack_numbers(chosen: &[u32]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut next = 0;
    for &site in chosen {
        varint::write(&mut bytes, (site - next).into());
        next = site + 1;
    }
    bytes
}

/// Reads what [`pack_numbers`] wrote.
pub fn unpack_numbers(mut bytes: &[u8]) -> Result<Vec<u32>, Error> {
    let mut chosen = Vec::new();
    let mut next = 0u64;
    while !bytes.is_empty() {
        let site = next.saturating_add(varint::read(&mut bytes)?);
        if site >= MAX_SITES as u64 {
            return Err(NO_SUCH_SITE);
        }
        chosen.push(site as u32);
        next = site + 1;
    }
    Ok(chosen)
}

fn check(given: &[Point], dimensions: usize) -> Result<(), Error> {
    if !(1..=MAX_SITES).contains(&given.len()) {
        return Err(Error::SiteCountOutOfRange { sites: given.len() });
    }
    if dimensions != 3 && (dimensions != 2 || given.iter().any(|point| point[2] != 0)) {
        return Err(Error::Malformed("sites have two or three coordinates"));
    }
    let is_far = |point: &Point| point.iter().any(|it| it.unsigned_abs() > MAX_COORDINATE);
    given.iter().position(is_far).map_or(Ok(()), |index| Err(Error::SiteTooFar { index }))
}

fn lines_of(points: &[Point], axis: usize) -> Vec<i64> {
    let mut lines: Vec<i64> = points.iter().map(|point| point[axis]).collect();
    lines.sort_unstable();
    lines.dedup();
    lines
}

impl Appraiser for SiteSet {
    fn appraise(&self, objective: Objective, bytes: &[u8]) -> Result<Solution, Error> {
        match objective {
            Objective::Town => Ok(self.solution(&self.unpack(bytes)?)),
            Objective::City => Err(Error::Malformed("sites are points, and make no city")),
        }
    }
}
