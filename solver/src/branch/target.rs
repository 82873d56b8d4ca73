//! Boxes that are still to be searched, and their records. A corridor is not stored: narrowing the region gives it back.
//!
//! The body is varints: 1 for a relaxed box and 0 for an exact one, the lower end and the width of
//! each side, then the low and high 64 bits of the town's and the city's bound.

use super::region::{Interval, Region};
use crate::Error;
use crate::engine::{Record, varint};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Target {
    pub relaxed: bool,
    pub region: Region,
    pub bounds: [i128; 2],
}

impl Target {
    /// The key interleaves the bits of X₁ and Y₁, so that a key range holds neighbours, which
    /// share most of their narrowing.
    pub(super) fn record(&self, n: i64) -> Record {
        let [x, y] = self.region.negative.map(|side| (n / 2 - side.middle()) as u64);
        let interleaved = (0..21).fold(0, |key, bit| {
            key | (x >> bit & 1) << (2 * bit + 1) | (y >> bit & 1) << (2 * bit)
        });
        let level_bits = (self.region.level.lo / (n / (1 << 20) + 1)) as u64 & ((1 << 22) - 1);
        let sides =
            self.region.sides().into_iter().flat_map(|side| [side.lo as u64, side.width() as u64]);
        let bounds = self.bounds.into_iter().flat_map(|bound| [bound as u64, (bound >> 64) as u64]);
        let mut body = vec![u8::from(self.relaxed)];
        sides.chain(bounds).for_each(|value| varint::write(&mut body, value));
        Record { key: interleaved << 22 | level_bits, states: 1, body }
    }

    pub(super) fn read(record: &Record, n: i64) -> Result<Target, Error> {
        let mut body = &record.body[..];
        let mut next = || varint::read(&mut body);
        let relaxed = next()? == 1;
        let mut sides = Region::whole(n).sides();
        for side in &mut sides {
            let lo = next()?;
            let hi = lo.saturating_add(next()?);
            if lo < side.lo as u64 || hi > side.hi as u64 {
                return Err(Error::Malformed("a box lies outside its search"));
            }
            *side = Interval::new(lo as i64, hi as i64);
        }
        let mut bounds = [0; 2];
        for bound in &mut bounds {
            *bound = i128::from(next()?) | i128::from(next()? & u64::MAX >> 8) << 64;
        }
        Ok(Target { relaxed, region: Region::from_sides(sides), bounds })
    }
}
