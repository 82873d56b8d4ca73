//! The tables that `solve` and `approx` print, which give each shape as its columns' heights.

use anyhow::Result;

use super::collector::Collector;
use super::header::Header;
use super::{lines, table};

pub(super) fn read<'a>(
    collector: &mut Collector<'a>,
    header: &Header,
    body: &'a str,
) -> Result<()> {
    collector.form = "ntown's results".into();
    let Some(column) = header.names.iter().position(|name| name == "columns") else {
        let cause = "these results have no shapes: print them with --shapes";
        return Err(collector.fault(header.line, cause));
    };
    if header.delimiter == b' ' {
        return lines::content(body).try_for_each(|line| read_aligned(collector, line));
    }
    for (line, row) in table::rows(body, header) {
        table::check_row(collector, header, line, &row, column)?;
        for shape in row[column].split(';') {
            collector.shape(line, heights(shape))?;
        }
    }
    Ok(())
}

/// Two spaces part the cells of an aligned table. The first is n, and the last has the shapes.
fn read_aligned(collector: &mut Collector, line: &str) -> Result<()> {
    let n = line.split_whitespace().next().and_then(|n| n.parse::<u64>().ok());
    let shapes = line.trim_end().rsplit_once("  ").map(|(_, shapes)| shapes);
    let cause = "this row does not end in shapes of n points: print the results with --format csv";
    let (Some(n), Some(shapes)) = (n, shapes) else { return Err(collector.misfit(line, cause)) };
    for shape in shapes.split(';') {
        if collector.shape(line, heights(shape))? != n {
            return Err(collector.fault(line, cause));
        }
    }
    Ok(())
}

fn heights(shape: &str) -> Option<Vec<u32>> {
    shape.split_whitespace().map(|height| height.parse().ok()).collect()
}
