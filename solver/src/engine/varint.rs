//! LEB128 integers, inlined into the loops that pack states.

use crate::Error;

/// Appends `value`.
#[inline]
pub fn write(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

/// Takes an integer from the front of `input`.
#[inline]
pub fn read(input: &mut &[u8]) -> Result<u64, Error> {
    let mut value = 0;
    for (index, &byte) in input.iter().take(10).enumerate() {
        value |= u64::from(byte & 0x7f) << (7 * index);
        if byte < 0x80 {
            *input = &input[index + 1..];
            return Ok(value);
        }
    }
    Err(Error::Malformed("an integer is cut short"))
}

/// Appends `value` with its sign in the lowest bit, so that small numbers of either sign are short.
#[inline]
pub(crate) fn write_signed(out: &mut Vec<u8>, value: i64) {
    write(out, (value << 1 ^ value >> 63) as u64);
}

/// Takes what [`write_signed`] wrote from the front of `input`.
#[inline]
pub(crate) fn read_signed(input: &mut &[u8]) -> Result<i64, Error> {
    read(input).map(|zigzag| (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64))
}

/// Appends a `value` that is usually small, but may need all 128 bits.
pub fn write_wide(out: &mut Vec<u8>, mut value: u128) {
    while value > u64::MAX.into() {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    write(out, value as u64);
}

/// Takes what [`write_wide`] wrote from the front of `input`.
pub fn read_wide(input: &mut &[u8]) -> Result<u128, Error> {
    let last = input.iter().take(19).position(|&byte| byte < 0x80);
    let bytes = last.and_then(|last| input.split_off(..=last));
    let bytes = bytes.ok_or(Error::Malformed("an integer is cut short"))?;
    Ok(bytes.iter().rev().fold(0, |value, &byte| value << 7 | u128::from(byte & 0x7f)))
}

/// Appends the length of `bytes`, then `bytes`.
pub fn write_bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    write(out, bytes.len() as u64);
    out.extend_from_slice(bytes);
}

/// Takes what [`write_bytes`] wrote from the front of `input`.
#[inline]
pub fn read_bytes<'a>(input: &mut &'a [u8]) -> Result<&'a [u8], Error> {
    let length = usize::try_from(read(input)?).unwrap_or(usize::MAX);
    input.split_off(..length).ok_or(Error::Malformed("a field is cut short"))
}
