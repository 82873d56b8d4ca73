//! A lower bound for a whole rectangle of (X₁, Y₁), whatever θ is.
//!
//! The exact search must halve three integers. This bound needs only two, so it rules out most
//! values of X₁ and Y₁ cheaply. It gets there by solving an easier problem, a *relaxation*.
//!
//! Given X₁, a tail near the centre is its side's count less the cells *inside* its gap. Write
//! the cost that way between the anchors, drop the demand that each side has its count, and charge
//! a price for each cell by which it is off. The result G agrees with the cost on real towns, so
//! its minimum is a lower bound, for any prices. Minimisers of G are level sets at the *known*
//! level 0, which is why this needs no θ and narrows fast.

use super::chains::{distance, pulls};
use super::corridor::Corridor;
use super::region::Region;
use crate::kit::Interval;

/// The anchors stand at this percentage of √n, near two thirds of the radius. There narrowing
/// converges fastest.
const ANCHOR_PERCENT: i64 = 36;
/// The usual i + j + 1 on the outline, as a percentage of √n.
const INDEX_PRICE_PERCENT: i64 = 144;

/// With the *imbalance* u = n − 2X₁, a cell too many costs `level − (slope·u + offset)` on the
/// even side and `level + (slope·u + offset)` on the odd side. Any values give a valid bound.
#[derive(Clone, Copy, Debug, Default)]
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

/// Where depths are measured from. The exact search has its anchor at the centre.
#[inline(always)]
pub(super) fn anchor_of(relaxation: Option<Relaxation>) -> i64 {
    relaxation.map_or(0, |relaxation| relaxation.anchor)
}

/// The imbalance at the two ends of an interval of X₁.
pub(super) fn imbalances(n: i64, negative: Interval) -> [i64; 2] {
    [n - 2 * negative.lo, n - 2 * negative.hi]
}

impl Relaxation {
    /// Takes any level, slope and offset, and cuts them to sizes with which no sum overflows.
    pub(super) fn new(n: i64, [level, slope, offset]: [i128; 3]) -> Relaxation {
        let root_n = n.isqrt();
        let within = |price: i128, most: i64| price.clamp((-most).into(), most.into()) as i64;
        Relaxation {
            anchor: Relaxation::anchor_for(n),
            level: within(level, n * root_n / 4),
            slope: within(slope, root_n / 2),
            offset: within(offset, n),
            index_price: root_n * INDEX_PRICE_PERCENT / 100,
        }
    }

    /// What [`Self::new`] makes this from.
    pub(super) fn prices(&self) -> [i128; 3] {
        [self.level, self.slope, self.offset].map(i128::from)
    }

    pub(super) fn anchor_for(n: i64) -> i64 {
        (n.isqrt() * ANCHOR_PERCENT / 100).max(2)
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
        let curvature = (4 * self.slope - 2 * self.anchor).max(0);
        let width = negative.width();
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
    /// It only decides undecided cells, and cell (0, 0) is in from the root on, so it returns true.
    pub(super) fn narrow(
        &self,
        n: i64,
        region: &Region,
        corridor: &mut Corridor,
        scratch: &mut [Vec<Interval>; 2],
    ) -> bool {
        let mut least = Vec::new();
        let mut most = Vec::new();
        for ((lines, potentials), negative) in
            [&corridor.columns, &corridor.rows].into_iter().zip(&mut *scratch).zip(region.negative)
        {
            pulls(&lines.inner, self.anchor, &mut least);
            pulls(&lines.outer, self.anchor, &mut most);
            let ends = imbalances(n, negative);
            // Only corners can be added or removed, so the bounds are *weakened* until they ascend.
            let mut lowest = i64::MAX;
            let mut highest = i64::MIN;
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
        corridor.settle(false)
    }

    /// A city adds (i + j + 1 − `index_price`)/3 to a potential. This is at least its size, for
    /// any i + j + 1 up to `largest`.
    pub(super) fn city_slack(&self, largest: i64) -> i64 {
        self.index_price.max(largest - self.index_price) / 3 + 1
    }
}
