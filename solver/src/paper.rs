//! The published dynamic program, with no pruning but the bound on the sides.
//!
//! The open rows form a rectangle. The paper describes the points above it by their number and
//! their distance sums to the two upper corners, and the points below likewise. Those six numbers
//! are held here in an equivalent form that keeps lists sorted (docs/methods.md): the number and
//! the x-sum of all points as the key, and as the rest the number and x-sum of the upper points
//! and how far the upper and the lower points lie from the rectangle.
//!
//! Costs are in sixths.

use crate::engine::{
    Algorithm, Expander, Goal, Host, Leaders, Memory, Profile, Step, Style, Sweep, Watch,
};
use crate::shape::{coordinate, max_side};
use crate::sweep::{self, Place, Recurrence, State};
use crate::{Error, Objective};

/// With sides of at most 27, the fields below hold every value up to this size.
const MAX_SIZE: u64 = 120;
const X_SUM_ZERO: i64 = 1 << 11;
const LOWER_DEPTH: u32 = 12;
const UPPER_DEPTH: u32 = 23;
const UPPER_COUNT: u32 = 34;
const DEPTH_MASK: i64 = (1 << 11) - 1;

pub(crate) struct Paper;

impl Algorithm for Paper {
    fn profile(&self) -> Profile {
        Profile { name: "paper", max_size: MAX_SIZE, encoding: 1, answers_smaller: true }
    }

    fn seconds(&self, n: u64) -> f64 {
        5.0 * (n as f64 / 80.0).powi(9)
    }

    fn memory(&self, n: u64) -> Memory {
        // The lists of the fullest key.
        let task = (1 << 20) + (16e6 * (n as f64 / 90.0).powi(8)) as u64;
        // Layers triple with every ten points.
        Memory {
            preparation: 0,
            task,
            per_input_byte: 3,
            layers: (5e8 * 3f64.powf(n as f64 / 10.0 - 9.0)) as u64,
        }
    }

    fn most_tasks(&self, _: u64) -> usize {
        64
    }

    fn style(&self) -> Style<'_> {
        Style::Sweep(self)
    }
}

impl Sweep for Paper {
    fn prepare(&self, goal: &Goal, _: &mut dyn Watch) -> Result<Box<dyn Expander>, Error> {
        Ok(Box::new(CornerSums { goal: goal.clone() }))
    }
}

/// What closing a row leaves unchanged.
#[derive(Clone, Copy)]
struct Key {
    objective: Objective,
    points: i64,
    x_sum: i64,
}

impl Key {
    fn pack(self) -> u64 {
        (self.objective as u64) << 24 | (self.points << 16 | (self.x_sum + X_SUM_ZERO)) as u64
    }

    fn unpack(key: u64) -> Key {
        Key {
            objective: Objective::ALL[(key >> 24 & 1) as usize],
            points: (key >> 16 & 0xff) as i64,
            x_sum: (key & 0xffff) as i64 - X_SUM_ZERO,
        }
    }

    /// What a finished row or column adds beyond the distances.
    fn surcharge(self, length: i64) -> i64 {
        match self.objective {
            Objective::Town => 0,
            Objective::City => length * length,
        }
    }
}

struct CornerSums {
    goal: Goal,
}

impl Recurrence for CornerSums {
    fn max_side(&self) -> i64 {
        max_side(self.goal.n()).into()
    }

    fn starts(&self, _: i64) -> Vec<(u64, Vec<State>)> {
        let start = |&objective| {
            (Key { objective, points: 0, x_sum: 0 }.pack(), vec![State::start(X_SUM_ZERO)])
        };
        self.goal.objectives.iter().map(start).collect()
    }

    fn knows(&self, key: u64) -> bool {
        let known = Key::unpack(key);
        known.pack() == key && self.goal.objectives.contains(&known.objective)
    }

    fn close_row(&self, at: Place, states: &mut Vec<State>) {
        let (key, width) = (Key::unpack(at.key), at.columns);
        let surcharge = key.surcharge(width);
        let outside = key.points - width * (at.height - 1);
        let row_x_sum = if width % 2 == 0 { -width / 2 } else { 0 };
        for state in states {
            let upper = state.rest >> UPPER_COUNT;
            // The row joins one side, and that side's points are all one step farther out.
            let shift = if at.height % 2 == 1 {
                (width << UPPER_COUNT) + ((upper + width) << UPPER_DEPTH) + row_x_sum
            } else {
                (outside - upper) << LOWER_DEPTH
            };
            *state = state.moved(shift, surcharge);
        }
    }

    fn place_column(&self, at: Place, states: &[State], placed: &mut Vec<State>) -> u64 {
        let (key, w, c) = (Key::unpack(at.key), at.columns, at.height);
        if key.points + c > self.goal.n() as i64 {
            return 0;
        }
        let x = coordinate(w as usize);
        let horizontal = c * (key.points * x - key.x_sum).abs();
        let along_column = (key.points - w * c) * c * (c - 1) / 2;
        let shared =
            6 * (horizontal + along_column) + (2 * w + 1) * (c * c * c - c) + key.surcharge(c);
        placed.extend(states.iter().map(|state| {
            let depths =
                (state.rest >> UPPER_DEPTH & DEPTH_MASK) + (state.rest >> LOWER_DEPTH & DEPTH_MASK);
            state.moved(0, shared + 6 * c * depths)
        }));
        Key { points: key.points + c, x_sum: key.x_sum + c * x, ..key }.pack()
    }

    fn complete(&self, key: u64, cost: i64) -> Option<(u64, Objective, i64)> {
        let key = Key::unpack(key);
        let n = key.points as u64;
        self.goal.sizes.contains(&n).then_some((n, key.objective, cost / 2))
    }
}

impl Expander for CornerSums {
    fn expand(&self, step: &Step, found: &mut Leaders, host: &mut dyn Host) -> Result<(), Error> {
        sweep::expand(self, step, found, host)
    }

    fn bytes(&self) -> u64 {
        0
    }
}
