//! The sites as the search sees them: on numbered lines, in the coarsest unit that is exact.
//!
//! A straight axis is cut between any two of its lines. A ring is cut by a diameter, which passes
//! each line once in half a turn. So a ring is *folded*: its lines stand in the order in which the
//! diameter meets them. One of the ring's first half then enters the inside of the cut, and has the
//! sign +1. One of the second half leaves it, and has −1. A straight axis has only +1.

use std::ops::Range;

use super::shifts::Shifts;
use crate::sites::set::{SiteSet, common_divisor};

#[derive(Debug)]
pub(super) struct Frame {
    pub axes: Vec<FrameAxis>,
    /// By site, its line on each axis. In the plane the third is one spare line, on no axis.
    pub lines_of: Vec<[u32; 3]>,
    /// By line, how far the cut has moved when it passes.
    pub turns: Vec<i64>,
    pub signs: Vec<i8>,
    /// By line of the first axis. Sites are sorted, so those of a line follow each other.
    pub sites_on: Vec<Range<u32>>,
    /// Twice the search's unit of length, since half a ring may end between two places.
    doubled_unit: u64,
    pub shifts: Shifts,
}

#[derive(Debug)]
pub(super) struct FrameAxis {
    pub lines: Range<u32>,
    /// How far the cut moves in all.
    pub length: i64,
    pub is_ring: bool,
}

impl Frame {
    pub fn of(sites: &SiteSet) -> Frame {
        let points = sites.points();
        let mut frame = Frame {
            axes: Vec::new(),
            lines_of: vec![[0; 3]; points.len()],
            turns: Vec::new(),
            signs: Vec::new(),
            sites_on: Vec::new(),
            doubled_unit: 1,
            shifts: Shifts::of(sites),
        };
        for axis in 0..sites.dimensions() {
            frame.add_axis(sites, axis);
        }
        if sites.dimensions() == 2 {
            let spare = frame.turns.len() as u32;
            frame.lines_of.iter_mut().for_each(|lines| lines[2] = spare);
        }
        let lengths = frame.axes.iter().map(|axis| &axis.length);
        let all = frame.turns.iter().chain(lengths);
        let unit = all.fold(0, |unit, &length| common_divisor(length as u64, unit)).max(1);
        frame.turns.iter_mut().for_each(|turn| *turn /= unit as i64);
        frame.axes.iter_mut().for_each(|axis| axis.length /= unit as i64);
        Frame { doubled_unit: unit, ..frame }
    }

    fn add_axis(&mut self, sites: &SiteSet, axis: usize) {
        let [low, high] = sites.ends[axis];
        let ring = sites.ring(axis);
        let fold = |at: i64| {
            let doubled = 2 * (at - low);
            match ring {
                Some(period) if doubled >= period => (doubled - period, -1),
                _ => (doubled, 1),
            }
        };
        let places = sites.points().iter().map(|point| fold(point[axis]));
        let mut order: Vec<((i64, i8), u32)> = places.zip(0..).collect();
        order.sort_unstable();
        let first = self.turns.len() as u32;
        for line in order.chunk_by(|a, b| a.0 == b.0) {
            for &(_, site) in line {
                self.lines_of[site as usize][axis] = self.turns.len() as u32;
            }
            let ((turn, sign), first_site) = line[0];
            self.turns.push(turn);
            self.signs.push(sign);
            if axis == 0 {
                self.sites_on.push(first_site..first_site + line.len() as u32);
            }
        }
        self.axes.push(FrameAxis {
            lines: first..self.turns.len() as u32,
            length: ring.unwrap_or(2 * (high - low)),
            is_ring: ring.is_some(),
        });
    }

    /// The length of a list with an entry for each line, the spare one included.
    pub fn line_count(&self) -> usize {
        self.turns.len() + 1
    }

    /// How far the cut moves from one line to a later one, or once round to the same.
    pub fn gap(&self, axis: usize, from: u32, to: u32) -> i64 {
        let lap = if to <= from { self.axes[axis].length } else { 0 };
        self.turns[to as usize] - self.turns[from as usize] + lap
    }

    /// No two sites are farther apart.
    pub fn span(&self) -> i128 {
        self.axes.iter().map(|axis| i128::from(axis.length)).sum()
    }

    /// A real cost in the search's unit, rounded down.
    pub fn in_units(&self, cost: u128) -> u128 {
        cost.saturating_mul(2) / u128::from(self.doubled_unit)
    }

    /// A lower bound in the search's unit as one on real costs.
    pub fn real_bound(&self, bound: u128) -> u128 {
        bound.saturating_mul(self.doubled_unit.into()).div_ceil(2)
    }
}
