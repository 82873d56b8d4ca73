//! Shapes packed to about two bits a column.
//!
//! Heights descend, so a shape's edge is a staircase, and each step along it goes down or across.
//! An *outline* is the first height as a varint, then one bit for each step, lowest bit first: 0 steps
//! down a row and 1 places a column. The last set bit is its end. So [3, 1, 1] is the height 3, and
//! then the steps 1, 0, 0, 1, 1.

use crate::engine::varint;
use crate::{Error, Shape};

/// Appends the outline of `shape`.
pub fn pack(shape: &Shape, out: &mut Vec<u8>) {
    let columns = shape.columns();
    varint::write(out, u64::from(columns[0]));
    let position = |i: usize| i + (columns[0] - columns[i]) as usize;
    let start = out.len();
    out.resize(start + position(columns.len() - 1) / 8 + 1, 0);
    for bit in (0..columns.len()).map(position) {
        out[start + bit / 8] |= 1 << (bit % 8);
    }
}

/// Reads an outline.
pub fn unpack(mut outline: &[u8]) -> Result<Shape, Error> {
    let malformed = Error::Malformed("a shape's outline is not valid");
    let first = varint::read(&mut outline)?;
    if outline.first().is_none_or(|byte| byte & 1 == 0) || outline.last() == Some(&0) {
        return Err(malformed);
    }
    let mut columns =
        Vec::with_capacity(outline.iter().map(|byte| byte.count_ones() as usize).sum());
    for (index, &byte) in outline.iter().enumerate() {
        let mut bits = byte;
        while bits != 0 {
            let drop = index * 8 + bits.trailing_zeros() as usize - columns.len();
            match first.checked_sub(drop as u64).map(u32::try_from) {
                Some(Ok(height)) => columns.push(height),
                _ => return Err(malformed),
            }
            bits &= bits - 1;
        }
    }
    Shape::new(columns)
}
