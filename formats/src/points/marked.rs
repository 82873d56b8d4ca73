//! Pictures under `--marks`: the given characters are points, and all others are empty cells.
//!
//! Any line could then be a row, so none is skipped, and how wide a cell is must be plain or told.

use anyhow::{Result, ensure};

use super::collector::Collector;
use super::fields::split;
use super::lines;
use super::options::Form;
use super::source::quoted;

const DELIMITERS: [u8; 3] = *b"\t;,";

pub(super) fn read(collector: &mut Collector, marks: &str) -> Result<()> {
    let text = collector.source.text;
    let options = collector.options;
    ensure!(
        !matches!(options.read_as, Some(Form::Table | Form::List)),
        "--marks is for a picture or a matrix, and --read-as names another form"
    );
    ensure!(has_mark(text, marks), "it has none of the characters {} of --marks", quoted(marks));
    collector.account.form = format!("a picture of {}", quoted(marks));
    let is_blank = |line: &&str| line.trim().is_empty() && !has_mark(line, marks);
    let mut rows: Vec<&str> = text.lines().skip_while(is_blank).collect();
    while rows.pop_if(|row| is_blank(row)).is_some() {}
    if let Some(row) = rows.iter().find(|row| row.is_empty()) {
        let cause = "a blank line may be an empty row or a gap: remove it, or write its cells";
        return Err(collector.fault(row, cause));
    }
    warn_of_prose(collector, &rows);
    let parts_rows = |&delimiter: &u8| {
        let parted = rows.iter().filter(|row| row.as_bytes().contains(&delimiter));
        !marks.as_bytes().contains(&delimiter) && 2 * parted.count() > rows.len()
    };
    let delimiter = DELIMITERS.into_iter().find(parts_rows);
    if options.read_as == Some(Form::Matrix) && (delimiter.is_some() || text.contains(' ')) {
        return read_fields(collector, marks, &rows, delimiter.unwrap_or(b' '));
    }
    let width = match options.cell_width {
        Some(width) => usize::from(width),
        None => {
            confirm_narrow_cells(collector, &rows, delimiter)?;
            1
        }
    };
    read_characters(collector, marks, &rows, width)
}

pub(super) fn has_mark(text: &str, marks: &str) -> bool {
    text.contains(|c| marks.contains(c))
}

/// A title or a legend would move the rows, or add points.
fn warn_of_prose(collector: &mut Collector, rows: &[&str]) {
    let width = |row: &str| row.trim_end().chars().count();
    let mut widths: Vec<usize> = rows.iter().map(|row| width(row)).collect();
    widths.sort_unstable();
    let usual = widths.get(widths.len() / 2).copied();
    let is_prose = |row: &&&str| {
        lines::has_word(row) && (row.trim().contains(' ') || Some(width(row)) != usual)
    };
    if let Some(row) = rows.iter().find(is_prose) {
        let doubt = "is read as a row of the picture. Skip a title with --skip-lines, and remove other text";
        collector.warn(row, &format!("{} {doubt}", quoted(row)));
    }
}

/// Padding that is taken for cells would double the distances along x.
fn confirm_narrow_cells(
    collector: &mut Collector,
    rows: &[&str],
    delimiter: Option<u8>,
) -> Result<()> {
    let first = rows.first().copied().unwrap_or(collector.source.text);
    if let Some(delimiter) = delimiter {
        let cause = format!(
            "{:?} may part the cells or be one: pass --read-as matrix or --cell-width 1",
            char::from(delimiter)
        );
        return Err(collector.fault(first, cause));
    }
    let cells = |row: &str| -> Vec<char> { row.trim().chars().collect() };
    let is_spaced =
        |row: &&str| cells(row).windows(2).all(|pair| pair.iter().any(|&c| c == ' ' || c == '|'));
    let is_doubled = |row: &&str| {
        cells(row).chunks(2).all(|pair| matches!(pair, [left, right] if left == right))
    };
    // A title among the rows must not hide their padding.
    let plain_rows = || rows.iter().filter(|row| !lines::has_word(row));
    let is_mostly_plain = 2 * plain_rows().count() >= rows.len();
    if is_mostly_plain
        && plain_rows().all(is_spaced)
        && plain_rows().any(|row| cells(row).len() > 1)
    {
        let cause = "every other character may be padding: pass --cell-width 2, or --cell-width 1 if it is a cell";
        return Err(collector.fault(first, cause));
    }
    if rows.iter().all(is_doubled) {
        let doubt = "each mark is read as a point, but all stand in pairs: pass --cell-width 1 or --cell-width 2";
        collector.warn(first, doubt);
    }
    Ok(())
}

fn read_fields(collector: &mut Collector, marks: &str, rows: &[&str], delimiter: u8) -> Result<()> {
    let width = rows.first().map_or(0, |row| split(row, delimiter).len());
    for (y, row) in rows.iter().enumerate() {
        let fields = split(row, delimiter);
        if fields.len() != width {
            let cause =
                format!("this row of a matrix has {} cell(s), and the first {width}", fields.len());
            return Err(collector.fault(row, cause));
        }
        for (x, field) in fields.into_iter().enumerate() {
            if field.chars().count() == 1 && has_mark(field, marks) {
                collector.cell(row, x, y)?;
            }
        }
    }
    Ok(())
}

fn read_characters(
    collector: &mut Collector,
    marks: &str,
    rows: &[&str],
    width: usize,
) -> Result<()> {
    // Wide cells may all start one character in.
    let indents = rows.iter().filter_map(|row| row.find(|c| c != ' ' && c != '|'));
    let margin = indents.min().unwrap_or(0) % width;
    for (y, row) in rows.iter().enumerate() {
        let characters: Vec<char> = row.chars().skip(margin).collect();
        for (x, cell) in characters.chunks(width).enumerate() {
            let is_mark = |c: char| marks.contains(c);
            match *cell {
                [left, right]
                    if left != right && (is_mark(right) || is_mark(left) && !is_padding(right)) =>
                {
                    return Err(collector.fault(row, "a cell is not two characters wide"));
                }
                [first, ..] if is_mark(first) => collector.cell(row, x, y)?,
                ['\t', ..] if collector.options.cell_width.is_none() => {
                    let cause = "a tab has no known width: write its cells, or pass --cell-width 1";
                    return Err(collector.fault(row, cause));
                }
                _ => {}
            }
        }
    }
    Ok(())
}

fn is_padding(c: char) -> bool {
    " \t,;|".contains(c)
}
