//! Small parts that the searches of several problems are built from. None knows of a problem.
//!
//! | File | Its job |
//! |---|---|
//! | `interval.rs` | The integers between two bounds |
//! | `lanes.rs` | Eight integers side by side, for vector instructions |
//! | `reader.rs` | Reading a parcel, with a check on every number |

mod interval;
mod lanes;
mod reader;

pub(crate) use interval::Interval;
pub(crate) use lanes::{HALVINGS, LANES, Lanes, Mask, Word, keep_to_lanes};
pub(crate) use reader::{Context, DAMAGED, Reader};
