//! A team that does, at random, all that the engine may do to a search.

use super::{Goal, Leaders, Outlook, Parcel, Request, Search, Solution, Team, Watch};
use crate::{Error, Objective};

/// What a task starts from.
#[derive(Clone, Debug)]
pub(crate) enum Input {
    HandedOn(Vec<Vec<u8>>),
    Parcel(Vec<u8>),
}

impl Input {
    pub(crate) fn run(
        self,
        method: &dyn Search,
        stage: u32,
        team: &mut Fickle,
    ) -> Result<(), Error> {
        let goal = team.goal.clone();
        match self {
            Input::HandedOn(all) => method.open(&goal, stage, all, team),
            Input::Parcel(bytes) => method.explore(&goal, stage, bytes, team),
        }
    }
}

pub(crate) struct Fickle {
    goal: Goal,
    seed: u64,
    /// One ask in this many is answered with something other than `Go`. A steady team has none.
    one_in: Option<u64>,
    /// The search is stopped after this many ticks.
    pub ticks_left: Option<u64>,
    /// Since the running task last saved. A crash loses these.
    pub found: Leaders,
    pub handed_on: Vec<Vec<u8>>,
    given: Vec<Vec<u8>>,
    /// What the running task has heard of.
    heard: Leaders,
    /// What outlasts a crash.
    pub result: Leaders,
    next_stage: Vec<Vec<u8>>,
    pool: Vec<Input>,
    kept: Option<Input>,
    /// The input of every task, with its stage.
    pub log: Vec<(u32, Input)>,
    pub crashes: u32,
}

impl Fickle {
    pub(crate) fn new(goal: &Goal, seed: u64, one_in: u64) -> Fickle {
        Fickle { one_in: Some(one_in), ..Fickle::seeded(goal, seed) }
    }

    /// A team that asks for nothing and never crashes.
    pub(crate) fn steady(goal: &Goal) -> Fickle {
        Fickle::seeded(goal, 0)
    }

    /// A steady team, with a seed for [`Self::below`].
    pub(crate) fn seeded(goal: &Goal, seed: u64) -> Fickle {
        Fickle {
            goal: goal.clone(),
            seed,
            one_in: None,
            ticks_left: None,
            found: Leaders::default(),
            handed_on: Vec::new(),
            given: Vec::new(),
            heard: Leaders::default(),
            result: Leaders::default(),
            next_stage: Vec::new(),
            pool: Vec::new(),
            kept: None,
            log: Vec::new(),
            crashes: 0,
        }
    }

    pub(crate) fn below(&mut self, bound: u64) -> u64 {
        self.seed = self.seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.seed >> 33) % bound
    }

    /// Runs every stage, taking tasks in any order.
    pub(crate) fn search(&mut self, method: &dyn Search) {
        for stage in 0.. {
            let mut handed_on = std::mem::take(&mut self.next_stage);
            for last in 1..handed_on.len() {
                handed_on.swap(last, self.below(last as u64 + 1) as usize);
            }
            self.pool.push(Input::HandedOn(handed_on));
            while !self.pool.is_empty() {
                let index = self.below(self.pool.len() as u64) as usize;
                let input = self.pool.swap_remove(index);
                self.run_task(method, stage, input);
            }
            if self.next_stage.is_empty() {
                break;
            }
        }
    }

    fn run_task(&mut self, method: &dyn Search, stage: u32, input: Input) {
        self.log.push((stage, input.clone()));
        self.kept = Some(input.clone());
        // Some tasks start with no cost at all, and hear of one late.
        self.heard = if self.below(4) == 0 { Leaders::default() } else { self.result.clone() };
        match input.run(method, stage, self) {
            Ok(()) => self.commit(),
            Err(Error::Stopped) => {
                self.found = Leaders::default();
                self.handed_on.clear();
                self.given.clear();
                self.pool.extend(self.kept.take());
                self.crashes += 1;
            }
            Err(error) => panic!("n = {}, stage {stage}: {error}", self.goal.n()),
        }
    }

    fn commit(&mut self) {
        self.result.merge(std::mem::take(&mut self.found));
        self.next_stage.append(&mut self.handed_on);
        self.pool.extend(self.given.drain(..).map(Input::Parcel));
    }

    fn maybe_crash(&mut self) -> Result<(), Error> {
        if self.one_in.is_some_and(|one_in| self.below(8 * one_in) == 0) {
            Err(Error::Stopped)
        } else {
            Ok(())
        }
    }
}

impl Watch for Fickle {
    fn tick(&mut self, _: u64) -> Result<(), Error> {
        if let Some(left) = &mut self.ticks_left {
            *left = left.checked_sub(1).ok_or(Error::Stopped)?;
        }
        self.maybe_crash()
    }
}

impl Team for Fickle {
    fn best_x3(&self, objective: Objective) -> Option<u128> {
        self.heard.cost_x3(self.goal.n(), objective)
    }

    fn offer(&mut self, solution: Solution) {
        self.heard.offer(solution.clone());
        self.found.offer(solution);
    }

    fn ask(&mut self, _: Outlook) -> Result<Request, Error> {
        if self.one_in.is_none_or(|one_in| self.below(one_in) > 0) {
            return Ok(Request::Go);
        }
        Ok(match self.below(5) {
            0 => Request::Save,
            1 => Request::WrapUp,
            2 => {
                self.heard.merge(self.result.clone());
                Request::Go
            }
            _ => Request::Share(self.below(5) as usize),
        })
    }

    fn give(&mut self, parcel: Parcel) -> Result<(), Error> {
        assert!(parcel.outlook.boxes > 0);
        self.given.push(parcel.bytes);
        self.maybe_crash()
    }

    fn hand_on(&mut self, _: Outlook, bytes: Vec<u8>) -> Result<(), Error> {
        self.handed_on.push(bytes);
        Ok(())
    }

    fn save(&mut self, kept: Parcel) -> Result<(), Error> {
        self.maybe_crash()?;
        self.commit();
        self.kept = Some(Input::Parcel(kept.bytes));
        Ok(())
    }
}
