//! Pictures with one kind of mark for a point, and dots or spaces for empty cells.

use anyhow::Result;

use super::collector::Collector;
use super::fields::is_data;
use super::number::is_numeric;
use super::{bracket_syntax, lines};

/// By preference: in a picture with two kinds, the later one is the fault.
const MARKS: &str = "#XxOo*@";

fn is_row(line: &str) -> bool {
    line.chars().all(|c| MARKS.contains(c) || ". \t".contains(c))
}

pub(super) fn is_picture(text: &str) -> bool {
    let has_mark = |line: &str| line.contains(|c| MARKS.contains(c));
    let has_numbers = |line: &str| is_data(line) || bracket_syntax::has_pair(line);
    // A column of numbers under the name x is a table that lacks y.
    let is_column = || !text.contains('#') && text.lines().any(is_numeric);
    text.lines().any(|line| is_row(line) && has_mark(line))
        && !text.lines().any(has_numbers)
        && !is_column()
}

/// Whether a line above a picture cannot be a damaged row of it.
fn is_caption(line: &str) -> bool {
    let text = line.trim_start().trim_start_matches("# ");
    let count = |test: fn(char) -> bool| text.chars().filter(|&c| test(c)).count();
    let foreign = count(|c| c.is_alphanumeric() && !MARKS.contains(c));
    let is_wordy =
        foreign > 0 && count(char::is_alphanumeric) > count(|c| ".*@".contains(c)).max(1);
    let is_comment = lines::is_comment(line) && foreign > 1;
    is_wordy && !text.contains('#') && (is_comment || lines::is_title(line))
}

pub(super) fn read(collector: &mut Collector) -> Result<()> {
    let text = collector.source.text.trim_end();
    let above = text.lines().take_while(|line| line.trim().is_empty() || is_caption(line));
    collector.account.titles += above.clone().filter(|line| !line.trim().is_empty()).count();
    let start = above.map(|line| line.len() + 1).sum::<usize>().min(text.len());
    let body = &text[start..];
    collector.end_titles_at(body.lines().next().unwrap_or(body));
    let mark = MARKS.chars().find(|&mark| body.contains(mark)).unwrap_or('#');
    collector.account.form = format!("a picture of {mark}");
    let rows = body.lines().map(str::trim_end);
    for row in rows.clone() {
        if let Some(other) = row.chars().find(|&c| c != mark && !". \t".contains(c)) {
            let cause = format!(
                "a picture is made of {mark} and ., not {other:?}: pass --marks with the characters that are points"
            );
            return Err(collector.fault(row, cause));
        } else if row.is_empty() {
            let cause = "a blank line may be an empty row or a gap: remove it, or write dots";
            return Err(collector.fault(row, cause));
        }
    }
    // The OEIS starts each row with a dot, which keeps the spaces after it.
    let has_margin = rows.clone().all(|row| row.trim_start().rfind('.') == Some(0));
    let has_dots = body.contains('.') && !has_margin;
    let rows = rows.map(|row| if has_margin { &row.trim_start()[1..] } else { row });
    let indents = rows.clone().filter_map(|row| row.find(|c: char| !c.is_ascii_whitespace()));
    let indent = indents.min().unwrap_or(0);
    let rows = rows.map(|row| row.get(indent..).unwrap_or(row));

    let pairs = || rows.clone().flat_map(|row| row.as_bytes().chunks(2));
    let is_spaced = pairs().all(|pair| pair[1..].iter().all(u8::is_ascii_whitespace));
    let is_doubled = pairs().all(|pair| matches!(pair, [left, right] if left == right));
    let chosen = collector.options.cell_width.map(usize::from);
    let width = chosen.unwrap_or(if is_spaced && (has_dots || has_margin) { 2 } else { 1 });
    if chosen.is_none() && width == 1 && is_doubled && !body.is_empty() {
        collector.warn(
            body,
            "each mark is read as a point, but all stand in pairs: pass --cell-width 1 or --cell-width 2",
        );
    }
    let space_is_cell = chosen.is_some() || !has_dots && (has_margin || !is_spaced);
    for (y, row) in rows.enumerate() {
        for (x, cell) in row.as_bytes().chunks(width).enumerate() {
            let cause = match *cell {
                [left, right] if left != right && !right.is_ascii_whitespace() => {
                    "a cell is not two characters wide"
                }
                [b'.', ..] => continue,
                [b' ', ..] if space_is_cell => continue,
                [b' ', ..] => {
                    "a space may be an empty cell or padding: write every empty cell as a dot, or pass --cell-width"
                }
                [b'\t', ..] => "a tab has no known width: write every empty cell as a dot",
                _ => {
                    collector.cell(row, x, y)?;
                    continue;
                }
            };
            return Err(collector.fault(row, cause));
        }
    }
    Ok(())
}
