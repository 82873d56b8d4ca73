//! The rule of the level: of the undecided sites, an optimal set takes those of least potential.
//!
//! The counts bound each site's potential. A site is in if its greatest potential is below all but
//! the lowest few, and out in the opposite case. Two histograms stand in for sorting.

use super::frame::Frame;
use super::node::{Axis, Line, Node};
use super::number::Number;
use crate::kit::room;

const BINS: usize = 1 << u8::BITS;

pub(super) struct Decider<N> {
    /// By line, what it adds to the least and the greatest potential.
    potentials: Vec<[N; 2]>,
    /// By undecided site, the bins of those two.
    bins: Vec<[u8; 2]>,
    kept: Vec<u32>,
    taken: Vec<u32>,
    dropped: Vec<u32>,
}

impl<N: Number> Decider<N> {
    pub fn new(frame: &Frame) -> Self {
        Decider {
            potentials: vec![[N::ZERO; 2]; frame.line_count()],
            bins: Vec::new(),
            kept: Vec::new(),
            taken: Vec::new(),
            dropped: Vec::new(),
        }
    }

    /// False if no set is left. `tally` has a 0 for each line, before and after.
    pub fn decide(&mut self, frame: &Frame, n: i32, node: &mut Node, tally: &mut [i32]) -> bool {
        let count = node.undecided.len();
        if node.missing == 0 || node.missing as usize == count {
            return true;
        }
        let [surely_in, perhaps_in] = self.levels(frame, n, node);
        let kept = room(&mut self.kept, count);
        let taken = room(&mut self.taken, count);
        let dropped = room(&mut self.dropped, count);
        let (mut kept_count, mut taken_count, mut dropped_count) = (0, 0, 0);
        // Writing each site to all three lists is faster than a branch that cannot be predicted.
        for (&site, &[least, greatest]) in node.undecided.iter().zip(&self.bins) {
            let is_in = greatest < surely_in;
            let is_out = least > perhaps_in;
            kept[kept_count] = site;
            taken[taken_count] = site;
            dropped[dropped_count] = site;
            kept_count += usize::from(!is_in & !is_out);
            taken_count += usize::from(is_in);
            dropped_count += usize::from(is_out);
        }
        if kept_count == count {
            return true;
        }
        let taken = &taken[..taken_count];
        node.undecided = kept[..kept_count].into();
        node.missing -= taken_count as i32;
        node.first_taken = node.first_taken.min(taken.first().copied().unwrap_or(u32::MAX));
        node.axes.iter_mut().enumerate().all(|(index, axis)| {
            let line_of = |&site: &u32| frame.lines_of[site as usize][index] as usize;
            taken.iter().map(line_of).for_each(|line| tally[line] += 1);
            axis.lines.iter_mut().for_each(|line| line.taken += tally[line.id as usize]);
            dropped[..dropped_count].iter().map(line_of).for_each(|line| tally[line] += 1);
            for line in &mut axis.lines {
                line.undecided -= std::mem::take(&mut tally[line.id as usize]);
            }
            axis.tighten(n)
        })
    }

    /// Fills in the bins. At most `missing` sites may be below the first bin that it returns, and at
    /// least `missing` are surely not above the second.
    fn levels(&mut self, frame: &Frame, n: i32, node: &Node) -> [u8; 2] {
        let mut top = N::ZERO;
        for axis in &node.axes {
            match axis.is_ring {
                true => bound_on_ring(axis, n, &mut self.potentials),
                false => bound_on_straight(axis, n, &mut self.potentials),
            }
            let open = axis.lines.iter().filter(|line| line.undecided > 0);
            top += open.map(|line| self.potentials[line.id as usize][1]).fold(N::ZERO, N::max);
        }
        let shift = top.shift_to_fit(u8::BITS);
        let mut histograms = [[0; BINS]; 2];
        let bins = room(&mut self.bins, node.undecided.len());
        for (&site, bins) in node.undecided.iter().zip(bins) {
            let [x, y, z] = frame.lines_of[site as usize].map(|it| self.potentials[it as usize]);
            *bins = [0, 1].map(|end| ((x[end] + y[end] + z[end]) >> shift).small() as u8);
            histograms[0][usize::from(bins[0])] += 1;
            histograms[1][usize::from(bins[1])] += 1;
        }
        let bin_of = |histogram: &[i32; BINS], rank: i32| {
            let mut seen = 0;
            let has_rank = |&count: &i32| {
                seen += count;
                seen >= rank
            };
            histogram.iter().position(has_rank).unwrap_or(BINS - 1) as u8
        };
        [bin_of(&histograms[0], node.missing + 1), bin_of(&histograms[1], node.missing)]
    }
}

/// Potentials less the least one of the axis. Across a gap, one rises by gap · (2 · count − n).
fn bound_on_straight<N: Number>(axis: &Axis, n: i32, potentials: &mut [[N; 2]]) {
    let rise = |line: &Line, slope: i32| N::from(line.gap) * slope.max(0).into();
    let (mut least, mut greatest) = (N::ZERO, N::ZERO);
    for line in &axis.lines {
        potentials[line.id as usize] = [least, greatest];
        least += rise(line, 2 * line.lo - n);
        greatest += rise(line, 2 * line.hi - n);
    }
    (least, greatest) = (N::ZERO, N::ZERO);
    for line in axis.lines.iter().rev() {
        least += rise(line, n - 2 * line.hi);
        greatest += rise(line, n - 2 * line.lo);
        // In any set, a line has rises before it or falls after it, but not both.
        let own = &mut potentials[line.id as usize];
        *own = [own[0] + least, own[1].max(greatest)];
    }
}

/// Potentials less that of the line which looks lowest, and raised so that none is negative.
fn bound_on_ring<N: Number>(axis: &Axis, n: i32, potentials: &mut [[N; 2]]) {
    axis.sum_inside(
        |_, line| N::from(line.gap) * (n - line.lo - line.hi).into(),
        |line, middle| potentials[line.id as usize][0] = middle,
    );
    let middles = axis.lines.iter().map(|line| potentials[line.id as usize][0]);
    let Some((mut floor, lowest)) = middles.zip(0..).min() else { return };
    axis.sum_between(
        lowest,
        |line| N::from(line.gap) * (line.hi - line.lo).into(),
        |line, doubt| {
            let own = &mut potentials[line.id as usize];
            *own = [own[0] - doubt, own[0] + doubt];
            floor = floor.min(own[0]);
        },
    );
    for line in &axis.lines {
        let own = &mut potentials[line.id as usize];
        *own = own.map(|potential| potential - floor);
    }
}
