//! A walk with its past, as bytes, and which of those that reach one state are kept.
//!
//! Only the origin, the moves and the allowances travel. The reader makes the moves again, so any
//! bytes give an error or a real walk at its true cost.

use super::walk::{Move, Origin, Walk, Walks};
use crate::Error;
use crate::engine::varint;

pub(super) const DAMAGED: Error = Error::Malformed("a walk is damaged");

/// For the bottom and the top, the least *allowance* and one past the greatest. An allowance is the
/// level less the potential of the origin's outermost row.
pub(super) type Allowances = [[u128; 2]; 2];

/// Past every allowance. It is written as 0, which no interval ends with.
const ENDLESS: u128 = u128::MAX;

#[derive(Clone, Debug)]
pub(super) struct Trail {
    pub origin: Origin,
    pub moves: Vec<Move>,
    pub walk: Walk,
    pub allowances: Allowances,
}

impl Trail {
    pub fn start(walks: &Walks, origin: Origin) -> Option<Trail> {
        let walk = walks.start(origin)?;
        Some(Trail { origin, moves: Vec::new(), walk, allowances: [[0, ENDLESS]; 2] })
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        let Origin { column, left, rows } = self.origin;
        for number in [column, left as usize, rows[0], rows[1], self.moves.len()] {
            varint::write(out, number as u64);
        }
        let byte = |four: &[Move]| four.iter().rev().fold(0, |byte, &step| byte << 2 | step as u8);
        out.extend(self.moves.chunks(4).map(byte));
        for [least, end] in self.allowances {
            varint::write_wide(out, least);
            varint::write_wide(out, if end == ENDLESS { 0 } else { end });
        }
    }

    pub fn read(walks: &Walks, input: &mut &[u8]) -> Result<Trail, Error> {
        let mut number = || u32::try_from(varint::read(input)?).or(Err(DAMAGED));
        let column = number()? as usize;
        let left = number()?;
        let origin = Origin { column, left, rows: [number()? as usize, number()? as usize] };
        let length = number()? as usize;
        let mut trail = Trail::start(walks, origin).ok_or(DAMAGED)?;
        let bytes = input.split_off(..length.div_ceil(4)).ok_or(DAMAGED)?;
        trail.moves.reserve(length + super::MOVES_PER_LAYER);
        for index in 0..length {
            let code = bytes[index / 4] >> (index % 4 * 2) & 3;
            let step = *Move::ALL.get(usize::from(code)).ok_or(DAMAGED)?;
            trail.walk = walks.after(trail.walk, step).ok_or(DAMAGED)?;
            trail.moves.push(step);
        }
        for interval in &mut trail.allowances {
            let least = varint::read_wide(input)?;
            let end = varint::read_wide(input)?;
            *interval = [least, if end == 0 { ENDLESS } else { end }];
        }
        Ok(trail)
    }
}

/// Keeps, for each state, the trails that chose the cheapest and then the first set of sites. Those
/// with one origin become one, with the allowances of all.
pub(super) fn merge(walks: &Walks, mut trails: Vec<Trail>) -> Vec<Trail> {
    trails.sort_unstable_by_key(|trail| (trail.walk.state, trail.walk.cost, trail.origin));
    let mut kept: Vec<Trail> = Vec::new();
    for trail in trails {
        let Some(best) = kept.last().filter(|best| best.walk.state == trail.walk.state) else {
            kept.push(trail);
            continue;
        };
        let chosen = |trail: &Trail| walks.chosen(trail.origin, &trail.moves);
        let order =
            trail.walk.cost.cmp(&best.walk.cost).then_with(|| chosen(&trail).cmp(&chosen(best)));
        if order.is_lt() {
            while kept.pop_if(|last| last.walk.state == trail.walk.state).is_some() {}
        }
        match kept.last_mut() {
            _ if order.is_gt() => {}
            Some(twin) if order.is_eq() && twin.origin == trail.origin => {
                for (own, other) in twin.allowances.iter_mut().zip(trail.allowances) {
                    *own = [own[0].min(other[0]), own[1].max(other[1])];
                }
            }
            _ => kept.push(trail),
        }
    }
    kept
}
