//! One set of options for two files: sites, and a choice among them.
//!
//! The choice is often typed, or exported by ntown, and so has another form than the sites. Options
//! for a header or a picture go to each file that they fit, and must fit one. `--where` is for the
//! sites alone: a chosen point that it rules out must be refused, and not dropped from the cost.

use std::io::Read;

use anyhow::Result;

use super::account::Reading;
use super::exact::Listed;
use super::fields::{is_data, split_by_any};
use super::header::Header;
use super::options::{AxisNames, ReadOptions};
use super::selection::AxesAbsent;
use super::text::Text;
use super::{bracket_syntax, lines, marked, moving_ai, tsplib};

/// Which options the other file has used, or may still use.
#[derive(Clone, Copy, Debug)]
pub struct Used {
    axes: bool,
    marks: bool,
}

pub fn read_sites(source: impl Read, options: &ReadOptions) -> Result<Reading<(Listed, Used)>> {
    read_fitting(source, options.clone(), Used { axes: true, marks: true })
}

pub fn read_choice(
    source: impl Read,
    options: &ReadOptions,
    by_sites: Used,
) -> Result<Reading<(Listed, Used)>> {
    let options = ReadOptions { names: None, conditions: Vec::new(), ..options.clone() };
    read_fitting(source, options, by_sites)
}

fn read_fitting(
    source: impl Read,
    mut options: ReadOptions,
    elsewhere: Used,
) -> Result<Reading<(Listed, Used)>> {
    let text = Text::load(source, options.skip_lines)?;
    if elsewhere.marks && options.marks.is_some() && !fits_marks(&text.content, &options) {
        options.marks = None;
    }
    // An export has the coordinates under x and y, wherever they came from.
    let usual_header = Header::find(&text.content, &ReadOptions::default());
    if elsewhere.axes && usual_header.is_some_and(|header| header.shape_columns().is_some()) {
        options.axes = AxisNames::default();
    }
    let reading = match text.listed(&options) {
        Err(error) if elsewhere.axes && error.is::<AxesAbsent>() => {
            options.axes = AxisNames::default();
            text.listed(&options)
        }
        outcome => outcome,
    };
    let used = Used { axes: !options.axes.is_empty(), marks: options.marks.is_some() };
    let Reading { found, summary, ignores_columns, warnings } = reading?;
    Ok(Reading { found: (found, used), summary, ignores_columns, warnings })
}

/// Whether a text has the marks, and they are not just digits or letters of a table or a list.
fn fits_marks(text: &str, options: &ReadOptions) -> bool {
    let is_point = |line: &&str| {
        is_data(line) && split_by_any(line).len() <= 3 || bracket_syntax::has_pair(line)
    };
    let points = lines::content(text).filter(is_point).count();
    let has_other_form = 2 * points >= lines::content(text).count().max(1)
        || text.contains("\":")
        || tsplib::is_tsplib(text)
        || Header::find(text, options).is_some()
        || Header::find(text, &ReadOptions::default()).is_some();
    let has_marks = options.marks.as_ref().is_some_and(|marks| marked::has_mark(text, marks));
    has_marks && (moving_ai::is_map(text) || !has_other_form)
}
