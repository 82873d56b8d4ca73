//! Reads sets of points as people save them.
//!
//! Every line is a point, is known to hold none, or is refused with its cause. This file chooses
//! the form, a module for each form finds the coordinates, and `collector` takes them all.

mod bare;
mod body;
mod bracket_syntax;
mod brackets;
mod collector;
mod decode;
mod drawing;
mod exact;
mod fields;
mod figure;
mod header;
mod json;
mod lines;
mod moving_ai;
mod number;
mod options;
mod picture;
mod results;
mod rows;
mod source;
mod table;
#[cfg(test)]
mod tests;
mod tsplib;

use std::fs::File;
use std::io::{IsTerminal, Read};
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use collector::Collector;
use exact::Exact;
pub use exact::Listed;
pub use figure::Figure;
use header::Header;
use options::Form;
pub use options::ReadOptions;

use crate::picture::FILLED;
use crate::{note, output};

/// The header of `draw --format points`. The first three columns tell its shapes apart.
pub const EXPORT_COLUMNS: [&str; 5] = ["n", "objective", "shape", "x", "y"];

/// By preference, the names of a column or member that names a site.
const NAME_FIELDS: [&str; 7] = ["name", "label", "hostname", "host", "node", "site", "id"];

#[derive(Debug)]
pub struct Reading<T> {
    pub found: T,
    /// One line for the user: the form, the number of points, and what was skipped.
    pub summary: String,
    /// The other way to read an ambiguous file, and how to choose it.
    pub warning: Option<String>,
}

/// Reads grid points: at least one figure. Only ntown's own exports and JSON hold several.
pub fn read(source: impl Read, options: &ReadOptions) -> Result<Reading<Vec<Figure>>> {
    collect(source, options, None, |collector| collector.finish())
}

/// Reads points that may have decimals, with their lines and names.
pub fn read_exactly(source: impl Read, options: &ReadOptions) -> Result<Reading<Listed>> {
    collect(source, options, Some(Exact::default()), |collector| collector.finish_exactly())
}

/// Reads a file, or else standard input, and tells the user how it was understood.
pub fn load<T>(
    path: Option<&Path>,
    quiet: bool,
    read: impl FnOnce(Box<dyn Read>) -> Result<Reading<T>>,
) -> Result<T> {
    let reading = match path.filter(|&path| path != Path::new("-")) {
        Some(path) => {
            output::protect(path);
            let read = File::open(path).map_err(Into::into).and_then(|file| read(Box::new(file)));
            read.with_context(|| format!("cannot read {}", path.display()))?
        }
        None => {
            if std::io::stdin().is_terminal() {
                note("reading points from the terminal: end with Ctrl-D");
            }
            read(Box::new(std::io::stdin())).context("cannot read standard input")?
        }
    };
    if !quiet {
        note(&reading.summary);
    }
    if let Some(warning) = &reading.warning {
        note(format_args!("warning: {warning}"));
    }
    Ok(reading.found)
}

fn collect<T>(
    source: impl Read,
    options: &ReadOptions,
    exact: Option<Exact<'static>>,
    finish: impl FnOnce(Collector) -> Result<T>,
) -> Result<T> {
    let (mut text, is_guessed) = decode::text(source)?;
    let skipped = lines::blank_out(&mut text, options.skip_lines);
    lines::remove_fence(&mut text);
    let mut collector = Collector::new(&text, options, skipped);
    (collector.exact, collector.may_be_garbled) = (exact, is_guessed);
    let outcome = read_form(&mut collector).and_then(|()| collector.end_figure());
    match (outcome, &collector.warning) {
        (Ok(()), _) => finish(collector),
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
        first.is_some_and(|line| lines::without_remark(line).contains(bracket_syntax::OPENING))
    };
    if start.starts_with('<') {
        bail!(
            "SVG and XML are not read. `ntown draw --format points` exports the points of a picture"
        )
    } else if options.read_as.is_none() && moving_ai::is_map(text) {
        moving_ai::read(collector)
    } else if options.read_as.is_none() && tsplib::is_tsplib(text) {
        tsplib::read(collector)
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
