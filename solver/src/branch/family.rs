//! The tuned narrowing pass: up to eight boxes of one fringe at once, one in each vector lane.
//!
//! It is the plain pass, restricted to the undecided cells. Between two of them in one chain the
//! undecided part z of a tail is constant, so a potential is its base less twice the *pull*
//! Σ gap · z, with one term for each cell.

use super::fringe::{Axis, Fringe};
use super::lanes::{LANES, Lanes, Mask, Word};
use super::pull::{CHAINS, depth};
use super::region::{Interval, Region};
use super::relaxation::imbalances;

/// A cell in each lane: surely in, and possibly in. Used for sums too, where a yes counts −1.
#[derive(Clone, Copy, Default)]
pub(super) struct Status {
    pub inner: Mask,
    pub outer: Mask,
}

impl Status {
    #[inline(always)]
    pub(super) fn plus(self, other: Status) -> Status {
        Status { inner: self.inner + other.inner, outer: self.outer + other.outer }
    }
}

/// Buffers that families reuse. They hold leftovers beyond the current fringe.
#[derive(Default)]
pub(super) struct Buffers<T> {
    pub statuses: Vec<Status>,
    /// The cell in each row slot.
    pub row_cells: Vec<u32>,
    /// Each cell's least and most pull along y.
    pub row_pulls: Vec<[Lanes<T>; 2]>,
    /// The middle of each cell's potential, which is its weight in the chord bound.
    pub weights: Vec<Lanes<T>>,
    /// In a relaxation: the least and the most that each cell's potential is with no pull.
    pub reaches: Vec<[Lanes<T>; 2]>,
}

pub(super) struct Family<'a, T> {
    pub n: i64,
    pub fringe: &'a Fringe,
    /// `None` once a lane is known to hold no optimal town.
    pub regions: [Option<Region>; LANES],
    pub statuses: &'a mut [Status],
    pub row_cells: &'a [u32],
    pub row_pulls: &'a mut [[Lanes<T>; 2]],
    pub weights: &'a mut [Lanes<T>],
    reaches: &'a mut [[Lanes<T>; 2]],
    /// The statuses summed for each axis and chain.
    pub totals: [[Status; CHAINS]; 2],
    /// Σ gap · lo · hi over the bounds on z of the last bounding pass.
    pub chord_constant: Lanes<i64>,
}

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
        let (least, most) = (gap * lo.cast(), gap * hi.cast());
        if CHORDS {
            *chords = *chords + least.cast() * hi.cast();
        }
        self.pull = [self.pull[0] + least, self.pull[1] + most];
        self.beyond = [self.beyond[0] + status.inner, self.beyond[1] + status.outer];
        self.needed = [self.needed[0] + status.outer, self.needed[1] + status.inner];
        self.at = depth;
    }
}

/// The first `length` items, grown if need be.
pub(super) fn sized<T: Clone + Default>(buffer: &mut Vec<T>, length: usize) -> &mut [T] {
    if buffer.len() < length {
        buffer.resize(length, T::default());
    }
    &mut buffer[..length]
}

impl<'a, T: Word> Family<'a, T> {
    /// `T` must hold six times the fringe's magnitude.
    #[inline(always)]
    pub(super) fn new(
        n: i64,
        fringe: &'a Fringe,
        regions: [Option<Region>; LANES],
        buffers: &'a mut Buffers<T>,
    ) -> Self {
        let cells = fringe.undecided();
        let open =
            |count: usize| Status { inner: Lanes::splat(0), outer: Lanes::splat(-(count as i64)) };
        let statuses = sized(&mut buffers.statuses, cells);
        statuses.fill(open(1));
        let row_cells = sized(&mut buffers.row_cells, cells);
        for (cell, &slot) in fringe.row_slots.iter().enumerate() {
            row_cells[slot as usize] = cell as u32;
        }
        let mut family = Family {
            n,
            fringe,
            regions,
            statuses,
            row_cells,
            row_pulls: sized(&mut buffers.row_pulls, cells),
            weights: sized(&mut buffers.weights, cells),
            totals: [&fringe.columns, &fringe.rows]
                .map(|axis| axis.chains().map(|chain| open(chain.len()))),
            reaches: sized(
                &mut buffers.reaches,
                if fringe.relaxation.is_some() { cells } else { 0 },
            ),
            chord_constant: Lanes::default(),
        };
        family.fill_reaches();
        family
    }

    /// Each lane's imbalance along each axis, at the two ends of its region.
    #[inline(always)]
    pub(super) fn imbalances(&self) -> [[Lanes<T>; 2]; 2] {
        let at = |axis: usize, end: usize| {
            Lanes::from_fn(|lane| {
                T::truncated(
                    self.regions[lane]
                        .map_or(0, |region| imbalances(self.n, region.negative[axis])[end]),
                )
            })
        };
        [[at(0, 0), at(0, 1)], [at(1, 0), at(1, 1)]]
    }

    #[inline(always)]
    fn fill_reaches(&mut self) {
        let Some(relaxation) = self.fringe.relaxation else { return };
        let [u, v] = self.imbalances();
        for (cell, (reach, &base)) in self.reaches.iter_mut().zip(&self.fringe.bases).enumerate() {
            let (i, j) = self.fringe.cell(cell);
            let (p, q) = (Lanes::splat(relaxation.tilt(i)), Lanes::splat(relaxation.tilt(j)));
            let (x, y) = ([p * u[0], p * u[1]], [q * v[0], q * v[1]]);
            // A city adds a third of this. Half of it, rounded outwards, is cheaper and no less.
            let city = i64::from(i + j + 1) - relaxation.index_price;
            *reach = [
                Lanes::splat(base + (city.min(0) >> 1)) + x[0].min(x[1]) + y[0].min(y[1]),
                Lanes::splat(base + ((city.max(0) + 1) >> 1) + 1) + x[0].max(x[1]) + y[0].max(y[1]),
            ];
        }
    }

