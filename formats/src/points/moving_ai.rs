//! The `.map` grids of the Moving AI benchmarks: a head, the line `map`, and a letter for each cell.

use anyhow::Result;

use super::collector::Collector;

/// Ground and swamp.
const PASSABLE: &str = ".GS";
/// Out of bounds, trees and water.
const BLOCKED: &str = "@OTW";
const HEAD_LINES: usize = 8;

pub(super) fn is_map(text: &str) -> bool {
    let starts =
        |line: &str| ["type ", "height ", "width "].iter().any(|key| line.starts_with(key));
    let mut head = text.lines().map(str::trim).filter(|line| !line.is_empty()).take(HEAD_LINES);
    head.clone().any(|line| line == "type octile" || line == "map") && head.any(starts)
}

pub(super) fn read(collector: &mut Collector) -> Result<()> {
    collector.account.form = "a Moving AI map".into();
    let text = collector.source.text.trim_end();
    let mut lines = text.lines().map(str::trim_end);
    let head: Vec<&str> = lines.by_ref().take_while(|line| line.trim() != "map").collect();
    let stated = |key: &str| {
        let value = head.iter().find_map(|line| line.trim().strip_prefix(key)?.trim().parse().ok());
        value.ok_or_else(|| collector.fault(text, format!("the head of this map has no {key}")))
    };
    let width: usize = stated("width")?;
    let height: usize = stated("height")?;
    let marks = collector.options.marks.as_deref();
    let mut rows = 0;
    for row in lines {
        let is_unknown =
            |&c: &char| marks.is_none() && !PASSABLE.contains(c) && !BLOCKED.contains(c);
        let own = row.chars().count();
        if let Some(other) = row.chars().find(is_unknown) {
            let cause = format!(
                "a map is made of {PASSABLE}{BLOCKED}, not {other:?}: pass --marks with the characters that are points"
            );
            return Err(collector.fault(row, cause));
        } else if own != width {
            let cause = format!("this row has {own} cell(s), and the width is {width}");
            return Err(collector.fault(row, cause));
        }
        let is_point = |&(_, c): &(usize, char)| marks.unwrap_or(PASSABLE).contains(c);
        for (column, _) in row.chars().enumerate().filter(is_point) {
            collector.cell(row, column, rows)?;
        }
        rows += 1;
    }
    let cause = format!("{rows} row(s) follow the line 'map', and the height is {height}");
    if rows == height { Ok(()) } else { Err(collector.fault(&text[text.len()..], cause)) }
}
