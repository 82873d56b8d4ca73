//! Dividing a box into eight children, one in each vector lane, and narrowing them together.
//!
//! A *pass* goes from tails to potentials, from those to the parent's undecided cells, and from
//! their counts back to tails. Most children end in a contradiction, and never become boxes.

use multiversion::multiversion;

use super::SpaceBranch;
use super::axis::Axis;
use super::bound::{Sums, chords};
use super::cuts::Cut;
use super::intervals::Intervals;
use super::node::{Cell, Frame, Line, Node};
use crate::kit::{HALVINGS, LANES, Lanes, keep_to_lanes};

/// Passes go on while one decides more than 2⁻⁶ of a lane's cells. Boxes are dearer than passes.
const LEAST_GAIN_BITS: u32 = 6;
/// The bound follows the first pass, and then one in this many, and the last.
const PASSES_PER_BOUND: usize = 2;

pub(super) struct Batch {
    rules: SpaceBranch,
    frame: Frame,
    axes: [Axis; 3],
    level: Intervals,
    /// All ones in the lanes that hold no optimal town.
    discarded: Lanes,
    bounds: Sums,
}

impl Batch {
    pub fn new(rules: SpaceBranch, frame: Frame) -> Batch {
        let axes = std::array::from_fn(|_| Axis::new());
        Batch {
            rules,
            frame,
            axes,
            level: Intervals::default(),
            discarded: Lanes::default(),
            bounds: [0; LANES],
        }
    }

    /// Narrows the children of a box, and names the lanes that are left.
    pub fn divide(
        &mut self,
        parent: &Node,
        cuts: [Cut; HALVINGS],
        best: i64,
    ) -> impl Iterator<Item = usize> + use<> {
        narrow(self, parent, cuts, best);
        let discarded = self.discarded;
        (0..LANES).filter(move |&lane| discarded.0[lane] == 0)
    }

    /// Writes the box of one lane over `child`.
    pub fn extract(&self, parent: &Node, lane: usize, child: &mut Node) {
        (child.level, child.bound) = (self.level.lane(lane), self.bounds[lane]);
        child.lines.clear();
        for (index, axis) in self.axes.iter().enumerate() {
            let lines = &axis.lines[..axis.length];
            let used = lines.iter().rposition(|line| line.tail.hi.0[lane] > 0).unwrap_or(0);
            let length = (used + 1).max(2);
            child.lengths[index] = length;
            child.lines.extend(
                lines[..length]
                    .iter()
                    .map(|line| Line { count: line.count.lane(lane), tail: line.tail.lane(lane) }),
            );
        }
        child.cells.resize(parent.cells.len(), Cell::default());
        let mut kept = 0;
        let [x, y, z] = self.axes.each_ref().map(|axis| &*axis.lines);
        let lane = lane % LANES;
        for &cell in &parent.cells {
            let [a, b, c] = [&x[cell[0] as usize], &y[cell[1] as usize], &z[cell[2] as usize]]
                .map(|line| line.potential.lane(lane));
            child.cells[kept] = cell;
            let not_out = a.lo + b.lo + c.lo <= child.level.hi;
            kept += usize::from(not_out & (a.hi + b.hi + c.hi > child.level.lo));
        }
        child.cells.truncate(kept);
        // A line that is dropped has no point, so its undecided cells are out.
        let (lengths, mut dropped) = (child.lengths, false);
        for (axis, length) in self.axes.iter().zip(lengths) {
            dropped |= axis.lines[length..axis.length].iter().any(|line| line.count.hi.0[lane] > 0);
        }
        if dropped {
            child.cells.retain(|cell| (0..3).all(|axis| usize::from(cell[axis]) < lengths[axis]));
            child.count_undecided();
        }
    }

    #[inline(always)]
    fn load(&mut self, parent: &Node, cuts: [Cut; HALVINGS]) {
        for (axis, lines) in self.axes.iter_mut().zip(parent.axes()) {
            axis.load(lines);
        }
        self.level = Intervals::splat(parent.level);
        (self.discarded, self.bounds) = (Lanes::default(), [parent.bound; LANES]);
        for (bit, cut) in cuts.into_iter().enumerate() {
            let intervals = match cut {
                Cut::Level => &mut self.level,
                Cut::Tail(axis, line) => &mut self.axes[axis].lines[line].tail,
            };
            intervals.halve(bit);
            self.discarded = self.discarded | intervals.empty();
        }
    }

