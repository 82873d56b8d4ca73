//! Where to cut. Any choice gives a valid tree, and a poor one only gives a large tree.
//!
//! A cut halves the interval that leaves the most in doubt. Each rule gives `None` if all the intervals
//! that it may cut are single numbers. Where chains are used, ranks narrow the level, and it is not cut.

use ntown_check::claim::Claim;
use ntown_check::number::Interval;
use ntown_check::region::{Line, Region, Variable};

use super::steps::Cut;

/// In space, the tail of line 1 places the centre, on which all other tails depend.
const WEIGHT_OF_FIRST_TAIL: f64 = 32.0;
/// A gap is narrow if its doubt is below this share of the greatest one beyond line 1.
const NARROW: f64 = 0.3;

pub(super) fn width(Interval { low, high }: Interval) -> f64 {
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

fn halving(region: &Region, variable: Variable) -> Cut {
    let Interval { low, high } = match variable {
        Variable::Level => region.level,
        Variable::Tail { axis, line } => region.axes[axis][line].tail,
    };
    Cut { variable, offset: (high - low).0 / 2 }
}

/// For a grid without chains. The weights that compare the level with the tails were found by trial.
/// That of the level matters most: too low a weight multiplies the tree, and too high a one costs little.
pub(super) fn between_passes(region: &Region, claim: &Claim) -> Option<Cut> {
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
    Some(halving(region, best.0?))
}

pub(super) fn in_space(region: &Region) -> Option<Cut> {
    let doubt = |axis: usize, line: usize| {
        let weight = if line == 1 { WEIGHT_OF_FIRST_TAIL } else { 1.0 };
        weight * width(region.axes[axis][line].tail).powi(3)
    };
    let total =
        |axis: usize| (1..region.axes[axis].len()).map(|line| doubt(axis, line)).sum::<f64>();
    // Of equal axes this takes the first, whose line 1 bounds those of the others.
    let axis = (0..3).rev().max_by(|&a, &b| total(a).total_cmp(&total(b)))?;
    let lines = region.axes[axis].len();
    // Between two wide sides may lie a narrow gap, whose cut would gain nothing.
    let least = NARROW * (2..lines).map(|line| doubt(axis, line)).fold(0.0, f64::max);
    let end_to_end = (1..lines).step_by(2).rev().chain((2..lines).step_by(2));
    let doubts = end_to_end.map(|line| (line, doubt(axis, line)));
    let line = middle(doubts.filter(|&(_, doubt)| doubt >= least))?;
    Some(halving(region, Variable::Tail { axis, line }))
}

pub(super) fn on_sites(region: &Region, claim: &Claim) -> Option<Cut> {
    let doubts = |axis: usize| {
        let gaps = claim.gaps[axis].iter();
        gaps.zip(&region.axes[axis]).map(|(gap, line)| gap.0 as f64 * width(line.tail).powi(4))
    };
    let totals = (0..3).map(|axis| (axis, doubts(axis).sum::<f64>()));
    let (axis, _) = totals.max_by(|a, b| a.1.total_cmp(&b.1))?;
    let line = middle(doubts(axis).enumerate())?;
    Some(halving(region, Variable::Tail { axis, line }))
}

/// The line that halves an axis's doubt. Neighbouring tails move together, so its cut narrows the most.
fn middle(mut doubts: impl Iterator<Item = (usize, f64)> + Clone) -> Option<usize> {
    let total: f64 = doubts.clone().map(|(_, doubt)| doubt).sum();
    let mut passed = 0.0;
    let (line, _) = doubts.find(|(_, doubt)| {
        passed += doubt;
        passed > 0.0 && 2.0 * passed >= total
    })?;
    Some(line)
}
