//! The states of `dp`, as the sweep sees them.
//!
//! The sweep keeps w and c itself, and wants the rest of a state as a *group* and a *detail*. The
//! group is the objective and s. The detail is ±d above ±e. A column turns d into c − d, which would
//! reverse a sorted list. So the signs follow the parity of w and c, and a move only adds to them.
//!
//! A key names a *tile*, a small square of d and e. Over a few columns s spreads widely, but d and
//! e only drift. So walks that will merge mostly start in tiles that are near, and the keys follow
//! a Z-shaped curve to keep such tiles in one range.

use super::bound::Allowance;
use crate::Objective;
use crate::plane::shape::max_side;
use crate::plane::sweep::{Move, Pacing, Plan, Position, Rank, Recurrence};

/// The width of ±d and of ±e.
const FIELD: u32 = 10;
/// Added to ±d and to ±e, so that their fields are never negative.
pub(super) const ZERO: i64 = 1 << (FIELD - 1);
pub(super) const COST_BITS: u32 = Rank::BITS - 2 * FIELD;
/// In a group it stands above s, and in a key above the tile.
const OBJECTIVE_BIT: u32 = 2 * FIELD;
/// The longest side spans about this many tiles. Smaller tiles share out more evenly, but their
/// records have fewer walks to share their marks.
const TILES_PER_SIDE: i64 = 32;

pub(super) struct Tails {
    n: i64,
    allowances: [Option<Allowance>; 2],
    plan: Plan,
    /// For each d or e, its tile's number with a zero between every two bits.
    tiles: Vec<u32>,
}

impl Tails {
    pub(super) fn new(n: u64, allowances: [Option<Allowance>; 2], pacing: Pacing) -> Tails {
        let max_side = i64::from(max_side(n));
        let n = n as i64;
        let mut starts = Vec::new();
        for table in allowances.iter().flatten() {
            let group = (table.moves.objective as u32) << OBJECTIVE_BIT | n as u32;
            let rank = |d: i64| (((d + ZERO) << FIELD | ZERO) as Rank) << COST_BITS;
            starts.extend((n % 2..=max_side).step_by(2).map(|d| (group, rank(d))));
        }
        let tile_side = (max_side / TILES_PER_SIDE).max(2);
        let spread = |tile: i64| (0..FIELD).map(|bit| (tile as u32 >> bit & 1) << (2 * bit)).sum();
        let tiles = (0..=max_side).map(|value| spread(value / tile_side)).collect();
        Tails { n, allowances, plan: Plan { max_side, starts, pacing }, tiles }
    }

    /// The table of a group's objective, and its s.
    #[inline]
    fn open(&self, group: u32) -> Option<(&Allowance, i64)> {
        let table = self.allowances.get((group >> OBJECTIVE_BIT) as usize)?.as_ref()?;
        Some((table, i64::from(group & ((1 << OBJECTIVE_BIT) - 1))))
    }
}

fn sign(parity: i64) -> i64 {
    1 - 2 * (parity & 1)
}

fn d_of(rank: Rank, at: Position) -> i64 {
    sign(at.columns) * ((rank >> (COST_BITS + FIELD)) as i64 - ZERO)
}

fn e_of(rank: Rank, at: Position) -> i64 {
    sign(at.height) * (((rank >> COST_BITS) as i64 & (2 * ZERO - 1)) - ZERO)
}

/// Shifts the detail and adds a cost. It also says whether the total is within `allowed`.
fn moved(rank: Rank, shift: i64, cost: i64, allowed: i64) -> (Rank, bool) {
    let within = Tails::cost(rank) + cost <= allowed;
    (rank.wrapping_add_signed((shift << COST_BITS).wrapping_add(cost)), within)
}

impl Recurrence for Tails {
    const COST_BITS: u32 = COST_BITS;

    fn plan(&self) -> &Plan {
        &self.plan
    }

    fn table_bytes(&self) -> u64 {
        self.allowances.iter().flatten().map(Allowance::bytes).sum()
    }

    fn knows(&self, group: u32) -> bool {
        self.open(group).is_some_and(|(_, s)| s <= self.n)
    }

    #[inline]
    fn close_row(&self, at: Position) -> Option<impl Move> {
        let (table, s) = self.open(at.group)?;
        let w = at.columns;
        let c = at.height;
        let moves = table.moves;
        let allowed = table.at(w, c - 1, s)?;
        let least = moves.least(self.n - s - w * (c - 1), w);
        Some(move |rank| {
            let cost = least + moves.for_imbalance(e_of(rank, at), w);
            let (next, within) = moved(rank, -sign(c) * w, cost, allowed);
            (next, within & (d_of(rank, at) < c))
        })
    }

    #[inline]
    fn place_column(&self, at: Position) -> Option<(u32, impl Move)> {
        let (table, s) = self.open(at.group)?;
        let w = at.columns;
        let c = at.height;
        let moves = table.moves;
        let allowed = table.at(w + 1, c, s - c)?;
        let least = moves.least(s, c);
        Some((at.group - c as u32, move |rank| {
            let cost = least + moves.for_imbalance(d_of(rank, at), c);
            moved(rank, (-sign(w) * c) << FIELD, cost, allowed)
        }))
    }

    fn complete(&self, group: u32, cost: i64) -> Option<(u64, Objective, i64)> {
        let (table, s) = self.open(group)?;
        (s == 0).then(|| (self.n as u64, table.moves.objective, table.moves.cost_x3_of(cost)))
    }

    fn may_pause(&self, _: u32) -> bool {
        true
    }

    #[inline]
    fn key(&self, at: Position, rank: Rank) -> u32 {
        // Each column turns d into c − d, and each row e into w − e. This undoes the turns.
        let d = d_of(rank, at);
        let e = e_of(rank, at);
        let d = if at.columns % 2 == 0 { d } else { at.height - d };
        let e = if at.height % 2 == 0 { e } else { at.columns - e };
        let objective = at.group >> OBJECTIVE_BIT << OBJECTIVE_BIT;
        let tile = |value: i64| self.tiles.get(value as usize).copied().unwrap_or(0);
        objective | tile(d) << 1 | tile(e)
    }
}
