//! Reading a parcel, with a check on every number.
//!
//! A parcel comes from a disk or a peer, so it may hold any bytes. A search trusts its boxes, and
//! would overflow or index out of range on a wrong one. So each read names the values that it
//! accepts, and any other value is an error.

use std::ops::RangeInclusive;

use super::Interval;
use crate::Error;
use crate::engine::varint;

/// What a reader knows of the search that its parcel belongs to. A search with fields of its own
/// adds methods for them to the reader of its context.
pub(crate) trait Context {
    /// The error for bytes that fail a check.
    const DAMAGED: Error;
}

/// The error of a reader with no context.
pub(crate) const DAMAGED: Error = Error::Malformed("a parcel is damaged");

impl Context for () {
    const DAMAGED: Error = DAMAGED;
}

/// Takes fields from the front of a parcel.
pub(crate) struct Reader<'a, C = ()> {
    pub context: C,
    rest: &'a [u8],
}

impl<'a, C: Context> Reader<'a, C> {
    /// Runs `read`, which must use up the bytes.
    pub(crate) fn all<T>(
        context: C,
        bytes: &'a [u8],
        read: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut reader = Reader { context, rest: bytes };
        let value = read(&mut reader)?;
        if reader.rest.is_empty() { Ok(value) } else { Err(C::DAMAGED) }
    }

    pub(crate) fn bytes_left(&self) -> usize {
        self.rest.len()
    }

    /// An integer that was written with its sign.
    #[inline]
    pub(crate) fn int(&mut self, range: RangeInclusive<i64>) -> Result<i64, Error> {
        let value = varint::read_signed(&mut self.rest)?;
        if range.contains(&value) { Ok(value) } else { Err(C::DAMAGED) }
    }

    /// An integer from 0 to `most` that was written without a sign.
    pub(crate) fn natural(&mut self, most: impl Into<i64>) -> Result<i64, Error> {
        let value = self.word()? as i64;
        if (0..=most.into()).contains(&value) { Ok(value) } else { Err(C::DAMAGED) }
    }

    /// The same, where it may need more than 64 bits.
    pub(crate) fn wide_natural(&mut self, most: u128) -> Result<u128, Error> {
        let value = varint::read_wide(&mut self.rest)?;
        if value <= most { Ok(value) } else { Err(C::DAMAGED) }
    }

    /// Any 64 bits, for the caller to check.
    pub(crate) fn word(&mut self) -> Result<u64, Error> {
        varint::read(&mut self.rest)
    }

    pub(crate) fn flag(&mut self) -> Result<bool, Error> {
        Ok(self.int(0..=1)? == 1)
    }

    /// A part of `within` that is not empty, as its lower end and its width.
    pub(crate) fn interval(&mut self, within: Interval) -> Result<Interval, Error> {
        let lo = self.int(within.lo..=within.hi)?;
        let width = self.int(0..=within.hi - lo)?;
        Ok(Interval::new(lo, lo + width))
    }

    /// The length of a list. Each item takes a byte, which bounds what is allocated.
    pub(crate) fn count(&mut self) -> Result<usize, Error> {
        Ok(self.int(0..=self.rest.len() as i64)? as usize)
    }

    /// A count, and then that many items.
    pub(crate) fn list<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        (0..self.count()?).map(|_| item(self)).collect()
    }

    /// One of `items`, by its index.
    pub(crate) fn pick<T: Clone>(&mut self, items: &[T]) -> Result<T, Error> {
        Ok(items[self.int(0..=items.len() as i64 - 1)? as usize].clone())
    }

    /// A length, and then that many bytes.
    pub(crate) fn bytes(&mut self) -> Result<&'a [u8], Error> {
        varint::read_bytes(&mut self.rest)
    }
}
