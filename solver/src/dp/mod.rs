//! The dynamic program with five parameters (w, c, s, d, e), for one size.
//!
//! With n fixed, a gap's cost depends only on the points beyond it. So a state needs just the
//! columns placed (w), the rows open (c), the points still to place (s), and how unevenly those
//! points and the closed rows fall on the two sides (d and e). A state is dropped only when a
//! lower bound shows that it ends above a real town. docs/methods.md has the proofs.

mod bound;
mod moves;

use crate::engine::{
    Algorithm, Expander, Goal, Host, Leaders, Memory, Profile, Step, Style, Sweep, Watch,
};
use crate::heuristics::Settling;
use crate::shape::max_side;
use crate::sweep::{self, Place, Recurrence, State};
use crate::{Error, Objective};
use bound::Allowance;
use moves::Moves;

const MAX_SIZE: u64 = 20_000;
/// `rest` holds ±d above ±e. The signs follow the parity of w and c, which makes a move a shift.
const FIELD: u32 = 10;
const ZERO: i64 = 1 << (FIELD - 1);
const OBJECTIVE_BIT: u32 = 32;

pub(crate) struct Dp;

impl Algorithm for Dp {
    fn profile(&self) -> Profile {
        Profile { name: "dp", max_size: MAX_SIZE, encoding: 1, answers_smaller: false }
    }

    fn seconds(&self, n: u64) -> f64 {
        1e-4 + 4e-8 * (n as f64).powi(2)
    }

    fn memory(&self, n: u64) -> Memory {
        // The layers of the bound table that are alive while it is built.
        let preparation = 40 * n * u64::from(max_side(n));
        Memory { preparation, task: (1 << 20) + 400 * n, per_input_byte: 3, layers: n * n / 2 }
    }

    fn most_tasks(&self, _: u64) -> usize {
        64
    }

    fn style(&self) -> Style<'_> {
        Style::Sweep(self)
    }
}

impl Sweep for Dp {
    fn prepare(&self, goal: &Goal, host: &mut dyn Watch) -> Result<Box<dyn Expander>, Error> {
        let n = goal.n();
        let good = good_towns(n)?;
        let mut allowances = [None, None];
        for &objective in &goal.objectives {
            let moves = Moves::new(n, objective);
            let missing = Error::Inconsistent("no town to start from");
            let ceiling = moves.total_of(good.cost_x3(n, objective).ok_or(missing)?);
            allowances[objective as usize] = Some(Allowance::build(moves, ceiling, host)?);
        }
        Ok(Box::new(Tails { n, allowances }))
    }
}

/// Discs around several centres, each moved a few times to the level set of its own distances.
fn good_towns(n: u64) -> Result<Leaders, Error> {
    let mut good = Leaders::default();
    for centre in (0..=4).flat_map(|x| (0..=x).map(move |y| [x, y])) {
        let mut settling = Settling::from_disc(n, centre)?;
        for _ in 0..3 {
            settling.round()?;
        }
        for objective in Objective::ALL {
            good.offer(crate::plane::Plane::solution(objective, settling.shape.clone()));
        }
    }
    Ok(good)
}

struct Tails {
    n: u64,
    allowances: [Option<Allowance>; 2],
}

impl Tails {
    /// The table of a key's objective, and its s.
    fn open(&self, key: u64) -> Option<(&Allowance, i64)> {
        let allowance = self.allowances.get((key >> OBJECTIVE_BIT) as usize)?.as_ref()?;
        let unplaced = key & ((1 << OBJECTIVE_BIT) - 1);
        (unplaced <= self.n).then_some((allowance, unplaced as i64))
    }
}

fn sign(parity: i64) -> i64 {
    1 - 2 * (parity & 1)
}

fn d_of(state: &State, at: Place) -> i64 {
    sign(at.columns) * ((state.rest >> FIELD & (2 * ZERO - 1)) - ZERO)
}

fn e_of(state: &State, at: Place) -> i64 {
    sign(at.height) * ((state.rest & (2 * ZERO - 1)) - ZERO)
}

impl Recurrence for Tails {
    fn max_side(&self) -> i64 {
        max_side(self.n).into()
    }

