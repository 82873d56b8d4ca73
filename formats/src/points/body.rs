//! The rows under a header, for tables of points and of results alike.

use anyhow::Result;

use super::collector::Collector;
use super::fields::{first_row, split, split_by_any};
use super::header::Header;
use super::lines;
use super::number::is_numeric;
use super::source::quoted;

/// Each row that has content, with its first line.
pub(super) fn rows<'a>(
    mut rest: &'a str,
    header: &Header,
) -> impl Iterator<Item = (&'a str, Vec<&'a str>)> + use<'a> {
    let delimiter = header.delimiter;
    let width = header.names.len();
    let all = std::iter::from_fn(move || {
        let line = rest.lines().next()?;
        let after_line = rest.get(line.len() + 1..).unwrap_or("");
        let plain = lines::without_remark(line);
        let (row, after) = if !lines::is_content(line) {
            (Vec::new(), after_line)
        } else if plain.len() < line.len()
            && !plain.contains('"')
            && split(plain, delimiter).len() == width
            && !continues_text(line, plain, delimiter)
        {
            (split(plain, delimiter), after_line)
        } else {
            first_row(rest, delimiter)
        };
        rest = after;
        Some((line, row))
    });
    all.filter(|(_, row)| row.iter().any(|field| !field.is_empty()))
}

/// Whether the `#` after `plain` belongs to the last field, as in `0,0,Plot #3`.
fn continues_text(line: &str, plain: &str, delimiter: u8) -> bool {
    let ends_in_text = |last: &&str| !last.is_empty() && !is_numeric(last);
    delimiter != b' '
        && !plain.ends_with('\t')
        && !lines::is_comment(&line[plain.len()..])
        && split(plain, delimiter).last().is_some_and(ends_in_text)
}

/// Refuses a row whose fields up to `last_needed` may not stand under their names.
pub(super) fn check_row(
    collector: &Collector,
    header: &Header,
    line: &str,
    row: &[&str],
    last_needed: usize,
) -> Result<()> {
    let is_row = |inner| split_by_any(inner).iter().filter(|field| is_numeric(field)).count() > 1;
    if row.iter().any(|field| field.contains('\n') && field.lines().skip(1).any(is_row)) {
        return Err(collector.fault(line, "a quotation mark is not closed"));
    }
    let own = row.len();
    let expected = header.names.len();
    let used = row.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1);
    // In a short row, the fields before x and y may be the missing ones.
    if used > expected || own < expected && last_needed > 1 || own < 2 {
        let cause = format!("{} has {own} field(s), and the header {expected}", quoted(line));
        return Err(collector.misfit(line, cause));
    }
    Ok(())
}
