//! Runs a method from start to end, on one thread and in memory.

use super::{
    Goal, Host, Implementation, Leaders, Outlook, Parcel, Record, Request, Search, Solution, Step,
    Style, Sweep, Team, Watch,
};
use crate::{Error, Objective};

/// A caller that never interferes.
#[derive(Debug)]
pub struct Unwatched;

impl Watch for Unwatched {
    fn tick(&mut self, _: u64) -> Result<(), Error> {
        Ok(())
    }
}

/// Cuts a goal into the smallest goals that are each solved at once, by ascending size.
pub fn passes<'a>(
    implementation: &dyn Implementation,
    goal: &'a Goal,
) -> impl Iterator<Item = Goal> + use<'a> {
    let answers_smaller = implementation.forecast().profile().answers_smaller;
    let at_once = if answers_smaller { goal.sizes.len().max(1) } else { 1 };
    goal.sizes.chunks(at_once).map(|sizes| Goal::new(sizes.to_vec(), goal.objectives.clone()))
}

/// Solves every size of `goal`.
pub fn solve_whole(
    implementation: &dyn Implementation,
    goal: &Goal,
    watch: &mut dyn Watch,
) -> Result<Leaders, Error> {
    let mut found = Leaders::default();
    for goal in passes(implementation, goal) {
        match implementation.style() {
            Style::Sweep(sweep) => run_layers(sweep, &goal, &mut found, watch)?,
            Style::Search(search) => run_stages(search, &goal, &mut found, watch)?,
        }
    }
    Ok(found)
}

/// Expands each layer as a single step.
fn run_layers(
    sweep: &dyn Sweep,
    goal: &Goal,
    found: &mut Leaders,
    watch: &mut dyn Watch,
) -> Result<(), Error> {
    let expander = sweep.prepare(goal, watch)?;
    let mut records = Vec::new();
    for layer in 0.. {
        let mut next = NextLayer { records: Vec::new(), watch };
        expander.expand(&Step { layer, records: &records, threads: 1 }, found, &mut next)?;
        records = next.records;
        if records.is_empty() {
            break;
        }
        records.sort_by_key(|record| record.key);
    }
    Ok(())
}

struct NextLayer<'a> {
    records: Vec<Record>,
    watch: &'a mut dyn Watch,
}

impl Watch for NextLayer<'_> {
    fn tick(&mut self, states: u64) -> Result<(), Error> {
        self.watch.tick(states)
    }
}

impl Host for NextLayer<'_> {
    fn emit(&mut self, record: Record) -> Result<(), Error> {
        self.records.push(record);
        Ok(())
    }
}

fn run_stages(
    search: &dyn Search,
    goal: &Goal,
    found: &mut Leaders,
    watch: &mut dyn Watch,
) -> Result<(), Error> {
    let mut alone = Alone {
        best_x3: Default::default(),
        found,
        given: Vec::new(),
        handed_on: Vec::new(),
        watch,
    };
    for stage in 0.. {
        search.open(goal, stage, std::mem::take(&mut alone.handed_on), &mut alone)?;
        while let Some(parcel) = alone.given.pop() {
            search.explore(goal, stage, parcel, &mut alone)?;
        }
        if alone.handed_on.is_empty() {
            break;
        }
    }
    Ok(())
}

/// A team of one, which asks for nothing.
struct Alone<'a> {
    best_x3: [Option<u128>; Objective::ALL.len()],
    found: &'a mut Leaders,
    given: Vec<Vec<u8>>,
    handed_on: Vec<Vec<u8>>,
    watch: &'a mut dyn Watch,
}

impl Watch for Alone<'_> {
    fn tick(&mut self, states: u64) -> Result<(), Error> {
        self.watch.tick(states)
    }
}

impl Team for Alone<'_> {
    fn best_x3(&self, objective: Objective) -> Option<u128> {
        self.best_x3[objective as usize]
    }

    fn offer(&mut self, solution: Solution) {
        let best = &mut self.best_x3[solution.objective as usize];
        *best = Some(best.map_or(solution.cost_x3, |best| best.min(solution.cost_x3)));
        self.found.offer(solution);
    }

    fn ask(&mut self, _: Outlook) -> Result<Request, Error> {
        Ok(Request::Go)
    }

    fn give(&mut self, parcel: Parcel) -> Result<(), Error> {
        self.given.push(parcel.bytes);
        Ok(())
    }

    fn hand_on(&mut self, _: Outlook, bytes: Vec<u8>) -> Result<(), Error> {
        self.handed_on.push(bytes);
        Ok(())
    }

    fn save(&mut self, _: Parcel) -> Result<(), Error> {
        Ok(())
    }
}
