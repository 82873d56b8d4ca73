//! One step of the sweep.
//!
//! Layer 1 holds *seeds*. Each stands for the origins in one column whose bottom rows are
//! `SEEDS_PER_COLUMN` apart, and its body says how many pairs of rows are done. Any other record
//! holds trails, and its key is their rectangle.
//!
//! One key can be hours of work. So a step that is overdue passes what is left of the key at hand on
//! to the next layer as it is.

use std::collections::BTreeMap;

use super::Rules;
use super::trail::{Allowances, DAMAGED, Trail, merge};
use super::walk::{Move, Origin, State, Walks};
use crate::engine::{Expander, Host, Leaders, Record, Step, varint};
use crate::{Error, Objective};

pub(super) const SEEDS_PER_COLUMN: usize = 8;
/// Above the key of every rectangle.
pub(super) const FIRST_SEED: u64 = 1 << 63;
const RECORD_BYTES: usize = 100 << 10;
/// A step sends all that it holds when it holds this much.
pub(super) const HELD_BYTES: usize = 4 << 20;

pub(super) struct Prepared {
    pub walks: Walks,
    pub rules: Rules,
    /// The cost of a real set.
    pub most: u128,
}

impl Expander for Prepared {
    fn expand(
        &self,
        step: &Step,
        found: &mut Leaders,
        host: &mut dyn Host,
    ) -> Result<usize, Error> {
        let walks = &self.walks;
        if step.layer == 0 {
            let mut seeds = (FIRST_SEED..).take(walks.grid.columns.len() * SEEDS_PER_COLUMN);
            seeds.try_for_each(|key| host.emit(seed(key, 0)))?;
            return Ok(step.records.len());
        }
        let rules = self.rules;
        let most = self.most;
        let held = BTreeMap::new();
        let mut turn = Turn { walks, rules, most, found, host, held, held_bytes: 0 };
        let mut taken = 0;
        for records in step.records.chunk_by(|a, b| a.key == b.key) {
            if records[0].key >= FIRST_SEED {
                turn.start_in(&records[0])?;
            } else {
                turn.continue_trails(records)?;
            }
            taken += records.len();
            if turn.host.is_overdue() {
                break;
            }
        }
        turn.send_all().map(|()| taken)
    }

    fn bytes(&self) -> u64 {
        self.walks.grid.bytes()
    }
}

fn seed(key: u64, pairs_done: u64) -> Record {
    let mut body = Vec::new();
    varint::write(&mut body, pairs_done);
    Record { key, states: 1, body }
}

struct Turn<'a> {
    walks: &'a Walks,
    rules: Rules,
    most: u128,
    found: &'a mut Leaders,
    host: &'a mut dyn Host,
    held: BTreeMap<u64, Record>,
    held_bytes: usize,
}

