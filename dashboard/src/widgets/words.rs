//! Times and counts in words.

use maud::{Markup, html};
use ntown_common::text::{date, grouped};

/// Like `40 s`, `12 min` or `3 h 5 min`.
pub fn duration(seconds: f64) -> String {
    let seconds = seconds.round() as u64;
    let minutes = seconds / 60;
    let hours = minutes / 60;
    match seconds {
        0 => "under 1 s".into(),
        1..120 => format!("{seconds} s"),
        120..3600 => format!("{minutes} min"),
        3600..172_800 => format!("{hours} h {} min", minutes % 60),
        _ => format!("{} days", grouped(hours / 24)),
    }
}

/// A date as seen from `now`.
pub fn ago(then: u64, now: u64) -> Markup {
    let seconds = now.saturating_sub(then);
    html! {
        span title=(date(then)) {
            @if seconds == 0 { "just now" } @else { (duration(seconds as f64)) " ago" }
        }
    }
}

/// A rough date to come.
pub fn ahead(then: u64, now: u64) -> Markup {
    let text = match then.saturating_sub(now).max(1) {
        seconds @ 7200..172_800 => format!("{} h", (seconds + 1800) / 3600),
        seconds => duration(seconds as f64),
    };
    html! { span title=(date(then)) { "in about " span.unbroken { (text) } } }
}

pub fn percent(share: f64) -> String {
    format!("{:.0} %", 100.0 * share)
}

/// Like `1 size` or `1,200 sizes`.
pub fn counted(count: u64, thing: &str) -> String {
    format!("{} {thing}{}", grouped(count), if count == 1 { "" } else { "s" })
}
