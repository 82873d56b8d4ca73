//! Runs a search from start to end in memory.

use super::{Goal, Host, Leaders, Pace, Record, Search, Step};
use crate::{Error, Method, Objective};

/// A host that never interferes and keeps nothing.
#[derive(Debug)]
pub struct Unwatched;

impl Host for Unwatched {
    fn emit(&mut self, _: Record) -> Result<(), Error> {
        Ok(())
    }

    fn tick(&mut self, _: u64) -> Result<Pace, Error> {
        Ok(Pace::Go)
    }
}

/// Solves every size of `goal`. `host` hears ticks, and gets no records.
pub fn solve_whole(method: Method, goal: &Goal, host: &mut dyn Host) -> Result<Leaders, Error> {
    goal.check(method)?;
    let search = method.search();
    let per_search = if search.profile().answers_smaller { goal.sizes.len() } else { 1 };
    let mut found = Leaders::default();
    for sizes in goal.sizes.chunks(per_search) {
        let goal = Goal::new(sizes.to_vec(), goal.objectives.clone());
        found.merge(run_layers(search, &goal, host)?);
    }
    Ok(found)
}

/// Runs one search, each layer as a single step.
pub fn run_layers(search: &dyn Search, goal: &Goal, host: &mut dyn Host) -> Result<Leaders, Error> {
    let expander = search.prepare(goal, host)?;
    let mut found = Leaders::default();
    let mut records = Vec::new();
    for layer in 0.. {
        let best_x3 = Objective::ALL.map(|objective| found.cost_x3(goal.n(), objective));
        let mut next = NextLayer { records: Vec::new(), host };
        expander.expand(&Step { layer, records: &records, best_x3 }, &mut found, &mut next)?;
        records = next.records;
        if records.is_empty() {
            break;
        }
        records.sort_by_key(|record| record.key);
    }
    Ok(found)
}

struct NextLayer<'a> {
    records: Vec<Record>,
    host: &'a mut dyn Host,
}

impl Host for NextLayer<'_> {
    fn emit(&mut self, record: Record) -> Result<(), Error> {
        self.records.push(record);
        Ok(())
    }

    fn tick(&mut self, states: u64) -> Result<Pace, Error> {
        self.host.tick(states)
    }
}
