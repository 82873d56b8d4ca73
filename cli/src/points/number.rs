//! Whole numbers in any usual notation, read without floating point.

use anyhow::{Context, Result, ensure};

use super::source::quoted;

const MAX_COORDINATE: i32 = 1_000_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Notation {
    Plain,
    Decimal,
    /// `1.000` is one, or a thousand.
    Doubtful,
}

struct Parts<'a> {
    negative: bool,
    whole: &'a str,
    fraction: Option<&'a str>,
    exponent: Option<i16>,
}

fn split(field: &str) -> Option<Parts<'_>> {
    let text = field.trim_matches([' ', '\t', '"', '\'']);
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (mantissa, exponent) = match unsigned.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => (mantissa, Some(exponent.parse().ok()?)),
        None => (unsigned, None),
    };
    let (whole, fraction) =
        mantissa.split_once(['.', ',']).map_or((mantissa, None), |(a, b)| (a, Some(b)));
    let mut digits = whole.bytes().chain(fraction.unwrap_or("").bytes()).peekable();
    (digits.peek().is_some() && digits.all(|byte| byte.is_ascii_digit())).then_some(Parts {
        negative: text.starts_with('-'),
        whole,
        fraction,
        exponent,
    })
}

pub(super) fn is_numeric(field: &str) -> bool {
    split(field).is_some()
}

pub(super) fn parse(field: &str) -> Result<(i32, Notation)> {
    ensure!(!field.trim().is_empty(), "a coordinate is missing");
    let Parts { negative, whole, fraction, exponent } =
        split(field).with_context(|| format!("{} is not a number", quoted(field)))?;
    let groups_thousands = exponent.is_none()
        && fraction.is_some_and(|fraction| fraction.len() == 3)
        && (1..=3).contains(&whole.len())
        && !whole.starts_with('0');
    let units = (whole.len() as i64 + i64::from(exponent.unwrap_or(0))).max(0) as usize;
    let digits =
        whole.bytes().chain(fraction.unwrap_or("").bytes()).map(|byte| i32::from(byte - b'0'));
    ensure!(
        digits.clone().skip(units).all(|digit| digit == 0),
        "{} is a fraction, and grid points are whole numbers{}",
        quoted(field),
        if groups_thousands { ". Write thousands without a separator" } else { "" }
    );
    let value = (digits.chain(std::iter::repeat(0)).take(units))
        .try_fold(0i32, |value, digit| value.checked_mul(10)?.checked_add(digit))
        .filter(|&value| value <= MAX_COORDINATE)
        .with_context(|| format!("{} is beyond the limit of ±{MAX_COORDINATE}", quoted(field)))?;
    let notation = match fraction {
        None => Notation::Plain,
        Some(_) if groups_thousands => Notation::Doubtful,
        Some(_) => Notation::Decimal,
    };
    Ok((if negative { -value } else { value }, notation))
}
