//! A thin corridor, held as a list of its undecided cells.
//!
//! Deep in the search almost every cell is decided, and a pass over all lines would mostly repeat
//! itself. So once few cells are undecided, a corridor becomes *thin*. The cells that are in are
//! summed once: into their cost, and into a *base* potential for each undecided cell. From then on,
//! a pass takes time only for the undecided cells.
//!
//! A potential has a part from each axis, so those cells are listed twice, by column and by row.

use std::ops::Range;
use std::rc::Rc;

use super::chains::{CHAINS, chain, depth, distance, pulls};
use super::corridor::{Corridor, Lines};
use super::history::History;
use super::region::Region;
use super::relaxation::{Relaxation, anchor_of, imbalances};
use crate::Objective;

/// The lines of the undecided cells along one axis, chain by chain and by ascending depth.
#[derive(Clone, Default)]
pub(super) struct Axis {
    pub lines: Vec<u32>,
    /// Where each chain ends in `lines`.
    pub ends: [usize; CHAINS],
    /// The cells that are in, on the even and on the odd side.
    pub inside: [i64; 2],
    /// The sum of their tilts, in a relaxation.
    pub tilt: i64,
}

impl Axis {
    fn of(lines: &Lines, cells: usize, relaxation: Option<Relaxation>) -> Axis {
        let mut axis = Axis { lines: Vec::with_capacity(cells), ..Axis::default() };
        for index in 0..CHAINS {
            for k in chain(index, anchor_of(relaxation), lines.inner.len()) {
                axis.lines.extend((lines.inner[k]..lines.outer[k]).map(|_| k as u32));
                axis.inside[k % 2] += i64::from(lines.inner[k]);
                axis.tilt += relaxation.map_or(0, |relaxation| relaxation.tilt(k as u32))
                    * i64::from(lines.inner[k]);
            }
            axis.ends[index] = axis.lines.len();
        }
        axis
    }

    #[inline(always)]
    pub(super) fn chains(&self) -> [Range<usize>; CHAINS] {
        let [a, b, c, d] = self.ends;
        [0..a, a..b, b..c, c..d]
    }

    /// No set of these cells pulls harder on any line.
    fn most_pull(&self, anchor: i64) -> i64 {
        let pull = |chain: Range<usize>| {
            chain.len() as i64 * self.lines[chain].last().map_or(0, |&line| depth(line, anchor))
        };
        self.chains().map(pull).into_iter().max().unwrap_or(0)
    }
}

/// The undecided cells, in the order of `columns.lines`, and a summary of the cells that are in.
#[derive(Clone)]
pub(super) struct ThinCorridor {
    pub columns: Axis,
    pub rows: Axis,
    /// Where each cell is in `rows.lines`.
    pub row_slots: Vec<u32>,
    /// Each cell's potential from the cells that are in, less `origin`, and with no imbalance.
    pub bases: Vec<i64>,
    /// A level of the region. Potentials are held relative to it, which keeps them small.
    pub origin: i64,
    /// Set if the thin corridor encloses the minimisers of a relaxation, and not the optimal towns.
    pub relaxation: Option<Relaxation>,
    /// What the cells that are in add to the town cost, or to G at no imbalance.
    pub town: i128,
    /// Σ (i + j + 1) over the cells that are in.
    pub index_sum: i128,
    pub history: Rc<History>,
}

/// The level that a region's potentials are held relative to. A relaxation decides at level 0.
#[inline(always)]
pub(super) fn origin_for(region: &Region, relaxation: Option<Relaxation>) -> i64 {
    if relaxation.is_some() { 0 } else { region.level.middle() }
}

