//! The fields that parcels are made of. Reading checks each against what a search of n can hold.

use std::ops::RangeInclusive;

use super::corridor::Corridor;
use super::region::{Interval, Region};
use crate::engine::varint;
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
        varint::write(&mut self.0, (value << 1 ^ value >> 63) as u64);
    }

    pub(super) fn count(&mut self, count: usize) {
        self.int(count as i64);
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

pub(super) struct Reader<'a> {
    pub n: i64,
    /// No line is longer, and there are no more lines.
    pub side: i64,
    rest: &'a [u8],
}

impl<'a> Reader<'a> {
    /// Runs `read`, which must use up the bytes.
    pub(super) fn all<T>(
        n: i64,
        bytes: &'a [u8],
        read: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut reader = Reader { n, side: i64::from(max_side(n as u64)), rest: bytes };
        let value = read(&mut reader)?;
        if reader.rest.is_empty() { Ok(value) } else { Err(DAMAGED) }
    }

    #[inline]
    pub(super) fn int(&mut self, range: RangeInclusive<i64>) -> Result<i64, Error> {
        let folded = varint::read(&mut self.rest)?;
        let value = (folded >> 1) as i64 ^ -((folded & 1) as i64);
        if range.contains(&value) { Ok(value) } else { Err(DAMAGED) }
    }

    /// The length of a list. Each item takes a byte, which bounds what is allocated.
    pub(super) fn count(&mut self) -> Result<usize, Error> {
        Ok(self.int(0..=self.rest.len() as i64)? as usize)
    }

    pub(super) fn list<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        (0..self.count()?).map(|_| item(self)).collect()
    }

    /// One of `items`, by its index.
    pub(super) fn pick<T: Clone>(&mut self, items: &[T]) -> Result<T, Error> {
        Ok(items[self.int(0..=items.len() as i64 - 1)? as usize].clone())
    }

    pub(super) fn cost(&mut self) -> Result<i128, Error> {
        let most = 1 << (COST_BITS - 64);
        let (high, low) = (self.int(-most..=most)?, self.int(i64::MIN..=i64::MAX)?);
        Ok(i128::from(high) << 64 | i128::from(low as u64))
    }

    pub(super) fn region(&mut self) -> Result<Region, Error> {
        let mut sides = Region::whole(self.n).sides();
        for side in &mut sides {
            let lo = self.int(side.lo..=side.hi)?;
            *side = Interval::new(lo, lo + self.int(0..=side.hi - lo)?);
        }
        Ok(Region::from_sides(sides))
    }

    pub(super) fn lines(&mut self) -> Result<Vec<u32>, Error> {
        let count = self.count()?;
        let mut line = 0;
        let mut lines = Vec::with_capacity(count);
        for _ in 0..count {
            line += self.int(-line..=self.side - 1 - line)?;
            lines.push(line as u32);
        }
        Ok(lines)
    }

    pub(super) fn bytes(&mut self) -> Result<&'a [u8], Error> {
        varint::read_bytes(&mut self.rest)
    }

    /// Any two nested partitions in the first box's square. No sum over those overflows.
    pub(super) fn corridor(&mut self) -> Result<Corridor, Error> {
        let inner = unpack_heights(self.bytes()?, self.side)?;
        let outer = unpack_heights(self.bytes()?, self.side)?;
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
