//! The lower bound of `dp`, kept only where a state can survive it.
//!
//! With every move at its best imbalance, a walk depends on (w, c, t) alone (`behind.rs`). *Ahead*
//! is the least cost from there to the end. A walk within the ceiling stays in the *band*, where
//! behind + ahead is within it too, and that is a thin part of the table.
//!
//! A walk read backwards is that of the transposed shape, so ahead(w, c, t) = behind(c, w, s).
//! Hence one half of the table, w ≤ c, gives both on the *diagonal* w = c, which every walk
//! crosses. From there the band is traced back to w = 0. That needs behind in falling order of w,
//! so it is computed again, a few columns at a time, and only where it can lead into the band.

use super::behind::{Behind, UNREACHABLE};
use super::moves::Moves;
use crate::Error;
use crate::engine::Watch;

/// The columns that are traced for each new pass over behind. So many take less memory than the
/// first pass, and all the new passes together take less time.
const COLUMNS_PER_PASS: usize = 16;

/// The band at one w and c: values for consecutive t.
#[derive(Clone, Default)]
struct Strip {
    first: i64,
    behind: Vec<i64>,
    ahead: Vec<i64>,
}

impl Strip {
    /// Keeps the part of `range` from the first to the last t that is within the ceiling.
    fn trimmed(
        range: std::ops::Range<i64>,
        behind: &[i64],
        ahead: impl Fn(i64) -> i64,
        ceiling: i64,
    ) -> Strip {
        let known = range.start.max(0)..range.end.min(behind.len() as i64);
        let mut within = known.filter(|&t| behind[t as usize] + ahead(t) <= ceiling);
        let Some(first) = within.next() else {
            return Strip::default();
        };
        let last = within.next_back().unwrap_or(first);
        let behind = behind[first as usize..=last as usize].to_vec();
        Strip { first, behind, ahead: (first..=last).map(ahead).collect() }
    }

    fn is_empty(&self) -> bool {
        self.ahead.is_empty()
    }

    /// Past its last t, or 0 if it is empty.
    fn end(&self) -> i64 {
        self.first + self.ahead.len() as i64
    }

    fn ahead_at(&self, t: i64) -> i64 {
        self.ahead.get((t - self.first) as usize).copied().unwrap_or(UNREACHABLE)
    }
}

/// The most that a state may have cost so far and still end within the ceiling.
pub(super) struct Allowance {
    pub moves: Moves,
    ceiling: i64,
    /// By w and c, and empty for c < w.
    band: Vec<Vec<Strip>>,
}

impl Allowance {
    pub(super) fn build(
        moves: Moves,
        ceiling: i64,
        watch: &mut dyn Watch,
    ) -> Result<Allowance, Error> {
        let mut table = Allowance { moves, ceiling, band: Vec::new() };
        table.find_diagonal(watch)?;
        let mut traced = table.band.len();
        while traced > 0 {
            let from = traced.saturating_sub(COLUMNS_PER_PASS);
            for (w, behind) in (from..traced).zip(table.recompute(from, traced, watch)?).rev() {
                table.trace(w, &behind);
            }
            traced = from;
        }
        Ok(table)
    }

    /// `None` where no walk within the ceiling passes. For w > c it reads the mirror image.
    #[inline]
    pub(super) fn at(&self, w: i64, c: i64, s: i64) -> Option<i64> {
        let strip = self.band.get(w.min(c) as usize)?.get(w.max(c) as usize)?;
        let (values, t) =
            if w <= c { (&strip.ahead, self.moves.n - s - w * c) } else { (&strip.behind, s) };
        Some(self.ceiling - values.get((t - strip.first) as usize)?)
    }

    pub(super) fn bytes(&self) -> u64 {
        let strips = self.band.iter().flatten();
        strips.map(|strip| (size_of::<Strip>() + 16 * strip.ahead.len()) as u64).sum()
    }

    fn find_diagonal(&mut self, watch: &mut dyn Watch) -> Result<(), Error> {
        let mut behind = Behind::start(self.moves);
        let heights = behind.by_height.len();
        self.band.push(vec![Strip::default(); heights]);
        for w in 1..=self.moves.n.isqrt() as usize {
            watch.tick(0)?;
            behind.place_column(|_| usize::MAX);
            let values = std::mem::take(&mut behind.by_height[w]);
            let outside = self.moves.n - (w * w) as i64;
            let ahead = |t: i64| values.get((outside - t) as usize).copied().unwrap_or(UNREACHABLE);
            self.band.push(vec![Strip::default(); heights]);
            self.band[w][w] = Strip::trimmed(0..outside + 1, &values, ahead, self.ceiling);
        }
        while self.band.pop_if(|strips| strips.iter().all(Strip::is_empty)).is_some() {}
        Ok(())
    }

    /// Behind for the w in `from..to`, where it can lead into the band that is known.
    fn recompute(
        &self,
        from: usize,
        to: usize,
        watch: &mut dyn Watch,
    ) -> Result<Vec<Vec<Vec<i64>>>, Error> {
        let mut behind = Behind::start(self.moves);
        // Placing a column keeps t, and closing a row adds w to it.
        let mut wanted = vec![vec![0; behind.by_height.len()]; to + 1];
        for (ends, strip) in wanted[to].iter_mut().zip(self.band.get(to).into_iter().flatten()) {
            *ends = strip.end() as usize;
        }
        for w in (1..to).rev() {
            wanted[w][w] = self.band[w][w].end() as usize;
            for c in w + 1..behind.by_height.len() {
                wanted[w][c] = wanted[w + 1][c].max(wanted[w][c - 1].saturating_sub(w));
            }
        }
        let mut kept = Vec::new();
        for (w, wanted) in wanted[..to].iter().enumerate() {
            watch.tick(0)?;
            if w > 0 {
                behind.place_column(|c| wanted[c]);
                behind.by_height[w - 1] = Vec::new();
            }
            if w >= from {
                kept.push(behind.by_height.clone());
            }
        }
        Ok(kept)
    }

    /// Finds the band above the diagonal at `w`, from that at w + 1.
    fn trace(&mut self, w: usize, behind: &[Vec<i64>]) {
        let moves = self.moves;
        let none = Strip::default();
        let width = w as i64;
        for (c, behind) in behind.iter().enumerate().skip(w + 1) {
            let placed = self.band.get(w + 1).map_or(&none, |strips| &strips[c]);
            let closed = &self.band[w][c - 1];
            let height = c as i64;
            let ahead = |t: i64| {
                let placing =
                    placed.ahead_at(t) + moves.least(moves.n - t - width * height, height);
                placing.min(closed.ahead_at(t + width) + moves.least(t + width, width))
            };
            let range = [(placed, 0), (closed, width)]
                .into_iter()
                .filter(|(strip, _)| !strip.is_empty())
                .map(|(strip, shift)| strip.first - shift..strip.end() - shift)
                .reduce(|a, b| a.start.min(b.start)..a.end.max(b.end));
            self.band[w][c] = Strip::trimmed(range.unwrap_or(0..0), behind, ahead, self.ceiling);
        }
    }
}
