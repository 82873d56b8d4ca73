//! Tables whose header says where x and y are.

use std::collections::HashSet;

use anyhow::{Context, Result};
use ntown_solver::Objective;

use super::body::{check_row, rows};
use super::collector::Collector;
use super::fields::{is_data, unquoted};
use super::header::Header;
use super::selection::Selection;
use super::source::quoted;
use super::vocabulary::{EXPORT_COLUMNS, Naming};
use super::{lines, number, results};

/// What an export says beside its points. Nothing is lost where these are not read.
const EXPORT_REMARKS: [&str; 6] = ["n", "objective", "shape", "line", "name", "proven"];

pub(super) fn read<'a>(collector: &mut Collector<'a>, header: &Header<'a>) -> Result<()> {
    let (above, below) = collector.source.text.split_at(collector.source.offset(header.line));
    for line in lines::content(above) {
        if is_data(line) {
            return Err(collector.fault(line, "these numbers stand above the header"));
        }
        collector.account.titles += 1;
    }
    let body = lines::without_rule(&below[header.line.len()..]);
    if header.is_results() {
        return results::read(collector, header, body);
    }
    collector.account.form = format!("a table with the header {}", quoted(header.line));
    let labels = header.shape_columns();
    let selection = select(collector, header)?;
    let mut told = header.written.clone();
    if labels.is_some() {
        told.iter_mut()
            .filter(|name| EXPORT_REMARKS.contains(&name.as_str()))
            .for_each(String::clear);
    }
    collector.use_columns(header.line, &told, &selection);
    // Borders and trailing delimiters make columns too, so only those with a value are told of.
    let is_unnamed = |&column: &usize| header.names[column].is_empty() && !selection.uses(column);
    let mut unnamed: Vec<usize> = (0..header.names.len()).filter(is_unnamed).collect();
    let mut figure = None;
    let mut earlier_figures = HashSet::new();
    for (line, row) in rows(body, header) {
        check_row(collector, header, line, &row, selection.last_needed())?;
        let has_value = |column: &mut usize| row.get(*column).is_some_and(|own| !own.is_empty());
        unnamed.extract_if(.., has_value).for_each(|column| collector.ignore_unnamed(column));
        let label = labels.as_deref().map(|columns| label_of(&row, columns)).transpose();
        let label = label.map_err(|cause| collector.misfit(line, cause))?;
        if label != figure {
            if !earlier_figures.insert(label) {
                return Err(collector.fault(line, "the rows of one shape must stand together"));
            }
            collector.end_figure()?;
            figure = label;
        }
        collector.record(line, &selection, &row, unquoted)?;
    }
    Ok(())
}

fn select(collector: &Collector, header: &Header) -> Result<Selection> {
    let selection = match header.axes {
        Some(axes) => Selection::around(axes, &header.written, collector.options, Naming::Header),
        None => Selection::of(&header.written, collector.options, Naming::Header),
    };
    selection.map_err(|cause| collector.on_line(header.line, cause))
}

/// The n, objective and shape of a row of an export. A mistyped one must not start a new figure.
fn label_of(row: &[&str], columns: &[usize]) -> Result<(i32, Objective, i32)> {
    let field = |index: usize| row.get(columns[index]).copied().unwrap_or("");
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
