//! A lower bound for a whole rectangle of (X₁, Y₁), whatever θ is.
//!
//! Given X₁, a tail near the centre is its side's count less the cells *inside* its gap. Write
//! the cost that way between the anchors, drop the demand that each side has its count, and charge
//! a price for each cell by which it is off. The result G agrees with the cost on real towns, so
//! its minimum is a lower bound, for any prices. Minimisers of G are level sets at the *known*
//! level 0, which is why this needs no θ and narrows fast.

use super::corridor::Corridor;
use super::pull::{distance, pulls};
use super::region::{Interval, Region};
use crate::engine::{Plane, Team};
use crate::heuristics::Settling;
use crate::{Error, Objective};

/// Centres of the sample towns, in eighths. They are spread over all distinct positions.
const CENTRES: [[u8; 2]; 6] = [[1, 0], [3, 1], [4, 3], [2, 2], [4, 1], [3, 2]];

/// With the *imbalance* u = n − 2X₁, a cell too many costs `level − (slope·u + offset)` on the
/// even side and `level + (slope·u + offset)` on the odd side. Any values give a valid bound.
#[derive(Clone, Copy, Debug)]
pub(super) struct Relaxation {
    pub anchor: i64,
    pub level: i64,
    pub slope: i64,
    pub offset: i64,
    /// For cities, the price of a cell too many in all. It offsets i + j + 1.
    pub index_price: i64,
}

/// 1 on the even side and −1 on the odd side.
#[inline(always)]
fn side_sign(line: u32) -> i64 {
    1 - 2 * i64::from(line & 1)
}

/// The imbalance at the two ends of an interval of X₁.
pub(super) fn imbalances(n: i64, negative: Interval) -> [i64; 2] {
    [n - 2 * negative.lo, n - 2 * negative.hi]
}

impl Relaxation {
    /// Takes the prices that a few good towns show on average, and enters the towns in `good`.
    pub(super) fn sample(
        n: i64,
        objectives: &[Objective],
        host: &mut dyn Team,
    ) -> Result<Relaxation, Error> {
        // Near two thirds of the radius, narrowing converges fastest.
        let anchor = (n.isqrt() * 36 / 100).max(2);
        let (mut levels, mut steps, mut heights) = (0i128, 0i128, 0i128);
        for centre in CENTRES {
            let mut settling = Settling::from_disc(n as u64, centre)?;
            // Each round cuts the distance from a settled shape to about a third.
            for _ in 0..2 + n.ilog10().saturating_sub(3) {
                host.tick(0)?;
                settling.round()?;
            }
            levels -= 2 * i128::from(settling.level);
            for a in &settling.potentials {
                let pair = |k: i64| {
                    [k - 1, k]
                        .map(|k| i128::from(a[(k as usize).min(a.len() - 1)]))
                        .iter()
                        .sum::<i128>()
                };
                levels += pair(2 * anchor);
                steps += (pair(2 * anchor + 2) - pair(2 * anchor - 2)) / 4;
            }
            heights +=
                i128::from(settling.shape.columns()[0]) + settling.shape.columns().len() as i128;
            for &objective in objectives {
                host.offer(Plane::solution(objective, settling.shape.clone()));
            }
        }
        // Both sides have one price if the town is symmetric about line 0, where u is that line's
        // length. They differ by a step of potential if it is symmetric about a gap, where u = 0.
        let halves = 4 * CENTRES.len() as i128;
        Ok(Relaxation {
            anchor,
            level: (levels / halves) as i64,
            slope: ((steps + heights) / (2 * heights)) as i64,
            offset: (-steps / halves) as i64,
            index_price: n.isqrt() * 144 / 100,
        })
    }

    /// A line's potential with no pull and no imbalance.
    #[inline(always)]
    pub(super) fn free_potential(&self, n: i64, line: u32) -> i64 {
        self.level + (distance(line) - self.anchor).max(0) * n - side_sign(line) * self.offset
    }

    /// What a line's potential gains for each unit of imbalance.
    #[inline(always)]
    pub(super) fn tilt(&self, line: u32) -> i64 {
        side_sign(line) * ((self.anchor - distance(line)).max(0) - self.slope)
    }

    /// One axis's part of G that depends on no cell, at the two ends of an interval of X₁. Both
    /// are lowered so that the line between them is nowhere above it.
    pub(super) fn constants(&self, n: i64, negative: Interval) -> [i128; 2] {
        let (curvature, width) = ((4 * self.slope - 2 * self.anchor).max(0), negative.width());
        let sag = i128::from(curvature) * i128::from(width / 2) * i128::from(width - width / 2);
        [negative.lo, negative.hi].map(|count| {
            let gaps = i128::from(2 * self.anchor * count) * i128::from(n - count);
            let imbalance = n - 2 * count;
            let prices = i128::from(self.slope * imbalance + self.offset) * i128::from(imbalance)
                - i128::from(self.level) * i128::from(n);
            gaps + prices - sag
        })
    }

    /// The plain pass, for a corridor that encloses the minimisers of G at every point of the region.
    /// It only decides undecided cells, and cell (0, 0) is in from the root on, so nothing conflicts.
    pub(super) fn narrow(
        &self,
        n: i64,
        region: &Region,
        corridor: &mut Corridor,
        scratch: &mut [Vec<Interval>; 2],
    ) {
        let (mut least, mut most) = (Vec::new(), Vec::new());
        for ((lines, potentials), negative) in
            [&corridor.columns, &corridor.rows].into_iter().zip(&mut *scratch).zip(region.negative)
        {
            pulls(&lines.inner, self.anchor, &mut least);
            pulls(&lines.outer, self.anchor, &mut most);
            let ends = imbalances(n, negative);
            // Only corners can be added or removed, so the bounds are *weakened* until they ascend.
            let (mut lowest, mut highest) = (i64::MAX, i64::MIN);
            potentials.clear();
            potentials.extend(least.iter().zip(&most).zip(0..).map(|((least, most), line)| {
                let [a, b] = ends
                    .map(|imbalance| self.free_potential(n, line) + self.tilt(line) * imbalance);
                highest = highest.max(a.max(b) - 2 * least);
                Interval::new(a.min(b) - 2 * most, highest)
            }));
            for potential in potentials.iter_mut().rev() {
                lowest = lowest.min(potential.lo);
                potential.lo = lowest;
            }
        }
        let [a, b] = scratch;
        let slack = self.city_slack((a.len() + b.len()) as i64);
        corridor.decide::<true>(a, b, Interval::new(-slack - 1, slack));
        let fits = corridor.settle(false);
        debug_assert!(fits);
    }

    /// A city adds (i + j + 1 − `index_price`)/3 to a potential. This is at least its size, for
    /// any i + j + 1 up to `largest`.
    pub(super) fn city_slack(&self, largest: i64) -> i64 {
        self.index_price.max(largest - self.index_price) / 3 + 1
    }
}
