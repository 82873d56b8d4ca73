//! A wide corridor, and the plain pass that narrows it in O(√n).
//!
//! A *corridor* is two partitions, *inner* within *outer*, that enclose every optimal shape of a box.
//! A cell between them is *undecided*. One pass goes round this circle:
//!
//! 1. The corridor bounds how many points each side has, which tightens X₁ and Y₁.
//! 2. Those and the corridor bound each tail.
//! 3. Sums of tails bound each line's potential.
//! 4. A cell whose potential is surely above θ is out. One that is surely at most θ is in.
//!
//! Each step is true of every optimal shape in the box, so a contradiction shows that there is none.
//! docs/branch.md works through an example. The tuned pass is tested against this one.

use super::region::Region;
use crate::kit::Interval;
use crate::plane::shape::{conjugate, max_side};

/// A pass that leaves this share of the undecided cells is the last.
const STALLED_PERCENT: u64 = 85;

/// The lines of one axis: line k holds between `inner[k]` and `outer[k]` points.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Lines {
    pub inner: Vec<u32>,
    pub outer: Vec<u32>,
}

/// Two partitions that enclose every optimal town of a region.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Corridor {
    pub columns: Lines,
    pub rows: Lines,
}

impl Lines {
    /// How many points the lines of even and of odd index can hold.
    fn counts(&self) -> [Interval; 2] {
        let by_parity = |lengths: &[u32]| {
            let (pairs, last) = lengths.as_chunks::<2>();
            let start = [last.first().map_or(0, |&length| i64::from(length)), 0];
            pairs.iter().fold(start, |[even, odd], pair| {
                [even + i64::from(pair[0]), odd + i64::from(pair[1])]
            })
        };
        let least = by_parity(&self.inner);
        let most = by_parity(&self.outer);
        [0, 1].map(|parity| Interval::new(least[parity], most[parity]))
    }

    /// Bounds each line's potential aₖ = aₖ₋₂ + n − 2Xₖ.
    fn potentials(
        &self,
        n: i64,
        counts: [Interval; 2],
        negative: Interval,
        out: &mut Vec<Interval>,
    ) {
        // A tail is the sum of the lines from k outwards, and also its side's count less the lines
        // before k. The sides take turns. Each carries those two forms, and its last potential.
        let mut this = (counts[0], negative.taken_from(n), Interval::default());
        let mut other = (counts[1], negative, Interval::default());
        out.clear();
        out.extend(self.inner.iter().zip(&self.outer).enumerate().map(|(k, (&inner, &outer))| {
            let (beyond, left, mut potential) = this;
            if k > 0 {
                let tail = beyond.meet(left);
                potential.lo += n - 2 * tail.hi;
                potential.hi += n - 2 * tail.lo;
            }
            let inner = i64::from(inner);
            let outer = i64::from(outer);
            let beyond = Interval::new(beyond.lo - inner, beyond.hi - outer);
            let left = Interval::new(left.lo - outer, left.hi - inner);
            this = other;
            other = (beyond, left, potential);
            potential
        }));
    }
}

impl Corridor {
    /// From nothing to the largest square that an optimal town can need.
    pub(super) fn whole(n: i64) -> Corridor {
        let side = max_side(n as u64);
        let lines = Lines { inner: vec![0; side as usize], outer: vec![side; side as usize] };
        Corridor { columns: lines.clone(), rows: lines }
    }

    /// From descending column heights. None unless they are nested, and `outer` has a cell.
    pub(super) fn between(inner: Vec<u32>, outer: Vec<u32>) -> Option<Corridor> {
        let rows = vec![0; *outer.first().filter(|_| inner.len() == outer.len())? as usize];
        let rows = Lines { inner: rows.clone(), outer: rows };
        let mut corridor = Corridor { columns: Lines { inner, outer }, rows };
        corridor.settle(false).then_some(corridor)
    }

    pub(super) fn undecided(&self) -> u64 {
        let Lines { inner, outer } = &self.columns;
        inner.iter().zip(outer).map(|(inner, outer)| u64::from(outer - inner)).sum()
    }

    pub(super) fn bytes(&self) -> u64 {
        8 * (self.columns.inner.capacity() + self.rows.inner.capacity()) as u64
    }

