//! The first boxes for a small set on rings: one for each place where its centre may be.
//!
//! Counts on a ring need not ascend, so one first box says very little. A *centre* is a line of each
//! ring at which that axis's potential is least. At most half of the set lies to either side of it.
//! And twice the cost is at least n times the set's total distance to it, which limits every count.

use super::frame::Frame;
use super::node::{Axis, Node};
use super::number::Number;
use super::sorter::Sorter;

/// With more centres for each site than this, the sites are scattered, and centres are too many.
const MOST_PER_SITE: u64 = 16;

/// How many centres there are, if there is a ring and they are not too many.
pub(super) fn count(frame: &Frame) -> Option<u32> {
    let rings = frame.axes.iter().filter(|axis| axis.is_ring);
    let count = rings.map(|axis| axis.lines.len() as u64).reduce(u64::saturating_mul)?;
    let most = MOST_PER_SITE * frame.lines_of.len().max(256) as u64;
    (count <= most).then_some(count as u32)
}

/// A large set has so many centres that they only repeat work.
pub(super) fn pay(frame: &Frame, n: i32) -> bool {
    let share = if frame.axes.len() == 3 { 4 } else { 8 };
    share * (n as usize) < frame.lines_of.len()
}

pub(super) struct Centres<N> {
    root: Node,
    /// By line, n times its distance from the centre.
    weights: Vec<N>,
    sorter: Sorter<N>,
    /// By line, whether it is inside the cut at hand.
    is_inside: Vec<bool>,
}

impl<N: Number> Centres<N> {
    pub fn new(frame: &Frame, n: i32) -> Self {
        Centres {
            root: Node::root(frame, n),
            weights: vec![N::ZERO; frame.line_count()],
            sorter: Sorter::default(),
            is_inside: vec![false; frame.line_count()],
        }
    }

    /// The sets with this centre. It also sorts the sites by their distance from there.
    pub fn first_box(&mut self, frame: &Frame, n: i32, centre: u32) -> Node {
        let mut node = self.root.clone();
        let mut rest = centre as usize;
        let mut top = N::ZERO;
        for axis in node.axes.iter_mut().filter(|axis| axis.is_ring) {
            let line = rest % axis.lines.len();
            rest /= axis.lines.len();
            let mut farthest = N::ZERO;
            axis.sum_between(
                line,
                |line| N::of(line.gap) * n.into(),
                |line, weight| {
                    self.weights[line.id as usize] = weight;
                    farthest = farthest.max(weight);
                },
            );
            top += farthest;
            keep_half_beside(axis, line, n);
        }
        self.sorter.sort(&node.undecided, top, |site| {
            let [x, y, z] = frame.lines_of[site as usize].map(|it| self.weights[it as usize]);
            x + y + z
        });
        node
    }

    /// The n sites nearest to the last centre.
    pub fn nearest(&self, n: i32) -> impl Iterator<Item = u32> {
        self.sorter.sorted[..n as usize].iter().map(|&(_, site)| site)
    }

    /// To differ by t from the count of the nearest sites takes t exchanges across that cut, and
    /// the cheapest t must fit into what `most` leaves. False if no set is left.
    pub fn limit_counts(&mut self, frame: &Frame, n: i32, node: &mut Node, most: N) -> bool {
        let (nearest, others) = self.sorter.sorted.split_at(n as usize);
        let slack = nearest.iter().fold(most + most, |slack, &(weight, _)| slack - weight);
        if slack < N::ZERO {
            return false;
        }
        for (index, axis) in node.axes.iter_mut().enumerate().filter(|(_, axis)| axis.is_ring) {
            let line_of = |site: u32| frame.lines_of[site as usize][index] as usize;
            axis.lines.iter().for_each(|line| self.is_inside[line.id as usize] = line.sign < 0);
            let mut count =
                nearest.iter().filter(|it| self.is_inside[line_of(it.1)]).count() as i32;
            for line in &mut axis.lines {
                self.is_inside[line.id as usize] ^= true;
                let on_line = nearest.iter().filter(|it| line_of(it.1) == line.id as usize);
                count += line.sign * on_line.count() as i32;
                let affordable = |inwards: bool| {
                    let is_inside = |&&(_, site): &&(N, u32)| self.is_inside[line_of(site)];
                    let coming = others.iter().filter(|it| is_inside(it) == inwards);
                    let going = nearest.iter().rev().filter(|it| is_inside(it) != inwards);
                    let mut spent = N::ZERO;
                    let fits = |(going, coming): &(&(N, u32), &(N, u32))| {
                        spent += coming.0 - going.0;
                        spent <= slack
                    };
                    going.zip(coming).take_while(fits).count() as i32
                };
                line.hi = line.hi.min(count + affordable(true));
                line.lo = line.lo.max(count - affordable(false));
                if line.lo > line.hi {
                    return false;
                }
            }
        }
        true
    }
}

/// Each of the two cuts next to the centre has at least half of the set on the centre's side.
fn keep_half_beside(axis: &mut Axis, centre: usize, n: i32) {
    let enters = axis.lines[centre].sign > 0;
    // Before the first line is the last cut, with its sides swapped.
    let before = match centre.checked_sub(1) {
        Some(line) => (line, !enters),
        None => (axis.lines.len() - 1, enters),
    };
    for (line, has_it_inside) in [(centre, enters), before] {
        let line = &mut axis.lines[line];
        if has_it_inside { line.lo = (n + 1) / 2 } else { line.hi = n / 2 }
    }
}
