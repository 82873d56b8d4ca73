//! The published dynamic program, with no pruning but the bound on the sides.
//!
//! It builds a town column by column, from the centre outwards, and closes rows as the columns get
//! shorter (`sweep/`). To price a new column it needs that column's distance to all points so far.
//! A few sums over those points give it, so partial towns with equal sums are one state.
//!
//! The open rows form a rectangle. The paper describes the points above it by their number and
//! their distance sums to the two upper corners, and the points below likewise. Those six numbers
//! are held here in an equivalent form that keeps lists sorted (docs/methods.md): the number and
//! the x-sum of all points as the group, and as the detail the number and x-sum of the upper points
//! and how far the upper and the lower points lie from the rectangle.
//!
//! Most states have few points left to place. Those never pause: the task that makes them follows
//! them to their end. Costs are in sixths.

use crate::engine::{
    Expander, Forecast, Goal, Implementation, Memory, Profile, Split, Style, Sweep, Watch,
};
use crate::plane::shape::{coordinate, max_side};
use crate::plane::sweep::{Move, Pacing, Plan, Position, Rank, Recurrence};
use crate::{Error, Objective};

/// With sides of at most 27, the fields below hold every value up to this size.
const MAX_SIZE: u64 = 120;
/// Added to an x-sum, so that its field is never negative.
const X_SUM_ZERO: i64 = 1 << 11;
// Where the fields of a detail begin. The x-sum of the upper points is the lowest.
const LOWER_DEPTH: u32 = 12;
const UPPER_DEPTH: u32 = 23;
const UPPER_COUNT: u32 = 34;
const DEPTH_MASK: i64 = (1 << 11) - 1;
/// Holds 120²/2 pairs, in sixths, each less than 54 apart.
const COST_BITS: u32 = 22;
/// A key holds the columns above the group, for [`Sweep::effort`] to read.
const KEY_COLUMNS: u32 = 25;

/// Fronts of this size stay in the processor's cache, and their lists are still long.
const PACING: Pacing = Pacing { stride: 1, batch_walks: 1 << 12, front_walks: 1 << 13 };
/// Packing and reading a walk takes about as long as making this many that never pause.
const WALKS_PER_PAUSE: f64 = 30.0;
/// A layer has a few hundred keys, and the heaviest of them then decides how long it takes.
const MOST_TASKS: usize = 64;
/// With less work for each task at once, the waits between layers take as long as the work.
const SECONDS_PER_TASK: f64 = 0.05;

/// A walk pauses only while it has at most this share of the largest size. Ten points fewer cut
/// the bytes to about a fifth, but leave fewer walks to merge and fewer keys to share out.
const PAUSING_PERCENT: u64 = 57;

fn most_paused_points(n: u64) -> i64 {
    (n * PAUSING_PERCENT / 100) as i64
}

pub(crate) struct Paper;

impl Forecast for Paper {
    fn profile(&self) -> Profile {
        Profile {
            name: "paper",
            max_size: MAX_SIZE,
            encoding: 2,
            answers_smaller: true,
            split: Split::Ranges,
        }
    }

    fn seconds(&self, n: u64) -> f64 {
        1e-3 + 2.5 * 3.3f64.powf(n as f64 / 10.0 - 8.0)
    }

    fn memory(&self, n: u64) -> Memory {
        Memory {
            preparation: 0,
            // A front for each column.
            task: (1 << 20) + (n << 17),
            // An early range emits up to five times what it reads.
            per_input_byte: 6,
            layers: (1 << 19) + (5e6 * 2.7f64.powf(n as f64 / 10.0 - 9.0)) as u64,
        }
    }

    fn most_tasks(&self, n: u64) -> usize {
        ((self.seconds(n) / SECONDS_PER_TASK) as usize).clamp(4, MOST_TASKS)
    }

    /// Counts the walks that follow from one and never pause. About (m + k(k + 1)/4)ᵏ / k!²
    /// partitions have at most m points and no part above k.
    fn effort(&self, n: u64, key: u64) -> f64 {
        let points = Group::unpack(key as u32).points;
        let w = (key >> KEY_COLUMNS & 0x1f) as i64;
        let padded = |m: i64, k: i64| m.max(0) as f64 + (k * (k + 1)) as f64 / 4.0;
        let following = |c: i64| {
            let high_enough =
                (padded(points - w * c, w) / padded(points - w, w)).powi(w as i32 - 1);
            let base = padded(n as i64 - points - c, c);
            high_enough * (1..=c).map(|i| base / (i * i) as f64).product::<f64>()
        };
        let tallest = points.checked_div(w).unwrap_or(0).min(max_side(n).into());
        let unpaused = (most_paused_points(n) - points + 1).max(1)..=tallest;
        1.0 + unpaused.map(following).sum::<f64>() / WALKS_PER_PAUSE
    }
}

impl Implementation for Paper {
    fn forecast(&self) -> &dyn Forecast {
        self
    }

    fn style(&self) -> Style<'_> {
        Style::Sweep(self)
    }
}

impl Sweep for Paper {
    fn prepare(&self, goal: &Goal, _: &mut dyn Watch) -> Result<Box<dyn Expander>, Error> {
        Ok(Box::new(CornerSums::new(goal)))
    }
}

