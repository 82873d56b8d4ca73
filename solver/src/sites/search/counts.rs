//! The rule of counts: a count is its neighbour's, plus or minus the chosen sites of one line.
//!
//! Afterwards no line is empty, and every value of an interval can be reached from both neighbours.
//! The chains and the parcels rely on that.

use super::node::{Axis, Line};

impl Axis {
    /// False if no set is left.
    pub fn tighten(&mut self, n: i32) -> bool {
        if self.is_ring && !self.tighten_ring(n) {
            return false;
        }
        self.is_ring || self.tighten_straight(n)
    }

    fn tighten_straight(&mut self, n: i32) -> bool {
        let lines = &mut self.lines;
        let mut kept = 0;
        let (mut lo, mut hi) = (0, 0);
        for index in 0..lines.len() {
            let line = lines[index];
            lo = line.lo.max(lo + line.taken);
            hi = line.hi.min(hi + line.possible());
            if lo > hi {
                return false;
            }
            if line.possible() > 0 {
                lines[kept] = Line { lo, hi, ..line };
                kept += 1;
            } else if let Some(before) = lines[..kept].last_mut() {
                *before = Line { lo, hi, gap: before.gap + line.gap, ..*before };
            }
        }
        if hi < n {
            return false;
        }
        lines.truncate(kept);
        lines[kept - 1].gap = 0;
        backwards(lines, n, n);
        true
    }

    fn tighten_ring(&mut self, n: i32) -> bool {
        if !self.drop_empty_lines(n) {
            return false;
        }
        self.limit_by_sites(n);
        if !self.go_round(n) {
            return false;
        }
        self.open_at_narrowest(n);
        self.is_ring = self.lines.iter().any(|line| line.sign < 0);
        true
    }

    /// The cuts before and after an empty line have one count.
    fn drop_empty_lines(&mut self, n: i32) -> bool {
        let Some(first) = self.lines.iter().position(|line| line.possible() > 0) else {
            return false;
        };
        self.move_to_end(first, n);
        self.lines.dedup_by(|line, before| {
            let is_empty = line.possible() == 0;
            if is_empty {
                before.gap += line.gap;
                before.lo = before.lo.max(line.lo);
                before.hi = before.hi.min(line.hi);
            }
            is_empty
        });
        true
    }

    /// A count is limited by the sites inside its cut, and by those outside.
    fn limit_by_sites(&mut self, n: i32) {
        let sum = |of: fn(&Line) -> i32| self.lines.iter().map(of).sum::<i32>();
        let all_taken = sum(|line| line.taken);
        let all_possible = sum(Line::possible);
        let mut taken = sum(|line| if line.sign < 0 { line.taken } else { 0 });
        let mut possible = sum(|line| if line.sign < 0 { line.possible() } else { 0 });
        for line in &mut self.lines {
            taken += line.sign * line.taken;
            possible += line.sign * line.possible();
            line.lo = line.lo.max(taken).max(n - (all_possible - possible));
            line.hi = line.hi.min(possible).min(n - (all_taken - taken));
        }
    }

    /// Goes there and back until the last interval, which is also the first, stays as it is.
    fn go_round(&mut self, n: i32) -> bool {
        let last = self.lines.len() - 1;
        loop {
            let before = self.lines[last];
            let (mut lo, mut hi) = (n - before.hi, n - before.lo);
            for line in &mut self.lines {
                lo = line.lo.max(lo + line.least_change());
                hi = line.hi.min(hi + line.least_change() + line.undecided);
                (line.lo, line.hi) = (lo, hi);
                if lo > hi {
                    return false;
                }
            }
            let (lo, hi) = backwards(&mut self.lines, lo, hi);
            let end = &mut self.lines[last];
            end.lo = end.lo.max(n - hi);
            end.hi = end.hi.min(n - lo);
            if *end == before || end.lo > end.hi {
                return end.lo <= end.hi;
            }
        }
    }

    /// A chain forgets that its two ends are one count, which loses least where that is narrow.
    fn open_at_narrowest(&mut self, n: i32) {
        let score = |line: &Line| (line.hi - line.lo, -(line.lo + line.hi - n).abs());
        let scores = self.lines.iter().map(score).enumerate().rev();
        let narrowest = scores.min_by_key(|&(_, score)| score).map_or(0, |(index, _)| index);
        self.move_to_end((narrowest + 1) % self.lines.len(), n);
        if self.lines.last().is_some_and(|last| last.lo + last.hi < n) {
            self.move_to_end(self.lines.len(), n);
        }
    }

    /// Half a turn later a cut is the same, with its inside and outside swapped.
    fn move_to_end(&mut self, lines: usize, n: i32) {
        for line in &mut self.lines[..lines] {
            (line.lo, line.hi) = (n - line.hi, n - line.lo);
            line.sign = -line.sign;
            line.guess = n - line.guess;
        }
        self.lines.rotate_left(lines);
    }
}

/// From bounds on the last count to those on the count before the first line.
fn backwards(lines: &mut [Line], mut lo: i32, mut hi: i32) -> (i32, i32) {
    for line in lines.iter_mut().rev() {
        line.lo = line.lo.max(lo);
        line.hi = line.hi.min(hi);
        lo = line.lo - line.least_change() - line.undecided;
        hi = line.hi - line.least_change();
    }
    (lo, hi)
}
