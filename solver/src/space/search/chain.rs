//! The chain of one axis: its least path, and the tails that no cheap path can have.
//!
//! A *path* goes across the axis from gap to gap, and says how many points lie before each. It pays
//! for the weight of each slice, and at each gap for the cost that the chord leaves out. The chain
//! visits only every `stride`-th number at a gap, its *rungs*. docs/space.md shows why the least path
//! over rungs is still a bound.
//!
//! The least that each slice and gap can pay is taken out first. What is left is not negative, and
//! matters only up to the slack, so it is scaled down to 16 bits.

use super::node::Axis;
use super::slice::SliceWeights;
use super::tables::{PAD, Small, charge, convolve};
use crate::kit::{Interval, room};

const AXES: i64 = 3;

/// How costs become small ones.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    pub shift: u32,
    /// The least small cost that exceeds the slack.
    pub cap: Small,
}

impl Scale {
    pub fn for_slack(slack: i64) -> Scale {
        let bits = i64::BITS - (slack + slack / 1024 + 2).leading_zeros();
        let shift = bits.saturating_sub(Small::BITS);
        Scale { shift, cap: (slack >> shift) as Small + 1 }
    }

    /// Rounded down.
    #[inline(always)]
    fn small(self, cost: i64) -> Small {
        debug_assert!(cost >= 0);
        (cost >> self.shift).min(Small::MAX.into()) as Small
    }

    #[inline(always)]
    pub fn large(self, small: impl Into<i64>) -> i64 {
        small.into() << self.shift
    }
}

/// A gap, with the slice before it.
#[derive(Clone, Copy, Default)]
struct Gap {
    /// The line whose tail it cuts off.
    line: usize,
    /// Its lowest rung.
    from: i32,
    rungs: usize,
    /// Where its terms start, and its table after a pad.
    start: usize,
    /// By how many rungs a path can climb across the slice.
    climbs: Interval<i32>,
    /// The slice count of a path that climbs by none.
    offset: i32,
    /// The price less the weight of the slice's own line.
    reward: i32,
    /// The count at which the slice pays least, and what it pays there.
    cheapest: (i32, i64),
    taps_start: usize,
}

#[derive(Default)]
pub(super) struct Chain {
    pub slices: SliceWeights,
    stride: i32,
    gaps: Vec<Gap>,
    /// What each rung pays.
    terms: Vec<Small>,
    /// What each climb pays.
    taps: Vec<Small>,
    /// The least path to each rung.
    tables: Vec<Small>,
    backwards: [Vec<Small>; 2],
}

impl Chain {
    /// Lays out the rungs, and sets the guesses. Returns what every path pays, with the chords'
    /// constants, or `None` if there is no path.
    #[inline(always)]
    pub fn lay_out(
        &mut self,
        n: i32,
        axis: &mut Axis,
        weights: &[i32],
        price: i32,
        stride: i32,
    ) -> Option<i64> {
        self.stride = stride;
        self.slices.sum_up(stride);
        self.gaps.clear();
        let in_strides = |count: i32| if stride == 1 { count } else { count.div_euclid(stride) };
        let mut paid = i64::from(price) * i64::from(n);
        let mut start = 0;
        for place in 0..=weights.len() {
            let line = axis.line_at(place);
            let tail = axis.padded[line].tail;
            let strides = -in_strides(-tail.width());
            let from = if line % 2 == 1 { tail.lo } else { n - tail.lo - stride * strides };
            let mut gap = Gap { line, from, rungs: strides as usize + 1, start, ..Gap::default() };
            start += gap.rungs + PAD;
            paid += AXES
                * (i64::from(tail.lo) * i64::from(tail.hi) + above_chord(tail, stride * strides));
            if let Some(before) = self.gaps.last() {
                let own = if line % 2 == 1 { line } else { line - 2 };
                let count = axis.padded[own].count;
                gap.offset = from - before.from;
                gap.climbs = Interval::new(
                    in_strides(count.lo - gap.offset),
                    -in_strides(gap.offset - count.hi),
                )
                .meet(Interval::new(1 - before.rungs as i32, strides));
                if gap.climbs.is_empty() {
                    return None;
                }
                gap.reward = price - weights[own];
                let lighter = self.slices.lighter_than(gap.reward);
                let [fewest, most] =
                    [gap.climbs.lo, gap.climbs.hi].map(|it| gap.offset + stride * it);
                let cheapest = if gap.reward < 0 { fewest } else { lighter.clamp(fewest, most) };
                let pays =
                    self.slices.least(cheapest) - i64::from(gap.reward) * i64::from(cheapest);
                gap.cheapest = (cheapest, pays);
                paid += pays - self.slices.greatest_sag;
                axis.padded[own].guess = lighter;
            }
            self.gaps.push(gap);
        }
        for line in (0..weights.len()).rev() {
            axis.padded[line].guess += axis.padded[line + 2].guess;
        }
        Some(paid)
    }

    /// What the least path pays beyond that.
    #[inline(always)]
    pub fn forwards(&mut self, axis: &Axis, scale: Scale) -> Small {
        let entries = self.gaps.iter().map(|gap| gap.rungs + PAD).sum::<usize>();
        room(&mut self.terms, entries);
        room(&mut self.tables, entries + PAD)[..=2 * PAD].fill(Small::MAX);
        self.tables[PAD] = 0;
        self.taps.clear();
        for place in 1..self.gaps.len() {
            self.price_rungs(place, axis, scale);
            self.price_climbs(place, scale);
            let (before, gap) = (&self.gaps[place - 1], &self.gaps[place]);
            let (table, out) = self.tables[before.start..].split_at_mut(before.rungs + 2 * PAD);
            convolve(table, &self.taps[gap.taps_start..], -gap.climbs.lo, gap.rungs, out);
            charge(out, self.terms[gap.start..][..gap.rungs].iter().copied());
        }
        self.tables[entries - 1]
    }

