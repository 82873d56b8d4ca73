//! The tables that `solve` and `approx` print, which give each shape as its heights, or its sites.

use anyhow::Result;

use super::body::{check_row, rows};
use super::collector::Collector;
use super::header::Header;
use super::lines;

pub(super) fn read<'a>(
    collector: &mut Collector<'a>,
    header: &Header,
    body: &'a str,
) -> Result<()> {
    collector.account.form = "ntown's results".into();
    if let Some(column) = header.names.iter().position(|name| name == "points") {
        return read_chosen(collector, header, body, column);
    }
    let Some(column) = header.names.iter().position(|name| name == "columns" || name == "heights")
    else {
        let cause = "these results have no shapes: print them with --shapes";
        return Err(collector.fault(header.line, cause));
    };
    let in_space = header.names[column] == "heights";
    if header.delimiter == b' ' {
        return lines::content(body).try_for_each(|line| read_aligned(collector, line, in_space));
    }
    for (line, row) in rows(body, header) {
        check_row(collector, header, line, &row, column)?;
        for shape in row[column].split(';') {
            take(collector, line, shape, in_space)?;
        }
    }
    Ok(())
}

/// Each row has a set of sites, like `0 0;0 1`.
fn read_chosen<'a>(
    collector: &mut Collector<'a>,
    header: &Header,
    body: &'a str,
    column: usize,
) -> Result<()> {
    for (line, row) in rows(body, header) {
        check_row(collector, header, line, &row, column)?;
        for point in row[column].split(';') {
            match point.split(' ').collect::<Vec<_>>()[..] {
                [x, y, ref z @ ..] if z.len() < 2 => collector.point(x, y, z.first().copied())?,
                _ => return Err(collector.misfit(line, "a point has two or three coordinates")),
            }
        }
        collector.end_figure()?;
    }
    Ok(())
}

/// Two spaces part the cells of an aligned table. The first is n, and the last has the shapes.
fn read_aligned(collector: &mut Collector, line: &str, in_space: bool) -> Result<()> {
    let n = line.split_whitespace().next().and_then(|n| n.parse::<u64>().ok());
    let shapes = line.trim_end().rsplit_once("  ").map(|(_, shapes)| shapes);
    let cause = "this row does not end in shapes of n points: print the results with --format csv";
    let (Some(n), Some(shapes)) = (n, shapes) else { return Err(collector.misfit(line, cause)) };
    for shape in shapes.split(';') {
        if take(collector, line, shape, in_space)? != n {
            return Err(collector.fault(line, cause));
        }
    }
    Ok(())
}

/// Takes one shape, and returns its size. In space, slashes part its rows.
fn take(collector: &mut Collector, line: &str, shape: &str, in_space: bool) -> Result<u64> {
    match in_space {
        true => collector.space_shape(line, shape.split('/').map(heights).collect()),
        false => collector.shape(line, heights(shape)),
    }
}

fn heights(shape: &str) -> Option<Vec<u32>> {
    shape.split_whitespace().map(|height| height.parse().ok()).collect()
}
