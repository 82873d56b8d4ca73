//! The rules. Each keeps every wanted set of its region, or closes a region that has none.
//!
//! Below, Xₖ is the tail of line k, gₖ its gap, and θ the level.

use crate::claim::{ByLine, Claim, identity};
use crate::file::Problem;
use crate::number::{Int, Interval, ONE, Wide, ZERO};
use crate::region::{MAX_NUMBERS, Region};
use crate::{Refusal, require};

const NOTHING: Interval = Interval { low: ZERO, high: ZERO };

impl Region {
    /// R1: applies true equations and inequalities of one axis to the ends of its intervals.
    pub fn narrow_tails(&mut self, claim: &Claim, axis: usize) -> Option<()> {
        let sides = claim.sides();
        let n = claim.n;
        if claim.is_on_grid() {
            // In standard position, the tails of the lines 1 descend from axis to axis.
            for other in claim.axes() {
                let Interval { low, high } = self.axes[other][1].tail;
                let own = &mut self.axes[axis][1].tail;
                if other < axis { own.high = own.high.min(high) } else { own.low = own.low.max(low) }
            }
        }
        let lines = &mut self.axes[axis][..];
        // Inwards: a tail is its count plus the tail beyond it, and Xₖ ≥ Xₖ₊₁.
        for k in (0..lines.len()).rev() {
            let beyond = lines.get(k + sides).map_or(NOTHING, |line| line.tail);
            let next = lines.get(k + 1).map_or(NOTHING, |line| line.tail);
            let count = lines[k].count;
            lines[k].tail.narrow((beyond.low + count.low).max(next.low), beyond.high + count.high);
        }
        if claim.is_on_grid() {
            // X₀ + X₁ = n.
            for (own, other) in [(1, 0), (0, 1)] {
                let other = lines[other].tail;
                lines[own].tail.narrow(n - other.high, n - other.low);
            }
        }
        // Outwards: the same two facts.
        for k in sides..lines.len() {
            let inner = lines[k - sides];
            let before = lines[k - 1].tail;
            let high = (inner.tail.high - inner.count.low).min(before.high);
            lines[k].tail.narrow(inner.tail.low - inner.count.high, high);
        }
        let is_possible = lines.iter().all(|line| line.tail.low <= line.tail.high);
        let used = lines.iter().rposition(|line| line.count.high > ZERO).map_or(0, |last| last + 1);
        self.axes[axis].truncate(used.max(2));
        is_possible.then_some(())
    }

    /// Bounds the potential of each line. Crossing gap k outwards adds gₖ(n − 2Xₖ).
    pub fn potentials(&self, claim: &Claim, axis: usize) -> Vec<Interval> {
        let lines = &self.axes[axis];
        let mut potentials = vec![NOTHING; lines.len()];
        // The rises on the way out to a line.
        for k in 1..lines.len() {
            let rise = |tail: Int| claim.gaps[axis][k] * (claim.n - tail - tail).max(ZERO);
            let inner = potentials[claim.inner(k)];
            let tail = lines[k].tail;
            potentials[k] = Interval::new(inner.low + rise(tail.high), inner.high + rise(tail.low));
        }
        if !claim.is_on_grid() {
            // The falls after a line. All falls come before all rises, so one of the two sums is 0.
            let mut falls = NOTHING;
            for k in (1..lines.len()).rev() {
                let fall = |tail: Int| claim.gaps[axis][k] * (tail + tail - claim.n).max(ZERO);
                falls.low += fall(lines[k].tail.low);
                falls.high += fall(lines[k].tail.high);
                let rises = potentials[k - 1];
                potentials[k - 1] = Interval::new(rises.low.max(falls.low), rises.high.max(falls.high));
            }
        }
        potentials
    }

    /// R2: by L3, a cell is a point if its potential is below θ plus the margin. Above θ, it is none.
    pub fn pass(mut self, claim: &Claim) -> Option<Region> {
        let [u, v, w] = [0, 1, 2].map(|axis| self.potentials(claim, axis));
        let [x, y, z] = &mut self.axes;
        // How the ends of the counts of z change, each less the change of the line before.
        let mut changes = vec![NOTHING; z.len() + 1];
        for stick in &mut self.sticks {
            let in_below = self.level.low + claim.margin - u[stick.i].high - v[stick.j].high;
            let perhaps_in = self.level.high - u[stick.i].low - v[stick.j].low;
            // A cell that is in takes all before it along, and one that is out all after it.
            let from = bisect(stick.from, stick.to, |k| w[k].high < in_below);
            let to = bisect(from, stick.to, |k| w[k].low <= perhaps_in);
            if (from, to) == (stick.from, stick.to) {
                continue;
            }
            for line in [&mut x[stick.i], &mut y[stick.j]] {
                line.count.low += Int::of(from - stick.from);
                line.count.high -= Int::of(stick.to - to);
            }
            changes[stick.from].low += ONE;
            changes[from].low -= ONE;
            changes[to].high -= ONE;
            changes[stick.to].high += ONE;
            stick.from = from;
            stick.to = to;
        }
        self.sticks.retain(|stick| stick.from < stick.to);
        let mut change = NOTHING;
        for (line, step) in z.iter_mut().zip(changes) {
            change.low += step.low;
            change.high += step.high;
            line.count.low += change.low;
            line.count.high += change.high;
        }
        claim.axes().try_for_each(|axis| self.narrow_tails(claim, axis))?;
        Some(self)
    }

