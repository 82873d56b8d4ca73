//! The fields that this search's parcels are made of: costs, regions, lines and corridors.
//!
//! Each is a few varints, or an outline. Reading checks it against what a search of n can hold,
//! because the passes rely on those limits to keep their sums from overflowing.

use super::corridor::Corridor;
use super::region::Region;
use crate::engine::varint;
use crate::kit::{self, Context};
use crate::plane::outline;
use crate::plane::shape::max_side;
use crate::{Error, Shape};

/// Tripled costs stay below 2¹⁰¹. Numbers of this many bits can be summed and tripled freely.
const COST_BITS: u32 = 112;

pub(super) const DAMAGED: Error =
    Error::Malformed("a parcel does not describe boxes of its search");

pub(super) struct Writer(pub Vec<u8>);

/// With room for a rectangle, of which a search writes hundreds.
impl Default for Writer {
    fn default() -> Writer {
        Writer(Vec::with_capacity(64))
    }
}

impl Writer {
    /// Small numbers of either sign are short.
    #[inline]
    pub(super) fn int(&mut self, value: i64) {
        varint::write_signed(&mut self.0, value);
    }

    pub(super) fn count(&mut self, count: usize) {
        self.int(count as i64);
    }

    pub(super) fn flag(&mut self, flag: bool) {
        self.int(flag.into());
    }

    pub(super) fn cost(&mut self, value: i128) {
        self.int((value >> 64) as i64);
        self.int(value as i64);
    }

    pub(super) fn region(&mut self, region: &Region) {
        for side in region.sides() {
            self.int(side.lo);
            self.int(side.width());
        }
    }

    /// Line numbers, each as the step from the one before.
    pub(super) fn lines(&mut self, lines: impl ExactSizeIterator<Item = u32>) {
        self.count(lines.len());
        let mut last = 0;
        for line in lines.map(i64::from) {
            self.int(line - std::mem::replace(&mut last, line));
        }
    }

    pub(super) fn bytes(&mut self, bytes: &[u8]) {
        varint::write_bytes(&mut self.0, bytes);
    }

    pub(super) fn corridor(&mut self, corridor: &Corridor) {
        self.bytes(&pack_heights(&corridor.columns.inner));
        self.bytes(&pack_heights(&corridor.columns.outer));
    }
}

/// The sizes that a parcel's numbers must keep to.
pub(super) struct Extent {
    pub n: i64,
    /// No line is longer, and there are no more lines.
    pub side: i64,
}

impl Extent {
    pub(super) fn of(n: i64) -> Extent {
        Extent { n, side: i64::from(max_side(n as u64)) }
    }
}

impl Context for Extent {
    const DAMAGED: Error = DAMAGED;
}

pub(super) type Reader<'a> = kit::Reader<'a, Extent>;

impl Reader<'_> {
    pub(super) fn cost(&mut self) -> Result<i128, Error> {
        let most = 1 << (COST_BITS - 64);
        let high = self.int(-most..=most)?;
        let low = self.int(i64::MIN..=i64::MAX)?;
        Ok(i128::from(high) << 64 | i128::from(low as u64))
    }

    pub(super) fn region(&mut self) -> Result<Region, Error> {
        let mut sides = Region::whole(self.context.n).sides();
        for side in &mut sides {
            *side = self.interval(*side)?;
        }
        Ok(Region::from_sides(sides))
    }

    pub(super) fn lines(&mut self) -> Result<Vec<u32>, Error> {
        let count = self.count()?;
        let mut line = 0;
        let mut lines = Vec::with_capacity(count);
        for _ in 0..count {
            line += self.int(-line..=self.context.side - 1 - line)?;
            lines.push(line as u32);
        }
        Ok(lines)
    }

    /// Any two nested partitions in the first box's square. No sum over those overflows.
    pub(super) fn corridor(&mut self) -> Result<Corridor, Error> {
        let inner = unpack_heights(self.bytes()?, self.context.side)?;
        let outer = unpack_heights(self.bytes()?, self.context.side)?;
        Corridor::between(inner, outer).ok_or(DAMAGED)
    }
}

/// Descending heights, which may be 0, as the outline of a shape one row higher. A last column of
/// height 1 makes the outline pay a bit for every row, so that few bytes never claim much memory.
pub(super) fn pack_heights(heights: &[u32]) -> Vec<u8> {
    let mut bytes = Vec::new();
    // Heights that do not descend would leave no bytes, which no reader accepts.
    if let Ok(shape) = Shape::new(heights.iter().map(|height| height + 1).chain([1]).collect()) {
        outline::pack(&shape, &mut bytes);
    }
    bytes
}

pub(super) fn unpack_heights(bytes: &[u8], side: i64) -> Result<Vec<u32>, Error> {
    match outline::unpack(bytes)?.columns() {
        [raised @ .., 1]
            if raised.len() as i64 <= side
                && raised.first().is_some_and(|&first| i64::from(first) <= side + 1) =>
        {
            Ok(raised.iter().map(|height| height - 1).collect())
        }
        _ => Err(DAMAGED),
    }
}
