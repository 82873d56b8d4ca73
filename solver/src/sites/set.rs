//! A user's sites, as a problem of the engine.
//!
//! Sites are numbered in the order of their coordinates, so nothing depends on the order in which
//! they were given, except among sites that share a place. A solution is its ascending site numbers, each as a varint of its distance from
//! the one before.

use super::{MAX_COORDINATE, MAX_PERIOD, MAX_SITES, Wiring};
use crate::engine::{Appraiser, Leader, Solution, varint};
use crate::{Error, Objective};

const NO_SUCH_SITE: Error = Error::Malformed("a chosen site does not exist");

/// Coordinates. In the plane the last is 0.
pub type Point = [i64; 3];

/// At least one site, in ascending order.
#[derive(Debug, PartialEq, Eq)]
pub struct SiteSet {
    points: Vec<Point>,
    /// The least and greatest coordinate of each axis.
    pub ends: [[i64; 2]; 3],
    has_repeats: bool,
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
    /// As the user has given it.
    pub wiring: Wiring,
}

impl SiteSet {
    /// [`Self::wired`] for distinct sites on straight axes.
    pub fn new(given: &[Point], dimensions: usize) -> Result<(SiteSet, Vec<u32>), Error> {
        SiteSet::wired(given, dimensions, Wiring::default())
    }

    /// Sorts and checks sites. Those of one place keep their order. Also returns, for each site
    /// number, the site's index in `given`.
    pub fn wired(
        given: &[Point],
        dimensions: usize,
        wiring: Wiring,
    ) -> Result<(SiteSet, Vec<u32>), Error> {
        check(given, dimensions, wiring)?;
        let mut sorted: Vec<(Point, u32)> = given.iter().copied().zip(0..).collect();
        sorted.sort_unstable();
        let repeats = sorted.windows(2).filter(|pair| pair[0].0 == pair[1].0);
        if !wiring.allows_repeats
            && let Some(pair) = repeats.min_by_key(|pair| pair[1].1)
        {
            let first = pair[0].1 as usize;
            let again = pair[1].1 as usize;
            return Err(Error::RepeatedSite { first, again });
        }
        let (points, indices): (Vec<Point>, Vec<u32>) = sorted.into_iter().unzip();
        Ok((SiteSet::surveyed(points, dimensions, wiring), indices))
    }

    /// Checks sites that are in ascending order already. It makes no copy of them.
    pub fn of_sorted(
        points: Vec<Point>,
        dimensions: usize,
        wiring: Wiring,
    ) -> Result<SiteSet, Error> {
        check(&points, dimensions, wiring)?;
        if !points.is_sorted_by(|a, b| a < b || wiring.allows_repeats && a == b) {
            return Err(Error::Malformed("the sites are not in ascending order"));
        }
        Ok(SiteSet::surveyed(points, dimensions, wiring))
    }

    fn surveyed(points: Vec<Point>, dimensions: usize, wiring: Wiring) -> SiteSet {
        let mut ends = [[0; 2]; 3];
        let mut survey =
            Survey { count: points.len(), dimensions, lines: [1; 3], widths: [0; 3], wiring };
        for (axis, ends) in ends.iter_mut().enumerate().take(dimensions) {
            let lines = lines_of(&points, axis);
            *ends = [lines[0], lines[lines.len() - 1]];
            survey.lines[axis] = lines.len();
            survey.widths[axis] = ends[1].abs_diff(ends[0]);
        }
        let has_repeats = points.array_windows().any(|[a, b]| a == b);
        SiteSet { points, ends, has_repeats, survey }
    }

    /// As the user has given it.
    pub fn wiring(&self) -> Wiring {
        self.survey.wiring
    }

    /// Whether some sites really share a place.
    pub fn has_repeats(&self) -> bool {
        self.has_repeats
    }

    /// The period of an axis, if the way round is shorter for some two sites.
    pub fn ring(&self, axis: usize) -> Option<i64> {
        let period = self.survey.wiring.periods[axis];
        (period > 0 && period < 2 * self.survey.widths[axis]).then_some(period as i64)
    }

    /// Whether the sites are distinct points of a grid, with the distances of that grid.
    pub fn is_plain(&self) -> bool {
        !self.has_repeats && (0..3).all(|axis| self.ring(axis).is_none())
    }

    /// No two sites are nearer.
    pub(super) fn least_distance(&self) -> u64 {
        let periods = (0..3).filter_map(|axis| self.ring(axis));
        let spacing = periods.fold(self.spacing(), |it, period| common_divisor(it, period as u64));
        if self.has_repeats { 0 } else { spacing }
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
                divisor = common_divisor(at.abs_diff(low), divisor);
            }
            if divisor == 1 {
                break;
            }
        }
        divisor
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
            let terms = (0..).zip(&places).map(|(rank, &at)| (2 * rank + 1 - n) * i128::from(at));
            terms.sum::<i128>()
                - self.ring(axis).map_or(0, |period| saved_by_wrapping(&places, period))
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

/// The greatest one.
pub(super) fn common_divisor(mut a: u64, mut b: u64) -> u64 {
    if b == 1 {
        return 1;
    }
    while b > 0 {
        (a, b) = (b, a % b);
    }
    a
}

/// Two of these ascending places that are d > period / 2 apart save 2d − period by going round.
fn saved_by_wrapping(places: &[i64], period: i64) -> i128 {
    let mut saved = 0;
    let mut far = 0;
    let mut sum_of_far = 0;
    for &at in places {
        while 2 * (at - places[far]) > period {
            sum_of_far += i128::from(places[far]);
            far += 1;
        }
        saved += far as i128 * i128::from(2 * at - period) - 2 * sum_of_far;
    }
    saved
}

fn check(given: &[Point], dimensions: usize, wiring: Wiring) -> Result<(), Error> {
    if !(1..=MAX_SITES).contains(&given.len()) {
        return Err(Error::SiteCountOutOfRange { sites: given.len() });
    }
    if dimensions != 3 && (dimensions != 2 || given.iter().any(|point| point[2] != 0)) {
        return Err(Error::Malformed("sites have two or three coordinates"));
    }
    let is_far = |point: &Point| point.iter().any(|it| it.unsigned_abs() > MAX_COORDINATE);
    if let Some(index) = given.iter().position(is_far) {
        return Err(Error::SiteTooFar { index });
    }
    for (axis, period) in wiring.periods.into_iter().enumerate().filter(|&(_, period)| period > 0) {
        if axis >= dimensions || period > MAX_PERIOD {
            return Err(Error::PeriodOutOfRange { axis });
        }
        let places = || given.iter().map(|point| point[axis]).zip(0..);
        if let (Some((low, first)), Some((high, last))) = (places().min(), places().max())
            && high.abs_diff(low) >= period
        {
            return Err(Error::SitesSpanPeriod { axis, first, last });
        }
    }
    Ok(())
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
