//! Where to cut. Any choice gives a valid tree, and a poor one only gives a large tree.
//!
//! A cut halves the interval that leaves the most cells in doubt. On a grid, the weights that
//! compare the level with the tails were found by trial. That of the level matters most: too low a
//! weight multiplies the tree, and too high a one costs little.

use ntown_check::claim::Claim;
use ntown_check::number::Interval;
use ntown_check::region::{Line, Region, Variable};

use super::steps::Cut;

fn width(Interval { low, high }: Interval) -> f64 {
    (high - low).0 as f64
}

/// The variable with the highest score so far.
struct Best(Option<Variable>, f64);

impl Best {
    fn consider(&mut self, variable: Variable, score: f64) {
        if score > self.1 {
            *self = Best(Some(variable), score);
        }
    }
}

/// `None` if every interval is a single number. On sites, the level is never cut.
pub(super) fn choose(region: &Region, claim: &Claim) -> Option<Cut> {
    let variable =
        if claim.is_on_grid() { on_grid(region, claim) } else { on_sites(region, claim) }?;
    let Interval { low, high } = match variable {
        Variable::Level => region.level,
        Variable::Tail { axis, line } => region.axes[axis][line].tail,
    };
    Some(Cut { variable, offset: (high - low).0 / 2 })
}

fn on_grid(region: &Region, claim: &Claim) -> Option<Variable> {
    let lines = region.axes[2].len() as f64;
    let (of_level, of_first_tail) =
        if claim.axes().len() == 2 { (12.0 / lines, 6.0) } else { (5.0 / lines.sqrt(), 5.0) };
    let mut best = Best(None, 0.0);
    best.consider(Variable::Level, of_level * width(region.level));
    for axis in claim.axes() {
        let lines = &region.axes[axis];
        best.consider(Variable::Tail { axis, line: 1 }, of_first_tail * width(lines[1].tail));
        for (line, Line { tail, .. }) in lines.iter().enumerate().skip(2) {
            best.consider(Variable::Tail { axis, line }, width(*tail));
        }
    }
    best.0
}

/// Neighbouring tails move together, so the cut is in the middle of an axis's doubt.
fn on_sites(region: &Region, claim: &Claim) -> Option<Variable> {
    let doubts = |axis: usize| {
        let gaps = claim.gaps[axis].iter();
        gaps.zip(&region.axes[axis]).map(|(gap, line)| gap.0 as f64 * width(line.tail).powi(4))
    };
    let totals = (0..3).map(|axis| (axis, doubts(axis).sum::<f64>()));
    let (axis, total) = totals.max_by(|a, b| a.1.total_cmp(&b.1))?;
    let mut passed = 0.0;
    let line = doubts(axis).position(|doubt| {
        passed += doubt;
        passed > 0.0 && 2.0 * passed >= total
    })?;
    Some(Variable::Tail { axis, line })
}