    #[inline(always)]
    fn price_rungs(&mut self, place: usize, axis: &Axis, scale: Scale) {
        let gap = &self.gaps[place];
        let tail = axis.padded[gap.line].tail;
        let last = self.stride * (gap.rungs as i32 - 1);
        let least = above_chord(tail, last);
        // On the even side, more points before a gap mean a smaller tail.
        let (first, way) = if gap.line % 2 == 1 { (0, self.stride) } else { (last, -self.stride) };
        for (rung, term) in self.terms[gap.start..][..gap.rungs].iter_mut().enumerate() {
            *term = scale.small(AXES * (above_chord(tail, first + way * rung as i32) - least));
        }
    }

    /// It first drops the climbs that alone reach the cap.
    #[inline(always)]
    fn price_climbs(&mut self, place: usize, scale: Scale) {
        let (slices, stride) = (&self.slices, self.stride);
        let gap = &mut self.gaps[place];
        let Gap { offset, reward, cheapest: (cheapest, least), climbs, .. } = *gap;
        let excess =
            |weight: i64, count: i32| weight - i64::from(reward) * i64::from(count) - least;
        let is_affordable = |climb: i32| {
            let count = offset + stride * climb;
            excess(slices.least(count), count) < scale.large(scale.cap)
        };
        let middle = (cheapest - offset).div_euclid(stride);
        let lo = last_within(middle, climbs.lo, is_affordable);
        let hi = last_within(middle, climbs.hi, is_affordable);
        gap.climbs = Interval::new(lo, hi);
        gap.taps_start = self.taps.len();
        self.taps.resize(gap.taps_start + (hi - lo + 1) as usize, 0);
        let mut count = offset + stride * lo;
        let mut rest = excess(slices.greatest_sag, count);
        let step = i64::from(reward) * i64::from(stride);
        for tap in &mut self.taps[gap.taps_start..] {
            *tap = scale.small(slices.lowered(count) + rest);
            count += stride;
            rest -= step;
        }
    }

    /// Drops the tails whose paths pay more than `most`. That must allow the least path.
    #[inline(always)]
    pub fn shave(&mut self, n: i32, axis: &mut Axis, scale: Scale, most: i64) {
        let widest = self.gaps.iter().map(|gap| gap.rungs).max().unwrap_or(0);
        let [one, other] = &mut self.backwards;
        let mut later = room(one, widest + 3 * PAD);
        let mut rest = room(other, widest + 3 * PAD);
        later[..=2 * PAD].fill(Small::MAX);
        later[PAD] = 0;
        // After `skipped` entries and a pad, `later` has the least rest from these rungs, highest first.
        let mut kept = Interval::new(0, 0);
        let mut skipped = 0;
        for [before, gap] in self.gaps[1..].array_windows().rev() {
            let top = before.rungs - 1;
            let table = &later[skipped..][..kept.width() + 1 + 2 * PAD];
            let taps = &self.taps[gap.taps_start..][..gap.climbs.width() as usize + 1];
            convolve(
                table,
                taps,
                kept.hi as i32 - top as i32 - gap.climbs.lo,
                before.rungs,
                &mut rest[PAD..],
            );

            let forwards = &self.tables[before.start + PAD..][..before.rungs];
            let through = |rung: usize| {
                scale.large(forwards[rung].saturating_add(rest[PAD + top - rung]).min(scale.cap))
            };
            let (mut first, mut last) = (0, top);
            while first < last && through(first) > most {
                first += 1;
            }
            while first < last && through(last) > most {
                last -= 1;
            }
            // Between a rung that stays and one that goes, the bound is on the line between theirs.
            let reach = |stays: usize, goes: usize| match through(goes) - through(stays) {
                rise if self.stride > 1 && rise > 0 => {
                    (i128::from(most - through(stays)) * i128::from(self.stride) / i128::from(rise))
                        as i32
                }
                _ => 0,
            };
            let below = reach(first, first.saturating_sub(1));
            let above = reach(last, top.min(last + 1));
            let lo = before.from + self.stride * first as i32 - below;
            let hi = before.from + self.stride * last as i32 + above;
            let points_before = Interval::new(lo, hi);
            let tail = &mut axis.padded[before.line].tail;
            *tail = tail.meet(if before.line % 2 == 1 {
                points_before
            } else {
                points_before.taken_from(n)
            });

            // A number that stays is rounded only to the rungs next to it.
            kept = Interval::new(first - usize::from(below > 0), last + usize::from(above > 0));
            skipped = top - kept.hi;
            rest[skipped..skipped + PAD].fill(Small::MAX);
            let terms = &self.terms[before.start..][kept.lo..=kept.hi];
            charge(&mut rest[skipped + PAD..], terms.iter().rev().copied());
            std::mem::swap(&mut later, &mut rest);
        }
    }
}

/// How far X(n − X) lies above its chord, at `distance` from the tail's lower end.
#[inline(always)]
fn above_chord(tail: Interval<i32>, distance: i32) -> i64 {
    i64::from(distance) * i64::from(tail.width() - distance)
}

/// The farthest number from `near` up to `far` that passes a test which fails only from some point on.
/// `near` itself is not tested.
#[inline(always)]
fn last_within(mut near: i32, mut far: i32, passes: impl Fn(i32) -> bool) -> i32 {
    if passes(far) {
        return far;
    }
    while near.abs_diff(far) > 1 {
        let middle = near.midpoint(far);
        if passes(middle) { near = middle } else { far = middle }
    }
    near
}
