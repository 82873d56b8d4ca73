//! Finds the line of a table that says which columns hold the coordinates.

use super::fields::{DELIMITERS, MAX_PROBED_BYTES, is_data, split};
use super::lines::{self, is_comment};
use super::number::is_numeric;
use super::source::offset_in;

/// The search ends after this many lines that are no titles.
const MAX_OTHER_LINES: usize = 50;

pub(super) struct Header<'a> {
    pub line: &'a str,
    pub delimiter: u8,
    /// In lower case, with one for each field of a row.
    pub names: Vec<String>,
}

impl<'a> Header<'a> {
    pub fn find(text: &'a str) -> Option<Header<'a>> {
        let mut others = 0;
        let mut top = text.lines().filter(|line| !line.trim().is_empty()).take_while(|line| {
            others += usize::from(!is_comment(line) && !lines::is_title(line));
            others <= MAX_OTHER_LINES
        });
        let (mut unfitting, mut saw_data) = (None, false);
        // The first line with content below the current one, found once for a run of comments.
        let mut next = Some(&text[..0]);
        let fitting = top.find_map(|line| {
            let end = offset_in(text, line) + line.len();
            if next.is_some_and(|next| offset_in(text, next) < end) {
                next = lines::content(&text[end..]).next();
            }
            if line.len() > MAX_PROBED_BYTES {
                return None;
            }
            let row = next.filter(|row| row.len() <= MAX_PROBED_BYTES).unwrap_or("");
            for mut header in Header::named(line) {
                header.name_row_labels(row);
                // A title may speak of x and y too, but no numbers stand under those words.
                if header.fits(row) {
                    return Some(header);
                } else if header.delimiter != b' ' || header.names.len() == 2 || header.is_results()
                {
                    unfitting.get_or_insert(header);
                }
            }
            let indexed = if saw_data { None } else { Header::indexed(line, row) };
            saw_data = saw_data || is_data(line);
            indexed
        });
        fitting.or(unfitting)
    }

    /// The ways to split a line so that it names x and y, or the columns of results.
    fn named(line: &'a str) -> impl Iterator<Item = Header<'a>> {
        let may_name = line.contains(['x', 'X'])
            && (line.contains(['y', 'Y']) || line.to_lowercase().contains("cost_x3"));
        let delimiters = DELIMITERS.into_iter().filter(move |_| may_name);
        delimiters.map(move |delimiter| Header::new(line, delimiter)).filter(|header| {
            let (x, y) = (header.columns("x"), header.columns("y"));
            header.is_results() || !x.is_empty() && !y.is_empty() && x != y
        })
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
            let names = ["", "x", "y"].map(String::from).into();
            (label.is_empty() && are_names && fits).then_some(Header { line, delimiter, names })
        })
    }

    fn new(line: &'a str, delimiter: u8) -> Header<'a> {
        let uncommented = if is_comment(line) { &line.trim_start()[1..] } else { line };
        let name = |field: &str| field.trim_matches(['"', '\'', '#', ' ']).to_lowercase();
        Header {
            line,
            delimiter,
            names: split(uncommented, delimiter).into_iter().map(name).collect(),
        }
    }

    /// R and pandas write no name above their row labels. R's files quote the labels alone, and a
    /// printed table aligns each name with the end of its column.
    fn name_row_labels(&mut self, row: &str) {
        let (names, fields) = (split(self.line, self.delimiter), split(row, self.delimiter));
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
        }
    }

    fn fits(&self, row: &str) -> bool {
        let row = split(row, self.delimiter);
        let has_number = |&column: &usize| row.get(column).is_some_and(|field| is_numeric(field));
        row.len() > 1 && self.columns("x").iter().any(has_number)
    }

    fn having(&self, test: impl Fn(&str) -> bool) -> Vec<usize> {
        (0..self.names.len()).filter(|&column| test(&self.names[column])).collect()
    }

    /// The columns with this name, or else those like `x (cells)` and `pos_x`.
    pub fn columns(&self, wanted: &str) -> Vec<usize> {
        let exact = self.having(|name| name == wanted);
        let has_word = |name: &str| name.split([' ', '_', '-', '.']).any(|word| word == wanted);
        if exact.is_empty() { self.having(has_word) } else { exact }
    }

    /// The columns that could be z. Beside a plain `x`, a `z score` is no coordinate.
    pub fn z_columns(&self) -> Vec<usize> {
        let mut columns = self.columns("z");
        if self.names.iter().any(|name| name == "x") {
            let signs = ["(", "[", "coord", "pos"];
            let is_coordinate =
                |name: &str| name == "z" || signs.iter().any(|sign| name.contains(sign));
            columns.retain(|&column| is_coordinate(&self.names[column]));
        }
        columns
    }

    /// Whether ntown printed it, with a row for each size.
    pub fn is_results(&self) -> bool {
        ["objective", "cost_x3"].iter().all(|name| self.names.iter().any(|own| own == name))
    }
}
