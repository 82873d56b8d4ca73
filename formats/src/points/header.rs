//! Finds the line of a table that says which columns hold the coordinates.

use super::bracket_syntax::OPENING;
use super::fields::{DELIMITERS, MAX_PROBED_BYTES, column_name, is_data, split};
use super::lines::{self, is_comment};
use super::number::is_numeric;
use super::options::{Axes, ReadOptions};
use super::source::offset_in;
use super::vocabulary::{self, Candidates, EXPORT_COLUMNS, Naming};

/// The search ends after this many lines that are no titles.
const MAX_OTHER_LINES: usize = 50;

pub(super) struct Header<'a> {
    pub line: &'a str,
    pub delimiter: u8,
    /// The names as the file has them, with one for each field of a row.
    pub written: Vec<String>,
    /// The same in lower case.
    pub names: Vec<String>,
    /// Where the coordinates are, if the header's shape says so and its names do not.
    pub axes: Option<Axes>,
}

/// How well a line does as the header of the row below it.
enum Fit {
    Good,
    /// If no line does better, it is the header of rows that will be refused.
    Poor,
    None,
}

impl<'a> Header<'a> {
    pub fn find(text: &'a str, options: &ReadOptions) -> Option<Header<'a>> {
        let mut others = 0;
        let top = text.lines().filter(|line| !line.trim().is_empty()).take_while(|line| {
            others += usize::from(!is_comment(line) && !lines::is_title(line));
            others <= MAX_OTHER_LINES
        });
        // A number may be meant as a column's position, and any row could have it as a value.
        let asks_for_numbers = options.axes.given().any(is_numeric);
        let declared = lines::content(text).next().filter(|_| options.header);
        let mut poor = None;
        let mut saw_data = false;
        // The first row below the current line, found once for a run of comments.
        let mut next = Some(&text[..0]);
        for line in top {
            let end = offset_in(text, line) + line.len();
            if next.is_some_and(|next| offset_in(text, next) < end) {
                next = lines::content(&text[end..]).find(|line| !lines::is_rule(line));
            }
            let is_declared = declared.is_some_and(|first| std::ptr::eq(first, line));
            if line.len() > MAX_PROBED_BYTES || asks_for_numbers && !is_declared {
                continue;
            }
            let row = next.filter(|row| row.len() <= MAX_PROBED_BYTES).unwrap_or("");
            for mut header in Header::ways_to_split(line) {
                header.name_row_labels(row);
                match header.fit(row, options, saw_data) {
                    Fit::Good => return Some(header),
                    Fit::Poor => poor = poor.or(Some(header)),
                    Fit::None => {}
                }
            }
            if !saw_data
                && options.axes.is_empty()
                && let Some(header) = Header::indexed(line, row)
            {
                return Some(header);
            }
            saw_data = saw_data || is_data(line);
        }
        poor
    }

    fn ways_to_split(line: &'a str) -> impl Iterator<Item = Header<'a>> {
        let is_present = move |delimiter: &u8| line.as_bytes().contains(delimiter);
        // Tabs count as spaces too.
        let may_part =
            move |delimiter: &u8| is_present(delimiter) || *delimiter == b' ' && is_present(&b'\t');
        DELIMITERS.into_iter().filter(may_part).map(move |delimiter| Header::new(line, delimiter))
    }

    fn fit(&self, row: &str, options: &ReadOptions, is_below_data: bool) -> Fit {
        let found = vocabulary::candidates(&self.written, &options.axes, Naming::Header);
        if !found.has_both() && !self.is_results() {
            return Fit::None;
        }
        let fields = split(row, self.delimiter);
        let width = self.names.len();
        let by_spaces = self.delimiter == b' ';
        // A title may speak of x and y too, but no numbers stand under those words.
        let has_numbers = fields.len() > 1 && has_number_under_x(&found, &fields);
        let is_asked_for = !options.axes.is_empty();
        if is_asked_for
            || self.is_results()
            || vocabulary::has_x_and_y(&self.written, Naming::Header)
        {
            let is_no_prose = !by_spaces || width == 2 || self.is_results();
            return if has_numbers {
                Fit::Good
            } else if is_no_prose || is_asked_for && fields.len() == width {
                Fit::Poor
            } else {
                Fit::None
            };
        }
        // Words like "row" and "north" are common in prose, so more has to fit.
        let has_width = fields.len() == width || !by_spaces && fields.len() > 1;
        let fits = has_width && !is_below_data && !row.trim_start().starts_with(OPENING);
        if fits && has_numbers {
            Fit::Good
        } else if fits && width > 2 && !is_comment(self.line) {
            Fit::Poor
        } else {
            Fit::None
        }
    }

    /// R's `"","V1","V2"` and pandas' `,0,1`: row labels without a name, and two columns.
    fn indexed(line: &'a str, row: &str) -> Option<Header<'a>> {
        if is_comment(line) || !line.starts_with(['"', ',', ';', '\t']) {
            return None;
        }
        DELIMITERS.into_iter().find_map(|delimiter| {
            let mut header = Header::new(line, delimiter);
            header.name_row_labels(row);
            let [label, first, second] = &header.names[..] else { return None };
            let are_names = [first, second] == ["0", "1"]
                || !first.is_empty() && !second.is_empty() && lines::is_title(line);
            let fits = matches!(split(row, delimiter)[..], [own, x, y] if !own.is_empty() && (is_numeric(x) || is_numeric(y)));
            let axes = Some(Axes { x: 1, y: 2, z: None });
            (label.is_empty() && are_names && fits).then_some(Header { axes, ..header })
        })
    }

    fn new(line: &'a str, delimiter: u8) -> Header<'a> {
        let uncommented = if is_comment(line) { &line.trim_start()[1..] } else { line };
        let written: Vec<String> =
            split(uncommented, delimiter).into_iter().map(column_name).collect();
        let names = written.iter().map(|name| name.to_lowercase()).collect();
        Header { line, delimiter, written, names, axes: None }
    }

    /// R and pandas write no name above their row labels. R's files quote the labels alone, and a
    /// printed table aligns each name with the end of its column.
    fn name_row_labels(&mut self, row: &str) {
        let names = split(self.line, self.delimiter);
        let fields = split(row, self.delimiter);
        if names.len() != self.names.len() || fields.len() != names.len() + 1 {
            return;
        }
        let end = |line: &str, field: &str| offset_in(line, field) + field.len();
        let is_quoted = |field: &str| row[..offset_in(row, field)].ends_with('"');
        let is_aligned = self.delimiter == b' '
            && names
                .iter()
                .zip(&fields[1..])
                .all(|(name, own)| end(self.line, name) == end(row, own));
        let is_from_r = self.line.starts_with('"')
            && is_quoted(fields[0])
            && !fields.iter().all(|own| is_quoted(own));
        if is_aligned || is_from_r {
            self.names.insert(0, String::new());
            self.written.insert(0, String::new());
        }
    }

    /// In an export of ntown, the columns that tell its shapes apart.
    pub fn shape_columns(&self) -> Option<Vec<usize>> {
        let position = |name: &&str| self.names.iter().position(|own| own == name);
        EXPORT_COLUMNS[..3].iter().map(position).collect()
    }

    /// Whether ntown printed it, with a row for each size.
    pub fn is_results(&self) -> bool {
        ["objective", "cost_x3"].iter().all(|name| self.names.iter().any(|own| own == name))
    }
}

fn has_number_under_x(found: &Candidates, fields: &[&str]) -> bool {
    found.x.iter().any(|&column| fields.get(column).is_some_and(|field| is_numeric(field)))
}