impl Turn<'_> {
    fn continue_trails(&mut self, records: &[Record]) -> Result<(), Error> {
        let mut trails = Vec::new();
        for mut body in records.iter().map(|record| &record.body[..]) {
            while !body.is_empty() {
                trails.push(Trail::read(self.walks, &mut body)?);
            }
        }
        if self.rules.merge {
            trails = merge(self.walks, trails);
        }
        let mut trails = trails.into_iter();
        for mut trail in trails.by_ref() {
            self.go_on(&mut trail, self.rules.moves_per_layer)?;
            self.host.tick(1)?;
            if self.host.is_overdue() {
                break;
            }
        }
        trails.try_for_each(|trail| self.hold(&trail))
    }

    fn start_in(&mut self, &Record { key, ref body, .. }: &Record) -> Result<(), Error> {
        let done_before = varint::read(&mut &body[..])?;
        let mut pairs = 0;
        let Walks { grid, n } = self.walks;
        let number = key.checked_sub(FIRST_SEED).and_then(|seed| usize::try_from(seed).ok());
        let number =
            number.filter(|&it| it < grid.columns.len() * SEEDS_PER_COLUMN).ok_or(DAMAGED)?;
        let column = number / SEEDS_PER_COLUMN;
        for bottom in (number % SEEDS_PER_COLUMN..grid.rows.len()).step_by(SEEDS_PER_COLUMN) {
            for top in bottom..grid.rows.len() {
                let own = grid.count(column..=column, bottom..=top);
                if own > *n || !self.walks.may_span([bottom, top], self.most) {
                    break;
                }
                pairs += 1;
                if pairs <= done_before {
                    continue;
                }
                for left in n.div_ceil(2).saturating_sub(own)..n.div_ceil(2) {
                    let origin = Origin { column, left, rows: [bottom, top] };
                    if let Some(mut trail) = Trail::start(self.walks, origin) {
                        self.go_on(&mut trail, self.rules.moves_per_layer)?;
                    }
                }
                self.host.tick(1)?;
                if self.host.is_overdue() {
                    return self.host.emit(seed(key, pairs));
                }
            }
        }
        Ok(())
    }

    /// Makes every sequence of that many moves which some allowances lead to.
    fn go_on(&mut self, trail: &mut Trail, moves: usize) -> Result<(), Error> {
        let walk = trail.walk;
        let allowances = trail.allowances;
        let Some(bound) = self.walks.bound(&walk, self.most) else { return Ok(()) };
        if walk.state.beside == [0; 2] {
            return self.offer(trail, bound);
        }
        if moves == 0 {
            return self.hold(trail);
        }
        let Some(needs) = self.walks.needs(&walk) else { return Ok(()) };
        for step in Move::ALL {
            let narrowed = if self.rules.allowances {
                allowing(allowances, needs, step)
            } else {
                Some(allowances)
            };
            if let Some(narrowed) = narrowed
                && let Some(next) = self.walks.after(walk, step)
            {
                trail.walk = next;
                trail.allowances = narrowed;
                trail.moves.push(step);
                self.go_on(trail, moves - 1)?;
                trail.moves.pop();
            }
        }
        Ok(())
    }

    fn offer(&mut self, trail: &Trail, cost: u128) -> Result<(), Error> {
        let Walks { grid, n } = self.walks;
        if self.found.cost_x3((*n).into(), Objective::Town).is_some_and(|best| best < 3 * cost) {
            return Ok(());
        }
        let solution =
            self.walks.chosen(trail.origin, &trail.moves).map(|it| grid.sites.solution(&it));
        let solution = solution.filter(|it| (it.n, it.cost_x3) == ((*n).into(), 3 * cost));
        self.found.offer(solution.ok_or(Error::Inconsistent("a walk and its set differ in cost"))?);
        Ok(())
    }

    fn hold(&mut self, trail: &Trail) -> Result<(), Error> {
        let State { columns, rows, .. } = trail.walk.state;
        let grid = &self.walks.grid;
        let corner = |side: usize| (columns[side] * grid.rows.len() + rows[side]) as u64;
        let key = corner(0) << 32 | corner(1);
        let record = self.held.entry(key).or_insert(Record { key, states: 0, body: Vec::new() });
        let before = record.body.len();
        trail.write(&mut record.body);
        record.states += 1;
        self.held_bytes +=
            record.body.len() - before + if before == 0 { size_of::<Record>() } else { 0 };
        if record.body.len() > RECORD_BYTES || self.held_bytes > HELD_BYTES {
            self.send_all()?;
        }
        Ok(())
    }

    fn send_all(&mut self) -> Result<(), Error> {
        self.held_bytes = 0;
        std::mem::take(&mut self.held).into_values().try_for_each(|record| self.host.emit(record))
    }
}

/// The allowances that lead to `step`, if there are any. The bottom row is closed if it does not
/// reach the next column, or else the top row if that does not, or else the column is placed.
fn allowing(mut allowances: Allowances, needs: [u128; 2], step: Move) -> Option<Allowances> {
    for (side, [least, end]) in allowances.iter_mut().enumerate().take(step as usize + 1) {
        if side == step as usize {
            *end = needs[side].min(*end);
        } else {
            *least = needs[side].max(*least);
        }
    }
    allowances.iter().all(|[least, end]| least < end).then_some(allowances)
}
