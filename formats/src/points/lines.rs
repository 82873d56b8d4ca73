//! Which lines are known to hold no point: blank lines, comments, and titles.
//!
//! A title is prose above the points. A line that could be a damaged point is never one.

use super::bracket_syntax;
use super::number::is_numeric;

const FENCE: &str = "```";
/// What tools write where a number is missing.
const PLACEHOLDERS: [&str; 11] =
    ["nan", "na", "n/a", "<na>", "null", "none", "nil", "inf", "infinity", "undefined", "missing"];
const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// Empties the first lines, so that the others keep their numbers. Returns how many had text.
pub(super) fn blank_out(text: &mut String, count: usize) -> usize {
    let skipped = || text.split_inclusive('\n').take(count);
    let with_text = skipped().filter(|line| !line.trim().is_empty()).count();
    let bytes = skipped().map(str::len).sum::<usize>();
    let ends = "\n".repeat(skipped().count());
    text.replace_range(..bytes, &ends);
    with_text
}

/// Empties the lines of backticks that Markdown puts around a whole file.
pub(super) fn remove_fence(text: &mut String) {
    let Some((first, rest)) = text.trim().split_once('\n') else { return };
    if first.starts_with(FENCE) && !first.contains(char::is_numeric) && rest.ends_with(FENCE) {
        let start = text.len() - text.trim_start().len();
        let opening = start..start + first.len();
        text.truncate(text.trim_end().len() - FENCE.len());
        text.replace_range(opening, "");
    }
}

/// The lines that are neither blank nor comments.
pub(super) fn content(text: &str) -> impl Iterator<Item = &str> + Clone {
    text.lines().filter(|line| is_content(line))
}

pub(super) fn is_content(line: &str) -> bool {
    !is_comment(line) && !line.trim_start_matches([' ', '\t', ',', ';', '"']).is_empty()
}

pub(super) fn is_comment(line: &str) -> bool {
    let line = line.trim();
    line == "#" || line.starts_with("# ")
}

/// Markdown and SQL clients draw a line like `|---|---|` under the header.
pub(super) fn is_rule(line: &str) -> bool {
    (line.contains("--") || line.contains("|-")) && line.chars().all(|c| "-|:+ \t".contains(c))
}

pub(super) fn without_rule(body: &str) -> &str {
    let start = body.trim_start_matches('\n');
    let (line, rest) = start.split_once('\n').unwrap_or((start, &start[start.len()..]));
    if is_rule(line) { rest } else { body }
}

/// Whether a line starts as comments do elsewhere, though it is none here.
pub(super) fn may_be_commented_out(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with(['#', '%', '!'])
        || ["//", "/*", "--"].iter().any(|sign| line.starts_with(sign))
}

/// The line up to a comment at its end, as in `0 0  # centre`.
pub(super) fn without_remark(line: &str) -> &str {
    match line.split_once('#') {
        Some((before, after)) if before.ends_with([' ', '\t']) && !is_cell_error(after) => before,
        _ => line,
    }
}

/// Whether this follows the `#` of a spreadsheet's `#N/A` or `#REF!`.
fn is_cell_error(after_hash: &str) -> bool {
    let word = after_hash.split([' ', '\t', ',', ';']).next().unwrap_or("");
    word == "N/A" || word.ends_with(['!', '?']) && !word.contains(char::is_lowercase)
}

fn words(line: &str) -> impl Iterator<Item = &str> + Clone {
    let separates = |c: char| c.is_whitespace() || ",;|\"()[]{}".contains(c);
    line.split(separates).filter(|word| !word.is_empty())
}

/// The dots with which tools shorten a long list.
pub(super) fn ellipsis(text: &str) -> Option<&str> {
    words(text).find(|word| word.len() > 1 && word.chars().all(|c| ".…⋮⋯".contains(c)))
}

