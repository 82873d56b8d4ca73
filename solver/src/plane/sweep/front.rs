//! Lists of walks. A *front* holds lists whose walks have the same number of columns.
//!
//! The walks of a list differ only in detail and cost, and are sorted by those. So walks in one state
//! stand side by side, the cheapest first, and [`merge`] drops the dearer ones as it goes, with no
//! hash table. A move keeps that order, so [`apply`] is one pass too.

use std::cmp::Reverse;
use std::hint::select_unpredictable;
use std::ops::Range;

use super::trail::MarkId;
use super::{Move, Rank};

/// No walk has the detail of this rank. An `Option` in its place would put a branch into
/// [`merge`], the innermost loop of a sweep.
const BEFORE_ANY_WALK: Rank = Rank::MAX;

/// A walk, in a list that gives its position.
#[derive(Clone, Copy, Default)]
pub(super) struct Walk {
    pub rank: Rank,
    /// Its last mark, and its moves since (`trail.rs`).
    pub mark: MarkId,
    pub recent: u32,
}

/// A walk that is in no list, on its way into or out of a record.
#[derive(Clone, Copy)]
pub(super) struct Loose {
    pub group: u32,
    pub height: u32,
    pub walk: Walk,
}

/// Walks of one group and height, by ascending rank.
pub(super) struct List {
    pub group: u32,
    pub height: u32,
    pub walks: Range<usize>,
}

#[derive(Default)]
pub(super) struct Front {
    pub lists: Vec<List>,
    pub walks: Vec<Walk>,
}

impl Front {
    /// Sorts `loose` into lists, and leaves it empty.
    pub(super) fn gather(&mut self, loose: &mut Vec<Loose>) {
        let list_of = |loose: &Loose| u64::from(loose.group) << 32 | u64::from(loose.height);
        // A record brings each list in one piece, so sorting the pieces is enough.
        let mut pieces: Vec<_> = loose.chunk_by(|a, b| list_of(a) == list_of(b)).collect();
        pieces.sort_unstable_by_key(|piece| list_of(&piece[0]));
        for list in pieces.chunk_by(|a, b| list_of(&a[0]) == list_of(&b[0])) {
            let first = self.walks.len();
            list.iter().for_each(|piece| self.walks.extend(piece.iter().map(|loose| loose.walk)));
            self.walks[first..].sort_unstable_by_key(|walk| walk.rank);
            self.end_list(list[0][0].group, list[0][0].height, first);
        }
        loose.clear();
    }

    /// Makes a list of the walks from `first` on, if there are any.
    pub(super) fn end_list(&mut self, group: u32, height: u32, first: usize) {
        if first < self.walks.len() {
            self.lists.push(List { group, height, walks: first..self.walks.len() });
        }
    }

    /// Orders the lists by group, and in a group as its rows close.
    pub(super) fn sort(&mut self) {
        self.lists.sort_unstable_by_key(|list| (list.group, Reverse(list.height)));
    }

    pub(super) fn clear(&mut self) {
        self.lists.clear();
        self.walks.clear();
    }
}

/// Fills `merged` from two lists. Of the walks with one detail, all the cheapest stay.
pub(super) fn merge(a: &[Walk], b: &[Walk], cost_bits: u32, merged: &mut Vec<Walk>) {
    merged.resize(a.len() + b.len(), Walk::default());
    let slots = &mut merged[..];
    let mut kept = 0;
    let mut cheapest = BEFORE_ANY_WALK;
    let mut offer = |walk: Walk| {
        let rank = walk.rank;
        cheapest = select_unpredictable((rank ^ cheapest) >> cost_bits == 0, cheapest, rank);
        slots[kept] = walk;
        kept += usize::from(rank == cheapest);
    };
    let mut i = 0;
    let mut j = 0;
    while i < a.len() && j < b.len() {
        let from_a = a[i].rank <= b[j].rank;
        offer(*select_unpredictable(from_a, &a[i], &b[j]));
        i += usize::from(from_a);
        j += usize::from(!from_a);
    }
    a[i..].iter().chain(&b[j..]).for_each(|&walk| offer(walk));
    merged.truncate(kept);
}

/// Moves the walks from `first` on, and drops those that end, with no branch on the verdict.
/// Their recent moves gain the bits of `moves`.
pub(super) fn apply(step: impl Move, moves: u32, walks: &mut Vec<Walk>, first: usize) {
    let moving = &mut walks[first..];
    let mut kept = 0;
    for index in 0..moving.len() {
        let walk = moving[index];
        let (rank, goes_on) = step(walk.rank);
        moving[kept] = Walk { rank, mark: walk.mark, recent: walk.recent | moves };
        kept += usize::from(goes_on);
    }
    walks.truncate(first + kept);
}
