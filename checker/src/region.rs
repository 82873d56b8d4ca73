//! A region: the sets of n points that agree with some intervals.
//!
//! A line's *count* is the number of points on it. Its *tail* adds those beyond it, on its side. A
//! cell's *potential* is its total distance to all points, less the least possible one. The *level*
//! of a set is the highest potential of its points. A region bounds all tails and the level, and has
//! decided some cells to be in or out. Those are only counted.

use crate::claim::{Claim, Stick};
use crate::number::{Int, Interval, ONE, ZERO, sum};
use crate::{Refusal, require};

/// No step may keep more numbers in its tables, so that a short file cannot ask for much memory.
pub const MAX_NUMBERS: Int = Int(1 << 24);

#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub tail: Interval,
    /// From the cells that are in, to those that are not out.
    pub count: Interval,
}

#[derive(Clone, Debug)]
pub struct Region {
    pub level: Interval,
    /// Last lines that can have no point may be left out.
    pub axes: [Vec<Line>; 3],
    /// The undecided cells.
    pub sticks: Vec<Stick>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variable {
    Level,
    Tail { axis: usize, line: usize },
}

impl Region {
    /// It holds every optimal set. On a grid, that is after L2 has put the set in standard position.
    pub fn first(claim: &Claim) -> Region {
        let n = claim.n;
        let line = |(k, cells): (usize, Int)| {
            let tail = match (k, claim.is_on_grid()) {
                (0, false) => Interval::new(n, n),
                (0, true) | (_, false) => Interval::new(ZERO, n),
                // L2: X₀ ≥ X₁ ≥ …, and X₀ + X₁ = n.
                (_, true) => Interval::new(ZERO, Int(n.0 / 2)),
            };
            Line { tail, count: Interval::new(ZERO, cells) }
        };
        let axes = claim.counts(&claim.sticks).map(|cells| cells.into_iter().enumerate().map(line).collect());
        Region { level: Interval::new(ZERO, claim.max_level), axes, sticks: claim.sticks.clone() }
    }

    /// The two halves of a variable's interval. The lower one ends `offset` above its start.
    pub fn halves(&self, claim: &Claim, variable: Variable, offset: Int) -> Result<[Interval; 2], Refusal> {
        let Interval { low, high } = match variable {
            Variable::Level => self.level,
            Variable::Tail { axis, line } => {
                let is_known = claim.axes().contains(&axis) && line < self.axes[axis].len();
                require(is_known, "a cut is of a line that does not exist")?;
                self.axes[axis][line].tail
            }
        };
        require(ZERO <= offset && offset < high - low, "a cut lies outside its interval")?;
        Ok([Interval::new(low, low + offset), Interval::new(low + offset + ONE, high)])
    }

    /// The sets whose variable lies in one of its halves. Here and in the rules, `None` is a closed region.
    pub fn within(mut self, claim: &Claim, variable: Variable, half: Interval) -> Option<Region> {
        match variable {
            Variable::Level => self.level = half,
            Variable::Tail { axis, line } => {
                self.axes[axis][line].tail = half;
                self.narrow_tails(claim, axis)?;
            }
        }
        Some(self)
    }

    /// The undecided cells, one by one.
    pub fn cells(&self) -> impl Iterator<Item = [usize; 3]> {
        self.sticks.iter().flat_map(|stick| (stick.from..stick.to).map(|k| [stick.i, stick.j, k]))
    }

    /// How many they are.
    pub fn undecided(&self) -> Int {
        sum(self.axes[0].iter().map(|line| line.count.width()))
    }

    /// How many points are not yet decided to be in.
    pub fn missing(&self, claim: &Claim) -> Int {
        claim.n - sum(self.axes[0].iter().map(|line| line.count.low))
    }
}
