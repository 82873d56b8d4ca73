//! The chain bound of a box.
//!
//! Within its interval, a tail's cost is a chord plus a hump that is 0 at both ends. The chords give
//! each cell a *weight*. Three times a town's cost is then a constant plus, for each axis, the weights
//! of all its points and three times that axis's humps. Each axis finds the least that it can pay.

use multiversion::multiversion;

use super::SpaceBranch;
use super::chain::{Chain, Scale};
use super::node::{Frame, Node};
use super::slice::LONGEST_STRIDE;
use super::towns::Slices;

/// A gap never has more rungs than about this, unless the chain is to be exact.
const MOST_RUNGS: i32 = 4096;
/// The price is found to this fraction of the cutoff.
const PRICE_STEPS: i32 = 2048;

#[derive(Default)]
pub(super) struct Bounder {
    /// By line.
    weights: Slices,
    ascending: Slices,
    chains: [Chain; 3],
}

impl Bounder {
    /// Raises the box's bound and shaves its tails. False if all its towns cost more than `best`.
    pub fn bound(&mut self, rules: SpaceBranch, frame: Frame, node: &mut Node, best: i64) -> bool {
        bound(self, rules, frame, node, best).is_some()
    }

    #[inline(always)]
    fn sort(&mut self, axis: usize, cutoff: i32) {
        let [rows, columns] = [1, 2].map(|other| &self.ascending[(axis + other) % 3]);
        self.chains[axis].slices.sort(rows, columns, cutoff);
    }

    /// Finds a weight with about n lighter cells, and a cutoff well above it. Any price gives a true
    /// bound, since the slices add up to n. This one keeps what they pay small.
    #[inline(always)]
    fn price_and_cutoff(&mut self, frame: Frame, last_price: i32) -> (i32, i32) {
        let mut cutoff = last_price + last_price / 4 + frame.n;
        loop {
            self.sort(0, cutoff);
            let is_enough = |price: i32| {
                let lighter = |&weight: &i32| self.chains[0].slices.lighter_than(price - weight);
                self.ascending[0].iter().map(lighter).sum::<i32>() >= frame.n
            };
            let mut price = cutoff - cutoff / 9;
            if is_enough(price) {
                let mut too_low = 0;
                while price - too_low > 1 + cutoff / PRICE_STEPS {
                    let middle = price.midpoint(too_low);
                    if is_enough(middle) { price = middle } else { too_low = middle }
                }
                return ((price.midpoint(too_low)).min(frame.heaviest()), cutoff);
            }
            cutoff += cutoff / 2 + 1;
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn bound(
    bounder: &mut Bounder,
    rules: SpaceBranch,
    frame: Frame,
    node: &mut Node,
    best: i64,
) -> Option<()> {
    let n = frame.n;
    let mut cells = 1;
    let mut squares = 0.0;
    for (index, axis) in node.axes.iter().enumerate() {
        axis.sum_outwards(|tail| n - tail.lo - tail.hi, &mut bounder.weights[index]);
        bounder.ascending[index].clone_from(&bounder.weights[index]);
        bounder.ascending[index].sort_unstable();
        cells *= axis.lines().len();
        squares +=
            axis.lines().iter().map(|line| f64::from(line.tail.width()).powi(2)).sum::<f64>();
    }
    if cells < n as usize {
        return None;
    }
    let (price, cutoff) = bounder.price_and_cutoff(frame, node.price);
    node.price = price;

    let mut paid = 0;
    for (index, axis) in node.axes.iter_mut().enumerate() {
        if index > 0 {
            bounder.sort(index, cutoff);
        }
        let chain = &mut bounder.chains[index];
        let widest = axis.lines().iter().map(|line| line.tail.width()).max()?;
        // The stride keeps the sag to a small share of what chords would lose.
        let curvature = f64::from(cutoff) / f64::from(chain.slices.count());
        let stride = rules.coarseness.map_or(1, |coarseness| {
            let stride =
                (coarseness.sag * squares / axis.lines().len() as f64 / curvature).sqrt() as i32;
            stride
                .min(widest / coarseness.fewest_strides + 1)
                .clamp(widest / MOST_RUNGS + 1, LONGEST_STRIDE)
        });
        paid += chain.lay_out(n, axis, &bounder.weights[index], price, stride)?;
    }
    let mut slack = Some(3 * best - paid).filter(|&slack| slack >= 0)?;
    let scale = Scale::for_slack(slack);
    let mut paths = [0; 3];
    for (index, axis) in node.axes.iter().enumerate() {
        paths[index] = scale.large(bounder.chains[index].forwards(axis, scale));
        slack = Some(slack - paths[index]).filter(|&slack| slack >= 0)?;
    }
    node.bound = node.bound.max(best - slack / 3);
    if rules.shaving {
        for (index, axis) in node.axes.iter_mut().enumerate() {
            bounder.chains[index].shave(n, axis, scale, paths[index] + slack);
        }
    }
    Some(())
}
