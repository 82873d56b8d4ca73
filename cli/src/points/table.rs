//! Tables, with a header that names x and y, or bare with just two columns.

use anyhow::{Context, Result};
use ntown_solver::Objective;

use super::number::{self, is_numeric};
use super::{EXPORT_COLUMNS, Reader, content_lines, is_comment, is_title, quoted};

/// By preference: a comma may be a decimal mark, and a space may be padding.
const DELIMITERS: [char; 5] = ['\t', ';', '|', ',', ' '];
/// A header is looked for in this many lines that are not blank.
const MAX_TITLE_LINES: usize = 50;

fn fields(line: &str, delimiter: char) -> Vec<String> {
    if delimiter == ' ' {
        return line.split([' ', '\t']).filter(|field| !field.is_empty()).map(Into::into).collect();
    } else if !line.contains('"') {
        return line.split(delimiter).map(|field| field.trim().into()).collect();
    }
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .delimiter(delimiter as u8)
        .from_reader(line.as_bytes());
    let record = reader.records().next().and_then(Result::ok).unwrap_or_default();
    record.iter().map(|field| field.trim().into()).collect()
}

/// The fields that are not empty, by the first delimiter that gives several.
fn bare_fields(line: &str) -> Vec<String> {
    let by = |delimiter: char| {
        let mut all = fields(line, delimiter);
        all.retain(|field| !field.is_empty());
        // A tab may be padding after another delimiter.
        let is_padding = delimiter == '\t' && all.iter().any(|field| field.ends_with([',', ';']));
        (all.len() > 1 && !is_padding).then_some(all)
    };
    DELIMITERS.into_iter().find_map(by).unwrap_or_else(|| vec![line.into()])
}

pub(super) fn is_data(line: &str) -> bool {
    let fields = bare_fields(line);
    fields.len() > 1 && fields.iter().all(|field| is_numeric(field))
}

pub(super) struct Header<'a> {
    line: &'a str,
    delimiter: char,
    /// In lower case.
    names: Vec<String>,
}

