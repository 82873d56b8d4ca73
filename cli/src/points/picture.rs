//! Pictures of `#` and `.`, and the drawings that ntown prints.

use anyhow::Result;

use super::table::is_data;
use super::{Reader, brackets, is_title};
use crate::picture::{ADDED, FILLED, TITLE_START};

fn is_row(line: &str) -> bool {
    line.contains(['#', '.']) && line.chars().all(|c| "#. \t".contains(c))
}

pub(super) fn is_picture(text: &str) -> bool {
    text.lines().any(is_row) && !text.lines().any(|line| is_data(line) || brackets::has_pair(line))
}

pub(super) fn read(reader: &mut Reader) -> Result<()> {
    let mut lines = reader.text.trim_end().lines().map(str::trim_end).peekable();
    let is_prose =
        |line: &str| is_title(line) && !line.trim_start().trim_start_matches("# ").contains('#');
    while let Some(line) = lines.next_if(|line| line.is_empty() || is_prose(line)) {
        if !line.is_empty() {
            reader.skip_title(line);
        }
    }
    let rows: Vec<&str> = lines.collect();
    if let Some(row) = rows.iter().find(|row| !is_row(row)) {
        return Err(reader.fault(
            row,
            match row.chars().find(|&c| !"#. \t".contains(c)) {
                Some(other) => format!("a picture is made of # and ., not {other:?}"),
                None => {
                    "a blank line may be an empty row or a gap: remove it, or write dots".into()
                }
            },
        ));
    }
    let indent = rows.iter().map(|row| row.len() - row.trim_start().len()).min().unwrap_or(0);
    let rows: Vec<&str> = rows.iter().map(|row| &row[indent..]).collect();
    let has_dots = rows.iter().any(|row| row.contains('.'));
    let is_spaced = rows
        .iter()
        .all(|row| row.bytes().skip(1).step_by(2).all(|byte| byte.is_ascii_whitespace()));
    let step = if is_spaced && has_dots { 2 } else { 1 };
    for (y, row) in (0..).zip(rows) {
        for (x, byte) in (0..).zip(row.bytes().step_by(step)) {
            match byte {
                b'#' => reader.point(row, (x, -y))?,
                b'.' => {}
                b' ' if !has_dots && !is_spaced => {}
                _ => {
                    return Err(reader.fault(
                        row,
                        "a space may be an empty cell or padding: write every empty cell as a dot",
                    ));
                }
            }
        }
    }
    Ok(())
}

/// Panels are told apart by where their titles start.
pub(super) fn read_drawing(reader: &mut Reader) -> Result<()> {
    let lines: Vec<&str> = reader.text.lines().filter(|line| !line.starts_with("key:")).collect();
    if let Some(line) = lines.iter().find(|line| line.contains("scale 1:")) {
        return Err(
            reader.fault(line, "this drawing is scaled down: export it with --format points")
        );
    }
    for band in lines.chunk_by(|_, next| !next.contains(TITLE_START)) {
        let mut starts: Vec<usize> =
            band[0].match_indices(TITLE_START).map(|(start, _)| start).collect();
        if starts.is_empty() && band.iter().any(|line| line.contains(FILLED)) {
            return Err(reader.fault(
                band[0],
                format!(
                    "a drawing needs its title '{TITLE_START}…', which shows where cells start"
                ),
            ));
        }
        starts.push(usize::MAX);
        for &[start, end] in starts.array_windows() {
            for (y, line) in (0..).zip(band) {
                let marks = line.chars().take(end).skip(start).map(|c| c == FILLED || c == ADDED);
                for (x, cell) in (0..).zip(marks.collect::<Vec<_>>().chunks(2)) {
                    match cell {
                        [true, true] => reader.point(line, (x, -y))?,
                        half if half.contains(&true) => {
                            return Err(reader.fault(line, "a cell is not two characters wide"));
                        }
                        _ => {}
                    }
                }
            }
            reader.end_figure()?;
        }
    }
    Ok(())
}
