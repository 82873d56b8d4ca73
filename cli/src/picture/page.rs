//! Lays captioned pictures out in rows, as one SVG page.

use super::svg;

pub(super) const MARGIN: f64 = 14.0;
const PAGE_WIDTH: f64 = 840.0;
const LINE_HEIGHT: f64 = 15.0;
/// A page of this many tiles or fewer has large cells.
const FEW_TILES: usize = 4;
const CELL: [f64; 2] = [13.0, 20.0];
const MAX_SIDE: f64 = 380.0;

/// One picture with its caption.
pub(super) struct Tile<'a> {
    /// Without the margins.
    pub size: [f64; 2],
    pub caption: Vec<String>,
    /// Draws it around the given middle.
    pub draw: Box<dyn Fn((f64, f64)) -> String + 'a>,
}

impl Tile<'_> {
    fn width(&self) -> f64 {
        let caption = self.caption.iter().map(|line| svg::text_width(line)).fold(0.0, f64::max);
        (self.size[0] + 2.0 * MARGIN).max(caption + MARGIN)
    }
}

/// The length of one cell, in a picture of this many `cells` across on a page of this many `tiles`.
pub(super) fn cell_length(cells: f64, tiles: usize) -> f64 {
    CELL[usize::from(tiles <= FEW_TILES)].min(MAX_SIDE / cells)
}

/// The `legend` has a sample and its meaning for each line.
pub(super) fn page(tiles: Vec<Tile>, legend: Vec<(String, &str)>) -> String {
    let mut rows: Vec<Vec<Tile>> = Vec::new();
    let width_of = |row: &[Tile]| row.iter().map(Tile::width).sum::<f64>();
    for tile in tiles {
        match rows.last_mut().filter(|row| width_of(row) + tile.width() <= PAGE_WIDTH) {
            Some(row) => row.push(tile),
            None => rows.push(vec![tile]),
        }
    }
    let mut width = rows.iter().map(|row| width_of(row)).fold(0.0, f64::max);
    let (mut body, mut top) = (String::new(), 0.0);
    for row in &rows {
        let height = row.iter().map(|tile| tile.size[1] + 2.0 * MARGIN).fold(0.0, f64::max);
        let (mut left, mut lines) = ((width - width_of(row)) / 2.0, 0.0);
        for tile in row {
            let middle = left + tile.width() / 2.0;
            body += &(tile.draw)((middle, top + height / 2.0));
            for (line, text) in (1..).map(f64::from).zip(&tile.caption) {
                body +=
                    &svg::text((middle, top + height + line * LINE_HEIGHT - 4.0), "middle", text);
                lines = line.max(lines);
            }
            left += tile.width();
        }
        top += height + lines * LINE_HEIGHT + 6.0;
    }
    for (sample, meaning) in legend {
        body += &format!("<g transform=\"translate({MARGIN} {:.1})\">\n{sample}", top + 6.0);
        body += &(svg::text((20.0, 10.0), "start", meaning) + "</g>\n");
        (top, width) =
            (top + LINE_HEIGHT + 3.0, width.max(2.0 * MARGIN + 20.0 + svg::text_width(meaning)));
    }
    svg::document(width, top + 8.0, "Optimal shapes", &body)
}
