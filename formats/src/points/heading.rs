//! A line above the first row that has a word for each field. It is a header, even if it does not
//! name x and y in a way that is understood.

use super::bracket_syntax::{CLOSING, OPENING};
use super::fields::{MAX_PROBED_BYTES, column_name, delimiter_of, split, split_by_any};
use super::lines;
use super::number::is_numeric;
use super::options::AxisNames;
use super::vocabulary::{self, Naming};

pub(super) struct Heading<'a> {
    pub line: &'a str,
    /// The names above the fields that the first row fills.
    pub names: Vec<String>,
    /// Those above its empty fields.
    pub unfilled: Vec<String>,
}

impl<'a> Heading<'a> {
    /// Takes a line for a header, whatever it holds.
    pub fn of(line: &'a str) -> Heading<'a> {
        let trimmed = line.trim().trim_end_matches(':');
        let inside = trimmed.strip_prefix(OPENING).and_then(|rest| rest.strip_suffix(CLOSING));
        let names = split_by_any(inside.unwrap_or(trimmed)).into_iter().map(column_name).collect();
        Heading { line, names, unfilled: Vec::new() }
    }

    /// The title that names the coordinates of rows with this many fields, like `(row, col)`.
    pub fn understood(titles: &'a str, width: usize) -> Option<Heading<'a>> {
        let headings = probed(titles).map(Heading::of);
        headings.filter(|heading| heading.names.len() == width && heading.is_understood()).last()
    }

    /// The title that fits the first row of a table.
    pub fn above(titles: &'a str, row: &str) -> Option<Heading<'a>> {
        let row = Some(lines::without_remark(row)).filter(|row| row.len() <= MAX_PROBED_BYTES)?;
        let delimiter = delimiter_of(row)?;
        let fitting = |line| Heading::fitting(line, row, delimiter);
        Heading::understood(titles, split_by_any(row).len()).or_else(|| match delimiter {
            // Any prose has spaces, so only the nearest line counts.
            b' ' => probed(titles).last().and_then(fitting),
            _ => probed(titles).find_map(fitting),
        })
    }

    fn fitting(line: &'a str, row: &str, delimiter: u8) -> Option<Heading<'a>> {
        let mut above = split(line, delimiter);
        let mut fields = split(row, delimiter);
        // R and pandas write no name above their row labels.
        if above.len() + 1 == fields.len() && line.starts_with(['"', ' ']) {
            above.insert(0, "");
        }
        for list in [&mut above, &mut fields] {
            while list.pop_if(|last| last.is_empty()).is_some() {}
        }
        let has_room = above.len() == fields.len()
            || above.len() > fields.len() && split(row, delimiter).len() >= above.len();
        let words = above.iter().filter(|name| !name.is_empty() && !is_numeric(name));
        if !has_room || words.count() < 2 {
            return None;
        }
        let mut heading = Heading { line, names: Vec::new(), unfilled: Vec::new() };
        for (column, name) in above.into_iter().enumerate() {
            let is_filled = fields.get(column).is_some_and(|field| !field.is_empty());
            let list = if is_filled { &mut heading.names } else { &mut heading.unfilled };
            list.push(column_name(name));
        }
        Some(heading)
    }

    pub fn is_understood(&self) -> bool {
        vocabulary::candidates(&self.names, &AxisNames::default(), Naming::Header).has_both()
    }

    pub fn all_names(&self) -> Vec<String> {
        [&self.names[..], &self.unfilled].concat()
    }
}

/// A title that is delimited like the row below it, and so looks like a header of another width.
pub(super) fn misfit_above<'a>(titles: &'a str, row: &str) -> Option<&'a str> {
    let is_short = row.len() <= MAX_PROBED_BYTES;
    let delimiter = is_short.then(|| delimiter_of(row))?.filter(|&delimiter| delimiter != b' ')?;
    probed(titles).last().filter(|line| {
        let words = split_by_any(line);
        delimiter_of(line) == Some(delimiter) && words.iter().all(|word| !word.contains(' '))
    })
}

fn probed(titles: &str) -> impl Iterator<Item = &str> {
    lines::content(titles).filter(|line| line.len() <= MAX_PROBED_BYTES && !lines::is_rule(line))
}
