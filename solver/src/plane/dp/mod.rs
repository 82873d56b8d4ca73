//! The dynamic program with five parameters (w, c, s, d, e), for one size.
//!
//! With n fixed, a gap's cost depends only on how many points lie beyond it. So a town can be paid
//! for line by line, on a walk along its outline that places columns and closes rows. What is left to
//! pay depends only on the *state*:
//!
//! - w columns are placed, and the c lowest rows are still open.
//! - s points are still to place, and d says how unevenly they fall on the two sides.
//! - e says the same of the points in the closed rows.
//!
//! Of the walks into one state, only the cheapest go on. A walk is also dropped when a lower bound
//! shows that it ends above the *ceiling*, the total of a real town. That bound ignores d and e,
//! which makes it small enough to tabulate first. docs/methods.md has the proofs.
//!
//! | File | Its job |
//! |---|---|
//! | `moves.rs` | What the two moves cost |
//! | `tails.rs` | The states, as the sweep sees them |
//! | `behind.rs` | A lower bound on the cost of reaching a state |
//! | `bound.rs` | From that, the most that a state may have cost |

mod behind;
mod bound;
mod moves;
mod tails;
#[cfg(test)]
mod tests;

use crate::engine::{
    Expander, Forecast, Goal, Implementation, Leaders, Memory, Profile, Split, Style, Sweep, Watch,
};
use crate::plane::heuristics::Settling;
use crate::plane::shape::max_side;
use crate::plane::sweep::Pacing;
use crate::{Error, Objective};
use bound::Allowance;
use moves::Moves;
use tails::Tails;

/// The fields of a rank (`tails.rs`) hold every value up to this size.
const MAX_SIZE: u64 = 50_000;

/// Longer strides move fewer bytes, but batches that merge less often repeat more work.
const MAX_STRIDE: u64 = 16;
/// A town has about √n columns, so a small size still has about this many layers.
const FEWEST_LAYERS: u64 = 5;
/// A larger batch merges more, but gains little once it has left the processor's cache, and a
/// worker needs memory for one in each task.
const BATCH_WALKS_PER_POINT: u64 = 16;
/// A batch seldom grows more in one stride, so its fronts mostly stay whole and merge fully.
const FRONT_PER_BATCH: usize = 4;
/// A batch's fronts, marks and paused walks, for each walk that it takes.
const BYTES_PER_BATCH_WALK: u64 = 360;
/// A task emits about 20 MB a second, so this many fill a disk that takes 500 MB a second.
const MOST_TASKS: u64 = 24;
/// With more tasks than this allows, ranges are so narrow that they repeat each other's work.
const POINTS_PER_TASK: u64 = 200;

fn pacing(n: u64) -> Pacing {
    let stride = (n.isqrt() / FEWEST_LAYERS).clamp(2, MAX_STRIDE) as i64;
    let batch_walks = (BATCH_WALKS_PER_POINT * n) as usize;
    Pacing { stride, batch_walks, front_walks: FRONT_PER_BATCH * batch_walks }
}

pub(crate) struct Dp;

impl Forecast for Dp {
    fn profile(&self) -> Profile {
        Profile {
            name: "dp",
            max_size: MAX_SIZE,
            encoding: 2,
            answers_smaller: false,
            split: Split::Ranges,
        }
    }

    fn seconds(&self, n: u64) -> f64 {
        // The walks grow as n², and larger layers are cut into more batches.
        let n = n as f64;
        1e-4 + 1e-5 * n + 7e-8 * n * n * (n / 20_000.0).powf(0.3)
    }

    fn memory(&self, n: u64) -> Memory {
        Memory {
            // Behind at one w, and the bands.
            preparation: (1 << 19) + 8 * n * u64::from(max_side(n)),
            task: (1 << 20) + BYTES_PER_BATCH_WALK * BATCH_WALKS_PER_POINT * n,
            // An early range emits about ten times what it reads. A tiny one has room in `task`.
            per_input_byte: 12,
            layers: (1 << 16) + n * n / 2,
        }
    }

    fn most_tasks(&self, n: u64) -> usize {
        (n / POINTS_PER_TASK).clamp(4, MOST_TASKS) as usize
    }
}

impl Implementation for Dp {
    fn forecast(&self) -> &dyn Forecast {
        self
    }

    fn style(&self) -> Style<'_> {
        Style::Sweep(self)
    }
}

impl Sweep for Dp {
    fn prepare(&self, goal: &Goal, watch: &mut dyn Watch) -> Result<Box<dyn Expander>, Error> {
        Ok(Box::new(Tails::new(goal.n(), allowances(goal, watch)?, pacing(goal.n()))))
    }
}

/// The table of each objective of the goal, with a good town as its ceiling.
fn allowances(goal: &Goal, watch: &mut dyn Watch) -> Result<[Option<Allowance>; 2], Error> {
    let n = goal.n();
    let mut tables = [None, None];
    let good = good_towns(n)?;
    for &objective in &goal.objectives {
        let moves = Moves::new(n, objective);
        let missing = Error::Inconsistent("no town to start from");
        let ceiling = moves.total_of(good.cost_x3(n, objective).ok_or(missing)?);
        tables[objective as usize] = Some(Allowance::build(moves, ceiling, watch)?);
    }
    Ok(tables)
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
            good.offer(crate::plane::problem::Plane::solution(objective, settling.shape.clone()));
        }
    }
    Ok(good)
}
