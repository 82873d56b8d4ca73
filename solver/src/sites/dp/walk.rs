//! A walk: its state, its moves, and a bound on what it will cost.
//!
//! Arrays of two hold the left and the right, or the bottom and the top.

use super::grid::{Grid, Lines};

/// Where a walk starts: the lower median column of a set, and its outermost rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Origin {
    pub column: usize,
    /// The chosen sites left of the column.
    pub left: u32,
    pub rows: [usize; 2],
}

/// All that the rest of a walk's cost depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct State {
    /// The rectangle, in which every site is chosen.
    pub columns: [usize; 2],
    pub rows: [usize; 2],
    /// The chosen sites beside it, in columns not yet placed.
    pub beside: [u32; 2],
    /// The chosen sites in the closed rows.
    pub closed: [u32; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Move {
    CloseBottom,
    CloseTop,
    /// The next column is the one of lower potential, so the walk has no choice of side.
    Place,
}

impl Move {
    pub const ALL: [Move; 3] = [Move::CloseBottom, Move::CloseTop, Move::Place];
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Walk {
    pub state: State,
    pub cost: u128,
    /// The potentials of the rectangle's outermost columns.
    potentials: [u128; 2],
    /// How far the potentials of its outermost rows lie below those of the origin's.
    drops: [u128; 2],
}

/// The rules of the walks for one size.
#[derive(Debug)]
pub(super) struct Walks {
    pub grid: Grid,
    pub n: u32,
}

/// The neighbour of a line, downwards for side 0 and upwards for side 1, with the gap to it.
fn beyond(lines: &[i64], line: usize, side: usize) -> Option<(usize, u128)> {
    let next = if side == 0 { line.checked_sub(1)? } else { line + 1 };
    Some((next, lines.get(next)?.abs_diff(lines[line]).into()))
}

fn between([first, last]: [usize; 2]) -> Lines {
    first..=last
}

impl Walks {
    /// The pairs of chosen sites across a gap that has `count` on one side.
    fn pairs(&self, count: u32) -> u128 {
        (u64::from(count) * u64::from(self.n - count)).into()
    }

    /// Whether a set with these outermost rows can cost at most `most`. Every gap between them has
    /// at least n − 1 pairs across it.
    pub fn may_span(&self, [bottom, top]: [usize; 2], most: u128) -> bool {
        let height = self.grid.rows[top].abs_diff(self.grid.rows[bottom]);
        bottom == top || self.n > 1 && u128::from(height) * u128::from(self.n - 1) <= most
    }

    /// None unless the column can be the lower median.
    pub fn start(&self, Origin { column, left, rows }: Origin) -> Option<Walk> {
        let exists = column < self.grid.columns.len() && rows[1] < self.grid.rows.len();
        let own = (exists && rows[0] <= rows[1])
            .then(|| self.grid.count(column..=column, between(rows)))?;
        let right = self.n.checked_sub(left)?.checked_sub(own)?;
        let state = State { columns: [column; 2], rows, beside: [left, right], closed: [0; 2] };
        let walk = Walk { state, cost: 0, potentials: [0; 2], drops: [0; 2] };
        (2 * left < self.n && 2 * right <= self.n).then_some(walk)
    }

    /// The potential and the side of the next column. None if all are placed, or none is left.
    fn next_column(&self, walk: &Walk) -> Option<(u128, usize)> {
        let sides = [0, 1].into_iter().filter(|&side| walk.state.beside[side] > 0);
        let next = sides.map(|side| {
            let (_, gap) = beyond(&self.grid.columns, walk.state.columns[side], side)?;
            let slope = self.n - 2 * walk.state.beside[side];
            Some((walk.potentials[side] + gap * u128::from(slope), side))
        });
        next.min()?
    }

    /// For the bottom and the top row, the least allowance with which it reaches the next column.
    pub fn needs(&self, walk: &Walk) -> Option<[u128; 2]> {
        let (potential, _) = self.next_column(walk)?;
        Some(walk.drops.map(|drop| potential.saturating_sub(drop)))
    }

    /// None if no optimal set's walk goes on like this.
    pub fn after(&self, mut walk: Walk, step: Move) -> Option<Walk> {
        if step == Move::Place {
            let (potential, side) = self.next_column(&walk)?;
            let State { columns, rows, beside, .. } = &mut walk.state;
            let (column, gap) = beyond(&self.grid.columns, columns[side], side)?;
            walk.cost += gap * self.pairs(beside[side]);
            let own = self.grid.count(column..=column, between(*rows));
            beside[side] = beside[side].checked_sub(own)?;
            columns[side] = column;
            walk.potentials[side] = potential;
        } else {
            let side = step as usize;
            let State { columns, rows, closed, .. } = &mut walk.state;
            closed[side] += self.grid.count(between(*columns), rows[side]..=rows[side]);
            if rows[0] == rows[1] || closed[side] == 0 || 2 * closed[side] >= self.n {
                return None;
            }
            let (row, gap) = beyond(&self.grid.rows, rows[side], 1 - side)?;
            walk.cost += gap * self.pairs(closed[side]);
            walk.drops[side] += gap * u128::from(self.n - 2 * closed[side]);
            rows[side] = row;
        }
        Some(walk)
    }

    /// The least cost of a set that this walk leads to, unless that is above `most`. It is exact
    /// once all columns are placed.
    pub fn bound(&self, &Walk { state, mut cost, .. }: &Walk, most: u128) -> Option<u128> {
        let grid = &self.grid;
        let mut below = state.closed[0];
        let unplaced = state.beside[0] + state.beside[1];
        for row in state.rows[0]..state.rows[1] {
            below += grid.count(between(state.columns), row..=row);
            let gap = u128::from(grid.rows[row + 1].abs_diff(grid.rows[row]));
            cost += gap * self.pairs(below.min(self.n - below - unplaced));
        }
        for side in [0, 1] {
            let mut column = state.columns[side];
            let mut rest = state.beside[side];
            while rest > 0 && cost <= most {
                let gap;
                (column, gap) = beyond(&grid.columns, column, side)?;
                cost += gap * self.pairs(rest);
                rest = rest.saturating_sub(grid.count(column..=column, between(state.rows)));
            }
        }
        (cost <= most).then_some(cost)
    }

    /// The numbers of the sites that some moves choose, ascending.
    pub fn chosen(&self, origin: Origin, moves: &[Move]) -> Option<Vec<u32>> {
        let mut walk = self.start(origin)?;
        let mut chosen: Vec<u32> = self.grid.numbers(origin.column, between(origin.rows)).collect();
        for &step in moves {
            let before = walk.state.columns;
            walk = self.after(walk, step)?;
            let State { columns, rows, .. } = walk.state;
            for side in [0, 1].into_iter().filter(|&side| columns[side] != before[side]) {
                chosen.extend(self.grid.numbers(columns[side], between(rows)));
            }
        }
        chosen.sort_unstable();
        Some(chosen)
    }
}
