//! The tuned narrowing pass: the plain pass of `corridor.rs`, on the undecided cells alone.
//!
//! A cell's potential is its *base*, which the decided cells fix, less twice the *pull* of the
//! undecided cells that turn out to be in (`chains.rs`). Let z count those in a tail. Between two
//! listed cells of one chain z is constant, so the pull is Σ gap · z, with one term for each cell.
//!
//! Bounds on z thus give a least and a most pull. A cell is in if even the least brings its potential
//! within the level, and out if even the most does not. The pass walks the rows first and notes
//! their pulls. Then it walks the columns, adds theirs, and decides each cell.

use super::batch::{Batch, Status};
use super::chains::{CHAINS, depth};
use super::thin::{Axis, ThinCorridor};
use crate::kit::{Interval, Lanes, Mask, Word};

/// Walks one chain, keeping bounds on z and on the pull.
struct Walk<T> {
    /// z is at least the sure cells from here on, and at most the possible ones.
    beyond: [Lanes<i32>; 2],
    /// Unless relaxed, it is also what the side needs, less what it took before here.
    needed: [Lanes<i32>; 2],
    pull: [Lanes<T>; 2],
    at: i64,
}

impl<T: Word> Walk<T> {
    #[inline(always)]
    fn new(total: Status, needed: [Lanes<i32>; 2]) -> Walk<T> {
        let zero = Lanes::default();
        Walk {
            beyond: [zero - total.inner, zero - total.outer],
            needed,
            pull: [Lanes::default(); 2],
            at: 0,
        }
    }

    #[inline(always)]
    fn step<const RELAXED: bool, const CHORDS: bool>(
        &mut self,
        depth: i64,
        status: Status,
        chords: &mut Lanes<i64>,
    ) {
        let gap = Lanes::<i32>::splat(depth - self.at).cast::<T>();
        let (lo, hi) = match RELAXED {
            true => (self.beyond[0], self.beyond[1]),
            false => (self.beyond[0].max(self.needed[0]), self.beyond[1].min(self.needed[1])),
        };
        let least = gap * lo.cast();
        let most = gap * hi.cast();
        if CHORDS {
            *chords = *chords + least.cast() * hi.cast();
        }
        self.pull = [self.pull[0] + least, self.pull[1] + most];
        self.beyond = [self.beyond[0] + status.inner, self.beyond[1] + status.outer];
        self.needed = [self.needed[0] + status.outer, self.needed[1] + status.inner];
        self.at = depth;
    }
}

impl<T: Word> Batch<'_, T> {
    /// How many undecided cells each side of an axis needs, at least and at most.
    #[inline(always)]
    fn needs(&self, index: usize, axis: &Axis) -> [[Lanes<i32>; 2]; 2] {
        let end = |pick: fn(Interval) -> i64| {
            Lanes::<i64>::from_fn(|lane| {
                self.regions[lane].map_or(0, |region| pick(region.negative[index]))
            })
        };
        let lo = end(|side| side.lo);
        let hi = end(|side| side.hi);
        let even = Lanes::splat(self.n - axis.inside[0]);
        let odd = Lanes::splat(axis.inside[1]);
        [[(even - hi).cast(), (even - lo).cast()], [(lo - odd).cast(), (hi - odd).cast()]]
    }

    /// One pass. With `CHORDS` it also prepares the bound.
    #[inline(always)]
    pub(super) fn pass<const CHORDS: bool>(&mut self) {
        match self.thin.relaxation {
            Some(_) => self.walk_chains::<true, CHORDS>(),
            None => self.walk_chains::<false, CHORDS>(),
        }
        self.fit_counts();
    }

    #[inline(always)]
    fn walk_chains<const RELAXED: bool, const CHORDS: bool>(&mut self) {
        let ThinCorridor { columns, rows, bases, origin, .. } = self.thin;
        let level = |pick: fn(Interval) -> i64| {
            Lanes::from_fn(|lane| {
                T::truncated(self.regions[lane].map_or(0, |region| pick(region.level) - origin))
            })
        };
        let level_lo = level(|level| level.lo);
        let level_hi = level(|level| level.hi);
        let needs = [self.needs(0, columns), self.needs(1, rows)];
        let (anchor, used) = if RELAXED { (self.thin.anchor(), CHAINS) } else { (0, 2) };
        let cells = bases.len();
        let statuses = &mut self.statuses[..cells];
        let row_pulls = &mut self.row_pulls[..cells];
        let weights = &mut self.weights[..cells];
        let lines = &columns.lines[..cells];
        let reaches = &self.reaches[..if RELAXED { cells } else { 0 }];
        let mut chords = Lanes::default();

        for (chain, slots) in rows.chains().into_iter().enumerate().take(used) {
            let mut walk = Walk::<T>::new(self.totals[1][chain], needs[1][chain % 2]);
            for (&line, &cell) in rows.lines[slots.clone()].iter().zip(&self.row_cells[slots]) {
                walk.step::<RELAXED, CHORDS>(
                    depth(line, anchor),
                    statuses[cell as usize],
                    &mut chords,
                );
                row_pulls[cell as usize] = walk.pull;
            }
        }

        // A lane in which some cell is both in and out holds no optimal town.
        let mut conflicts = Mask::default();
        for (chain, range) in columns.chains().into_iter().enumerate().take(used) {
            let mut walk = Walk::<T>::new(self.totals[0][chain], needs[0][chain % 2]);
            let mut total = Status::default();
            for cell in range.start..range.end.min(cells) {
                let status = statuses[cell];
                walk.step::<RELAXED, CHORDS>(depth(lines[cell], anchor), status, &mut chords);
                let least = walk.pull[0] + row_pulls[cell][0];
                let most = walk.pull[1] + row_pulls[cell][1];
                let base = Lanes::splat(bases[cell]);
                if CHORDS {
                    weights[cell] = base - least - most;
                }
                let [lowest, highest] =
                    if RELAXED { reaches[cell] } else { [base - level_hi, base - level_lo] };
                let inner = status.inner | !highest.above(least + least);
                let outer = status.outer & !lowest.above(most + most);
                statuses[cell] = Status { inner, outer };
                conflicts = conflicts | (inner & !outer);
                total = total.plus(Status { inner, outer });
            }
            self.totals[0][chain] = total;
        }

        // Cells were decided in the order of columns, so the rows must be counted anew.
        for (chain, slots) in rows.chains().into_iter().enumerate().take(used) {
            let mut total = Status::default();
            for &cell in &self.row_cells[slots] {
                total = total.plus(statuses[cell as usize]);
            }
            self.totals[1][chain] = total;
        }
        self.chord_constant = chords;
        if !RELAXED {
            self.discard(conflicts);
        }
    }
}
