//! Lays captioned tiles out in rows.

use super::canvas::{Anchor, Mark, Picture, text_width};

pub(crate) const MARGIN: f64 = 14.0;
pub(crate) const MAX_SIDE: f64 = 380.0;
const PAGE_WIDTH: f64 = 840.0;
const LINE_HEIGHT: f64 = 15.0;
/// A page of this many tiles or fewer has large cells.
const FEW_TILES: usize = 4;
const CELL: [f64; 2] = [13.0, 20.0];

/// One drawing with its caption.
#[derive(Clone)]
pub(crate) struct Tile {
    /// Without the margins.
    pub size: [f64; 2],
    pub caption: Vec<String>,
    /// Around (0, 0).
    pub marks: Vec<Mark>,
}

impl Tile {
    fn width(&self) -> f64 {
        let caption = self.caption.iter().map(|line| text_width(line)).fold(0.0, f64::max);
        (self.size[0] + 2.0 * MARGIN).max(caption + MARGIN)
    }
}

/// The length of one cell, in a drawing of this many `cells` across on a page of this many `tiles`.
pub(crate) fn cell_length(cells: f64, tiles: usize) -> f64 {
    CELL[usize::from(tiles <= FEW_TILES)].min(MAX_SIDE / cells)
}

#[derive(Clone)]
pub struct Page {
    /// Each starts a row.
    pub(crate) groups: Vec<Vec<Tile>>,
    pub(crate) legend: Legend,
}

/// Samples around (0, 0), each with its meaning.
pub(crate) type Legend = Vec<(Mark, &'static str)>;

impl Page {
    pub fn into_svg(self) -> String {
        self.into_picture().to_svg()
    }

    pub(crate) fn into_picture(self) -> Picture {
        stacked(rows(self.groups, |row| width_of(row) <= PAGE_WIDTH), self.legend)
    }
}

pub(crate) fn width_of(row: &[Tile]) -> f64 {
    row.iter().map(Tile::width).sum()
}

/// Fills each row while it `fits`. A tile that fits no row gets one of its own.
pub(crate) fn rows(groups: Vec<Vec<Tile>>, fits: impl Fn(&[Tile]) -> bool) -> Vec<Vec<Tile>> {
    let mut rows = Vec::new();
    for group in groups.into_iter().filter(|group| !group.is_empty()) {
        let mut row = Vec::new();
        for tile in group {
            row.push(tile);
            if row.len() > 1 && !fits(&row) {
                rows.push(row.drain(..row.len() - 1).collect());
            }
        }
        rows.push(row);
    }
    rows
}

/// The rows one under the other, and the legend under them.
pub(crate) fn stacked(rows: Vec<Vec<Tile>>, legend: Legend) -> Picture {
    let mut width = rows.iter().map(|row| width_of(row)).fold(0.0, f64::max);
    let mut marks = Vec::new();
    let mut top = 0.0;
    for row in rows {
        let height = row.iter().map(|tile| tile.size[1] + 2.0 * MARGIN).fold(0.0, f64::max);
        let mut left = (width - width_of(&row)) / 2.0;
        let mut lines = 0.0;
        for tile in row {
            let middle = left + tile.width() / 2.0;
            left += tile.width();
            marks.extend(
                tile.marks.into_iter().map(|mark| mark.moved((middle, top + height / 2.0))),
            );
            for (line, text) in (1..).map(f64::from).zip(tile.caption) {
                marks.push(Mark::Text(
                    (middle, top + height + line * LINE_HEIGHT - 4.0),
                    Anchor::Middle,
                    text,
                ));
                lines = line.max(lines);
            }
        }
        top += height + lines * LINE_HEIGHT + 6.0;
    }
    for (sample, meaning) in legend {
        marks.push(sample.moved((MARGIN + 6.0, top + 12.0)));
        marks.push(Mark::Text((MARGIN + 20.0, top + 16.0), Anchor::Start, meaning.into()));
        top = top + LINE_HEIGHT + 3.0;
        width = width.max(2.0 * MARGIN + 20.0 + text_width(meaning));
    }
    Picture { size: [width, top + 8.0], title: "Optimal sets", marks }
}

/// The coordinates that a centred line of this length covers.
pub(crate) fn extent(length: u32) -> std::ops::Range<i64> {
    -i64::from(length / 2)..i64::from(length.div_ceil(2))
}
