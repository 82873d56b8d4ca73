//! Reads sets of grid points as people save them.
//!
//! Every line is a point, is known to hold none, or is refused with its cause. This file chooses
//! the form, a module for each form finds the coordinates, and `collector` takes them all.

mod bare;
mod brackets;
mod collector;
mod decode;
mod drawing;
mod fields;
mod figure;
mod header;
mod json;
mod lines;
mod number;
mod options;
mod picture;
mod results;
mod rows;
mod source;
mod table;
#[cfg(test)]
mod tests;

use std::io::Read;

use anyhow::{Result, anyhow, bail};
use collector::Collector;
pub use figure::Figure;
use header::Header;
use options::Form;
pub use options::ReadOptions;

use crate::picture::FILLED;

/// The header of `draw --format points`. The first three columns tell its shapes apart.
pub const EXPORT_COLUMNS: [&str; 5] = ["n", "objective", "shape", "x", "y"];

#[derive(Debug)]
pub struct Reading {
    /// At least one. Only ntown's own exports and JSON hold several.
    pub figures: Vec<Figure>,
    /// One line for the user: the form, the number of points, and what was skipped.
    pub summary: String,
    /// The other way to read an ambiguous file, and how to choose it.
    pub warning: Option<String>,
}

pub fn read(source: impl Read, options: &ReadOptions) -> Result<Reading> {
    let mut text = decode::text(source)?;
    let skipped = lines::blank_out(&mut text, options.skip_lines);
    lines::remove_fence(&mut text);
    let mut collector = Collector::new(&text, options, skipped);
    let outcome = read_form(&mut collector).and_then(|()| collector.end_figure());
    match (outcome, &collector.warning) {
        (Ok(()), _) => collector.finish(),
        // The other reading may be the one without this fault.
        (Err(error), Some(warning)) => Err(anyhow!("{error:#}. Also, {warning}")),
        (Err(error), None) => Err(error),
    }
}

fn read_form(collector: &mut Collector) -> Result<()> {
    let (text, options) = (collector.source.text, collector.options);
    let start = text.trim_start();
    let may_be = |form| options.read_as.is_none_or(|chosen| chosen == form);
    let chosen = |form| options.read_as == Some(form);
    let starts_with_bracket = || {
        let first = lines::content(text).find(|line| !lines::is_title(line));
        first.is_some_and(|line| lines::without_remark(line).contains(brackets::OPENING))
    };
    if start.starts_with('<') {
        bail!(
            "SVG and XML are not read. `ntown draw --format points` exports the points of a picture"
        )
    } else if start.starts_with(['[', '{']) && text.contains('"') && !chosen(Form::Table) {
        json::read(collector, text)
    } else if may_be(Form::Table)
        && options.may_name_columns()
        && let Some(header) = Header::find(text)
    {
        table::read(collector, &header)
    } else if may_be(Form::List)
        && let Some((titles, json)) = json::below_titles(text)
    {
        collector.titles += titles;
        json::read(collector, json)
    } else if may_be(Form::Picture) && text.contains(FILLED) {
        drawing::read(collector)
    } else if chosen(Form::Picture) || may_be(Form::Picture) && picture::is_picture(text) {
        picture::read(collector)
    } else if chosen(Form::List) || !chosen(Form::Table) && starts_with_bracket() {
        brackets::read(collector)
    } else {
        bare::read(collector)
    }
}
