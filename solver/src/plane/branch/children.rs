//! Turns the lanes of a batch back into thin corridors of their own.
//!
//! A child's list keeps only the cells that its lane left undecided. Those that went out are
//! forgotten. Those that went in move into the sums: they add to the cost, and their pull lowers the
//! bases of the rest. So lists shrink as the search goes deeper, and passes get faster.

use super::batch::{Batch, sized};
use super::chains::depth;
use super::thin::{Axis, ThinCorridor};
use crate::kit::{Lanes, Word};

impl<T: Word> Batch<'_, T> {
    /// Replaces each weight by the cell's base once its lane's sure cells are in. Returns what
    /// those cells add to the town cost, but for the origin.
    #[inline(always)]
    pub(super) fn take_in_sure_cells(&mut self) -> Lanes<i64> {
        let ThinCorridor { columns, rows, bases, .. } = self.thin;
        let anchor = self.thin.anchor();
        for (chain, slots) in rows.chains().into_iter().enumerate() {
            let mut walk = SureWalk::new(self.totals[1][chain].inner);
            for (&line, &cell) in rows.lines[slots.clone()].iter().zip(&self.row_cells[slots]) {
                self.weights[cell as usize] =
                    walk.step(depth(line, anchor), self.statuses[cell as usize].inner);
            }
        }
        let mut added = Lanes::default();
        for (chain, cells) in columns.chains().into_iter().enumerate() {
            let mut walk = SureWalk::new(self.totals[0][chain].inner);
            let fixed = columns.lines[cells.clone()].iter().zip(&bases[cells.clone()]);
            for ((&line, &base), (status, weight)) in
                fixed.zip(self.statuses[cells.clone()].iter().zip(&mut self.weights[cells]))
            {
                let pull = walk.step(depth(line, anchor), status.inner) + *weight;
                // A pair of sure cells pulls both ways, so the cost takes each pull once and a
                // base takes it twice.
                let halfway = Lanes::splat(base) - pull;
                added = added + (halfway & status.inner.cast()).cast();
                *weight = halfway - pull;
            }
        }
        added
    }

    /// The thin corridor of one lane around `origin`, after [`Self::take_in_sure_cells`] gave `added`.
    pub(super) fn corridor_of(
        &self,
        lane: usize,
        origin: i64,
        added: i64,
        scratch: &mut [Vec<u32>; 3],
    ) -> ThinCorridor {
        let parent = self.thin;
        let cells = self.statuses.len();
        let counts = self.taken(lane);
        let [open, sure, slots] = scratch.each_mut().map(|buffer| sized(buffer, cells + 1));
        // Each cell is written to both lists, and kept only where the count moves on. That needs
        // no branch, but one spare entry.
        let mut opens = 0;
        let mut sures = 0;
        for (cell, status) in self.statuses.iter().enumerate() {
            open[opens] = cell as u32;
            sure[sures] = cell as u32;
            opens += ((status.inner.0[lane] ^ status.outer.0[lane]) & 1) as usize;
            sures += (status.inner.0[lane] & 1) as usize;
        }
        let open = &open[..opens];
        let sure = &sure[..sures];

        // A cell's new row slot is the number of open cells before its old one.
        slots.fill(0);
        for &cell in open {
            slots[parent.row_slots[cell as usize] as usize] = 1;
        }
        let mut before = 0;
        for slot in slots.iter_mut() {
            before += std::mem::replace(slot, before);
        }
        let mut row_lines = vec![0; opens];
        let mut row_slots = vec![0; opens];
        for (&cell, slot) in open.iter().zip(&mut row_slots) {
            let old = parent.row_slots[cell as usize] as usize;
            *slot = slots[old];
            row_lines[*slot as usize] = parent.rows.lines[old];
        }

        let column_of = |&cell: &u32| parent.columns.lines[cell as usize];
        let mut index_sum = 0;
        let mut tilts = [0; 2];
        for &cell in sure {
            let (i, j) = parent.cell(cell as usize);
            index_sum += i64::from(i + j + 1);
            if let Some(relaxation) = &parent.relaxation {
                tilts = [tilts[0] + relaxation.tilt(i), tilts[1] + relaxation.tilt(j)];
            }
        }
        let axis = |index: usize, old: &Axis, lines: Vec<u32>| {
            let mut axis = Axis { lines, tilt: old.tilt + tilts[index], ..*old };
            let mut end = 0;
            for (chain, total) in self.totals[index].iter().enumerate() {
                end += (total.inner.at(lane) - total.outer.at(lane)) as usize;
                axis.ends[chain] = end;
                axis.inside[chain % 2] -= total.inner.at(lane);
            }
            axis
        };
        ThinCorridor {
            columns: axis(0, &parent.columns, open.iter().map(column_of).collect()),
            rows: axis(1, &parent.rows, row_lines),
            row_slots,
            bases: open
                .iter()
                .map(|&cell| self.weights[cell as usize].at(lane) + (parent.origin - origin))
                .collect(),
            origin,
            relaxation: parent.relaxation,
            town: parent.town
                + i128::from(added)
                + i128::from(counts.lo) * i128::from(parent.origin),
            index_sum: parent.index_sum + i128::from(index_sum),
            history: parent.history.with(sure.iter().map(column_of).collect()),
        }
    }
}

/// Walks one chain, summing the pull of the sure cells.
struct SureWalk<T> {
    /// Minus the sure cells from here on.
    beyond: Lanes<i32>,
    pull: Lanes<T>,
    at: i64,
}

impl<T: Word> SureWalk<T> {
    #[inline(always)]
    fn new(beyond: Lanes<i32>) -> Self {
        SureWalk { beyond, pull: Lanes::default(), at: 0 }
    }

    #[inline(always)]
    fn step(&mut self, depth: i64, inner: Lanes<i32>) -> Lanes<T> {
        self.pull = self.pull - Lanes::<i32>::splat(depth - self.at).cast() * self.beyond.cast();
        self.beyond = self.beyond - inner;
        self.at = depth;
        self.pull
    }
}