impl<'a> Header<'a> {
    pub(super) fn find(text: &'a str) -> Option<Header<'a>> {
        let lines: Vec<&str> =
            text.lines().filter(|line| !line.trim().is_empty()).take(MAX_TITLE_LINES).collect();
        let candidates = lines.iter().enumerate().flat_map(|(index, &line)| {
            let next = lines[index + 1..].iter().find(|next| content_lines(next).next().is_some());
            DELIMITERS.map(|delimiter| (Header::new(line, delimiter), next))
        });
        let candidates: Vec<_> = candidates.filter(|(header, _)| header.is_usable()).collect();
        // A title may speak of x and y too, but no numbers stand under those words.
        let fits = |(header, next): &(Header, Option<&&str>)| {
            let row = next.map(|next| fields(next, header.delimiter)).unwrap_or_default();
            row.len() > 1
                && header
                    .columns("x")
                    .iter()
                    .any(|&x| row.get(x).is_some_and(|field| is_numeric(field)))
        };
        let chosen = candidates.iter().position(fits).or_else(|| {
            candidates
                .iter()
                .position(|(header, _)| header.delimiter != ' ' || header.names.len() == 2)
        })?;
        candidates.into_iter().nth(chosen).map(|(header, _)| header)
    }

    fn new(line: &'a str, delimiter: char) -> Header<'a> {
        let uncommented = if is_comment(line) { &line.trim_start()[1..] } else { line };
        let name = |field: String| field.trim_matches(['"', '\'', '#', ' ']).to_lowercase();
        Header {
            line,
            delimiter,
            names: fields(uncommented, delimiter).into_iter().map(name).collect(),
        }
    }

    /// The columns with this name, or else those like `x (cells)` and `pos_x`.
    fn columns(&self, wanted: &str) -> Vec<usize> {
        let having = |test: &dyn Fn(&str) -> bool| -> Vec<usize> {
            (0..self.names.len()).filter(|&column| test(&self.names[column])).collect()
        };
        let exact = having(&|name| name == wanted);
        let has_word = |name: &str| name.split([' ', '_', '-', '.']).any(|word| word == wanted);
        if exact.is_empty() { having(&has_word) } else { exact }
    }

    fn is_usable(&self) -> bool {
        let (x, y) = (self.columns("x"), self.columns("y"));
        self.is_results() || !x.is_empty() && !y.is_empty() && x != y
    }

    /// Whether ntown printed it, with a row for each size.
    fn is_results(&self) -> bool {
        self.delimiter != ' '
            && ["objective", "cost_x3"].iter().all(|name| self.names.iter().any(|own| own == name))
    }
}

pub(super) fn read(reader: &mut Reader, header: &Header) -> Result<()> {
    let (above, body) = reader.text.split_at(reader.offset(header.line));
    if let Some(line) = content_lines(above).find(|line| is_data(line)) {
        return Err(reader.fault(line, "these numbers stand above the header"));
    }
    let only = |name: &str| match header.columns(name)[..] {
        [column] => Ok(column),
        [] => {
            Err(reader.fault(header.line, "these results have no shapes: print them with --shapes"))
        }
        _ => Err(reader.fault(header.line, format!("more than one column could be {name}"))),
    };
    let wanted = if header.is_results() { [only("columns")?; 2] } else { [only("x")?, only("y")?] };
    let labels: Option<Vec<usize>> = EXPORT_COLUMNS[..3]
        .iter()
        .map(|name| header.names.iter().position(|own| own == name))
        .collect();
    let (mut figure, mut earlier_figures) = (None, std::collections::HashSet::new());
    for (line, row) in records(&body[header.line.len()..], header.delimiter) {
        let used = row.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1);
        if used == 0 {
            continue;
        } else if row.iter().any(|field| {
            field.lines().skip(1).any(|inner| {
                bare_fields(inner).iter().filter(|field| is_numeric(field)).count() > 1
            })
        }) {
            return Err(reader.fault(line, "a quotation mark is not closed"));
        }
        // In a short row, the fields before x and y may be the missing ones.
        let is_short = row.len() < header.names.len() && wanted.iter().any(|&column| column > 1);
        if used > header.names.len() || is_short || row.len() < 2 {
            let (own, expected) = (row.len(), header.names.len());
            return Err(reader.fault(
                line,
                format!("{} has {own} field(s), and the header {expected}", quoted(line)),
            ));
        }
        if header.is_results() {
            for shape in row[wanted[0]].split(';') {
                reader.shape(
                    line,
                    shape.split_whitespace().map(|height| height.parse().ok()).collect(),
                )?;
            }
            continue;
        }
        let label = labels.as_deref().map(|columns| label_of(&row, columns)).transpose();
        let label = label.map_err(|cause| reader.fault(line, cause))?;
        if label != figure {
            if !earlier_figures.insert(label) {
                return Err(reader.fault(line, "the rows of one shape must stand together"));
            }
            reader.end_figure()?;
            figure = label;
        }
        reader.pair(line, &row[wanted[0]], &row[wanted[1]])?;
    }
    Ok(())
}

/// The n, objective and shape of a row of an export. A mistyped one must not start a new figure.
fn label_of(row: &[String], columns: &[usize]) -> Result<(i32, Objective, i32)> {
    let field = |index: usize| row.get(columns[index]).map_or("", String::as_str);
    let whole = |index: usize| {
        let wrong =
            || format!("{} is no value for {}", quoted(field(index)), EXPORT_COLUMNS[index]);
        number::parse(field(index)).map(|(value, _)| value).with_context(wrong)
    };
    let objective =
        Objective::ALL.into_iter().find(|one| field(1).eq_ignore_ascii_case(one.name()));
    let objective =
        objective.with_context(|| format!("{} is neither town nor city", quoted(field(1))))?;
    Ok((whole(0)?, objective, whole(2)?))
}

/// Each record with its first line. A quoted field may span lines.
fn records(body: &str, delimiter: char) -> Box<dyn Iterator<Item = (&str, Vec<String>)> + '_> {
    if delimiter == ' ' || !body.contains('"') {
        return Box::new(content_lines(body).map(move |line| (line, fields(line, delimiter))));
    }
    let reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter as u8)
        .from_reader(body.as_bytes());
    // Reading valid text from memory, with rows of any length, cannot fail.
    let located = reader.into_records().map_while(Result::ok).map(move |record| {
        let rest = record
            .position()
            .and_then(|position| body.get(position.byte() as usize..))
            .unwrap_or(body);
        let line = rest.trim_start_matches('\n').lines().next().unwrap_or(rest);
        (line, record.iter().map(|field| field.trim().to_owned()).collect())
    });
    Box::new(located.filter(|(line, _)| !is_comment(line)))
}

pub(super) fn read_bare(reader: &mut Reader) -> Result<()> {
    let mut lines = content_lines(reader.text).peekable();
    while let Some(title) = lines.next_if(|line| is_title(line)) {
        reader.skip_title(title);
    }
    lines.try_for_each(|line| match &bare_fields(line)[..] {
        [x, y] => reader.pair(line, x, y),
        [_] => Err(reader.fault(line, format!("{} is not a point: write x and y", quoted(line)))),
        many => Err(reader.fault(
            line,
            format!("there are {} columns: add a header that names x and y", many.len()),
        )),
    })
}
