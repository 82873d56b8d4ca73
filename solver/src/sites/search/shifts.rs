//! The rule of shifts: a set that can slide to earlier sites is not the answer.
//!
//! On a regular lattice all translates of a set tie, and each would take its own boxes. So for each
//! axis this takes the commonest step between neighbours, and lists the sites that are *stuck*: those
//! with no site one step earlier. A box with no stuck site on its lines is discarded.

use super::frame::Frame;
use super::node::Node;
use crate::sites::set::{Point, SiteSet};

/// A shift with more than one site in this many stuck would hardly ever apply.
const RARITY: usize = 4;
/// The commonest step is taken from about this many sites.
const SAMPLE: usize = 4096;

/// For each useful shift, its stuck sites in ascending order.
#[derive(Debug)]
pub(super) struct Shifts(Vec<Vec<u32>>);

impl Shifts {
    pub fn of(sites: &SiteSet) -> Shifts {
        let points = sites.points();
        let stuck = |axis: usize| stuck_sites(points, axis, commonest_step(points, axis)?);
        Shifts((0..sites.dimensions()).filter_map(stuck).collect())
    }

    /// Whether every set of the box has an earlier copy. `marks` has a 0 for each line, before and
    /// after.
    pub fn apply_to(&self, frame: &Frame, node: &Node, marks: &mut [i32]) -> bool {
        if self.0.is_empty() {
            return false;
        }
        node.lines().for_each(|line| marks[line.id as usize] = 1);
        let is_on_lines = |&site: &u32| {
            let lines = &frame.lines_of[site as usize][..node.axes.len()];
            lines.iter().all(|&line| marks[line as usize] == 1)
        };
        let is_free = |stuck: &Vec<u32>| {
            let earlier = stuck.partition_point(|&site| site < node.first_site());
            !stuck[earlier..].iter().any(is_on_lines)
        };
        let applies = self.0.iter().any(is_free);
        node.lines().for_each(|line| marks[line.id as usize] = 0);
        applies
    }
}

fn commonest_step(points: &[Point], axis: usize) -> Option<i64> {
    let across = |point: &Point| [point[(axis + 1) % 3], point[(axis + 2) % 3]];
    // The sample is whole rows along the axis, which a hash of the other coordinates picks.
    let one_in = (points.len() / SAMPLE).clamp(1, points.len().isqrt() / 8 + 1) as u64;
    let hash = |[a, b]: [i64; 2]| {
        let [first_a, first_b] = across(&points[points.len() / 2]);
        let mixed = ((a - first_a) as u64).wrapping_add(((b - first_b) as u64).rotate_left(21));
        mixed.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32
    };
    let sampled = points.iter().filter(|point| hash(across(point)) % one_in == 0);
    let mut rows: Vec<([i64; 2], i64)> =
        sampled.map(|point| (across(point), point[axis])).collect();
    rows.sort_unstable();
    let neighbours = rows.array_windows().filter(|[a, b]| a.0 == b.0 && a.1 < b.1);
    let mut steps: Vec<i64> = neighbours.map(|[a, b]| b.1 - a.1).collect();
    steps.sort_unstable();
    steps.chunk_by(|a, b| a == b).max_by_key(|same| same.len()).map(|same| same[0])
}

/// Each site needs an earlier one of its own, also where several share a place.
fn stuck_sites(points: &[Point], axis: usize, step: i64) -> Option<Vec<u32>> {
    let mut stuck = Vec::new();
    let mut earlier = points.iter().peekable();
    for (site, &point) in (0..).zip(points) {
        let mut wanted = point;
        wanted[axis] -= step;
        while earlier.next_if(|&&other| other < wanted).is_some() {}
        if earlier.next_if_eq(&&wanted).is_none() {
            stuck.push(site);
        }
        if stuck.len() > points.len().div_ceil(RARITY) {
            return None;
        }
    }
    Some(stuck)
}