pub(super) fn is_title(line: &str) -> bool {
    if !line.contains(char::is_alphabetic) || line.trim_end().ends_with(bracket_syntax::OPENING) {
        false
    } else if !line.contains(char::is_numeric) {
        !has_adjacent_numbers(line)
    } else {
        states_a_value(line) || numbers_columns(line) || has_word(line) && !could_be_point(line)
    }
}

/// Whether a user may have meant a line that is no title as one.
pub(super) fn may_be_prose(line: &str) -> bool {
    has_word(line) && words(line).next().is_some_and(|word| !word.starts_with("np."))
}

pub(super) fn has_word(line: &str) -> bool {
    line.split(|c: char| !c.is_alphabetic()).any(|word| word.chars().nth(2).is_some())
}

/// Like `n = 7` or `a(7) = 38:`.
fn states_a_value(line: &str) -> bool {
    line.split_once('=').is_some_and(|(name, value)| {
        let name = name.trim();
        let value = value.trim().trim_end_matches([':', '.']);
        name.starts_with(char::is_alphabetic)
            && !name.contains([' ', '\t', ',', ';'])
            && !is_axis(name)
            && value.parse::<u64>().is_ok()
    })
}

/// Like `V1,V2`.
fn numbers_columns(line: &str) -> bool {
    let mut names = words(line);
    let stem = names.next().and_then(|first| first.strip_suffix('1'));
    stem.is_some_and(|stem| {
        stem.ends_with(char::is_alphabetic)
            && !resembles_number(stem)
            && names.clone().next().is_some()
            && (2u64..).zip(names).all(|(number, name)| name == format!("{stem}{number}"))
    })
}

fn could_be_point(line: &str) -> bool {
    let is_short = words(line).nth(2).is_none();
    let starts_with_field =
        line.split_once([',', ';', '\t', '|']).is_some_and(|(first, _)| is_numeric(first));
    starts_with_field
        || is_short && words(line).any(is_numeric)
        || words(line).all(|word| word.trim_start_matches('-').starts_with(char::is_numeric))
        || has_adjacent_numbers(line)
        || bracket_syntax::has_pair(line)
}

/// Whether two words in a row could be x and y, as in `origin 0 0`, `O,O` and `at x=1 y=2`.
fn has_adjacent_numbers(line: &str) -> bool {
    let is_month = |word: &str| {
        let word = word.trim_end_matches('.').to_lowercase();
        word.len() >= 3 && MONTHS.iter().any(|month| month.starts_with(&word))
    };
    let values = words(line).map(|word| match word.split_once([':', '=']) {
        Some((name, value)) if is_axis(name) || name.is_empty() => value,
        // In `width=3 height=4` each number has its own name, which is no axis.
        Some((name, value)) if word.contains(':') && name.chars().all(char::is_alphabetic) => {
            if value.is_empty() {
                name
            } else {
                value
            }
        }
        _ => word,
    });
    let mut before = "";
    let mut last = "";
    // A y between two numbers names the second. An x there means "by".
    values.filter(|word| !matches!(*word, "" | "y" | "Y")).any(|word| {
        let is_date = || word.len() == 4 && is_month(before);
        let found = resembles_number(word) && resembles_number(last) && !is_date();
        before = last;
        last = word;
        found
    })
}

fn is_axis(word: &str) -> bool {
    matches!(word, "x" | "y" | "z" | "X" | "Y" | "Z")
}

/// A number, one with letters typed for 0 and 1, or what stands for a missing one.
fn resembles_number(word: &str) -> bool {
    let unsigned = word.trim_matches('\'').trim_start_matches(['-', '+']);
    is_numeric(word)
        || !unsigned.is_empty() && unsigned.chars().all(|c| c.is_numeric() || "OoIl?".contains(c))
        || PLACEHOLDERS.iter().any(|name| unsigned.eq_ignore_ascii_case(name))
        || word.strip_prefix('#').is_some_and(is_cell_error)
}