    #[inline(always)]
    fn tighten_tails(&mut self) {
        for axis in &mut self.axes {
            axis.sum_inwards(self.frame.n);
        }
        if self.rules.ordered {
            for (first, second) in [(0, 1), (1, 2), (0, 1)] {
                let [a, b] = [first, second].map(|axis| self.axes[axis].lines[1].tail);
                self.axes[first].lines[1].tail.lo = a.lo.max(b.lo);
                self.axes[second].lines[1].tail.hi = a.hi.min(b.hi);
            }
        }
        for axis in &mut self.axes {
            self.discarded = self.discarded | axis.sum_outwards(self.frame.n);
        }
    }

    /// Tests every listed cell against the level, and counts the slices anew.
    #[inline(always)]
    fn decide(&mut self, cells: &[Cell]) {
        let [x, y, z] = self.axes.each_mut().map(|axis| &mut *axis.lines);
        // The list is in order, and a line's two counts tell how much of it is the line's.
        let mut rest = cells;
        while let Some(&[i, ..]) = rest.first() {
            let line = &mut x[usize::from(i)];
            let (room, mut sum) = (self.level - line.potential, Lanes::default());
            let slice;
            (slice, rest) = rest.split_at((line.possible - line.inside) as usize);
            for cell in slice {
                let (b, c) = (&mut y[usize::from(cell[1])], &mut z[usize::from(cell[2])]);
                let potential = b.potential + c.potential;
                let not_in = potential.hi.above(room.lo) & Lanes::splat(1 << 16);
                let both = not_in - potential.lo.above(room.hi);
                (sum, b.tally, c.tally) = (sum + both, b.tally + both, c.tally + both);
            }
            line.tally = sum;
        }
        for axis in &mut self.axes {
            axis.settle();
        }
    }

    /// Equality keeps the ties.
    #[inline(always)]
    fn bound(&mut self, cells: &[Cell], price: &mut Lanes, best: i64) {
        let bounds = chords(self.frame, &mut self.axes, cells, price);
        for (lane, bound) in bounds.into_iter().enumerate() {
            self.bounds[lane] = self.bounds[lane].max(bound);
            self.discarded.0[lane] |= -i32::from(bound > best);
        }
    }

    #[inline(always)]
    fn undecided(&self) -> Lanes {
        let mut sum = Lanes::default();
        for line in &self.axes[0].lines[..self.axes[0].length] {
            sum = sum + line.count.hi - line.count.lo;
            keep_to_lanes();
        }
        sum
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn narrow(batch: &mut Batch, parent: &Node, cuts: [Cut; HALVINGS], best: i64) {
    let (n, rules) = (batch.frame.n, batch.rules);
    batch.load(parent, cuts);
    batch.tighten_tails();
    if rules.means {
        for axis in &mut batch.axes {
            batch.discarded = batch.discarded | axis.use_means();
        }
        batch.tighten_tails();
    }
    let mut undecided = Lanes::splat(parent.cells.len() as i32);
    let mut price = (batch.level.lo + batch.level.hi).map(|sum| sum >> 1);
    for pass in 1.. {
        for axis in &mut batch.axes {
            if rules.leads {
                axis.tie_sides(n);
            }
            batch.discarded = batch.discarded | axis.find_potentials(n);
        }
        batch.decide(&parent.cells);
        batch.tighten_tails();
        let enough = undecided - undecided.map(|cells| cells >> LEAST_GAIN_BITS);
        undecided = batch.undecided();
        let gaining = enough.above(undecided);
        let due = pass % PASSES_PER_BOUND == 1 || !gaining.unless(batch.discarded).any();
        if rules.chords && due && Lanes::splat(-1).unless(batch.discarded).any() {
            batch.bound(&parent.cells, &mut price, best);
        }
        if !gaining.unless(batch.discarded).any() {
            break;
        }
    }
}