    /// Decides the cells whose potential is surely above or surely within the level. Returns
    /// false if the region holds no optimal town.
    pub(super) fn narrow(
        &mut self,
        n: i64,
        region: &mut Region,
        scratch: &mut [Vec<Interval>; 2],
    ) -> bool {
        // Until X₁ or Y₁ is halved, both axes are alike, and one stands for the other.
        let mirrored = region.negative[0] == region.negative[1] && self.columns == self.rows;
        let row_counts = self.rows.counts();
        let counts = [if mirrored { row_counts } else { self.columns.counts() }, row_counts];
        if !region.fit_counts(n, counts) {
            return false;
        }
        let [a, b] = scratch;
        if !mirrored {
            self.columns.potentials(n, counts[0], region.negative[0], a);
        }
        self.rows.potentials(n, counts[1], region.negative[1], b);
        // True potentials ascend. With bounds that ascend too, each column has one boundary.
        let mut lo = i64::MIN;
        let mut hi = i64::MAX;
        for (j, back) in (0..b.len()).zip((0..b.len()).rev()) {
            lo = lo.max(b[j].lo);
            hi = hi.min(b[back].hi);
            b[j].lo = lo;
            b[back].hi = hi;
        }
        self.decide::<false>(if mirrored { b } else { a }, b, region.level);
        self.settle(mirrored)
    }

    /// Puts out the cells surely above `level`, and in those surely within it. The row bounds
    /// `b` ascend. With `WITHIN`, cells that are already decided stay as they are; without it,
    /// [`Self::settle`], which must follow, finds the conflicts.
    pub(super) fn decide<const WITHIN: bool>(
        &mut self,
        a: &[Interval],
        b: &[Interval],
        level: Interval,
    ) {
        let Lines { inner, outer } = &mut self.columns;
        let mut height = u32::MAX;
        for ((&inner, outer), a) in inner.iter().zip(outer.iter_mut()).zip(a) {
            let floor = if WITHIN { inner } else { 0 };
            height = height.min(*outer);
            // The usual single step, with no branch to mispredict.
            let top = b.get((height as usize).wrapping_sub(1)).map_or(0, |b| b.lo);
            height -= u32::from((height > floor) & (a.lo + top > level.hi));
            while height > floor && a.lo + b[height as usize - 1].lo > level.hi {
                height -= 1;
            }
            *outer = height;
        }
        let mut height = 0;
        for ((inner, &outer), a) in inner.iter_mut().zip(outer.iter()).zip(a).rev() {
            let ceiling = if WITHIN { outer } else { b.len() as u32 };
            height = height.max(*inner);
            let next = b.get(height as usize).map_or(0, |b| b.hi);
            height += u32::from((height < ceiling) & (a.hi + next <= level.lo));
            while height < ceiling && a.hi + b[height as usize].hi <= level.lo {
                height += 1;
            }
            *inner = height;
        }
    }

    /// Repeats a pass until it decides little, or fails.
    pub(super) fn repeat(&mut self, mut pass: impl FnMut(&mut Corridor) -> bool) -> bool {
        let mut before = self.undecided();
        while pass(self) {
            let after = self.undecided();
            if 100 * after >= STALLED_PERCENT * before {
                return true;
            }
            before = after;
        }
        false
    }

    /// Grows to enclose `other` too.
    pub(super) fn widen_to(&mut self, other: &Corridor) {
        for (own, other) in [(&mut self.columns, &other.columns), (&mut self.rows, &other.rows)] {
            let lines = own.inner.len().max(other.inner.len());
            own.inner.resize(lines, 0);
            own.outer.resize(lines, 0);
            for k in 0..lines {
                own.inner[k] = own.inner[k].min(other.inner.get(k).copied().unwrap_or(0));
                own.outer[k] = own.outer[k].max(other.outer.get(k).copied().unwrap_or(0));
            }
        }
    }

    /// An undecided cell near the middle of the outline.
    pub(super) fn middle_cell(&self) -> Option<(u32, u32)> {
        let Lines { inner, outer } = &self.columns;
        let open = || (0..inner.len()).filter(|&i| inner[i] < outer[i]);
        let i = open().nth(open().count() / 2)?;
        Some((i as u32, (inner[i] + outer[i]) / 2))
    }

    /// Puts a cell in with all below and left of it, or out with all above and right of it.
    pub(super) fn force(&mut self, (i, j): (u32, u32), inside: bool) -> bool {
        let Lines { inner, outer } = &mut self.columns;
        if inside {
            inner[..=i as usize].iter_mut().for_each(|height| *height = (*height).max(j + 1));
        } else {
            outer[i as usize..].iter_mut().for_each(|height| *height = (*height).min(j));
        }
        self.settle(false)
    }

    /// Drops empty lines and derives the rows from the columns. False if no town fits.
    pub(super) fn settle(&mut self, mirrored: bool) -> bool {
        let Lines { inner, outer } = &mut self.columns;
        if outer[0] == 0
            || inner
                .iter()
                .zip(outer.iter())
                .fold(false, |crossed, (inner, outer)| crossed | (inner > outer))
        {
            return false;
        }
        let width = outer.partition_point(|&height| height > 0);
        inner.truncate(width);
        outer.truncate(width);
        for (heights, widths) in [(&*inner, &mut self.rows.inner), (&*outer, &mut self.rows.outer)]
        {
            widths.truncate(outer[0] as usize);
            if mirrored { widths.clone_from(heights) } else { conjugate(heights, widths) }
        }
        true
    }
}
