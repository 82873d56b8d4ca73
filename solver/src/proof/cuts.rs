//! Where to cut. Any choice gives a valid tree, and a poor one only gives a large tree.
//!
//! A cut halves the interval that leaves the most cells in doubt. The weights that compare the
//! level with the tails were found by trial. That of the level matters most: too low a weight
//! multiplies the tree, and too high a one costs little.

use ntown_check::claim::Claim;
use ntown_check::number::Interval;
use ntown_check::region::{Line, Region, Variable};

use super::settle::{best_chords, undecided};
use super::steps::Cut;

/// An axis with more lines than this counts as scattered.
const FEW_LINES: usize = 100;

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

/// `None` if every interval is a single number.
pub(super) fn choose(region: &Region, claim: &Claim, price: i64) -> Option<Cut> {
    let variable = if claim.is_on_grid() {
        on_grid(region, claim)?
    } else if let Some(cut) = peel(region, claim) {
        return Some(cut);
    } else {
        on_sites(region, claim, price)?
    };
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

fn on_sites(region: &Region, claim: &Claim, price: i64) -> Option<Variable> {
    let doubt = |axis: usize| {
        let gaps = claim.gaps[axis].iter();
        gaps.zip(&region.axes[axis]).map(|(gap, line)| gap.0 as f64 * width(line.tail)).sum()
    };
    let of_level = if region.axes[0].len() == 1 { 4.0 } else { 1.3 };
    if of_level * width(region.level) > (0..3).map(doubt).fold(0.0, f64::max) {
        return Some(Variable::Level);
    }
    let lightest = lightest_counts(region, claim, price);
    let mut best = Best(None, 0.0);
    for (axis, lines) in region.axes.iter().enumerate() {
        let gaps = &claim.gaps[axis];
        let square = |line: usize| gaps[line].0 as f64 * width(lines[line].tail).powi(2);
        if gaps.len() > FEW_LINES {
            // Neighbouring tails move together, so the cut is in the middle of all the doubt.
            let total: f64 = (1..lines.len()).map(square).sum();
            let mut passed = 0.0;
            let middle = (1..lines.len()).rev().find(|&line| {
                passed += square(line);
                2.0 * passed >= total
            });
            middle.inspect(|&line| best.consider(Variable::Tail { axis, line }, total));
            continue;
        }
        // The cut is where the chord lies farthest below the true cost of the lightest set.
        let mut tail = 0.0;
        for line in (1..lines.len()).rev() {
            tail += lightest[axis][line];
            let Interval { low, high } = lines[line].tail;
            let loss = ((tail - low.0 as f64) * (high.0 as f64 - tail)).max(0.0);
            best.consider(
                Variable::Tail { axis, line },
                gaps[line].0 as f64 * loss + 0.075 * square(line),
            );
        }
    }
    best.0
}

/// The counts of the set that the chords like best. A site at the price counts as half.
fn lightest_counts(region: &Region, claim: &Claim, price: i64) -> [Vec<f64>; 3] {
    let ([u, v, w], _) = region.chords(claim);
    let mut counts: [Vec<f64>; 3] = region
        .axes
        .each_ref()
        .map(|lines| lines.iter().map(|line| line.count.low.0 as f64).collect());
    for stick in &region.sticks {
        let weight = (u[stick.i] + v[stick.j] + w[stick.from]).0;
        if weight <= price {
            for (axis, line) in [stick.i, stick.j, stick.from].into_iter().enumerate() {
                counts[axis][line] += if weight < price { 1.0 } else { 0.5 };
            }
        }
    }
    counts
}

/// A good set has few points far from its median. So this cuts a far tail at n/4, if the chords then
/// close the half with many far points at once.
fn peel(region: &Region, claim: &Claim) -> Option<Cut> {
    let n = claim.n.0;
    if undecided(region) < 2 * n {
        return None;
    }
    let mut candidates = Vec::new();
    for (axis, lines) in region.axes.iter().enumerate() {
        // The half with many far points is the upper one after the median, and the lower one before it.
        for far_half in [0, 1] {
            let most_beyond = |line: usize| {
                if far_half == 1 { lines[line].tail.high.0 } else { n - lines[line].tail.low.0 }
            };
            let is_loose =
                |&line: &usize| 2 * most_beyond(line) <= n && 8 * most_beyond(line) > 3 * n;
            let loose: Vec<usize> = (1..lines.len()).filter(is_loose).collect();
            if loose.len() >= 4 {
                let line = loose[(loose.len() - 1 + far_half) / 2];
                let last_of_lower = if far_half == 1 { n / 4 } else { n - n / 4 - 1 };
                let cut = Cut {
                    variable: Variable::Tail { axis, line },
                    offset: last_of_lower - lines[line].tail.low.0,
                };
                let length: i64 = loose.iter().map(|&line| claim.gaps[axis][line].0).sum();
                candidates.push((length, cut, far_half));
            }
        }
    }
    candidates.sort_by_key(|&(length, ..)| -length);
    let closes =
        |&(_, cut, far_half): &(i64, Cut, usize)| match cut.half(far_half, region.clone(), claim) {
            Ok(Some(far)) => {
                best_chords(&far, claim).is_some_and(|chords| chords.bound > claim.most.0)
            }
            Ok(None) => true,
            Err(_) => false,
        };
    candidates.into_iter().take(2).find(closes).map(|(_, cut, _)| cut)
}
