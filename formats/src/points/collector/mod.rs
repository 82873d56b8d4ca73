//! The one place that takes points from every form, checks them, and keeps an account.
//!
//! Every `place` is a slice of the text, and gives a point or an error its line.

mod ending;
mod remarks;

use std::borrow::Cow;

use anyhow::{Result, bail, ensure};
use ntown_common::text::grouped;
use ntown_solver::{Shape, space};

use super::account::Account;
use super::exact::Exact;
use super::figure::Figure;
use super::filter::Filter;
use super::notations::Notations;
use super::number::{self, Decimal, Notation};
use super::options::ReadOptions;
use super::selection::Selection;
use super::source::{Source, offset_in, quoted};
use super::{lines, vocabulary};

const MAX_POINTS: u64 = 20_000_000;

/// A point and where the file has it. `Source::line_at` turns the offset into a line.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Placed {
    point: (i32, i32),
    /// 0 where the file gives none.
    z: i32,
    offset: u32,
}

pub(super) struct Collector<'a> {
    pub source: Source<'a>,
    pub options: &'a ReadOptions,
    pub account: Account,
    filter: Filter<'a>,
    /// Whether the options that name columns have met any.
    has_columns: bool,
    has_warned_of_degrees: bool,
    /// The first row that was read though it starts like a comment, and how many do.
    commented_out: Option<(&'a str, u64)>,
    /// The first line that was not skipped as a title, since it could be a point.
    title_or_point: Option<&'a str>,
    /// If it is there, it takes the points, and they need not lie on the grid.
    pub exact: Option<Exact<'a>>,
    /// The code page was guessed, and no warning has said so yet.
    pub may_be_garbled: bool,
    figures: Vec<Figure>,
    /// The points of the current figure, in the order of the file.
    open: Vec<Placed>,
    total: u64,
    saw_z: bool,
    /// The first point of the current figure that has no z.
    without_z: Option<&'a str>,
    /// The first point's z, if it is no whole number. All points may share such a one.
    odd_z: Option<&'a str>,
    notations: Notations<'a>,
    /// The first z like `1.000`. It matters only if z varies.
    doubtful_z: Option<&'a str>,
}

