//! Shapes in the plane as text.

use super::geometry::{bounds, column_at, mirror_lines};
use super::panel::Panel;
use crate::picture::text::{ADDED, FILLED, most_cells, side_by_side};

/// In the town and not in the city.
const REMOVED: char = '·';

/// With the `width` of a terminal, panels stand side by side. Without it, one under the other.
pub fn gallery_as_text(panels: &[Panel], axes: bool, width: Option<usize>) -> String {
    let most_cells = most_cells(width);
    let captions: Vec<_> = panels.iter().map(|panel| caption(panel, axes, most_cells)).collect();
    let caption_lines = width.and(captions.iter().map(Vec::len).max()).unwrap_or(0);
    let block = |(panel, mut block): (&Panel, Vec<String>)| {
        block.resize(block.len().max(caption_lines), String::new());
        block.extend(cells(panel, most_cells));
        block
    };
    let blocks = panels.iter().zip(captions).map(block).collect();
    let mut paragraphs = side_by_side(blocks, width.unwrap_or(0));
    if panels.iter().any(|panel| panel.town.is_some()) {
        paragraphs.push(format!("key: {ADDED}{ADDED} in the city, not in the town; {REMOVED}{REMOVED} in the town, not in the city\n"));
    }
    paragraphs.join("\n")
}

/// How many points one cell of the picture is wide.
fn scale(panel: &Panel, most_cells: usize) -> usize {
    let [across, _] = bounds(panel.shapes());
    across.count().div_ceil(most_cells)
}

fn caption(panel: &Panel, axes: bool, most_cells: usize) -> Vec<String> {
    let mut lines = panel.caption();
    if axes {
        let sign = |direction| match direction {
            (0, _) => " |",
            (_, 0) => " -",
            (_, 1) => " /",
            _ => " \\",
        };
        let signs: String = mirror_lines(&panel.shape).into_iter().map(sign).collect();
        lines.push(if signs.is_empty() { "no axis".into() } else { format!("axes{signs}") });
    }
    let scale = scale(panel, most_cells);
    lines.extend((scale > 1).then(|| format!("scale 1:{scale}")));
    lines
}

fn cells(panel: &Panel, most_cells: usize) -> Vec<String> {
    let scale = scale(panel, most_cells);
    let [across, up] = bounds(panel.shapes()).map(|range| {
        let unused = (range.end - range.start - 1) as usize % scale;
        range.skip(unused / 2).step_by(scale).collect::<Vec<_>>()
    });
    let cell = |x: i64, y: i64| {
        let inside = column_at(&panel.shape, x).contains(&y);
        match (inside, panel.town.as_ref().map_or(inside, |town| column_at(town, x).contains(&y))) {
            (true, true) => FILLED,
            (true, false) => ADDED,
            (false, true) => REMOVED,
            (false, false) => ' ',
        }
    };
    up.iter().rev().map(|&y| across.iter().flat_map(|&x| [cell(x, y); 2]).collect()).collect()
}
