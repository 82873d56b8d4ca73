//! Moves a batch of walks on, column by column, until each pauses or ends.
//!
//! A front that grows too large goes on ahead, depth first, before the front that it comes from is
//! done. So a batch needs little memory, however many walks follow from it.

use super::front::{self, Front, List, Loose, Walk};
use super::record;
use super::trail::{MOVES_PER_MARK, ROOT, Trail};
use super::{Position, Recurrence};
use crate::Error;
use crate::engine::{Host, Leaders, Record};
use crate::plane::problem::Plane;

/// The walks in hand, with buffers that are reused from batch to batch.
pub(super) struct Batch<'a, R> {
    recurrence: &'a R,
    /// The columns of the walks that it takes.
    columns: i64,
    found: &'a mut Leaders,
    host: &'a mut dyn Host,
    trail: Trail,
    /// The walks that it has taken. While it runs, those that have paused.
    loose: Vec<Loose>,
    /// The key of each paused walk, above its index in `loose`.
    paused: Vec<u64>,
    buffers: Buffers,
}

#[derive(Default)]
struct Buffers {
    /// The walks of the group in hand, at the height in hand.
    open: Vec<Walk>,
    merged: Vec<Walk>,
    fronts: Vec<Front>,
}

impl<'a, R: Recurrence> Batch<'a, R> {
    pub(super) fn new(
        recurrence: &'a R,
        columns: i64,
        found: &'a mut Leaders,
        host: &'a mut dyn Host,
    ) -> Self {
        Batch {
            recurrence,
            columns,
            found,
            host,
            trail: Trail::new(),
            loose: Vec::new(),
            paused: Vec::new(),
            buffers: Buffers::default(),
        }
    }

    pub(super) fn take_starts(&mut self) {
        let height = self.recurrence.plan().max_side as u32;
        self.loose.extend(self.recurrence.plan().starts.iter().map(|&(group, rank)| Loose {
            group,
            height,
            walk: Walk { rank, mark: ROOT, recent: 0 },
        }));
    }

    pub(super) fn take(&mut self, record: &Record) -> Result<(), Error> {
        record::read(self.recurrence, record, &mut self.trail, &mut self.loose)
    }

    /// How many walks it has taken since it last ran.
    pub(super) fn walks(&self) -> usize {
        self.loose.len()
    }

    pub(super) fn is_overdue(&mut self) -> bool {
        self.host.is_overdue()
    }

    pub(super) fn run(&mut self) -> Result<(), Error> {
        let mut front = self.spare_front();
        let taken = self.walks() as u64;
        front.gather(&mut self.loose);
        self.advance(front, self.columns)?;
        self.trail.clear();
        self.host.tick(taken)
    }

    fn spare_front(&mut self) -> Front {
        self.buffers.fronts.pop().unwrap_or_default()
    }

    fn recycle(&mut self, mut front: Front) {
        front.clear();
        self.buffers.fronts.push(front);
    }

    /// Follows every walk of `front` until it pauses or ends.
    fn advance(&mut self, mut front: Front, columns: i64) -> Result<(), Error> {
        if front.walks.is_empty() {
            self.recycle(front);
            return Ok(());
        }
        self.host.tick(0)?;
        let marks = self.trail.marks.len();
        let most = self.recurrence.plan().pacing.front_walks;
        let mut next = self.spare_front();
        front.sort();
        for group in front.lists.chunk_by(|a, b| a.group == b.group) {
            if next.walks.len() + self.paused.len() >= most {
                self.hand_on(next, columns + 1, marks)?;
                next = self.spare_front();
            }
            self.advance_group(group, &front.walks, columns, &mut next)?;
        }
        self.recycle(front);
        self.hand_on(next, columns + 1, marks)
    }

    /// Finishes with all walks that have placed a column since the trail had `marks` marks.
    fn hand_on(&mut self, next: Front, columns: i64, marks: usize) -> Result<(), Error> {
        self.emit_paused()?;
        self.advance(next, columns)?;
        self.trail.marks.truncate(marks);
        Ok(())
    }

