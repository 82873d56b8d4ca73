//! The moves that the walks of a batch have made, as a tree.
//!
//! A state does not tell which town led to it, so each walk must remember its moves. Copying them
//! all at every step would be slow, and most of them are the same in many walks.
//!
//! A move is one bit: 1 places a column, and 0 closes a row. A walk holds its recent moves itself.
//! Each time they fill a word, it leaves them behind as a *mark*, which points to the mark before
//! it. Walks that began alike share their first marks, even if they came in different records.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use super::front::Walk;
use crate::{Error, Shape};

/// The index of a mark.
pub(super) type MarkId = u32;

/// Comes before a walk's first mark, and holds no moves.
pub(super) const ROOT: MarkId = 0;
pub(super) const MOVES_PER_MARK: i64 = u32::BITS as i64;

#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    pub parent: MarkId,
    /// The earliest move is the lowest bit.
    pub moves: u32,
    /// Room for the writer of a record to note where it has put this mark.
    pub note: u32,
}

pub(super) struct Trail {
    pub marks: Vec<Mark>,
    /// The marks that [`Self::share`] made, by their parent and moves.
    shared: HashMap<u64, MarkId, BuildHasherDefault<FoldedProduct>>,
}

impl Trail {
    pub(super) fn new() -> Trail {
        Trail { marks: vec![Mark::default()], shared: HashMap::default() }
    }

    /// Forgets all but the root.
    pub(super) fn clear(&mut self) {
        self.marks.truncate(1);
        self.shared.clear();
    }

    /// The mark with these moves after `parent`, which is made if there is none.
    pub(super) fn share(&mut self, parent: MarkId, moves: u32) -> MarkId {
        *self.shared.entry(u64::from(parent) << 32 | u64::from(moves)).or_insert_with(|| {
            self.marks.push(Mark { parent, moves, note: 0 });
            self.marks.len() as MarkId - 1
        })
    }

    /// Hears that `walks` have now made `moves` moves each.
    pub(super) fn keep_up(&mut self, walks: &mut [Walk], moves: i64) {
        if moves % MOVES_PER_MARK == 0 {
            let ids = self.marks.len() as MarkId..;
            self.marks.extend(walks.iter_mut().zip(ids).map(|(walk, id)| {
                let mark = Mark { parent: walk.mark, moves: walk.recent, note: 0 };
                walk.mark = id;
                walk.recent = 0;
                mark
            }));
        }
    }

    /// The columns of a walk that started with `max_side` open rows.
    pub(super) fn shape(&self, walk: Walk, max_side: i64) -> Result<Shape, Error> {
        let mut words = vec![walk.recent];
        let mut id = walk.mark;
        while id != ROOT {
            words.push(self.marks[id as usize].moves);
            id = self.marks[id as usize].parent;
        }
        let mut columns = Vec::new();
        let mut height = max_side as u32;
        for word in words.into_iter().rev() {
            for bit in 0..MOVES_PER_MARK {
                match word >> bit & 1 {
                    1 => columns.push(height),
                    _ => height = height.saturating_sub(1),
                }
            }
        }
        Shape::new(columns)
    }
}

/// Hashes a `u64` with one multiplication. The standard hasher would double the time to read a
/// record.
#[derive(Default)]
struct FoldedProduct(u64);

impl Hasher for FoldedProduct {
    fn write_u64(&mut self, value: u64) {
        /// 2⁶⁴ over the golden ratio.
        const MULTIPLIER: u128 = 0x9e37_79b9_7f4a_7c15;
        let product = u128::from(self.0 ^ value) * MULTIPLIER;
        self.0 = product as u64 ^ (product >> 64) as u64;
    }

    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(byte.into()));
    }

    fn finish(&self) -> u64 {
        self.0
    }
}
