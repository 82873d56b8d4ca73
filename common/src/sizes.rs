//! Sets of sizes, and how people write them.

use std::fmt;

use anyhow::{Context, Result, bail, ensure};

use crate::span::Span;
use crate::text::{grouped, printable};

/// The most sizes in one run.
pub const MAX_SIZES: u64 = 10_000_000;
/// The most separate ranges in one run.
const MAX_RANGES: usize = 10_000;

/// At least one size, as ascending ranges that do not touch.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Sizes(Vec<Span>);

impl Sizes {
    /// Sorts and joins ranges, and checks them against the limits.
    pub fn new(mut spans: Vec<Span>) -> Result<Sizes> {
        ensure!(!spans.is_empty(), "no size was given");
        spans.iter().try_for_each(|&span| check(span))?;
        spans.sort_unstable();
        spans.dedup_by(|next, kept| {
            let touches = next.first - 1 <= kept.last;
            if touches {
                kept.last = kept.last.max(next.last);
            }
            touches
        });
        let sizes = Sizes(spans);
        let count = sizes.count();
        let ranges = sizes.0.len();
        ensure!(
            count <= MAX_SIZES,
            "{} sizes are too many: one run takes at most {}. Give a shorter range",
            grouped(count),
            grouped(MAX_SIZES)
        );
        ensure!(
            ranges <= MAX_RANGES,
            "{ranges} separate ranges are too many: one run takes at most {MAX_RANGES}"
        );
        Ok(sizes)
    }

    /// The set of these single sizes.
    pub fn of(sizes: impl IntoIterator<Item = u64>) -> Result<Sizes> {
        Sizes::new(sizes.into_iter().map(|n| Span::new(n, n)).collect())
    }

    pub fn spans(&self) -> &[Span] {
        &self.0
    }

    pub fn count(&self) -> u64 {
        self.0.iter().map(|span| span.last - span.first + 1).sum()
    }

    pub fn smallest(&self) -> u64 {
        self.0[0].first
    }

    pub fn largest(&self) -> u64 {
        self.0[self.0.len() - 1].last
    }

    pub fn contains(&self, n: u64) -> bool {
        self.within(Span::new(n, n)).next().is_some()
    }

    pub fn iter(&self) -> impl Iterator<Item = u64> + '_ {
        self.0.iter().flat_map(|span| span.first..=span.last)
    }

    /// The parts of the ranges that lie in `window`.
    pub fn within(&self, window: Span) -> impl Iterator<Item = Span> + '_ {
        let start = self.0.partition_point(|span| span.last < window.first);
        let overlapping = self.0[start..].iter().take_while(move |span| span.first <= window.last);
        overlapping
            .map(move |span| Span::new(span.first.max(window.first), span.last.min(window.last)))
    }

    pub fn count_within(&self, window: Span) -> u64 {
        self.within(window).map(|span| span.last - span.first + 1).sum()
    }
}

/// The first few ranges, as they would be typed.
impl fmt::Display for Sizes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 4;
        let written = |span: &Span| match span.first == span.last {
            true => span.first.to_string(),
            false => format!("{}..{}", span.first, span.last),
        };
        f.write_str(&self.0.iter().take(SHOWN).map(written).collect::<Vec<_>>().join(" "))?;
        match self.0.len() > SHOWN {
            true => write!(
                f,
                " and {} more",
                self.count_within(Span::new(self.0[SHOWN].first, u64::MAX))
            ),
            false => Ok(()),
        }
    }
}

fn check(Span { first, last }: Span) -> Result<()> {
    ensure!(first <= last, "the range {first}..{last} is reversed: write {last}..{first}");
    ensure!(first > 0, "there is no town of size 0: sizes start at 1");
    Ok(())
}

/// Reads sizes and ranges that spaces or commas separate, as in `1 .. 80, 100`.
pub fn parse_spans(text: &str) -> Result<Vec<Span>> {
    let mut items: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match items.last_mut() {
            Some(last) if is_joined(last, word) => *last += word,
            _ => items.push(word.into()),
        }
    }
    items.iter().try_for_each(|item| check_commas(item))?;
    let listed = items.iter().flat_map(|item| item.split(',')).filter(|item| !item.is_empty());
    listed.map(parse_span).collect()
}

/// Whether a sign at the end of one word or the start of the next makes them one item.
fn is_joined(word: &str, next: &str) -> bool {
    let signs = ["..", "..=", "–", "^", "**", "+"];
    let is_between = |sign: &&str| word.ends_with(sign) || next.starts_with(sign);
    signs.iter().any(is_between) || word.ends_with('-') || next == "-"
}

/// Refuses a comma that may group thousands.
fn check_commas(item: &str) -> Result<()> {
    let groups = || item.trim_matches(',').split(',').skip(1);
    let is_thousand = |group: &str| group.bytes().take_while(u8::is_ascii_digit).count() == 3;
    if groups().next().is_none() || !groups().all(is_thousand) {
        return Ok(());
    }
    let joined = printable(&item.replace(',', ""));
    let several = printable(&item.replace(',', " "));
    if groups().any(|group| group.starts_with('0')) {
        bail!("write thousands without commas: {joined}");
    }
    bail!("a comma can be read two ways: write '{joined}' for one size, or '{several}' for several")
}