/// What closing a row leaves unchanged.
#[derive(Clone, Copy)]
struct Group {
    objective: Objective,
    points: i64,
    x_sum: i64,
}

impl Group {
    fn pack(self) -> u32 {
        (self.objective as u32) << 24 | (self.points << 16 | (self.x_sum + X_SUM_ZERO)) as u32
    }

    fn unpack(group: u32) -> Group {
        Group {
            objective: Objective::ALL[(group >> 24 & 1) as usize],
            points: i64::from(group >> 16 & 0xff),
            x_sum: i64::from(group & 0xffff) - X_SUM_ZERO,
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

/// The paper's recurrence, for one goal.
struct CornerSums {
    goal: Goal,
    plan: Plan,
    most_paused_points: i64,
}

impl CornerSums {
    fn new(goal: &Goal) -> CornerSums {
        let start = |&objective| {
            (Group { objective, points: 0, x_sum: 0 }.pack(), (X_SUM_ZERO as Rank) << COST_BITS)
        };
        CornerSums {
            goal: goal.clone(),
            plan: Plan {
                max_side: max_side(goal.n()).into(),
                starts: goal.objectives.iter().map(start).collect(),
                pacing: PACING,
            },
            most_paused_points: most_paused_points(goal.n()),
        }
    }
}

impl Recurrence for CornerSums {
    const COST_BITS: u32 = COST_BITS;

    fn plan(&self) -> &Plan {
        &self.plan
    }

    fn table_bytes(&self) -> u64 {
        0
    }

    fn knows(&self, group: u32) -> bool {
        let known = Group::unpack(group);
        known.pack() == group
            && self.goal.objectives.contains(&known.objective)
            && known.points <= self.goal.n() as i64
            && 2 * known.x_sum.abs() <= known.points * self.plan.max_side
    }

    #[inline]
    fn close_row(&self, at: Position) -> Option<impl Move> {
        let group = Group::unpack(at.group);
        let width = at.columns;
        let surcharge = group.surcharge(width);
        let outside = group.points - width * (at.height - 1);
        let row_x_sum = if width % 2 == 0 { -width / 2 } else { 0 };
        Some(move |rank: Rank| {
            let upper = (rank >> (COST_BITS + UPPER_COUNT)) as i64;
            // The row joins one side, and that side's points are all one step farther out.
            let shift = if at.height % 2 == 1 {
                (width << UPPER_COUNT) + ((upper + width) << UPPER_DEPTH) + row_x_sum
            } else {
                (outside - upper) << LOWER_DEPTH
            };
            (rank.wrapping_add_signed((shift << COST_BITS) + surcharge), true)
        })
    }

    #[inline]
    fn place_column(&self, at: Position) -> Option<(u32, impl Move)> {
        let group = Group::unpack(at.group);
        let w = at.columns;
        let c = at.height;
        if group.points + c > self.goal.n() as i64 {
            return None;
        }
        let x = coordinate(w as usize);
        let horizontal = c * (group.points * x - group.x_sum).abs();
        let along_column = (group.points - w * c) * c * (c - 1) / 2;
        let shared =
            6 * (horizontal + along_column) + (2 * w + 1) * (c * c * c - c) + group.surcharge(c);
        let next = Group { points: group.points + c, x_sum: group.x_sum + c * x, ..group };
        Some((next.pack(), move |rank: Rank| {
            let depth = |field: u32| (rank >> (COST_BITS + field)) as i64 & DEPTH_MASK;
            let depths = depth(UPPER_DEPTH) + depth(LOWER_DEPTH);
            (rank.wrapping_add_signed(shared + 6 * c * depths), true)
        }))
    }

    fn complete(&self, group: u32, cost: i64) -> Option<(u64, Objective, i64)> {
        let group = Group::unpack(group);
        let n = group.points as u64;
        self.goal.sizes.binary_search(&n).is_ok().then_some((n, group.objective, cost / 2))
    }

    fn may_pause(&self, group: u32) -> bool {
        Group::unpack(group).points <= self.most_paused_points
    }

    fn key(&self, at: Position, _: Rank) -> u32 {
        (at.columns as u32) << KEY_COLUMNS | at.group
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::{Unwatched, solve_whole};
    use crate::plane::sweep::testing::Cutter;

    fn up_to(n: u64) -> Goal {
        Goal::new((1..=n).collect(), Objective::ALL.to_vec())
    }

    #[test]
    fn no_cut_and_no_limit_on_pausing_changes_the_result() {
        let goal = up_to(34);
        let mut cutter = Cutter::new(3);
        let expected = solve_whole(&crate::plane::dp::Dp, &goal, &mut Unwatched).unwrap();
        for most_paused_points in (0..=34).step_by(2) {
            let pacing = cutter.pacing();
            let mut sums = CornerSums { most_paused_points, ..CornerSums::new(&goal) };
            sums.plan.pacing = pacing;
            assert_eq!(cutter.run(&sums).0, expected, "{pacing:?} {most_paused_points}");
        }
    }

    #[test]
    fn small_sizes_have_layers_to_share_out() {
        for (n, least) in [(8, 2), (20, 4)] {
            let (_, layers) = Cutter::new(4).run(&CornerSums::new(&up_to(n)));
            assert!(layers.iter().filter(|&&records| records > 1).count() >= least, "{layers:?}");
        }
    }
}
