//! Shapes in the plane as SVG.

use std::ops::Range;

use anyhow::Result;
use ntown_solver::{Objective, Shape};

use super::continuous;
use super::geometry::{bounds, centre, column_at, extent, mirror_lines, outline};
use super::page::{MARGIN, Tile, cell_length, page};
use super::panel::Panel;
use super::svg::{self, INK};

/// Smaller cells get no grid.
const MIN_GRID_CELL: f64 = 3.0;
/// An outline with more corners is thinned out.
const MAX_CORNERS: usize = 1000;
const FILL: &str = "#bcd7ea";
const GRID: &str = "#6f9cbd";
const CURVE: &str = "#00845f";

#[derive(Clone, Copy)]
pub struct Overlays {
    pub axes: bool,
    pub continuous: bool,
}

/// A panel with its measurements on the page.
struct Frame<'a> {
    panel: &'a Panel,
    bounds: [Range<i64>; 2],
    cell: f64,
}

pub fn gallery_as_svg(panels: &[Panel], overlays: Overlays) -> Result<String> {
    let curve = if overlays.continuous { continuous::boundary()? } else { Vec::new() };
    let tile = |panel| {
        let (bounds, curve) = (bounds(Panel::shapes(panel)), &curve);
        let cells = bounds.clone().map(|range| (range.end - range.start) as f64);
        let cell = cell_length(cells[0].max(cells[1]), panels.len());
        let frame = Frame { panel, bounds, cell };
        let draw = Box::new(move |middle| frame.draw(middle, overlays.axes, curve));
        Tile { size: cells.map(|cells| cells * cell), caption: panel.caption(), draw }
    };
    Ok(page(panels.iter().map(tile).collect(), legend(panels, overlays).collect()))
}

fn legend(panels: &[Panel], overlays: Overlays) -> impl Iterator<Item = (String, &'static str)> {
    let (differs, square) = (panels.iter().any(|panel| panel.town.is_some()), "M0 0h12v12h-12z");
    [
        (differs, added(square), "in the city, not in the town"),
        (differs, removed(square), "in the town, not in the city"),
        (overlays.continuous, svg::stroked("M0 6h14", CURVE, 1.6, None), "continuous optimum"),
    ]
    .into_iter()
    .filter_map(|(shown, sample, meaning)| shown.then_some((sample, meaning)))
}

fn added(data: &str) -> String {
    svg::filled(data, svg::colour(Objective::City))
}

fn removed(data: &str) -> String {
    svg::stroked(data, svg::colour(Objective::City), 1.2, Some("2 2"))
}

impl Frame<'_> {
    fn draw(&self, middle: (f64, f64), axes: bool, curve: &[(f64, f64)]) -> String {
        let (shape, [across, up]) = (&self.panel.shape, &self.bounds);
        let halfway = |range: &Range<i64>| (range.start + range.end) as f64 / 2.0;
        let place = |(x, y): (f64, f64)| {
            (middle.0 + (x - halfway(across)) * self.cell, middle.1 - (y - halfway(up)) * self.cell)
        };
        let through = |points: &[(i64, i64)]| {
            svg::line(points.iter().map(|&(x, y)| place((x as f64, y as f64))))
        };
        let only_in = |one: &Shape, other: &Shape| -> String {
            let cells = across.clone().flat_map(|x| {
                let (own, theirs) = (column_at(one, x), column_at(other, x));
                (own.start..theirs.start).chain(theirs.end..own.end).map(move |y| (x, y))
            });
            cells
                .map(|(x, y)| through(&[(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1)]) + "z")
                .collect()
        };

        let corners = outline(shape);
        let kept: Vec<_> =
            corners.iter().copied().step_by(corners.len().div_ceil(MAX_CORNERS)).collect();
        let edge = through(&kept) + "z";
        let mut picture = svg::filled(&edge, FILL);
        if let Some(town) = &self.panel.town {
            picture += &(added(&only_in(shape, town)) + &removed(&only_in(town, shape)));
        }
        if self.cell >= MIN_GRID_CELL {
            let upright = grid_lines(shape).map(|(x, y)| through(&[(x, y.start), (x, y.end)]));
            let rows = shape.transposed();
            let level = grid_lines(&rows).map(|(y, x)| through(&[(x.start, y), (x.end, y)]));
            picture += &svg::stroked(&upright.chain(level).collect::<String>(), GRID, 0.5, None);
        }
        picture += &svg::stroked(&edge, INK, 1.0, None);

        let (x, y) = centre(shape);
        for (dx, dy) in mirror_lines(shape).into_iter().filter(|_| axes) {
            let along = if dx == 0 { up } else { across };
            let reach = ((along.end - along.start) as f64 + MARGIN / self.cell) / 2.0;
            let ends = [-reach, reach].map(|t| place((x + t * dx as f64, y + t * dy as f64)));
            picture += &svg::stroked(&svg::line(ends), INK, 0.8, Some("5 2 1 2"));
        }
        if !curve.is_empty() {
            let scale = (shape.size() as f64).sqrt();
            let points = curve.iter().map(|(u, v)| place((x + u * scale, y + v * scale)));
            picture += &svg::stroked(&svg::line(points), CURVE, 1.6, None);
        }
        picture
    }
}

/// The x of each line between two columns, and the y that it covers.
fn grid_lines(shape: &Shape) -> impl Iterator<Item = (i64, Range<i64>)> + '_ {
    let outer_neighbour = |x: i64| if x > 0 { x } else { x - 1 };
    extent(shape.columns().len() as u32)
        .skip(1)
        .map(move |x| (x, column_at(shape, outer_neighbour(x))))
}