    /// Within its interval, X(n − X) ≥ low · high + (n − low − high)X. So by L1, a set costs at least
    /// a constant plus the *weights* of its points. This gives the weight of each line, and that
    /// constant with the weights of the cells that are in.
    pub fn chords(&self, claim: &Claim) -> (ByLine, Wide) {
        // A tripled city costs three towns, and j + k + 1 for each point.
        let (factor, per_line) = if claim.problem == Problem::City { (Int(3), ONE) } else { (ONE, ZERO) };
        let mut fixed = per_line.times(claim.n);
        let mut weights = self.axes.each_ref().map(|lines| vec![ZERO; lines.len()]);
        for (axis, weights) in weights.iter_mut().enumerate() {
            for (k, line) in self.axes[axis].iter().enumerate().skip(1) {
                let Interval { low, high } = line.tail;
                let gap = factor * claim.gaps[axis][k];
                let inner = claim.inner(k);
                weights[k] = weights[inner] + gap * (claim.n - low - high) + per_line * Int::of(k - inner);
                fixed += (gap * low).times(high) + weights[k].times(line.count.low);
            }
        }
        (weights, fixed)
    }

    /// R3: at any price p, the m missing points weigh at least m · p + Σ min(0, weight − p), where the
    /// sum is over all undecided cells. Only a bound above `most` closes, so ties stay.
    pub fn is_too_dear(&self, claim: &Claim, price: Int) -> bool {
        let ([u, v, w], fixed) = self.chords(claim);
        let gain = |[i, j, k]: [usize; 3]| (u[i].wide() + v[j].wide() + w[k].wide() - price.wide()).min(Wide(0));
        let bound = self.cells().fold(fixed + price.times(self.missing(claim)), |bound, cell| bound + gain(cell));
        bound > claim.most
    }

    /// R4: all cells are decided, and by L5 an optimal set with these counts is a listed shape.
    pub fn is_listed(&self, claim: &Claim) -> bool {
        let counts = self.axes.each_ref().map(|lines| lines.iter().map(|line| line.count.low).collect());
        self.sticks.is_empty() && claim.listed.contains(&identity(counts))
    }

    /// R5: of the undecided cells, m are points, which lie at θ or below. So of any m + 1, one is free,
    /// and by L3 that one lies at θ or above.
    pub fn ranks(mut self, claim: &Claim) -> Result<Option<Region>, Refusal> {
        require(self.undecided() <= MAX_NUMBERS, "too many cells are to be ranked")?;
        let [u, v, w] = [0, 1, 2].map(|axis| self.potentials(claim, axis));
        // Ranks count from 0.
        let ranked = |rank: Int, end: fn(Interval) -> Int| {
            let mut ends: Vec<Int> = self.cells().map(|[i, j, k]| end(u[i]) + end(v[j]) + end(w[k])).collect();
            let rank = usize::try_from(rank.0).ok().filter(|&rank| rank < ends.len())?;
            Some(*ends.select_nth_unstable(rank).1)
        };
        let m = self.missing(claim);
        let lowest = ranked(m - ONE, |potential| potential.low).unwrap_or(ZERO);
        let highest = ranked(m, |potential| potential.high).unwrap_or(claim.max_level);
        self.level.narrow(lowest, highest);
        Ok((self.level.width() >= ZERO).then_some(self))
    }
}

/// Finds a k such that `holds(k − 1)` unless k = `from`, and not `holds(k)` unless k = `to`. That is
/// so for any test, whether or not it changes only once.
fn bisect(mut from: usize, mut to: usize, holds: impl Fn(usize) -> bool) -> usize {
    while from < to {
        let middle = from.midpoint(to);
        if holds(middle) { from = middle + 1 } else { to = middle }
    }
    from
}
