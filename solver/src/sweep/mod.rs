//! The column-by-column sweep that `paper` and `dp` both make.
//!
//! A partial town has `columns` columns, and its rows below `height` are still open. It can close
//! the top open row, or place a column as high as the open rows. Layer w holds the partial towns
//! just after their w-th column.
//!
//! A state has three parts. The *key* is what closing a row leaves unchanged, so all states that
//! can ever merge within a layer share one. The *height* comes next. The *rest* is packed so that
//! both moves keep its order: lists stay sorted, and are merged but never sorted.

mod block;

use crate::engine::{Host, Leaders, Record, Step};
use crate::{Error, Objective, outline};
use block::{Block, Way};

/// Where a list of states stands.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    pub key: u64,
    pub columns: i64,
    pub height: i64,
}

/// One way into a state. Tied ways are neighbours in a list.
#[derive(Clone, Copy, Debug)]
pub(crate) struct State {
    pub rest: i64,
    pub cost: i64,
    /// Which stored outline it continues.
    way: u32,
}

impl State {
    /// A state with no column yet.
    pub(crate) fn start(rest: i64) -> State {
        State { rest, cost: 0, way: 0 }
    }

    pub(crate) fn moved(self, shift: i64, cost: i64) -> State {
        State { rest: self.rest + shift, cost: self.cost + cost, way: self.way }
    }
}

/// The arithmetic of a dynamic program. Both moves keep the order of `rest`.
pub(crate) trait Recurrence {
    /// No town of the goal has a longer side.
    fn max_side(&self) -> i64;

    /// The key and the states with no column and `height` open rows, for each objective.
    fn starts(&self, height: i64) -> Vec<(u64, Vec<State>)>;

    /// Whether a stored key is one that this search can make.
    fn knows(&self, key: u64) -> bool;

    /// Closes the top open row.
    fn close_row(&self, at: Place, states: &mut Vec<State>);

    /// Places a column: fills the empty `placed`, and returns its key.
    fn place_column(&self, at: Place, states: &[State], placed: &mut Vec<State>) -> u64;

    /// Reads a state with no open row as a town of the goal: size, objective and tripled cost.
    fn complete(&self, key: u64, cost: i64) -> Option<(u64, Objective, i64)>;
}

/// Advances a key range by one column.
pub(crate) fn expand(
    recurrence: &impl Recurrence,
    step: &Step,
    found: &mut Leaders,
    host: &mut dyn Host,
) -> Result<(), Error> {
    if step.layer == 0 {
        return place_first_column(recurrence, host);
    }
    let columns = i64::from(step.layer);
    let mut lists = Lists::default();
    for group in step.records.chunk_by(|a, b| a.key == b.key) {
        let key = group[0].key;
        let mut blocks = group.iter().map(Block::open).collect::<Result<Vec<_>, _>>()?;
        blocks.sort_by_key(|block| block.height);
        let top = blocks.last().map_or(0, |block| block.height);
        if columns.max(top) > recurrence.max_side() || !recurrence.knows(key) {
            return Err(Error::Malformed("a state does not belong to this search"));
        }
        lists.open.clear();
        lists.ways.clear();
        for height in (1..=top).rev() {
            while let Some(block) = blocks.pop_if(|block| block.height == height) {
                lists.take_in(block)?;
            }
            let at = Place { key, columns, height };
            if columns < recurrence.max_side() {
                lists.scratch.clear();
                let next = recurrence.place_column(at, &lists.open, &mut lists.scratch);
                block::emit(next, height, &lists.scratch, &lists.ways, host)?;
            }
            recurrence.close_row(at, &mut lists.open);
        }
        lists.enter_towns(recurrence, key, found)?;
        host.tick(
            group.iter().fold(0, |sum: u64, record: &Record| sum.saturating_add(record.states)),
        )?;
    }
    Ok(())
}

fn place_first_column(recurrence: &impl Recurrence, host: &mut dyn Host) -> Result<(), Error> {
    for height in 1..=recurrence.max_side() {
        let mut empty_outline = Vec::new();
        crate::engine::varint::write(&mut empty_outline, height as u64);
        empty_outline.push(0);
        let ways = [Way { outline: &empty_outline, height }];
        for (key, states) in recurrence.starts(height) {
            let mut placed = Vec::new();
            let next =
                recurrence.place_column(Place { key, columns: 0, height }, &states, &mut placed);
            block::emit(next, height, &placed, &ways, host)?;
        }
    }
    Ok(())
}

/// The states of one key, with buffers that are reused from key to key.
#[derive(Default)]
struct Lists<'a> {
    open: Vec<State>,
    ways: Vec<Way<'a>>,
    incoming: Vec<State>,
    scratch: Vec<State>,
}

impl<'a> Lists<'a> {
    /// Merges a stored block into the open states. Of equal states, all the cheapest stay.
    fn take_in(&mut self, block: Block<'a>) -> Result<(), Error> {
        self.incoming.clear();
        block.read(&mut self.incoming, &mut self.ways)?;
        let (old, new, merged) = (&self.open, &self.incoming, &mut self.scratch);
        merged.clear();
        let (mut i, mut j) = (0, 0);
        let mut keep = |state: State| match merged.last() {
            Some(last) if last.rest == state.rest && last.cost < state.cost => {}
            _ => merged.push(state),
        };
        while i < old.len() && j < new.len() {
            let old_first = (old[i].rest, old[i].cost) <= (new[j].rest, new[j].cost);
            keep(*if old_first { &old[i] } else { &new[j] });
            i += usize::from(old_first);
            j += usize::from(!old_first);
        }
        old[i..].iter().chain(&new[j..]).for_each(|&state| keep(state));
        std::mem::swap(&mut self.open, &mut self.scratch);
        Ok(())
    }

    /// Enters the cheapest of the open states, whose rows are all closed.
    fn enter_towns(
        &self,
        recurrence: &impl Recurrence,
        key: u64,
        found: &mut Leaders,
    ) -> Result<(), Error> {
        let Some(least) = self.open.iter().map(|state| state.cost).min() else {
            return Ok(());
        };
        let Some((n, objective, cost_x3)) = recurrence.complete(key, least) else {
            return Ok(());
        };
        if found.cost_x3(n, objective).is_some_and(|best| (best as i64) < cost_x3) {
            return Ok(());
        }
        for state in self.open.iter().filter(|state| state.cost == least) {
            let shape = outline::unpack(self.ways[state.way as usize].outline)?;
            let solution = crate::plane::Plane::solution(objective, shape);
            if (solution.n, solution.cost_x3) != (n, cost_x3 as u128) {
                return Err(Error::Inconsistent("a state's cost is not that of its outline"));
            }
            found.offer(solution);
        }
        Ok(())
    }
}
