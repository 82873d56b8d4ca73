//! How the collector words errors and warnings, each with its line.

use std::fmt::Display;

use anyhow::{Error, anyhow};

use crate::points::fields::{MAX_PROBED_BYTES, split_by_any};
use crate::points::lines;
use crate::points::number::{self};
use crate::points::selection::AxesAbsent;
use crate::points::source::quoted;

use super::Collector;

impl<'a> Collector<'a> {
    pub fn fault(&self, place: &str, cause: impl Display) -> Error {
        let line = self.source.line_of(place);
        let mut message = format!("line {line}: {cause}");
        if let Some(title) = self.title_or_point.filter(|title| self.source.line_of(title) == line)
        {
            if lines::may_be_prose(title) {
                message += &format!(". If this line is a title, pass --skip-lines {line}");
            }
            if self.options.may_name_columns() && may_be_header(title) {
                message += ". If it is a header, name its columns with --x and --y";
            }
        }
        anyhow!(message)
    }

    /// Adds the line to an error, which keeps its type.
    pub fn on_line(&self, place: &str, cause: Error) -> Error {
        cause.context(format!("line {}", self.source.line_of(place)))
    }

    /// The refusal of an option that names a column, in a file that names none.
    pub fn lacks_columns(&self) -> Error {
        let option = self.options.column_option().unwrap_or("an option");
        let cause = format!(
            "{option} needs a header with that column, and the file has none. For a table or a list, name the columns in their order with --columns, or pass --header if the header is made of numbers"
        );
        if self.options.axes.is_empty() { anyhow!(cause) } else { anyhow!(AxesAbsent(cause)) }
    }

    /// A fault in a piece that should hold points, unless the truth is that some were left out.
    pub fn misfit(&self, piece: &str, cause: impl Display) -> Error {
        match lines::ellipsis(piece) {
            Some(dots) => self.fault(
                dots,
                format!("{} stands for missing points: write them all out", quoted(dots)),
            ),
            None => self.fault(piece, cause),
        }
    }

    pub fn warn(&mut self, place: &str, doubt: &str) {
        self.account.warnings.push(format!("line {}: {doubt}", self.source.line_of(place)));
    }

    pub fn warn_of_degrees(&mut self, place: &str) {
        if !self.has_warned_of_degrees {
            self.has_warned_of_degrees = true;
            self.warn(place, "longitudes and latitudes are read as plain numbers, but degrees are not lengths: project them to metres first");
        }
    }

    /// Counts a row that is read, if it starts like a comment.
    pub fn note_start_of(&mut self, row: &'a str) {
        if lines::may_be_commented_out(row) {
            self.commented_out.get_or_insert((row, 0)).1 += 1;
        }
    }
}

/// Like `c0,c1`.
fn may_be_header(line: &str) -> bool {
    let is_name = |field: &&str| field.starts_with(char::is_alphabetic);
    line.len() <= MAX_PROBED_BYTES
        && split_by_any(line).iter().filter(|field| is_name(field)).count() > 1
        && !split_by_any(line).into_iter().any(number::is_numeric)
}
