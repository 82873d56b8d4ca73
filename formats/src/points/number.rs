//! Numbers in any usual notation, read without floating point.

use anyhow::{Context, Result, ensure};

use super::source::quoted;

const MAX_COORDINATE: i32 = 1_000_000_000;
const IS_FRACTION: &str = "is a fraction, and grid points are whole numbers: --round 0 rounds it";
pub(super) const ROUND_REMEDY: &str = ": keep fewer decimals, as with --round 6";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Notation {
    Plain,
    Decimal,
    /// `1.000` is one, or a thousand.
    Doubtful,
}

#[derive(Clone, Copy)]
struct Parts<'a> {
    negative: bool,
    whole: &'a str,
    fraction: Option<&'a str>,
    exponent: Option<i16>,
}

impl Parts<'_> {
    fn notation(&self) -> Notation {
        let may_be_thousands = self.exponent.is_none()
            && (1..=3).contains(&self.whole.len())
            && !self.whole.starts_with('0');
        match self.fraction {
            None => Notation::Plain,
            Some(fraction) if may_be_thousands && fraction.len() == 3 => Notation::Doubtful,
            Some(_) => Notation::Decimal,
        }
    }
}

fn split_number(field: &str) -> Result<Parts<'_>> {
    ensure!(!field.trim().is_empty(), "a coordinate is missing");
    split(field).with_context(|| format!("{} is not a number", quoted(field)))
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
    let parts @ Parts { negative, whole, fraction, exponent } = split_number(field)?;
    let groups_thousands = parts.notation() == Notation::Doubtful;
    let units = (whole.len() as i64 + i64::from(exponent.unwrap_or(0))).max(0) as usize;
    let digits =
        whole.bytes().chain(fraction.unwrap_or("").bytes()).map(|byte| i32::from(byte - b'0'));
    ensure!(
        digits.clone().skip(units).all(|digit| digit == 0),
        "{} {IS_FRACTION}{}",
        quoted(field),
        if groups_thousands { ". Write thousands without a separator" } else { "" }
    );
    let value = (digits.chain(std::iter::repeat(0)).take(units))
        .try_fold(0i32, |value, digit| value.checked_mul(10)?.checked_add(digit))
        .filter(|&value| value <= MAX_COORDINATE)
        .with_context(|| too_far(field))?;
    Ok((if negative { -value } else { value }, parts.notation()))
}

/// `digits` times ten to the power of `exponent`, with as few decimals as it can have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Decimal {
    pub digits: i64,
    pub exponent: i32,
}

impl Decimal {
    /// How many units of 10^-`decimals` it is, if that is whole and fits.
    pub fn in_units(self, decimals: u32) -> Option<i64> {
        let zeros = u32::try_from(self.exponent + decimals as i32).ok()?;
        self.digits.checked_mul(10i64.checked_pow(zeros)?)
    }
}

/// Rounds to that many decimals if any are given, with halves away from zero.
pub(super) fn parse_decimal(field: &str, round: Option<u32>) -> Result<(Decimal, Notation)> {
    let parts @ Parts { negative, whole, fraction, exponent } = split_number(field)?;
    let all = whole.bytes().chain(fraction.unwrap_or("").bytes()).map(|byte| byte - b'0');
    let written = all.clone().count() as i64;
    let before_point = whole.len() as i64 + i64::from(exponent.unwrap_or(0));
    let kept = round.map_or(written, |decimals| written.min(before_point + i64::from(decimals)));
    let first_dropped = usize::try_from(kept).ok().and_then(|at| all.clone().nth(at));
    let rounds_up = first_dropped.is_some_and(|digit| digit >= 5);
    // Zeros at the end go into the exponent, and so do the nines that rounding turns into zeros.
    let filler = if rounds_up { 9 } else { 0 };
    let places = all.clone().take(kept.max(0) as usize).zip(1usize..);
    let significant = places.filter(|&(digit, _)| digit != filler).last().map_or(0, |(_, at)| at);
    let digits = all
        .take(significant)
        .try_fold(0i64, |value, digit| value.checked_mul(10)?.checked_add(digit.into()))
        .and_then(|value| value.checked_add(rounds_up.into()));
    let digits = digits.with_context(|| {
        let remedy = if significant as i64 > before_point { ROUND_REMEDY } else { "" };
        format!("{} has more than 18 digits{remedy}", quoted(field))
    })?;
    // The limit on a file's size keeps it within range.
    let exponent = if digits == 0 { 0 } else { (before_point - significant as i64) as i32 };
    Ok((Decimal { digits: if negative { -digits } else { digits }, exponent }, parts.notation()))
}

/// A grid coordinate, which has to be whole once it is rounded.
pub(super) fn parse_rounded(field: &str, round: Option<u32>) -> Result<(i32, Notation)> {
    if round.is_none() {
        return parse(field);
    }
    let (value, notation) = parse_decimal(field, round)?;
    ensure!(value.exponent >= 0, "{} {IS_FRACTION}", quoted(field));
    let whole = value.in_units(0).and_then(|whole| i32::try_from(whole).ok());
    let whole = whole.filter(|whole| (-MAX_COORDINATE..=MAX_COORDINATE).contains(whole));
    Ok((whole.with_context(|| too_far(field))?, notation))
}

fn too_far(field: &str) -> String {
    format!("{} is beyond the limit of ±{MAX_COORDINATE}", quoted(field))
}