    /// In the lanes of `inside`, puts a cell in with all below and left of it. In the others,
    /// puts it out with all above and right of it.
    #[inline(always)]
    pub(super) fn force(&mut self, (i, j): (u32, u32), inside: Mask) {
        self.totals = Default::default();
        let mut conflicts = Mask::default();
        for (cell, status) in self.statuses.iter_mut().enumerate() {
            let (column, row) = self.fringe.cell(cell);
            if column <= i && row <= j {
                status.inner = status.inner | inside;
            }
            if column >= i && row >= j {
                status.outer = status.outer & inside;
            }
            for (totals, line) in self.totals.iter_mut().zip([column, row]) {
                totals[line as usize % 2] = totals[line as usize % 2].plus(*status);
            }
            conflicts = conflicts | (status.inner & !status.outer);
        }
        self.discard(conflicts);
    }

    #[inline(always)]
    fn discard(&mut self, lanes: Mask) {
        for (lane, region) in self.regions.iter_mut().enumerate() {
            region.take_if(|_| lanes.at(lane) != 0);
        }
    }

    /// The cells that a lane has surely and possibly in.
    #[inline(always)]
    pub(super) fn taken(&self, lane: usize) -> Interval {
        let total = self.totals[0].into_iter().fold(Status::default(), Status::plus);
        Interval::new(-total.inner.at(lane), -total.outer.at(lane))
    }

    /// The undecided cells of all live lanes.
    #[inline(always)]
    pub(super) fn undecided(&self) -> i64 {
        (0..LANES)
            .filter(|&lane| self.regions[lane].is_some())
            .map(|lane| self.taken(lane).width())
            .sum()
    }

    /// Fits each region to its lane's counts, and drops those that do not fit.
    #[inline(always)]
    pub(super) fn fit_counts(&mut self) {
        if self.fringe.relaxation.is_some() {
            return;
        }
        let axes = [&self.fringe.columns, &self.fringe.rows];
        for (lane, slot) in self.regions.iter_mut().enumerate() {
            let Some(region) = slot else { continue };
            let count = |axis: usize, side: usize| {
                let (inside, total) = (axes[axis].inside[side], &self.totals[axis][side]);
                Interval::new(inside - total.inner.at(lane), inside - total.outer.at(lane))
            };
            if !region.fit_counts(self.n, [[count(0, 0), count(0, 1)], [count(1, 0), count(1, 1)]])
            {
                *slot = None;
            }
        }
    }

    /// How many fringe cells each side of an axis needs, at least and at most.
    #[inline(always)]
    fn needs(&self, index: usize, axis: &Axis) -> [[Lanes<i32>; 2]; 2] {
        let end = |pick: fn(Interval) -> i64| {
            Lanes::<i64>::from_fn(|lane| {
                self.regions[lane].map_or(0, |region| pick(region.negative[index]))
            })
        };
        let (lo, hi) = (end(|side| side.lo), end(|side| side.hi));
        let (even, odd) = (Lanes::splat(self.n - axis.inside[0]), Lanes::splat(axis.inside[1]));
        [[(even - hi).cast(), (even - lo).cast()], [(lo - odd).cast(), (hi - odd).cast()]]
    }

    /// One pass. With `CHORDS` it also prepares the bound.
    #[inline(always)]
    pub(super) fn pass<const CHORDS: bool>(&mut self) {
        match self.fringe.relaxation {
            Some(_) => self.walk_chains::<true, CHORDS>(),
            None => self.walk_chains::<false, CHORDS>(),
        }
        self.fit_counts();
    }

    #[inline(always)]
    fn walk_chains<const RELAXED: bool, const CHORDS: bool>(&mut self) {
        let Fringe { columns, rows, bases, origin, .. } = self.fringe;
        let level = |pick: fn(Interval) -> i64| {
            Lanes::from_fn(|lane| {
                T::truncated(self.regions[lane].map_or(0, |region| pick(region.level) - origin))
            })
        };
        let (level_lo, level_hi) = (level(|level| level.lo), level(|level| level.hi));
        let needs = [self.needs(0, columns), self.needs(1, rows)];
        let (anchor, used) = if RELAXED { (self.fringe.anchor(), CHAINS) } else { (0, 2) };
        let cells = bases.len();
        let (statuses, row_pulls, weights) =
            (&mut self.statuses[..cells], &mut self.row_pulls[..cells], &mut self.weights[..cells]);
        let (lines, reaches) =
            (&columns.lines[..cells], &self.reaches[..if RELAXED { cells } else { 0 }]);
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

        let mut conflicts = Mask::default();
        for (chain, range) in columns.chains().into_iter().enumerate().take(used) {
            let mut walk = Walk::<T>::new(self.totals[0][chain], needs[0][chain % 2]);
            let mut total = Status::default();
            for cell in range.start..range.end.min(cells) {
                let status = statuses[cell];
                walk.step::<RELAXED, CHORDS>(depth(lines[cell], anchor), status, &mut chords);
                let (least, most) =
                    (walk.pull[0] + row_pulls[cell][0], walk.pull[1] + row_pulls[cell][1]);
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
