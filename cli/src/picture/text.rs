//! Shapes as text. A cell is two characters wide, which looks square.

use super::geometry::{bounds, column_at, mirror_lines};
use super::panel::Panel;

pub const FILLED: char = '█';
/// In the city and not in the town.
pub const ADDED: char = '▒';
const REMOVED: char = '·';
const GUTTER: usize = 4;
/// The most characters across, where the output is no terminal.
const FILE_WIDTH: usize = 400;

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

/// How many cells fit across a terminal of this `width`, or else a file.
pub(super) fn most_cells(width: Option<usize>) -> usize {
    (width.unwrap_or(FILE_WIDTH) / 2).max(8)
}

/// Puts blocks of lines into paragraphs, with as many in each as fit the `width`.
pub(super) fn side_by_side(blocks: Vec<Vec<String>>, width: usize) -> Vec<String> {
    let width_of =
        |block: &Vec<String>| block.iter().map(|line| line.chars().count()).max().unwrap_or(0);
    let mut rows: Vec<Vec<Vec<String>>> = Vec::new();
    for block in blocks {
        let fits = |row: &&mut Vec<Vec<String>>| {
            row.iter().map(|other| width_of(other) + GUTTER).sum::<usize>() + width_of(&block)
                <= width
        };
        match rows.last_mut().filter(fits) {
            Some(row) => row.push(block),
            None => rows.push(vec![block]),
        }
    }
    let paragraph = |row: &Vec<Vec<String>>| {
        let line = |index: usize| {
            let piece = |block: &Vec<String>| {
                let text = block.get(index).map_or("", String::as_str);
                format!("{text:<0$}", width_of(block) + GUTTER)
            };
            row.iter().map(piece).collect::<String>().trim_end().to_owned() + "\n"
        };
        (0..row.iter().map(Vec::len).max().unwrap_or(0)).map(line).collect()
    };
    rows.iter().map(paragraph).collect()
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