/// Reads `80`, `1..80`, `1..=80` or `1-80`. Each end is as [`parse_number`] takes it.
pub fn parse_span(text: &str) -> Result<Span> {
    ensure!(
        !text.contains("e-") && !text.contains("E-") && !text.starts_with('-'),
        "a size is a whole number from 1 up"
    );
    let ends = ["..=", "..", "-", "–"].into_iter().find_map(|separator| text.split_once(separator));
    let (first, last) = ends.unwrap_or((text, text));
    let reversed = || parse_number(first).ok() > parse_number(last).ok();
    let may_be_sum = if text.contains("..") {
        vec![first, last]
    } else {
        Vec::from_iter((ends.is_none() || reversed()).then_some(text))
    };
    if let Some((sum, value)) = may_be_sum.into_iter().find_map(|it| Some((it, value_of_sum(it)?)))
    {
        bail!("sums and differences are not worked out: write {value} for {}", printable(sum));
    }
    let span = Span::new(parse_number(first)?, parse_number(last)?);
    check(span)?;
    Ok(span)
}

/// Of a power with a plain number added or taken away, like `2^10-1`.
fn value_of_sum(text: &str) -> Option<u64> {
    let (power, term) =
        text.rsplit_once(['+', '-']).filter(|it| it.0.contains(['^', '*', 'e', 'E']))?;
    let base = parse_number(power).ok()?;
    let term = term.parse().ok()?;
    let value = if text[power.len()..].starts_with('+') {
        base.checked_add(term)
    } else {
        base.checked_sub(term)
    };
    value.filter(|&value| value > 0)
}

/// Reads `1000000`, `1_000_000`, `1e6`, `2.5e6`, `10^6` or `10**6`, exactly.
pub fn parse_number(text: &str) -> Result<u64> {
    let digits = |part: &str| {
        let plain = part.replace('_', "");
        ensure!(
            !plain.is_empty() && plain.bytes().all(|byte| byte.is_ascii_digit()),
            "'{}' is not a size: write sizes as 80, 1..80, 1e6, 10^6 or 1_000_000",
            printable(text)
        );
        Ok(plain)
    };
    let too_large = || format!("{} is too large", printable(text));
    let value = |part: &str| digits(part)?.parse::<u64>().ok().with_context(too_large);
    let power = |base: u64, exponent: u64| base.checked_pow(u32::try_from(exponent).ok()?);
    if let Some((base, exponent)) =
        text.trim().split_once('^').or_else(|| text.trim().split_once("**"))
    {
        return power(value(base)?, value(exponent)?).with_context(too_large);
    }
    let Some((mantissa, exponent)) = text.trim().split_once(['e', 'E']) else {
        return value(text.trim());
    };
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
    let fraction = digits(fraction)?;
    let fraction = fraction.trim_end_matches('0');
    let zeros =
        value(exponent.strip_prefix('+').unwrap_or(exponent))?.checked_sub(fraction.len() as u64);
    let zeros = zeros.with_context(|| format!("{} is not a whole number", printable(text)))?;
    let mantissa = value(&(digits(whole)? + fraction))?;
    power(10, zeros).and_then(|scale| mantissa.checked_mul(scale)).with_context(too_large)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_written_form_is_read_exactly() {
        for text in [
            "1000000",
            "1_000_000",
            "1e6",
            "1E+6",
            "10^6",
            "10**6",
            "0.10e7",
            "1e6..10^6",
            "1e6-1e6",
        ] {
            assert_eq!(parse_span(text).unwrap(), Span::new(1_000_000, 1_000_000), "{text}");
        }
        assert_eq!(parse_span("1..=2.5e1").unwrap(), Span::new(1, 25));
    }

    #[test]
    fn spaces_and_commas_separate_sizes_but_not_the_ends_of_a_range() {
        let read = |text| Sizes::new(parse_spans(text).unwrap()).unwrap().to_string();
        for text in
            ["1 .. 3", "1.. 3", "1 ..=3", "1 - 3", "1, 2, 3", "1,2,3", "1 , 2 3,", "1 2 3 ** 1"]
        {
            assert_eq!(read(text), "1..3", "{text}");
        }
        assert_eq!(read("100, 200 2^3-9"), "8..9 100 200");
    }

    #[test]
    fn each_mistake_is_named() {
        for (text, cause) in [
            ("0", "start at 1"),
            ("9..3", "write 3..9"),
            ("1,200", "'1200' for one size, or '1 200'"),
            ("1,000,000", "without commas: 1000000"),
            ("1..1,000", "without commas: 1..1000"),
            ("2^10-1", "write 1023 for 2^10-1"),
            ("1..2**10 + 1", "write 1025 for 2**10+1"),
            ("5 -3", "from 1 up"),
            ("1.200", "not a size"),
            ("1.25e1", "not a whole number"),
            ("1e-3", "whole number"),
            ("1e99", "too large"),
            ("10^99999999999", "too large"),
            ("1..", "not a size"),
        ] {
            let message = parse_spans(text).unwrap_err().to_string();
            assert!(message.contains(cause), "{text}: {message}");
        }
    }

    #[test]
    fn ranges_are_joined_and_limited() {
        let sizes =
            Sizes::new(vec![Span::new(5, 9), Span::new(20, 20), Span::new(1, 4), Span::new(6, 7)])
                .unwrap();
        assert_eq!((sizes.to_string().as_str(), sizes.count()), ("1..9 20", 10));
        assert_eq!(sizes.count_within(Span::new(8, 30)), 3);
        assert!(Sizes::new(vec![Span::new(1, u64::MAX)]).is_err());
        assert!(Sizes::of((1..).step_by(2).take(MAX_RANGES + 1)).is_err());
    }
}
