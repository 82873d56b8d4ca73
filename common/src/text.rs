//! Numbers for people, and strangers' text made safe to show.

use std::time::{Duration, UNIX_EPOCH};

/// The end of the year 9999, after which a date has no usual form.
const LAST_SECOND: u64 = 253_402_300_799;
/// Longer text is cut.
const MAX_SHOWN_CHARS: usize = 500;

/// Escapes what could move a cursor, start a log line or reverse the text around it.
pub fn printable(text: &str) -> String {
    let mut shown = String::new();
    for c in text.chars().take(MAX_SHOWN_CHARS) {
        match c.is_control()
            || matches!(c, '\u{61c}' | '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
        {
            true => shown.extend(c.escape_default()),
            false => shown.push(c),
        }
    }
    if text.chars().nth(MAX_SHOWN_CHARS).is_some() {
        shown.push('…');
    }
    shown
}

/// `1234567` as `1,234,567`.
pub fn grouped(number: u64) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), number % 1000),
    }
}

/// That many units of 10^-`decimals`, exactly and without trailing zeros.
pub fn decimal(units: i128, decimals: u32) -> String {
    let digits = format!("{:01$}", units.unsigned_abs(), decimals as usize + 1);
    let (whole, fraction) = digits.split_at(digits.len() - decimals as usize);
    let sign = if units < 0 { "-" } else { "" };
    let fraction = fraction.trim_end_matches('0');
    format!("{sign}{whole}{}{fraction}", if fraction.is_empty() { "" } else { "." })
}

/// `17` as `5 2/3`.
pub fn with_thirds(x3: u128) -> String {
    format!("{}{}", x3 / 3, ["", " 1/3", " 2/3"][(x3 % 3) as usize])
}

/// A third of that many units of 10^-`decimals`. Only whole units come in thirds.
pub fn cost(x3: u128, decimals: u32) -> String {
    if decimals == 0 { with_thirds(x3) } else { decimal(x3 as i128 / 3, decimals) }
}

/// By how many percent a cost is above a lower bound, rounded up to a tenth.
pub fn gap_percent(cost: u128, bound: u128) -> String {
    let tenths = cost.saturating_sub(bound).saturating_mul(1000).div_ceil(bound.max(1));
    decimal(tenths as i128, 1)
}

/// `1234567` as `1.2M`.
pub fn rounded(number: f64) -> String {
    scaled(number, 1000.0, ["", "k", "M", "G", "T"])
}

/// `1572864` as `1.5 MiB`.
pub fn bytes(count: u64) -> String {
    scaled(count as f64, 1024.0, [" B", " KiB", " MiB", " GiB", " TiB"])
}

/// Seconds since 1970 as `2011-02-01 12:00:00 UTC`.
pub fn date(seconds: u64) -> String {
    let time = UNIX_EPOCH + Duration::from_secs(seconds.min(LAST_SECOND));
    humantime::format_rfc3339_seconds(time).to_string().replace('T', " ").replace('Z', " UTC")
}

fn scaled(mut number: f64, step: f64, units: [&str; 5]) -> String {
    let mut unit = 0;
    while number >= step && unit + 1 < units.len() {
        number /= step;
        unit += 1;
    }
    format!("{number:.*}{}", usize::from(unit > 0 && number < 100.0), units[unit])
}

/// The causes of an error, outermost first and without repeats.
pub fn causes(error: &(dyn std::error::Error + 'static)) -> String {
    let mut text = error.to_string();
    for cause in
        std::iter::successors(error.source(), |error| error.source()).map(|cause| cause.to_string())
    {
        if !text.contains(&cause) {
            text = format!("{text}: {cause}");
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_stay_text() {
        assert_eq!(printable("é\n\u{1b}[2J\u{202e}"), "é\\n\\u{1b}[2J\\u{202e}");
        assert_eq!(printable(&"x".repeat(9999)).chars().count(), MAX_SHOWN_CHARS + 1);
    }

    #[test]
    fn numbers_read_well() {
        let exact = [decimal(-5, 2), decimal(1200, 2), decimal(1250, 2), decimal(0, 0)];
        assert_eq!(exact, ["-0.05", "12", "12.5", "0"]);
        assert_eq!(
            [grouped(1_002_003), rounded(1_234_567.0), bytes(3 << 19)],
            ["1,002,003", "1.2M", "1.5 MiB"]
        );
    }
}
