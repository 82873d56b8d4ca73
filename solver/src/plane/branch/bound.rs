//! The chord bound: a lower bound on the cost of each box in a batch.
//!
//! A gap costs X(n − X), where X is its tail. That is concave, so on the interval known for X it lies
//! above its chord. With chords in their place, the cost is linear in the cells: a constant, plus a
//! *weight* for each undecided cell that is taken. A town takes exactly `missing` of them.
//!
//! The cheapest choice would need a selection in each lane. A *price* p avoids that: the sum is at
//! least p·missing + Σ (weight − p), over the sure cells and the possible cells cheaper than p. This
//! holds for any p, so the price needs no proof, and a few sweeps find a good one.

use super::batch::{Batch, Status};
use super::relaxation::{Relaxation, imbalances};
use super::towns::Best;
use crate::Objective;
use crate::kit::{LANES, Lanes, Mask, Word};

const PRICE_ROUNDS: i64 = 8;

impl<T: Word> Batch<'_, T> {
    /// Lower bounds on the tripled cost, after a pass with chords. Only lanes in `wanted` get
    /// care, and only while that may lift them above `best`.
    #[inline(always)]
    pub(super) fn lower_bounds(
        &self,
        objective: Objective,
        wanted: [bool; LANES],
        best: Best,
        magnitude: i64,
    ) -> [i128; LANES] {
        let missing = self.thin.missing(self.n);
        if let Some(relaxation) = &self.thin.relaxation {
            return self.least_at_corners(relaxation, objective);
        }
        let shared =
            self.thin.cost_x3(objective) + 3 * i128::from(missing) * i128::from(self.thin.origin);
        // One more cell on the outline raises the tripled level by about this much.
        let spacing = self.n.isqrt() * 3 / 2 + 1;
        let mut prices = self.regions.map(|region| {
            region.map_or(0, |region| 3 * (region.level.middle() - self.thin.origin))
        });
        let mut bounds = [0; LANES];
        for round in 0..PRICE_ROUNDS {
            let lanes = Lanes::from_fn(|lane| T::truncated(prices[lane]));
            let (counts, savings) = match objective {
                Objective::Town => self.cheaper_than::<false>(lanes),
                Objective::City => self.cheaper_than::<true>(lanes),
            };
            let mut worth_more = false;
            for lane in (0..LANES).filter(|&lane| wanted[lane]) {
                let linear =
                    i128::from(prices[lane]) * i128::from(missing) + i128::from(savings.at(lane));
                let bound = shared + 3 * i128::from(self.chord_constant.at(lane)) + linear;
                bounds[lane] = bounds[lane].max(bound);
                // A price at which too few cells are taken must rise.
                let short = missing + counts.at(lane);
                let step = short * spacing * 2 / (2 + (round - 1).max(0));
                // The bound is concave in the price, so the next round cannot go above this.
                let hoped_for = bound + i128::from(short) * i128::from(step);
                worth_more |= !best.rules_out(objective, bounds[lane])
                    && short != 0
                    && (round == 0 || best.rules_out(objective, hoped_for));
                prices[lane] = (prices[lane] + step).clamp(-3 * magnitude, 3 * magnitude);
            }
            if !worth_more {
                break;
            }
        }
        bounds
    }

    /// In a relaxation no count is demanded, so every cell of negative weight is taken. That least
    /// sum is concave in X₁ and Y₁, and so is smallest at a corner of the region.
    #[inline(always)]
    fn least_at_corners(&self, relaxation: &Relaxation, objective: Objective) -> [i128; LANES] {
        let thin = self.thin;
        let [u, v] = self.imbalances();
        let city = i64::from(objective == Objective::City);
        let u = [u[0] + u[0] + u[0], u[1] + u[1] + u[1]];
        let v = [v[0] + v[0] + v[0], v[1] + v[1] + v[1]];
        let mut savings = [Lanes::<i64>::default(); 4];
        for (cell, (&weight, status)) in self.weights.iter().zip(self.statuses.iter()).enumerate() {
            let (i, j) = thin.cell(cell);
            let p = Lanes::splat(relaxation.tilt(i));
            let q = Lanes::splat(relaxation.tilt(j));
            let shared = weight
                + weight
                + weight
                + Lanes::splat(city * (i64::from(i + j + 1) - relaxation.index_price));
            let x = [shared + p * u[0], shared + p * u[1]];
            let y = [q * v[0], q * v[1]];
            savings = [
                savings[0] + status.saving(x[0] + y[0]).1,
                savings[1] + status.saving(x[0] + y[1]).1,
                savings[2] + status.saving(x[1] + y[0]).1,
                savings[3] + status.saving(x[1] + y[1]).1,
            ];
        }
        let shared = thin.cost_x3(objective)
            + i128::from(city * relaxation.index_price * thin.missing(self.n));
        std::array::from_fn(|lane| {
            let Some(region) = self.regions[lane] else { return 0 };
            let [x, y] =
                [(region.negative[0], thin.columns.tilt), (region.negative[1], thin.rows.tilt)]
                    .map(|(negative, tilt)| {
                        let constants = relaxation.constants(self.n, negative);
                        let ends = imbalances(self.n, negative);
                        [0, 1].map(|end| constants[end] + i128::from(tilt) * i128::from(ends[end]))
                    });
            let corners = (0..4).map(|corner| {
                3 * (x[corner / 2] + y[corner % 2]) + i128::from(savings[corner].at(lane))
            });
            shared + 3 * i128::from(self.chord_constant.at(lane)) + corners.min().unwrap_or(0)
        })
    }

    /// Minus the number of cells taken at these prices, and their tripled weights less the price.
    #[inline(always)]
    fn cheaper_than<const CITY: bool>(&self, prices: Lanes<T>) -> (Lanes<i32>, Lanes<i64>) {
        let mut counts = Lanes::default();
        let mut savings = Lanes::default();
        for (cell, (&weight, status)) in self.weights.iter().zip(self.statuses.iter()).enumerate() {
            let mut excess = weight + weight + weight - prices;
            if CITY {
                let (i, j) = self.thin.cell(cell);
                excess = excess + Lanes::splat(i64::from(i + j + 1));
            }
            let (taken, saving) = status.saving(excess);
            counts = counts + taken;
            savings = savings + saving;
        }
        (counts, savings)
    }
}

impl Status {
    /// Takes the cell where it is sure, or possible and cheap. Returns where, and what it adds.
    #[inline(always)]
    fn saving<T: Word>(&self, excess: Lanes<T>) -> (Mask, Lanes<i64>) {
        let taken = self.inner | (self.outer & Lanes::default().above(excess));
        (taken, (excess & taken.cast()).cast())
    }
}