    /// Closes the rows of one group from the top, and places a column at each height.
    fn advance_group(
        &mut self,
        mut lists: &[List],
        walks: &[Walk],
        columns: i64,
        next: &mut Front,
    ) -> Result<(), Error> {
        let mut at = Position { group: lists[0].group, columns, height: lists[0].height.into() };
        self.buffers.open.clear();
        while at.height > 0 && !(lists.is_empty() && self.buffers.open.is_empty()) {
            while let [list, lower @ ..] = lists
                && i64::from(list.height) == at.height
            {
                let Buffers { open, merged, .. } = &mut self.buffers;
                front::merge(open, &walks[list.walks.clone()], R::COST_BITS, merged);
                std::mem::swap(open, merged);
                lists = lower;
            }
            if columns < self.recurrence.plan().max_side {
                self.place_column(at, next);
            }
            match self.recurrence.close_row(at) {
                Some(close) => front::apply(close, 0, &mut self.buffers.open, 0),
                None => self.buffers.open.clear(),
            }
            at.height -= 1;
            let moves = self.moves_to(at);
            self.trail.keep_up(&mut self.buffers.open, moves);
        }
        self.enter_towns(at.group)
    }

    /// How many moves lead from a start to `at`.
    fn moves_to(&self, at: Position) -> i64 {
        at.columns + self.recurrence.plan().max_side - at.height
    }

    /// Lets the open walks place a column. They then pause, or join `next`.
    fn place_column(&mut self, at: Position, next: &mut Front) {
        let recurrence = self.recurrence;
        let Some((group, place)) = recurrence.place_column(at) else {
            return;
        };
        let first = next.walks.len();
        let moves = self.moves_to(at);
        let height = at.height as u32;
        next.walks.extend_from_slice(&self.buffers.open);
        front::apply(place, 1 << (moves % MOVES_PER_MARK), &mut next.walks, first);
        self.trail.keep_up(&mut next.walks[first..], moves + 1);
        let at = Position { group, columns: at.columns + 1, ..at };
        if at.columns == self.columns + recurrence.plan().pacing.stride
            && recurrence.may_pause(group)
        {
            for walk in next.walks.drain(first..) {
                let key = u64::from(recurrence.key(at, walk.rank));
                self.paused.push(key << 32 | self.loose.len() as u64);
                self.loose.push(Loose { group, height, walk });
            }
        }
        next.end_list(group, height, first);
    }

    fn emit_paused(&mut self) -> Result<(), Error> {
        self.paused.sort_unstable();
        for entries in self.paused.chunk_by(|a, b| a >> 32 == b >> 32) {
            let mut walks = entries.iter().map(|&entry| self.loose[entry as u32 as usize]);
            while let Some(record) =
                record::pack::<R>(entries[0] >> 32, &mut walks, &mut self.trail)
            {
                self.host.emit(record)?;
            }
        }
        self.paused.clear();
        self.loose.clear();
        Ok(())
    }

    /// Enters the cheapest of the open walks, whose rows are all closed.
    fn enter_towns(&mut self, group: u32) -> Result<(), Error> {
        let cost = |walk: &Walk| R::cost(walk.rank);
        let Some(least) = self.buffers.open.iter().map(cost).min() else {
            return Ok(());
        };
        let Some((n, objective, cost_x3)) = self.recurrence.complete(group, least) else {
            return Ok(());
        };
        if self.found.cost_x3(n, objective).is_some_and(|best| best < cost_x3 as u128) {
            return Ok(());
        }
        for walk in self.buffers.open.iter().filter(|walk| cost(walk) == least) {
            let shape = self.trail.shape(*walk, self.recurrence.plan().max_side)?;
            let solution = Plane::solution(objective, shape);
            if (solution.n, solution.cost_x3) != (n, cost_x3 as u128) {
                return Err(Error::Inconsistent("a walk's cost is not that of its shape"));
            }
            self.found.offer(solution);
        }
        Ok(())
    }
}
