//! Small parts that the searches of several problems are built from. None knows of a problem.
//!
//! | File | Its job |
//! |---|---|
//! | `interval.rs` | The integers between two bounds |
//! | `lanes.rs` | Eight integers side by side, for vector instructions |
//! | `reader.rs` | Reading a parcel, with a check on every number |
//! | `sorter.rs` | Sorting by weight in linear time |

mod interval;
mod lanes;
mod reader;
mod sorter;

pub(crate) use interval::Interval;
pub(crate) use lanes::{HALVINGS, LANES, Lanes, Mask, Word, keep_to_lanes};
pub(crate) use reader::{Context, DAMAGED, Reader};
pub(crate) use sorter::Sorter;

/// The first `length` entries of a buffer that only ever grows. They hold whatever was there.
#[inline(always)]
pub(crate) fn room<T: Clone + Default>(buffer: &mut Vec<T>, length: usize) -> &mut [T] {
    if buffer.len() < length {
        buffer.reserve_exact(length - buffer.len());
        buffer.resize(length, T::default());
    }
    &mut buffer[..length]
}
