//! Tables in which no header names x and y.

use anyhow::Result;

use super::collector::Collector;
use super::fields::split_by_any;
use super::lines;
use super::rows::Rows;

pub(super) fn read(collector: &mut Collector) -> Result<()> {
    let (mut text, options) = (collector.source.text, collector.options);
    collector.form = "a table without a header".into();
    if let Some(first) = lines::content(text).next() {
        if options.header {
            collector.form = "a table with a header".into();
            text = &text[collector.source.offset(first) + first.len()..];
        } else if !options.no_header && options.read_as.is_none() && is_pandas_header(first) {
            collector.warn(
                first,
                "0 and 1 are read as a point, but pandas writes them as a header: pass --header or --no-header",
            );
        }
    }
    let mut rows = Rows::of_table();
    for line in lines::content(collector.skip_titles(text)) {
        rows.push(collector, line, &split_by_any(lines::without_remark(line)))?;
    }
    rows.finish(collector)
}

/// pandas numbers the columns that have no names.
fn is_pandas_header(line: &str) -> bool {
    split_by_any(line) == ["0", "1"]
}
