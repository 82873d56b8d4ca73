//! *Behind*: the least cost from the start to (w, c, t), with every move at its best imbalance.
//!
//! Without d and e, many states fall together into one *entry* of a table, and no real walk gets
//! there for less. `bound.rs` reads the same table backwards, for the cost that is still to come.
//!
//! Here t = n − s − wc counts the points in closed rows. Placing a column leaves it unchanged, so
//! one table is updated in place from w to w + 1. Only w ≤ c is computed.

use multiversion::multiversion;

use super::moves::Moves;
use crate::plane::shape::max_side;

/// The cost of an entry that no walk reaches. It is a number so that [`relax`] stays a plain
/// vector loop, and it stays far from overflow when costs are added to it.
pub(super) const UNREACHABLE: i64 = 1 << 60;

/// The table at one w.
pub(super) struct Behind {
    moves: Moves,
    /// [`Moves::for_points`] from 0 up to n, and from n down to 0.
    rising: Vec<i64>,
    falling: Vec<i64>,
    w: usize,
    /// By c and t. For c < w it stays as it was at w = c.
    pub by_height: Vec<Vec<i64>>,
}

impl Behind {
    /// The table at w = 0, where rows are empty and close for nothing.
    pub(super) fn start(moves: Moves) -> Behind {
        let rising: Vec<i64> = (0..=moves.n).map(|points| moves.for_points(points)).collect();
        let falling = rising.iter().rev().copied().collect();
        let by_height = vec![vec![0]; max_side(moves.n as u64) as usize + 1];
        Behind { moves, rising, falling, w: 0, by_height }
    }

    /// Goes on to the next w. For each c it computes only the t below `wanted(c)`, which must
    /// cover all that the wanted values depend on.
    pub(super) fn place_column(&mut self, wanted: impl Fn(usize) -> usize) {
        self.w += 1;
        let w = self.w;
        let n = self.moves.n as usize;
        let top = self.by_height.len() - 1;
        for c in (w..=top).rev() {
            let (lower, higher) = self.by_height.split_at_mut(c + 1);
            let values = &mut lower[c];
            let above = higher.first().map_or(&[][..], Vec::as_slice);
            let reached = values.len().max(if above.is_empty() { 0 } else { above.len() + w });
            let length = reached.min((n + 1).saturating_sub(w * c)).min(wanted(c));
            values.resize(length, UNREACHABLE);
            if length == 0 {
                values.shrink_to_fit();
                continue;
            }
            let column = (&self.falling[(w - 1) * c..], self.moves.for_length(c as i64));
            let row = (&self.rising[w..], self.moves.for_length(w as i64));
            relax(values, column, above, row, w);
        }
    }
}

/// The cost of a move: a part for each value, and a part that all share.
type Costs<'a> = (&'a [i64], i64);

/// Each value places a column, or closes a row from the value of `above` that is `w` before it.
#[multiversion(targets("x86_64+avx2"))]
fn relax(values: &mut [i64], column: Costs<'_>, above: &[i64], row: Costs<'_>, w: usize) {
    let first = w.min(values.len());
    let end = (w + above.len()).min(values.len());
    for only_placing in [0..first, end..values.len()] {
        for (value, cost) in values[only_placing.clone()].iter_mut().zip(&column.0[only_placing]) {
            *value += cost + column.1;
        }
    }
    let placing = values[first..end].iter_mut().zip(&column.0[first..end]);
    for ((value, cost), (before, row_cost)) in placing.zip(above.iter().zip(row.0)) {
        *value = (*value + cost + column.1).min(before + row_cost + row.1);
    }
}
