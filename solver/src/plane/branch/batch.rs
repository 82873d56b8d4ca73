//! A *batch*: up to eight children of one thin box, one in each vector lane.
//!
//! The children start from the same list of undecided cells, and differ only in their regions or in a
//! few forced cells. So one walk over the list narrows them all. Each cell has a [`Status`], which
//! says for each lane whether it is in, out or still undecided.
//!
//! This file holds their state. `pass.rs` narrows them, `bound.rs` bounds them, and `children.rs`
//! turns the survivors into boxes of their own.

use super::chains::CHAINS;
use super::region::Region;
use super::relaxation::imbalances;
use super::thin::ThinCorridor;
use crate::kit::{Interval, LANES, Lanes, Mask, Word};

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

/// Buffers that batches reuse. They hold leftovers beyond the current thin corridor.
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

pub(super) struct Batch<'a, T> {
    pub n: i64,
    pub thin: &'a ThinCorridor,
    /// `None` once a lane is known to hold no optimal town.
    pub regions: [Option<Region>; LANES],
    pub statuses: &'a mut [Status],
    pub row_cells: &'a [u32],
    pub row_pulls: &'a mut [[Lanes<T>; 2]],
    pub weights: &'a mut [Lanes<T>],
    pub reaches: &'a mut [[Lanes<T>; 2]],
    /// The statuses summed for each axis and chain.
    pub totals: [[Status; CHAINS]; 2],
    /// Σ gap · lo · hi over the bounds on z of the last bounding pass.
    pub chord_constant: Lanes<i64>,
}

/// The first `length` items, grown if need be.
pub(super) fn sized<T: Clone + Default>(buffer: &mut Vec<T>, length: usize) -> &mut [T] {
    if buffer.len() < length {
        buffer.resize(length, T::default());
    }
    &mut buffer[..length]
}

impl<'a, T: Word> Batch<'a, T> {
    /// `T` must hold six times the thin corridor's magnitude.
    #[inline(always)]
    pub(super) fn new(
        n: i64,
        thin: &'a ThinCorridor,
        regions: [Option<Region>; LANES],
        buffers: &'a mut Buffers<T>,
    ) -> Self {
        let cells = thin.undecided();
        let open =
            |count: usize| Status { inner: Lanes::splat(0), outer: Lanes::splat(-(count as i64)) };
        let statuses = sized(&mut buffers.statuses, cells);
        statuses.fill(open(1));
        let row_cells = sized(&mut buffers.row_cells, cells);
        for (cell, &slot) in thin.row_slots.iter().enumerate() {
            row_cells[slot as usize] = cell as u32;
        }
        let mut batch = Batch {
            n,
            thin,
            regions,
            statuses,
            row_cells,
            row_pulls: sized(&mut buffers.row_pulls, cells),
            weights: sized(&mut buffers.weights, cells),
            totals: [&thin.columns, &thin.rows]
                .map(|axis| axis.chains().map(|chain| open(chain.len()))),
            reaches: sized(&mut buffers.reaches, if thin.relaxation.is_some() { cells } else { 0 }),
            chord_constant: Lanes::default(),
        };
        batch.fill_reaches();
        batch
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
        let Some(relaxation) = self.thin.relaxation else { return };
        let [u, v] = self.imbalances();
        for (cell, (reach, &base)) in self.reaches.iter_mut().zip(&self.thin.bases).enumerate() {
            let (i, j) = self.thin.cell(cell);
            let p = Lanes::splat(relaxation.tilt(i));
            let q = Lanes::splat(relaxation.tilt(j));
            let x = [p * u[0], p * u[1]];
            let y = [q * v[0], q * v[1]];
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
            let (column, row) = self.thin.cell(cell);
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
    pub(super) fn discard(&mut self, lanes: Mask) {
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
        if self.thin.relaxation.is_some() {
            return;
        }
        let axes = [&self.thin.columns, &self.thin.rows];
        for (lane, slot) in self.regions.iter_mut().enumerate() {
            let Some(region) = slot else { continue };
            let count = |axis: usize, side: usize| {
                let inside = axes[axis].inside[side];
                let total = &self.totals[axis][side];
                Interval::new(inside - total.inner.at(lane), inside - total.outer.at(lane))
            };
            if !region.fit_counts(self.n, [[count(0, 0), count(0, 1)], [count(1, 0), count(1, 1)]])
            {
                *slot = None;
            }
        }
    }
}