impl ThinCorridor {
    /// Lists the undecided cells. `None` if sums over them might not fit 64 bits.
    pub(super) fn of(
        corridor: &Corridor,
        n: i64,
        region: &Region,
        relaxation: Option<Relaxation>,
    ) -> Option<ThinCorridor> {
        let both = [&corridor.columns, &corridor.rows];
        let cells = corridor.undecided() as usize;
        let [columns, rows] = both.map(|lines| Axis::of(lines, cells, relaxation));
        let mut town = 0;
        let mut index_sum = i128::from(columns.inside[0] + columns.inside[1]);
        let [a, b] = both.map(|lines| {
            let mut potentials = Vec::new();
            pulls(&lines.inner, anchor_of(relaxation), &mut potentials);
            for ((potential, &length), line) in potentials.iter_mut().zip(&lines.inner).zip(0..) {
                let free = relaxation
                    .map_or(n * distance(line), |relaxation| relaxation.free_potential(n, line));
                let pull = std::mem::replace(potential, free - 2 * *potential);
                town += i128::from(length) * i128::from(free - pull);
                index_sum += i128::from(i64::from(length) * i64::from(line));
            }
            potentials
        });

        // Each row's cells stand together in `rows.lines`, and take those slots in turn.
        let mut next_slot = vec![0; b.len()];
        for (slot, &j) in rows.lines.iter().enumerate().rev() {
            next_slot[j as usize] = slot as u32;
        }
        let origin = origin_for(region, relaxation);
        let mut row_slots = Vec::with_capacity(cells);
        let mut bases = Vec::with_capacity(cells);
        for i in columns.lines.chunk_by(|a, b| a == b).map(|run| run[0] as usize) {
            for j in corridor.columns.inner[i] as usize..corridor.columns.outer[i] as usize {
                row_slots.push(next_slot[j]);
                next_slot[j] += 1;
                bases.push(a[i] + b[j] - origin);
            }
        }
        let history = History::starting_at(&corridor.columns.inner);
        let thin = ThinCorridor {
            columns,
            rows,
            row_slots,
            bases,
            origin,
            relaxation,
            town,
            index_sum,
            history,
        };
        thin.sums_fit(2 * thin.magnitude(n, region).min(1 << 60)).then_some(thin)
    }

    /// Bounds every level, potential and weight that a pass over this thin corridor can meet.
    pub(super) fn magnitude(&self, n: i64, region: &Region) -> i64 {
        let farthest = self.bases.iter().fold(0, |most: i64, base| most.max(base.abs()));
        let shift = match self.relaxation {
            None => {
                (region.level.lo - self.origin).abs().max((region.level.hi - self.origin).abs())
            }
            Some(relaxation) => {
                let imbalance: i64 =
                    region.negative.iter().map(|&negative| imbalances(n, negative)[0]).sum();
                imbalance * (relaxation.anchor + relaxation.slope.abs())
                    + 2 * relaxation.index_price
            }
        };
        let pulls = self.columns.most_pull(self.anchor()) + self.rows.most_pull(self.anchor());
        farthest.saturating_add(shift).saturating_add(2 * pulls + 2 * self.largest_index())
    }

    /// No undecided cell has a larger i + j + 1.
    pub(super) fn largest_index(&self) -> i64 {
        let largest = |axis: &Axis| {
            let chains = axis.chains().map(|chain| &axis.lines[chain]);
            chains
                .iter()
                .flat_map(|lines| [lines.first(), lines.last()])
                .flatten()
                .max()
                .map_or(0, |&line| i64::from(line))
        };
        largest(&self.columns) + largest(&self.rows) + 1
    }

    #[inline(always)]
    pub(super) fn anchor(&self) -> i64 {
        anchor_of(self.relaxation)
    }

    /// Whether a sum of one tripled weight less a price for each cell fits 64 bits.
    pub(super) fn sums_fit(&self, magnitude: i64) -> bool {
        magnitude.saturating_mul(self.undecided() as i64 + 1) < 1 << 60
    }

    pub(super) fn undecided(&self) -> usize {
        self.bases.len()
    }

    pub(super) fn bytes(&self) -> u64 {
        20 * self.bases.capacity() as u64
    }

    /// How many of the undecided cells a town of `n` points takes.
    pub(super) fn missing(&self, n: i64) -> i64 {
        n - self.columns.inside[0] - self.columns.inside[1]
    }

    /// What the cells that are in add to the tripled cost.
    pub(super) fn cost_x3(&self, objective: Objective) -> i128 {
        match objective {
            Objective::Town => 3 * self.town,
            Objective::City => 3 * self.town + self.index_sum,
        }
    }

    /// The column and row of an undecided cell.
    #[inline(always)]
    pub(super) fn cell(&self, index: usize) -> (u32, u32) {
        (self.columns.lines[index], self.rows.lines[self.row_slots[index] as usize])
    }
}