impl<'a> Collector<'a> {
    pub fn new(text: &'a str, options: &'a ReadOptions) -> Collector<'a> {
        Collector {
            source: Source::new(text),
            options,
            account: Account::default(),
            filter: Filter::new(&options.conditions),
            has_columns: false,
            has_warned_of_degrees: false,
            commented_out: None,
            title_or_point: None,
            exact: None,
            may_be_garbled: false,
            figures: Vec::new(),
            open: Vec::new(),
            total: 0,
            saw_z: false,
            without_z: None,
            odd_z: None,
            notations: Notations::default(),
            doubtful_z: None,
        }
    }

    /// Accounts for each column that has a name. An empty name is passed over.
    pub fn use_columns(&mut self, place: &str, names: &[String], selection: &Selection) {
        self.has_columns = true;
        let axes = selection.axes;
        for (axis, column) in [("x", Some(axes.x)), ("y", Some(axes.y)), ("z", axes.z)] {
            let Some(name) = column.map(|column| &names[column]) else { continue };
            if !name.eq_ignore_ascii_case(axis) {
                self.account.parts.add(format!("{axis} is {}", quoted(name)));
            }
            if vocabulary::is_in_degrees(name) {
                self.warn_of_degrees(place);
            }
        }
        for (column, name) in names.iter().enumerate().filter(|(_, name)| !name.is_empty()) {
            // Grid points have no names.
            if selection.name == Some(column) && self.exact.is_some() {
                self.account.parts.add(format!("names are {}", quoted(name)));
            } else if !axes.contains(column) && !selection.tested.contains(&Some(column)) {
                self.account.ignored.add(quoted(name));
            }
        }
    }

    pub fn ignore_unnamed(&mut self, column: usize) {
        self.account.ignored.add(format!("column {}", column + 1));
    }

    /// Takes the point of a row, unless `--where` leaves it out. `text_of` undoes a field's quoting.
    pub fn record(
        &mut self,
        row: &'a str,
        selection: &Selection,
        fields: &[&'a str],
        text_of: fn(&str) -> Cow<str>,
    ) -> Result<()> {
        let field = |column: Option<usize>| column.and_then(|column| fields.get(column).copied());
        let text = |column: Option<usize>| text_of(field(column).unwrap_or(""));
        let values: Vec<Cow<str>> = selection.tested.iter().copied().map(text).collect();
        if !self.filter.keeps(&selection.tested, &values) {
            return Ok(());
        }
        self.note_start_of(row);
        let axes = selection.axes;
        let point = [axes.x, axes.y].map(|column| field(Some(column)).unwrap_or(&row[..0]));
        self.named_point(point, field(axes.z), text(selection.name))
    }

    /// Counts the titles at the top of `text`, and returns it from the first other line on.
    pub fn skip_titles(&mut self, text: &'a str) -> &'a str {
        for line in lines::content(text) {
            if !lines::is_title(line) {
                self.end_titles_at(line);
                return &text[offset_in(text, line)..];
            }
            self.account.titles += 1;
        }
        &text[text.len()..]
    }

    /// Lets a fault in the first line that is no title say what else it could be.
    pub fn end_titles_at(&mut self, line: &'a str) {
        self.title_or_point = Some(line);
    }

    fn coordinate(&mut self, field: &'a str) -> Result<i32> {
        let (value, notation) = self.whole_number(field)?;
        self.notations.note(field, notation);
        Ok(value)
    }

    fn whole_number(&self, field: &str) -> Result<(i32, Notation)> {
        number::parse_rounded(field, self.options.round).map_err(|cause| self.misfit(field, cause))
    }

    fn height(&mut self, place: &'a str, z: Option<&'a str>) -> Result<i32> {
        let z = z.filter(|z| !z.trim().is_empty());
        self.saw_z |= z.is_some();
        self.without_z = self.without_z.or(z.is_none().then_some(place));
        if self.total == 0 {
            self.odd_z = z.filter(|z| number::parse_rounded(z, self.options.round).is_err());
        }
        match (self.odd_z, z) {
            // Now that z varies, the first one has to be a coordinate, and says why it is none.
            (Some(first), z) if z != Some(first) => self.coordinate(first),
            (None, Some(z)) => {
                let (height, notation) = self.whole_number(z)?;
                self.doubtful_z = self.doubtful_z.or((notation == Notation::Doubtful).then_some(z));
                Ok(height)
            }
            _ => Ok(0),
        }
    }

    /// Takes a point that is written as numbers.
    pub fn point(&mut self, x: &'a str, y: &'a str, z: Option<&'a str>) -> Result<()> {
        self.named_point([x, y], z, Cow::Borrowed(""))
    }

    /// Only sites keep their names.
    pub fn named_point(
        &mut self,
        [x, y]: [&'a str; 2],
        z: Option<&'a str>,
        name: Cow<str>,
    ) -> Result<()> {
        if let Some(exact) = &mut self.exact {
            let z = z.filter(|z| !z.trim().is_empty());
            let mut point = [Decimal::default(); 3];
            exact.note_z(x, z.is_some());
            for (at, field) in point.iter_mut().zip([x, y].into_iter().chain(z)) {
                match exact.number(field, self.options.round) {
                    Ok((value, notation)) => {
                        *at = value;
                        self.notations.note(field, notation);
                    }
                    Err(cause) => return Err(self.misfit(field, cause)),
                }
            }
            self.saw_z |= z.is_some();
            let is_doubtful = !name.is_ascii() && std::mem::take(&mut self.may_be_garbled);
            exact.push(self.source.line_of(x), point, name.into())?;
            if is_doubtful {
                self.warn(
                    x,
                    "the file is not UTF-8, so names are read as Windows-1252 and may be garbled",
                );
            }
            return Ok(());
        }
        let point = (self.coordinate(x)?, self.coordinate(y)?);
        let z = self.height(x, z)?;
        self.push(x, point, z)
    }

    /// Takes a cell of a picture or matrix, whose rows count downwards.
    pub fn cell(&mut self, place: &str, column: usize, row: usize) -> Result<()> {
        if let Some(exact) = &mut self.exact {
            return exact.cell(self.source.line_of(place), column, row);
        }
        // The limit on a file's size keeps both within range.
        self.push(place, (column as i32, -(row as i32)), 0)
    }

    fn push(&mut self, place: &str, point: (i32, i32), z: i32) -> Result<()> {
        self.total += 1;
        ensure!(
            self.total <= MAX_POINTS,
            "it has more than the limit of {} points",
            grouped(MAX_POINTS)
        );
        self.open.push(Placed { point, z, offset: self.source.offset(place) as u32 });
        Ok(())
    }

    /// Takes a figure given by its columns' heights, and returns its size.
    pub fn shape(&mut self, place: &str, columns: Option<Vec<u32>>) -> Result<u64> {
        let shape = columns.and_then(|columns| Shape::new(columns).ok());
        let shape = shape.ok_or_else(|| {
            self.misfit(place, "columns must be positive heights in descending order")
        })?;
        let size = shape.size();
        self.figures.push(Figure::Centred(shape));
        Ok(size)
    }

    /// The same for a figure in space, given by its rows of heights.
    pub fn space_shape(&mut self, place: &str, rows: Option<Vec<Vec<u32>>>) -> Result<u64> {
        let shape = rows.and_then(|rows| space::Shape::new(rows).ok());
        let cause = "heights must be positive, and descend in both directions";
        let shape = shape.ok_or_else(|| self.misfit(place, cause))?;
        let size = shape.size();
        self.figures.push(Figure::SpaceCentred(shape));
        Ok(size)
    }

    pub fn end_figure(&mut self) -> Result<()> {
        self.exact.iter_mut().for_each(Exact::end_set);
        let mut points = std::mem::take(&mut self.open);
        let without_z = self.without_z.take();
        let Some(&first) = points.first() else { return Ok(()) };
        let in_space = points.iter().any(|other| other.z != first.z);
        if let Some(place) = without_z.filter(|_| in_space) {
            return Err(self.fault(place, "this point has no z, and others have one"));
        }
        if let Some(z) = self.doubtful_z.filter(|_| in_space) {
            self.notations.note(z, Notation::Doubtful);
        }
        points.sort_unstable();
        let repeats = points.array_windows().filter(|[a, b]| (a.point, a.z) == (b.point, b.z));
        if let Some([first, again]) = repeats.min_by_key(|[_, again]| again.offset) {
            let [from, at] = [first, again].map(|it| self.source.line_at(it.offset as usize));
            let (x, y) = first.point;
            let z = if in_space { format!(", {}", first.z) } else { String::new() };
            bail!("line {at}: the point ({x}, {y}{z}) is repeated, from line {from}");
        }
        self.figures.push(if in_space {
            Figure::SpacePoints(
                points.into_iter().map(|Placed { point: (x, y), z, .. }| (x, y, z)).collect(),
            )
        } else {
            let mut points: Vec<_> = points.into_iter().map(|placed| placed.point).collect();
            points.shrink_to_fit();
            Figure::Points(points)
        });
        Ok(())
    }
}