    fn starts(&self, height: i64) -> Vec<(u64, Vec<State>)> {
        let imbalances = (self.n as i64 % 2..=height).step_by(2);
        let states: Vec<State> =
            imbalances.map(|d| State::start((d + ZERO) << FIELD | ZERO)).collect();
        let keys = (0..2).map(|objective| objective << OBJECTIVE_BIT | self.n);
        keys.filter(|&key| self.knows(key)).map(|key| (key, states.clone())).collect()
    }

    fn knows(&self, key: u64) -> bool {
        self.open(key).is_some()
    }

    fn close_row(&self, at: Place, states: &mut Vec<State>) {
        let (w, c) = (at.columns, at.height);
        let reach =
            self.open(at.key).and_then(|(table, s)| Some((table.moves, s, table.at(w, c - 1, s)?)));
        let Some((moves, s, allowed)) = reach else {
            return states.clear();
        };
        let (closed, shift) = (moves.closed_after(w, c, s), -sign(c) * w);
        keep_moved(states, |state| {
            let moved = state.moved(shift, moves.exact(closed, w, e_of(&state, at)));
            (moved, (moved.cost <= allowed) & (d_of(&state, at) < c))
        });
    }

    fn place_column(&self, at: Place, states: &[State], placed: &mut Vec<State>) -> u64 {
        let (w, c) = (at.columns, at.height);
        let reach = self
            .open(at.key)
            .and_then(|(table, s)| Some((table.moves, s, table.at(w + 1, c, s - c)?)));
        let Some((moves, s, allowed)) = reach else {
            return 0;
        };
        let shift = (-sign(w) * c) << FIELD;
        placed.extend_from_slice(states);
        keep_moved(placed, |state| {
            let moved = state.moved(shift, moves.exact(s, c, d_of(&state, at)));
            (moved, moved.cost <= allowed)
        });
        at.key - c as u64
    }

    fn complete(&self, key: u64, cost: i64) -> Option<(u64, Objective, i64)> {
        let (table, s) = self.open(key)?;
        (s == 0).then(|| (self.n, table.moves.objective, table.moves.cost_x3_of(cost)))
    }
}

/// Moves and filters in place, with no branch on the verdict.
fn keep_moved(states: &mut Vec<State>, step: impl Fn(State) -> (State, bool)) {
    let mut kept = 0;
    for index in 0..states.len() {
        let (moved, keep) = step(states[index]);
        states[kept] = moved;
        kept += usize::from(keep);
    }
    states.truncate(kept);
}

impl Expander for Tails {
    fn expand(&self, step: &Step, found: &mut Leaders, host: &mut dyn Host) -> Result<(), Error> {
        sweep::expand(self, step, found, host)
    }

    fn bytes(&self) -> u64 {
        self.allowances.iter().flatten().map(Allowance::bytes).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::{Unwatched, run_layers};

    /// The same sweep with a ceiling that no town reaches.
    struct Unbounded;

    impl Search for Unbounded {
        fn profile(&self) -> Profile {
            Dp.profile()
        }
        fn seconds(&self, n: u64) -> f64 {
            Dp.seconds(n)
        }
        fn memory(&self, n: u64) -> Memory {
            Dp.memory(n)
        }
        fn prepare(&self, goal: &Goal, host: &mut dyn Host) -> Result<Box<dyn Expander>, Error> {
            let table =
                |objective| Allowance::build(Moves::new(goal.n(), objective), 1 << 48, host).ok();
            Ok(Box::new(Tails { n: goal.n(), allowances: Objective::ALL.map(table) }))
        }
    }

    #[test]
    fn the_bound_loses_no_optimal_shape() {
        for n in (1..=60).chain([72, 88, 150, 206]) {
            let goal = Goal::new(vec![n], Objective::ALL.to_vec());
            let bounded = run_layers(&Dp, &goal, &mut Unwatched).unwrap();
            assert_eq!(bounded.optima().len(), 2);
            assert_eq!(bounded, run_layers(&Unbounded, &goal, &mut Unwatched).unwrap());
        }
    }
}
