//! Names beside their dots, so that none covers another name or a named dot.
//!
//! A name goes to the right of its dot, or else to the left. If both are taken, it goes to the nearest
//! free line above or below, and a thin line leads there.

use super::canvas::{Anchor, FONT_SIZE, INK, Mark, Pen, Spot, text_width};
use super::page::Tile;

/// From the centre of a dot to its name.
const GAP: f64 = 5.0;
const LEADER_GAP: f64 = 20.0;
const DOT_RADIUS: f64 = 2.5;
/// From the middle of a line of text down to its baseline.
const BASELINE: f64 = 4.0;
const LEADER: Pen = Pen::solid(INK, 0.4);

#[derive(Clone, Copy)]
struct Area {
    centre: Spot,
    /// Half of the width, and half of the height.
    reach: [f64; 2],
}

impl Area {
    fn overlaps(&self, other: &Area) -> bool {
        (self.centre.0 - other.centre.0).abs() < self.reach[0] + other.reach[0]
            && (self.centre.1 - other.centre.1).abs() < self.reach[1] + other.reach[1]
    }
}

/// Adds the names of these dots to the tile, which grows to hold them.
pub(crate) fn add(tile: &mut Tile, mut names: Vec<(Spot, String)>) {
    names.sort_by(|(a, _), (b, _)| a.1.total_cmp(&b.1).then(a.0.total_cmp(&b.0)));
    let mut taken: Vec<Area> =
        names.iter().map(|&(centre, _)| Area { centre, reach: [DOT_RADIUS; 2] }).collect();
    for ((x, y), name) in names.into_iter().filter(|(_, name)| !name.is_empty()) {
        let width = text_width(&name);
        let area = |(dx, dy): Spot| Area {
            centre: (x + dx + (width / 2.0).copysign(dx), y + dy),
            reach: [width / 2.0, FONT_SIZE / 2.0],
        };
        let is_free = |&offset: &Spot| !taken.iter().any(|other| other.overlaps(&area(offset)));
        let (dx, dy) = offsets().find(is_free).unwrap_or((GAP, 0.0));
        taken.push(area((dx, dy)));

        let anchor = if dx > 0.0 { Anchor::Start } else { Anchor::End };
        tile.marks.push(Mark::Text((x + dx, y + dy + BASELINE), anchor, name));
        if dy != 0.0 {
            let end = (x + dx - DOT_RADIUS.copysign(dx), y + dy);
            tile.marks.push(Mark::Lines(vec![vec![(x, y), end]], LEADER));
        }
        // The tile's margin has room for the gap, and for half a line.
        let outwards = x * dx.signum() + (dx.abs() - GAP) + width;
        tile.size[0] = tile.size[0].max(2.0 * outwards);
        tile.size[1] = tile.size[1].max(2.0 * (y + dy).abs());
    }
}

/// From a dot to the near end of its name, best first.
fn offsets() -> impl Iterator<Item = Spot> {
    let shifts = (1..).map(|lines| f64::from(lines) * (FONT_SIZE + 1.0)).flat_map(|dy| [-dy, dy]);
    let led = shifts.flat_map(|dy| [(LEADER_GAP, dy), (-LEADER_GAP, dy)]);
    [(GAP, 0.0), (-GAP, 0.0)].into_iter().chain(led)
}
