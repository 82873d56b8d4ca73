//! The intervals that a box gives to the three integers X₁, Y₁ and θ.
//!
//! The search starts from a *region* that holds every optimal town, and halves its sides. Transposing
//! a town exchanges X₁ and Y₁ and keeps its cost, so only X₁ ≥ Y₁ is searched.

use crate::kit::Interval;
use crate::plane::shape::max_side;

/// The index of θ among the sides of a region.
pub(super) const LEVEL: usize = 2;

/// The optimal towns whose X₁, Y₁ and θ lie in three intervals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Region {
    /// X₁ and Y₁: the points with negative x, and those with negative y.
    pub negative: [Interval; 2],
    /// θ: the largest potential of a point in the town.
    pub level: Interval,
}

impl Region {
    /// Holds every optimal town.
    pub(super) fn whole(n: i64) -> Region {
        let side = i64::from(max_side(n as u64));
        let negative = Interval::new(((n - side + 1) / 2).max(0), n / 2);
        Region { negative: [negative; 2], level: Interval::new(0, n * side) }
    }

    pub(super) fn sides(&self) -> [Interval; 3] {
        [self.negative[0], self.negative[1], self.level]
    }

    pub(super) fn from_sides([x, y, level]: [Interval; 3]) -> Region {
        Region { negative: [x, y], level }
    }

    fn combine(&self, other: &Region, each: impl Fn(Interval, Interval) -> Interval) -> Region {
        Region::from_sides(std::array::from_fn(|k| each(self.sides()[k], other.sides()[k])))
    }

    pub(super) fn meet(&self, other: &Region) -> Region {
        self.combine(other, Interval::meet)
    }

    pub(super) fn hull(&self, other: &Region) -> Region {
        self.combine(other, Interval::hull)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.sides().iter().any(|side| side.is_empty())
    }

    /// Keeps what agrees with the counts that a corridor allows on the non-negative and the
    /// negative side of each axis, and with X₁ ≥ Y₁. Says whether anything is left.
    pub(super) fn fit_counts(&mut self, n: i64, counts: [[Interval; 2]; 2]) -> bool {
        for (negative, [even, odd]) in self.negative.iter_mut().zip(counts) {
            *negative = negative.meet(odd).meet(even.taken_from(n));
        }
        self.fit_order()
    }

    /// Keeps what agrees with X₁ ≥ Y₁. Says whether anything is left.
    pub(super) fn fit_order(&mut self) -> bool {
        let [x, y] = &mut self.negative;
        x.lo = x.lo.max(y.lo);
        y.hi = y.hi.min(x.hi);
        !self.is_empty()
    }

    /// Halves every part, `halvings` times over, along the side that `side_of` names for it.
    pub(super) fn cut(
        &self,
        halvings: u32,
        side_of: impl Fn(&Region) -> Option<usize>,
    ) -> Vec<Region> {
        let mut parts = Vec::with_capacity(1 << halvings);
        parts.push(*self);
        for _ in 0..halvings {
            for index in 0..parts.len() {
                if let Some(side) = side_of(&parts[index]) {
                    let [low, high] = parts[index].halves(side);
                    parts[index] = low;
                    parts.push(high);
                }
            }
        }
        parts
    }

    pub(super) fn halves(&self, side: usize) -> [Region; 2] {
        let mut low = self.sides();
        let mut high = self.sides();
        low[side].hi = low[side].middle();
        high[side].lo = low[side].hi + 1;
        [low, high].map(Region::from_sides)
    }
}
