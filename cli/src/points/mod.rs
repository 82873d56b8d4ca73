//! Reads sets of grid points as people save them. What could be read two ways is refused.

mod brackets;
mod decode;
mod json;
mod number;
mod picture;
mod table;
#[cfg(test)]
mod tests;

use std::fmt::Display;
use std::io::Read;

use anyhow::{Result, anyhow, bail, ensure};
use ntown_common::text::{grouped, printable};
use ntown_solver::{Objective, Shape, cost_x3_of_points};
use number::Notation;

use crate::picture::FILLED;

const MAX_BYTES: u64 = 256 << 20;
const MAX_POINTS: u64 = 20_000_000;
const MAX_QUOTED_CHARS: usize = 40;
/// The header of `draw --format points`. The first three columns tell its shapes apart.
pub const EXPORT_COLUMNS: [&str; 5] = ["n", "objective", "shape", "x", "y"];

#[derive(Debug, PartialEq, Eq)]
pub enum Figure {
    /// Distinct, and in ascending order.
    Points(Vec<(i32, i32)>),
    Centred(Shape),
}

impl Figure {
    pub fn size(&self) -> u64 {
        match self {
            Figure::Points(points) => points.len() as u64,
            Figure::Centred(shape) => shape.size(),
        }
    }

    pub fn cost_x3(&self, objective: Objective) -> u128 {
        match self {
            Figure::Points(points) => cost_x3_of_points(points, objective),
            Figure::Centred(shape) => shape.cost_x3(objective),
        }
    }
}

/// Returns at least one figure. Only ntown's own exports hold several.
pub fn read(source: impl Read) -> Result<Vec<Figure>> {
    let mut bytes = Vec::new();
    source.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    ensure!(
        bytes.len() as u64 <= MAX_BYTES,
        "it is larger than the limit of {} MiB",
        MAX_BYTES >> 20
    );
    let text = decode::text(&bytes)?;
    drop(bytes);
    let mut reader = Reader {
        text: &text,
        figures: Vec::new(),
        open: Vec::new(),
        total: 0,
        saw_plain: false,
        doubtful: None,
    };
    let start = text.trim_start();
    if start.starts_with('<') {
        bail!(
            "SVG and XML are not read. `ntown draw --format points` exports the points of a picture"
        );
    } else if start.starts_with(['[', '{']) && text.contains('"') {
        json::read(&mut reader)?;
    } else if let Some(header) = table::Header::find(&text) {
        table::read(&mut reader, &header)?;
    } else if text.contains(FILLED) {
        picture::read_drawing(&mut reader)?;
    } else if picture::is_picture(&text) {
        picture::read(&mut reader)?;
    } else if content_lines(&text)
        .find(|line| !is_title(line))
        .is_some_and(|line| line.contains(brackets::OPENING))
    {
        brackets::read(&mut reader)?;
    } else {
        table::read_bare(&mut reader)?;
    }
    reader.finish()
}

/// The lines that are neither blank nor comments.
fn content_lines(text: &str) -> impl Iterator<Item = &str> + Clone {
    text.lines().filter(|line| {
        !is_comment(line) && !line.trim_matches([' ', '\t', ',', ';', '"']).is_empty()
    })
}

fn is_comment(line: &str) -> bool {
    line.trim() == "#" || line.trim_start().starts_with("# ")
}

/// Whether a line at the top is prose. A mistyped point must not pass for that.
fn is_title(line: &str) -> bool {
    let words: Vec<&str> =
        line.split([' ', '\t', ',', ';', '"']).filter(|word| !word.is_empty()).collect();
    let has_word = line.split(|c: char| !c.is_alphabetic()).any(|word| word.chars().count() >= 3);
    let could_be_point = words.len() <= 2 && words.iter().any(|word| number::is_numeric(word));
    match line.contains(|c: char| c.is_numeric()) {
        true => has_word && !could_be_point && !brackets::has_pair(line),
        false => {
            line.contains(char::is_alphabetic) && !line.trim_end().ends_with(brackets::OPENING)
        }
    }
}

fn quoted(text: &str) -> String {
    let shown: String = text.trim().chars().take(MAX_QUOTED_CHARS).collect();
    format!("'{}{}'", printable(&shown), if shown.len() < text.trim().len() { "…" } else { "" })
}

/// Collects figures. Every `place` is a slice of `text`, and gives an error its line.
struct Reader<'a> {
    text: &'a str,
    figures: Vec<Figure>,
    /// The points of the current figure, each with its offset in the text.
    open: Vec<((i32, i32), u32)>,
    total: u64,
    saw_plain: bool,
    /// The first number like `1.000`, with its offset.
    doubtful: Option<(String, usize)>,
}

impl Reader<'_> {
    fn offset(&self, place: &str) -> usize {
        place.as_ptr().addr().wrapping_sub(self.text.as_ptr().addr())
    }

    fn line_at(&self, offset: usize) -> usize {
        1 + self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
    }

    fn fault(&self, place: &str, cause: impl Display) -> anyhow::Error {
        anyhow!("line {}: {cause}", self.line_at(self.offset(place)))
    }

    fn skip_title(&self, line: &str) {
        crate::note(format_args!(
            "line {} is taken as a title: {}",
            self.line_at(self.offset(line)),
            quoted(line)
        ));
    }

    fn coordinate(&mut self, place: &str, field: &str) -> Result<i32> {
        let (value, notation) = number::parse(field).map_err(|cause| self.fault(place, cause))?;
        self.saw_plain |= notation == Notation::Plain;
        if notation == Notation::Doubtful && self.doubtful.is_none() {
            self.doubtful = Some((quoted(field), self.offset(place)));
        }
        Ok(value)
    }

    fn pair(&mut self, place: &str, x: &str, y: &str) -> Result<()> {
        let point = (self.coordinate(place, x)?, self.coordinate(place, y)?);
        self.point(place, point)
    }

    fn point(&mut self, place: &str, point: (i32, i32)) -> Result<()> {
        self.total += 1;
        ensure!(
            self.total <= MAX_POINTS,
            "it has more than the limit of {} points",
            grouped(MAX_POINTS)
        );
        self.open.push((point, self.offset(place) as u32));
        Ok(())
    }

    fn shape(&mut self, place: &str, columns: Option<Vec<u32>>) -> Result<()> {
        let shape = columns.and_then(|columns| Shape::new(columns).ok());
        let shape = shape.ok_or_else(|| {
            self.fault(place, "columns must be positive heights in descending order")
        })?;
        self.figures.push(Figure::Centred(shape));
        Ok(())
    }

    fn end_figure(&mut self) -> Result<()> {
        let mut points = std::mem::take(&mut self.open);
        points.sort_unstable();
        let repeats = points.array_windows().filter(|[a, b]| a.0 == b.0);
        if let Some(&[(point, first), (_, again)]) = repeats.min_by_key(|[_, again]| again.1) {
            let [first, again] = [first, again].map(|offset| self.line_at(offset as usize));
            bail!("line {again}: the point {point:?} is repeated, from line {first}");
        }
        if !points.is_empty() {
            self.figures.push(Figure::Points(points.into_iter().map(|(point, _)| point).collect()));
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Vec<Figure>> {
        // Where every number has decimals, these are decimals too.
        if let Some((number, offset)) = self.doubtful.as_ref().filter(|_| self.saw_plain) {
            bail!(
                "line {}: {number} has decimals or a thousands separator: write it without either",
                self.line_at(*offset)
            );
        }
        self.end_figure()?;
        ensure!(
            !self.figures.is_empty(),
            "it holds no points. `ntown check --help` lists the forms that are read"
        );
        Ok(self.figures)
    }
}
