//! Narrowing by the form of an optimal town: its slices descend on each axis, and its axes are in order.
//!
//! Each statement here is true of every town of a box, and is applied to the ends of the intervals.

use super::SpaceBranch;
use super::node::{Axis, Line, Node};
use crate::kit::Interval;

impl Node {
    /// Narrows the axes that have `changed`, and those that their order affects. False if the box has
    /// no town.
    pub fn narrow(&mut self, rules: SpaceBranch, n: i32, changed: &[usize]) -> bool {
        if !changed.iter().all(|&axis| self.axes[axis].narrow(rules, n)) {
            return false;
        }
        for axis in (0..3).filter(|_| rules.ordered) {
            let firsts = self.axes.each_ref().map(|axis| axis.padded[1].tail);
            let lo = firsts[axis..].iter().map(|tail| tail.lo).fold(0, i32::max);
            let hi = firsts[..=axis].iter().map(|tail| tail.hi).fold(n, i32::min);
            self.axes[axis].padded[1].tail = Interval::new(lo, hi);
            if firsts[axis] != Interval::new(lo, hi) && !self.axes[axis].narrow(rules, n) {
                return false;
            }
        }
        true
    }
}

impl Axis {
    fn narrow(&mut self, rules: SpaceBranch, n: i32) -> bool {
        let lines = &mut self.padded[..];
        balance(lines, n);
        counts_from_tails(lines);
        if rules.means {
            means(lines);
        }
        for k in (0..lines.len() - 2).rev() {
            let Line { count, tail, .. } = lines[k];
            let beyond = lines[k + 2].tail;
            let lo = (beyond.lo + count.lo).max(lines[k + 1].tail.lo).min(n + 1);
            lines[k].tail = tail.meet(Interval::new(lo, beyond.hi + count.hi));
        }
        if rules.leads {
            lines[1].tail.lo = lines[1].tail.lo.max((n - lines[0].count.hi + 1) / 2);
        }
        if is_contradictory(lines) {
            return false;
        }
        balance(lines, n);
        if !outwards(lines, rules.leads) {
            return false;
        }
        // The leads may have moved X₁.
        balance(lines, n);
        if is_contradictory(lines) {
            return false;
        }
        let used =
            lines.iter().rposition(|line| line.tail.hi > 0).map_or(0, |last| last + 1).max(2);
        self.padded.truncate(used);
        self.padded.extend([Line::default(); 2]);
        true
    }
}

fn is_contradictory(lines: &[Line]) -> bool {
    lines.iter().fold(false, |any, line| any | line.tail.is_empty() | line.count.is_empty())
}

/// X₀ + X₁ = n, and X₁ ≤ X₀.
fn balance(lines: &mut [Line], n: i32) {
    let odd = lines[1].tail.meet(lines[0].tail.taken_from(n)).meet(Interval::new(0, n / 2));
    lines[1].tail = odd;
    lines[0].tail = odd.taken_from(n);
}

/// A count is its tail less the one beyond, and counts descend.
fn counts_from_tails(lines: &mut [Line]) {
    let used = lines.len() - 2;
    let mut least = 0;
    for k in (0..used).rev() {
        least = least.max(lines[k].count.lo).max(lines[k].tail.lo - lines[k + 2].tail.hi);
        lines[k].count.lo = least;
    }
    let mut most = i32::MAX;
    for k in 0..used {
        most = most.min(lines[k].count.hi).min(lines[k].tail.hi - lines[k + 2].tail.lo);
        lines[k].count.hi = most;
    }
}

/// A slice is at least the mean of its tail, and at most the mean of its side up to it.
fn means(lines: &mut [Line]) {
    let used = lines.len() - 2;
    for k in 0..used - 2 {
        let slices_outwards = (used - k).div_ceil(2) as u32;
        let tail = lines[k].tail.hi.max(0);
        let beyond = tail - (tail as u32).div_ceil(slices_outwards) as i32;
        lines[k + 2].tail.hi = lines[k + 2].tail.hi.min(beyond);
    }
    for k in (2..used).rev() {
        let slices_inwards = k as i32 / 2 + 1;
        let side = lines[k % 2].tail.hi;
        let beyond = lines[k + 2].tail.hi;
        if side >= beyond {
            lines[k].tail.hi = lines[k].tail.hi.min(beyond + (side - beyond) / slices_inwards);
        }
    }
}

/// A tail is the one before it on its side less a count, and tails descend. A *lead* is what a tail
/// exceeds the next by. It is at most the tail's own count, and the lead two lines before.
fn outwards(lines: &mut [Line], uses_leads: bool) -> bool {
    let mut leads = [i32::MAX; 2];
    for k in 1..lines.len() - 2 {
        let before = lines[k - 1];
        let mut tail = lines[k].tail;
        tail.hi = tail.hi.min(before.tail.hi);
        if let Some(inner) = k.checked_sub(2).map(|inner| lines[inner]) {
            tail = tail.meet(Interval::new(
                inner.tail.lo - inner.count.hi,
                inner.tail.hi - inner.count.lo,
            ));
        }
        if uses_leads {
            let lead = leads[k % 2].min(before.tail.hi - tail.lo).min(before.count.hi);
            leads[k % 2] = lead;
            tail.lo = tail.lo.max(before.tail.lo - lead);
            lines[k - 1].tail.hi = before.tail.hi.min(tail.hi + lead);
        }
        if tail.is_empty() {
            return false;
        }
        lines[k].tail = tail;
    }
    true
}
