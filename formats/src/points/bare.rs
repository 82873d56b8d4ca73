//! Tables in which no header names x and y.

use anyhow::Result;

use super::collector::Collector;
use super::fields::split_by_any;
use super::header::Header;
use super::heading::{self, Heading};
use super::lines;
use super::options::ReadOptions;
use super::rows::Rows;
use super::selection::{find_axes, not_understood};
use super::vocabulary::Naming;

pub(super) fn read(collector: &mut Collector) -> Result<()> {
    let options = collector.options;
    collector.account.form = "a table without a header".into();
    let (heading, body) = split_off_heading(collector);
    if options.column_option().is_some() && options.columns.is_none() {
        return Err(refuse_column_options(collector, heading));
    }
    let mut rows = Rows::of_table(heading);
    for line in lines::content(body) {
        rows.push(collector, line, &split_by_any(lines::without_remark(line)))?;
    }
    rows.finish(collector)
}

/// The header, if there is one, and the text from the first row on.
fn split_off_heading<'a>(collector: &mut Collector<'a>) -> (Option<Heading<'a>>, &'a str) {
    let text = collector.source.text;
    let options = collector.options;
    let Some(first) = lines::content(text).next() else { return (None, text) };
    if options.header {
        let below = &text[collector.source.offset(first) + first.len()..];
        // Like every heading, it counts as a title until the rows take it.
        collector.account.titles += 1;
        return (Some(Heading::of(first)), collector.skip_titles(lines::without_rule(below)));
    }
    if !options.no_header && options.read_as.is_none() && is_pandas_header(first) {
        collector.warn(
            first,
            "0 and 1 are read as a point, but pandas writes them as a header: pass --header or --no-header",
        );
    }
    let rest = collector.skip_titles(text);
    let titles = &text[..collector.source.offset(rest)];
    let body = lines::without_rule(rest);
    let row = lines::content(body).next().filter(|_| !options.no_header);
    if let Some(heading) = row.and_then(|row| Heading::above(titles, row)) {
        return (Some(heading), body);
    }
    if let Some(line) = row.and_then(|row| heading::misfit_above(titles, row)) {
        let doubt = "this line is skipped, since it has not as many fields as the rows. If it is no header, pass --no-header";
        collector.warn(line, doubt);
    }
    (None, rest)
}

/// No header has the columns that the options name, so this tells which there are.
fn refuse_column_options(collector: &Collector, heading: Option<Heading>) -> anyhow::Error {
    let options = collector.options;
    let usual = Header::find(collector.source.text, &ReadOptions::default());
    let usual = usual.filter(|_| !options.no_header).map(|header| (header.line, header.written));
    let Some((line, names)) = usual.or(heading.map(|own| (own.line, own.all_names()))) else {
        return collector.lacks_columns();
    };
    let cause = match find_axes(&names, options, Naming::Header) {
        Err(cause) => cause,
        Ok(_) if options.axes.is_empty() => not_understood(&names),
        Ok(_) => anyhow::anyhow!(
            "the rows below do not fit this header: name their columns with --columns"
        ),
    };
    collector.on_line(line, cause)
}

/// pandas numbers the columns that have no names.
fn is_pandas_header(line: &str) -> bool {
    split_by_any(line) == ["0", "1"]
}
