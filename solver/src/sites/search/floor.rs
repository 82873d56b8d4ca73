//! Sites lie on a grid, where no set beats the optimal town. If they hold a copy of it, that is optimal.

use std::collections::BTreeSet;

use crate::engine::{Goal, Plane, Space, SpaceBranch, Unwatched, Watch, solve_whole};
use crate::sites::set::{Point, SiteSet};
use crate::{Error, Method, Objective};

/// A larger town in space would take more memory than a task on sites plans for.
const LARGEST_IN_SPACE: u64 = 50_000;
/// A larger one would keep a user waiting who has asked to stop.
const LARGEST_AT_A_GLANCE: u64 = 2000;
/// The side of a cube that fits well into an optimal town, relative to one of the town's volume.
const CORE: f64 = 0.7;
const SITES_PER_TICK: usize = 1024;

/// What the whole grid says of one size.
#[derive(Debug, Default)]
pub struct Floor {
    /// No set of the sites costs less.
    pub cost: u128,
    /// Every optimal town, on the grid of spacing 1. Empty if they are not known.
    towns: Vec<Vec<Point>>,
}

/// Points that follow each other along the last axis: the first and the last, and how many they are.
type Stretch = (Point, Point, usize);

impl Floor {
    /// The floor where it is likely to pay. It is close only if the sites hold most of a town.
    pub(super) fn for_search(
        sites: &SiteSet,
        n: u64,
        watch: &mut dyn Watch,
    ) -> Result<Floor, Error> {
        let is_quick = sites.dimensions() == 2 || n <= LARGEST_IN_SPACE;
        if is_quick && sites.is_plain() && holds_core(sites, n) {
            return Floor::of(sites, n, watch);
        }
        Ok(Floor::of_pairs(sites, n))
    }

    /// A bound that takes little time.
    pub fn at_a_glance(sites: &SiteSet, n: u64) -> Result<u128, Error> {
        let is_quick = sites.dimensions() == 2 || n <= LARGEST_AT_A_GLANCE;
        if is_quick && sites.is_plain() {
            return Ok(Floor::of(sites, n, &mut Unwatched)?.cost);
        }
        Ok(Floor::of_pairs(sites, n).cost)
    }

    /// This one also holds on rings and with repeats, where a set can beat the town.
    fn of_pairs(sites: &SiteSet, n: u64) -> Floor {
        let cost = u128::from(n * (n - 1) / 2) * u128::from(sites.least_distance());
        Floor { cost, towns: Vec::new() }
    }

    /// Solves the town of `n` points.
    fn of(sites: &SiteSet, n: u64, watch: &mut dyn Watch) -> Result<Floor, Error> {
        let goal = Goal::new(vec![n], vec![Objective::Town]);
        let spacing = u128::from(sites.spacing());
        let found = match sites.dimensions() {
            2 => solve_whole(Method::Branch.implementation(), &goal, watch)?,
            _ => solve_whole(&SpaceBranch::TUNED, &goal, watch)?,
        };
        let leader =
            found.all().next().ok_or(Error::Inconsistent("the search ended without a town"))?;
        let towns = match sites.dimensions() {
            2 => Plane::optimum(leader)?
                .shapes()
                .map(|it| it.points().map(|(x, y)| [x, y, 0]).collect())
                .collect(),
            _ => Space::optimum(leader)?
                .shapes()
                .map(|it| it.points().map(Point::from).collect())
                .collect(),
        };
        Ok(Floor { cost: leader.cost_x3 / 3 * spacing, towns })
    }

    /// The earliest set that is a moved, turned or mirrored optimal town.
    pub(super) fn earliest_copy(
        &self,
        sites: &SiteSet,
        watch: &mut dyn Watch,
    ) -> Result<Option<Vec<u32>>, Error> {
        let forms = self.towns.iter().flat_map(|town| orientations(town, sites.dimensions()));
        let forms: BTreeSet<Vec<Stretch>> = forms.collect();
        if forms.is_empty() {
            return Ok(None);
        }
        let spacing = sites.spacing() as i64;
        for first in 0..sites.points().len() {
            let copies =
                forms.iter().filter_map(|form| copy_at(&sites.points()[first..], form, spacing));
            if let Some(copy) = copies.min() {
                return Ok(Some(copy.into_iter().map(|site| (first + site) as u32).collect()));
            } else if first % SITES_PER_TICK == 0 {
                watch.tick(0)?;
            }
        }
        Ok(None)
    }
}

/// Whether the sites hold a full square or cube that is somewhat smaller than a town of `n` points.
fn holds_core(sites: &SiteSet, n: u64) -> bool {
    let side = ((CORE * (n as f64).powf(1.0 / sites.dimensions() as f64)) as i64).max(1);
    let stretch = |row: i64| match sites.dimensions() {
        2 => ([row, 0, 0], [row, side - 1, 0], side as usize),
        _ => ([row / side, row % side, 0], [row / side, row % side, side - 1], side as usize),
    };
    let form: Vec<Stretch> = (0..side.pow(sites.dimensions() as u32 - 1)).map(stretch).collect();
    let spacing = sites.spacing() as i64;
    let points = sites.points();
    (0..points.len()).any(|first| copy_at(&points[first..], &form, spacing).is_some())
}

/// The images of a town under every symmetry, each moved so that its first point is the origin.
fn orientations(town: &[Point], dimensions: usize) -> impl Iterator<Item = Vec<Stretch>> {
    let orders = [[0, 1, 2], [1, 0, 2], [0, 2, 1], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
    let orders = orders.into_iter().take(if dimensions == 2 { 2 } else { 6 });
    orders.flat_map(move |order| (0..1 << dimensions).map(move |flips: u32| (order, flips))).map(
        move |(order, flips)| {
            let image = |point: &Point| {
                [0, 1, 2]
                    .map(|axis| point[order[axis]] * if flips >> axis & 1 == 1 { -1 } else { 1 })
            };
            let mut points: Vec<Point> = town.iter().map(image).collect();
            points.sort_unstable();
            let moved = |point: Point| [0, 1, 2].map(|axis| point[axis] - points[0][axis]);
            // An optimal town has no hole in any line.
            let stretches = points.chunk_by(|a, b| a[..dimensions - 1] == b[..dimensions - 1]);
            stretches.map(|it| (moved(it[0]), moved(it[it.len() - 1]), it.len())).collect()
        },
    )
}

/// The indices of a form whose first point is the first of `points`, if they have all of it.
fn copy_at(points: &[Point], form: &[Stretch], spacing: i64) -> Option<Vec<usize>> {
    let is_at = |index: usize, offset: Point| {
        let wanted = |axis: usize| {
            i128::from(points[0][axis]) + i128::from(offset[axis]) * i128::from(spacing)
        };
        Some(points.get(index)?.map(i128::from).cmp(&[0, 1, 2].map(wanted)))
    };
    let (mut starts, mut next) = (Vec::new(), 0);
    for &(first, last, length) in form {
        let mut step = 1;
        while step > 0 {
            match is_at(next + step - 1, first) {
                Some(std::cmp::Ordering::Less) => (next, step) = (next + step, 2 * step),
                _ => step /= 2,
            }
        }
        // No site lies between two places of the grid, so the ends tell whether all are there.
        (is_at(next, first)?.is_eq() && is_at(next + length - 1, last)?.is_eq()).then_some(())?;
        starts.push(next..next + length);
        next += length;
    }
    Some(starts.into_iter().flatten().collect())
}
