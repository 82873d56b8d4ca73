//! Rows of numbers from a list, or from a table whose header does not name x and y. The first row
//! tells whether each is a point, or whether together they are a matrix.

use anyhow::{Error, Result};

use super::collector::Collector;
use super::fields::unquoted;
use super::heading::Heading;
use super::matrix::{self, Matrix, are_bits};
use super::options::{Axes, Columns, Form};
use super::selection::{Selection, not_understood};
use super::source::quoted;
use super::vocabulary::{Naming, is_in_degrees};

const MARKS_REMEDY: &str = "For a picture, pass --marks with the characters that are points";

enum Layout {
    Points { selection: Selection, width: usize },
    Matrix(Matrix),
}

pub(super) struct Rows<'a> {
    /// In brackets three numbers are x, y and z. In a table the first is as often a label.
    in_brackets: bool,
    /// The titles above a list, one of which may name its coordinates.
    titles: &'a str,
    heading: Option<Heading<'a>>,
    first: Option<(&'a str, Layout)>,
    /// Whether the rows so far are triples of 0 and 1, which a matrix is too.
    may_be_matrix: bool,
}

impl<'a> Rows<'a> {
    pub fn of_table(heading: Option<Heading<'a>>) -> Rows<'a> {
        Rows { in_brackets: false, titles: "", heading, first: None, may_be_matrix: false }
    }

    pub fn of_list(titles: &'a str) -> Rows<'a> {
        Rows { in_brackets: true, titles, ..Rows::of_table(None) }
    }

    pub fn push(
        &mut self,
        collector: &mut Collector<'a>,
        row: &'a str,
        items: &[&'a str],
    ) -> Result<()> {
        let first = match self.first.take() {
            Some(first) => first,
            None => (row, self.choose_layout(collector, row, items)?),
        };
        self.may_be_matrix = self.may_be_matrix && are_bits(items);
        match &mut self.first.insert(first).1 {
            Layout::Points { selection, width } if items.len() == *width => {
                collector.record(row, selection, items, unquoted)
            }
            Layout::Points { width: 2, .. } => Err(no_pair(collector, row)),
            Layout::Points { width, .. } => {
                let cause =
                    format!("{} has {} field(s), and not {width}", quoted(row), items.len());
                Err(collector.misfit(row, cause))
            }
            Layout::Matrix(matrix) => matrix.push(collector, row, items),
        }
    }

    fn choose_layout(
        &mut self,
        collector: &mut Collector<'a>,
        row: &'a str,
        items: &[&str],
    ) -> Result<Layout> {
        let options = collector.options;
        let is_open = options.read_as.is_none() && options.columns.is_none();
        if is_open && matrix::starts_with(items) || options.read_as == Some(Form::Matrix) {
            collector.account.form = "a matrix of 0 and 1".into();
            return Ok(Layout::Matrix(Matrix::new(items)));
        }
        if self.in_brackets && options.may_name_columns() {
            self.heading = Heading::understood(self.titles, items.len());
        }
        if let Some(heading) = &self.heading {
            let form = if self.in_brackets { "a list" } else { "a table" };
            collector.account.form = format!("{form} with the header {}", quoted(heading.line));
            collector.account.titles = collector.account.titles.saturating_sub(1);
        }
        if let Some(columns) = &options.columns {
            if let Some(Heading { line, names, .. }) = &self.heading
                && names.get(columns.axes.x).is_some_and(|name| is_in_degrees(name))
            {
                collector.warn_of_degrees(line);
            }
            return as_told(collector, row, columns);
        }
        let width = items.len();
        let selection = match (&self.heading, width) {
            (Some(heading), 2..) if heading.names.len() == width => under(collector, heading)?,
            (_, 2) => Selection::unnamed(Axes::PAIR),
            (_, 3) if self.in_brackets => {
                self.may_be_matrix = is_open;
                Selection::unnamed(Axes::TRIPLE)
            }
            _ => return Err(self.no_layout(collector, row, items)),
        };
        Ok(Layout::Points { selection, width })
    }

    fn no_layout(&self, collector: &Collector, row: &str, items: &[&str]) -> Error {
        let count = items.len();
        let naming = format!("name them as in {}", matrix::columns_example(count));
        let cause = match items {
            [only] if !self.in_brackets && only.chars().nth(1).is_some() => {
                format!("{} is not one x and one y. {MARKS_REMEDY}", quoted(row))
            }
            [] | [_] => return no_pair(collector, row),
            _ if self.in_brackets => {
                format!("{} is not one x and one y. If some are coordinates, {naming}", quoted(row))
            }
            _ => {
                let remedy = if are_bits(items) {
                    ", or pass --read-as matrix".into()
                } else if count > 3 && items.iter().all(|item| item.chars().count() == 1) {
                    format!(". {MARKS_REMEDY}")
                } else {
                    String::new()
                };
                format!(
                    "there are {count} columns: add a header that names x and y, or {naming}{remedy}"
                )
            }
        };
        collector.misfit(row, cause)
    }

    /// Refuses rows that turn out to be either points or a matrix.
    pub fn finish(self, collector: &mut Collector) -> Result<()> {
        match self.first {
            Some((row, _)) if self.may_be_matrix => Err(collector.fault(
                row,
                "three columns of 0 and 1 may be x, y and z, or a matrix: pass --read-as list or --read-as matrix",
            )),
            Some((row, Layout::Matrix(matrix))) => matrix.finish(collector, row, self.heading),
            _ => Ok(()),
        }
    }
}

fn as_told(collector: &mut Collector, row: &str, columns: &Columns) -> Result<Layout> {
    let Columns { names, axes } = columns;
    let selection = Selection::around(*axes, names, collector.options, Naming::Keys)?;
    collector.account.parts.add("columns as --columns names them".into());
    collector.use_columns(row, names, &selection);
    for column in (0..names.len()).filter(|&column| names[column].is_empty()) {
        collector.ignore_unnamed(column);
    }
    Ok(Layout::Points { selection, width: names.len() })
}

/// Two columns are x and y whatever they are called, but among more the user must choose.
fn under(collector: &mut Collector, heading: &Heading) -> Result<Selection> {
    let Heading { line, names, .. } = heading;
    let selection = if heading.is_understood() {
        Selection::of(names, collector.options, Naming::Header)
            .map_err(|cause| collector.on_line(line, cause))?
    } else if names.len() == 2 {
        if !collector.options.header {
            let doubt = "this header does not name x and y, so they are read in that order: pass --x and --y, or --no-header if it is a title";
            collector.warn(line, doubt);
        }
        Selection::unnamed(Axes::PAIR)
    } else {
        return Err(collector.on_line(line, not_understood(&heading.all_names())));
    };
    collector.use_columns(line, &heading.all_names(), &selection);
    Ok(selection)
}

fn no_pair(collector: &Collector, row: &str) -> Error {
    collector.misfit(row, format!("{} is not one x and one y", quoted(row)))
}
