//! Paused walks as bytes.
//!
//! Between two layers a walk may go to disk or to another worker. It takes along its state, its cost
//! and all its moves, so that whoever ends it can build the town.
//!
//! A record is a series of walks, list by list. Each is written as its change from the one before:
//!
//! | Field | Meaning |
//! |---|---|
//! | Detail | Twice its rise, plus 1 if a list begins. A list's first detail rises from 0 |
//! | Group, height | Only if a list begins: the signed change in the group, and the height |
//! | Cost | Its signed change |
//! | Moves | The recent moves |
//! | Marks | From the last backwards: 0 and four bytes of moves for each that is new to the record, then how far back in the record the next one stands |
//!
//! All but those four bytes are varints. Cheapest walks differ mostly in their last moves, so a
//! walk brings only about one new mark, however long it is.

use super::Recurrence;
use super::front::{Loose, Walk};
use super::trail::{MarkId, ROOT, Trail};
use crate::Error;
use crate::engine::{Record, varint};

/// A record ends with the walk that takes it past this length.
const TARGET_BYTES: usize = 60_000;

const FOREIGN: Error = Error::Malformed("a record holds a state that this sweep cannot make");

/// Packs walks from the front of `walks`, as many as fit. Those of one list come by rank.
pub(super) fn pack<R: Recurrence>(
    key: u64,
    walks: &mut impl Iterator<Item = Loose>,
    trail: &mut Trail,
) -> Option<Record> {
    let mut body = Vec::new();
    let mut states = 0;
    let mut written = vec![ROOT];
    let mut group = 0;
    let mut height = 0;
    let mut detail = 0;
    let mut cost = 0;
    while body.len() < TARGET_BYTES
        && let Some(loose) = walks.next()
    {
        let rank = loose.walk.rank;
        if (loose.group, loose.height) == (group, height) && R::detail(rank) >= detail {
            varint::write(&mut body, (R::detail(rank) - detail) << 1);
        } else {
            varint::write(&mut body, R::detail(rank) << 1 | 1);
            varint::write_signed(&mut body, i64::from(loose.group) - i64::from(group));
            varint::write(&mut body, loose.height.into());
        }
        varint::write_signed(&mut body, R::cost(rank) - cost);
        varint::write(&mut body, loose.walk.recent.into());
        write_marks(&mut body, loose.walk.mark, trail, &mut written);
        group = loose.group;
        height = loose.height;
        detail = R::detail(rank);
        cost = R::cost(rank);
        states += 1;
    }
    body.shrink_to_fit();
    (states > 0).then_some(Record { key, states, body })
}

/// A mark is in the record if its note leads back to it, so old notes need no clearing.
fn write_marks(body: &mut Vec<u8>, mut id: MarkId, trail: &mut Trail, written: &mut Vec<MarkId>) {
    loop {
        let mark = &mut trail.marks[id as usize];
        if written.get(mark.note as usize) == Some(&id) {
            return varint::write(body, written.len() as u64 - u64::from(mark.note));
        }
        mark.note = written.len() as u32;
        written.push(id);
        body.push(0);
        body.extend_from_slice(&mark.moves.to_le_bytes());
        id = mark.parent;
    }
}

/// Appends the walks of a record to `walks`, and their marks to `trail`.
pub(super) fn read<R: Recurrence>(
    recurrence: &R,
    record: &Record,
    trail: &mut Trail,
    walks: &mut Vec<Loose>,
) -> Result<(), Error> {
    let body = &mut &record.body[..];
    let mut known = vec![ROOT];
    let mut group = 0u32;
    let mut height = 0;
    let mut detail = 0u64;
    let mut cost = 0i64;
    while !body.is_empty() {
        let head = varint::read(body)?;
        if head & 1 == 1 {
            group = group.wrapping_add(varint::read_signed(body)? as u32);
            height = varint::read(body)?;
            detail = 0;
            if height > recurrence.plan().max_side as u64 || !recurrence.knows(group) {
                return Err(FOREIGN);
            }
        }
        detail = detail.saturating_add(head >> 1);
        cost = cost.wrapping_add(varint::read_signed(body)?);
        let rank = detail << R::COST_BITS | cost as u64;
        // A walk pauses with an open row, so a height of 0 also shows that no list has begun.
        if height == 0 || (R::detail(rank), R::cost(rank)) != (detail, cost) {
            return Err(FOREIGN);
        }
        let recent = u32::try_from(varint::read(body)?).map_err(|_| FOREIGN)?;
        let mark = read_marks(body, trail, &mut known)?;
        walks.push(Loose { group, height: height as u32, walk: Walk { rank, mark, recent } });
    }
    Ok(())
}

fn read_marks(
    body: &mut &[u8],
    trail: &mut Trail,
    known: &mut Vec<MarkId>,
) -> Result<MarkId, Error> {
    let first_new = known.len();
    // A new mark's slot holds its moves until its parent is known.
    let back = loop {
        match varint::read(body)? {
            0 => {
                let (moves, rest) = body.split_first_chunk().ok_or(FOREIGN)?;
                known.push(u32::from_le_bytes(*moves));
                *body = rest;
            }
            back => break back,
        }
    };
    let index = (known.len() as u64).checked_sub(back).ok_or(FOREIGN)?;
    let mut id = *known[..first_new].get(index as usize).ok_or(FOREIGN)?;
    for slot in known[first_new..].iter_mut().rev() {
        id = trail.share(id, *slot);
        *slot = id;
    }
    Ok(id)
}
