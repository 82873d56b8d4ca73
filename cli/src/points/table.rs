//! Tables whose header says where x and y are.

use std::collections::HashSet;

use anyhow::{Context, Result};
use ntown_solver::Objective;

use super::body::{check_row, rows};
use super::collector::Collector;
use super::fields::{is_data, unquoted};
use super::header::Header;
use super::number;
use super::source::quoted;
use super::{EXPORT_COLUMNS, NAME_FIELDS, lines, results};

pub(super) fn read<'a>(collector: &mut Collector<'a>, header: &Header<'a>) -> Result<()> {
    let (above, below) = collector.source.text.split_at(collector.source.offset(header.line));
    for line in lines::content(above) {
        if is_data(line) {
            return Err(collector.fault(line, "these numbers stand above the header"));
        }
        collector.titles += 1;
    }
    let body = without_rule(&below[header.line.len()..]);
    if header.is_results() {
        return results::read(collector, header, body);
    }
    collector.form = format!("a table with the header {}", quoted(header.line));
    let only = |name: &str, columns: Vec<usize>| match columns[..] {
        [] | [_] => Ok(columns.first().copied()),
        _ => Err(collector.fault(
            header.line,
            format!("more than one column could be {name}: name the columns with --columns"),
        )),
    };
    let x = only("x", header.columns("x"))?.context("no column is x")?;
    let y = only("y", header.columns("y"))?.context("no column is y")?;
    let z = only("z", header.z_columns())?;
    let is_free = |column: &usize| ![Some(x), Some(y), z].contains(&Some(*column));
    let name = NAME_FIELDS.iter().find_map(|name| header.columns(name).into_iter().find(is_free));
    let labels: Option<Vec<usize>> = EXPORT_COLUMNS[..3]
        .iter()
        .map(|name| header.names.iter().position(|own| own == name))
        .collect();
    let (mut figure, mut earlier_figures) = (None, HashSet::new());
    for (line, row) in rows(body, header) {
        check_row(collector, header, line, &row, x.max(y))?;
        let label = labels.as_deref().map(|columns| label_of(&row, columns)).transpose();
        let label = label.map_err(|cause| collector.misfit(line, cause))?;
        if label != figure {
            if !earlier_figures.insert(label) {
                return Err(collector.fault(line, "the rows of one shape must stand together"));
            }
            collector.end_figure()?;
            figure = label;
        }
        let field = |column: Option<usize>| column.and_then(|column| row.get(column).copied());
        collector.named_point([row[x], row[y]], field(z), unquoted(field(name).unwrap_or("")))?;
    }
    Ok(())
}

/// Markdown and SQL clients draw a line like `|---|---|` under the header.
fn without_rule(body: &str) -> &str {
    let start = body.trim_start_matches('\n');
    let (line, rest) = start.split_once('\n').unwrap_or((start, &start[start.len()..]));
    let is_rule =
        (line.contains("--") || line.contains("|-")) && line.chars().all(|c| "-|:+ \t".contains(c));
    if is_rule { rest } else { body }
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
