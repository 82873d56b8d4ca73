//! The first boxes for a small set on rings: one for each place where its centre may be.
//!
//! Counts on a ring need not ascend, so one first box says very little. A *centre* is a line of each
//! ring at which that axis's potential is least. At most half of the set lies to either side of it.
//! And twice the cost is at least n times the set's total distance to it, which limits every count.

use super::frame::Frame;
use super::node::{Axis, Node};
use super::number::Number;
use crate::kit::Sorter;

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
    /// The sites as their lines, by their weights in units of 2^`shift`, rounded down.
    sorter: Sorter<[u32; 3]>,
    shift: u32,
    /// By line, whether it is inside the cut at hand.
    is_inside: Vec<bool>,
}

impl<N: Number> Centres<N> {
    pub fn new(frame: &Frame, n: i32) -> Self {
        Centres {
            root: Node::root(frame, n),
            weights: vec![N::ZERO; frame.line_count()],
            sorter: Sorter::default(),
            shift: 0,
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
                |line| N::from(line.gap) * n.into(),
                |line, weight| {
                    self.weights[line.id as usize] = weight;
                    farthest = farthest.max(weight);
                },
            );
            top += farthest;
            keep_half_beside(axis, line, n);
        }
        self.shift = top.shift_to_fit(i32::BITS - 2);
        self.sorter.unsorted.clear();
        self.sorter.unsorted.extend(frame.lines_of.iter().map(|&lines| {
            let [x, y, z] = lines.map(|line| self.weights[line as usize]);
            (((x + y + z) >> self.shift).small(), lines)
        }));
        self.sorter.sort((top >> self.shift).small());
        node
    }

    /// The lines of the n sites nearest to the last centre.
    pub fn nearest(&self, n: i32) -> impl Iterator<Item = [u32; 3]> {
        self.sorter.sorted[..n as usize].iter().map(|&(_, lines)| lines)
    }

    /// To differ by t from the count of the nearest sites takes t exchanges across that cut, and
    /// the cheapest t must fit into what `most` leaves. False if no set is left.
    pub fn limit_counts(&mut self, n: i32, node: &mut Node, most: N) -> bool {
        let (nearest, others) = self.sorter.sorted.split_at(n as usize);
        let allowed = ((most + most) >> self.shift).min(i64::HUGE.into()).into() as i64;
        let slack = allowed - nearest.iter().map(|site| i64::from(site.0)).sum::<i64>();
        if slack < 0 {
            return false;
        }
        for (index, axis) in node.axes.iter_mut().enumerate().filter(|(_, axis)| axis.is_ring) {
            axis.lines.iter().for_each(|line| self.is_inside[line.id as usize] = line.sign < 0);
            for line in &mut axis.lines {
                self.is_inside[line.id as usize] ^= true;
                let is_inside = |site: &&(i32, [u32; 3])| self.is_inside[site.1[index] as usize];
                let affordable = |inwards: bool| {
                    let coming = others.iter().filter(|site| is_inside(site) == inwards);
                    let going = nearest.iter().rev().filter(|site| is_inside(site) != inwards);
                    let mut spent = 0;
                    let fits = |gain: &i32| {
                        spent += i64::from(*gain);
                        spent <= slack
                    };
                    going
                        .zip(coming)
                        .map(|(going, coming)| coming.0 - going.0)
                        .take_while(fits)
                        .count() as i32
                };
                let count = nearest.iter().filter(is_inside).count() as i32;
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
