//! Shapes in the plane: a town as points, and a city as squares.

use std::ops::Range;

use anyhow::Result;
use ntown_solver::{Objective, Shape};

use super::continuous;
use super::geometry::{bounds, centre, column_at, mirror_lines, outline};
use super::panel::Panel;
use crate::picture::Overlays;
use crate::picture::canvas::{BLUE, INK, Mark, Pen, RED, Spot, rectangle};
use crate::picture::page::{MARGIN, MAX_SIDE, Page, Tile, cell_length, extent};

/// Smaller cells are not drawn one by one.
const MIN_CELL: f64 = 3.0;
/// An outline with more corners is thinned out.
const MAX_CORNERS: usize = 1000;
/// The part of a large shape's edge that is shown magnified is this many cells across.
const DETAIL_CELLS: i64 = 32;
const FILL: &str = "#bcd7ea";
const GRID: Pen = Pen::solid("#6f9cbd", 0.5);
const EDGE: Pen = Pen::solid(INK, 1.0);
const CURVE: Pen = Pen::solid("#00845f", 1.4);
/// Where curve and outline coincide, the outline shows through the gaps.
const SPARSE_CURVE: Pen = Pen { dashes: &[5.0, 7.0], ..CURVE };

/// The cells that a tile shows, and their length on the page.
struct Frame {
    bounds: [Range<i64>; 2],
    cell: f64,
}

pub fn gallery(panels: &[Panel], overlays: Overlays) -> Result<Page> {
    let curve = if overlays.continuous { continuous::boundary()? } else { Vec::new() };
    let mut tiles = Vec::new();
    for panel in panels {
        let bounds = bounds(panel.shapes());
        let frame = Frame {
            cell: cell_length(sides(&bounds).into_iter().fold(0.0, f64::max), panels.len()),
            bounds,
        };
        let (x, y) = centre(&panel.shape);
        let scale = (panel.shape.size() as f64).sqrt();
        let curve: Vec<Spot> = curve.iter().map(|(u, v)| (x + u * scale, y + v * scale)).collect();
        let mut whole = frame.whole(panel, overlays.axes, &curve);
        if overlays.continuous && frame.cell < MIN_CELL {
            let detail = Frame::around(curve[curve.len() / 16]);
            let place = rectangle(frame.place(detail.corner(0)), frame.place(detail.corner(1)));
            let marker = Mark::Polygons {
                corners: vec![place],
                fill: None,
                edge: Some(Pen::solid(RED, 7.0)),
            };
            whole.marks.push(marker);
            tiles.extend([whole, detail.detail(panel, &curve)]);
        } else {
            tiles.push(whole);
        }
    }
    Ok(Page { groups: vec![tiles], legend: legend(panels, overlays).collect() })
}

fn sides(bounds: &[Range<i64>; 2]) -> [f64; 2] {
    bounds.clone().map(|range| (range.end - range.start) as f64)
}

fn legend(panels: &[Panel], overlays: Overlays) -> impl Iterator<Item = (Mark, &'static str)> {
    let differs = panels.iter().any(|panel| panel.town.is_some());
    let square = || vec![rectangle((-6.0, -6.0), (6.0, 6.0))];
    [
        (differs, added(square()), "in the city, not in the town"),
        (differs, removed(square()), "in the town, not in the city"),
        (
            overlays.continuous,
            Mark::Lines(vec![vec![(-7.0, 0.0), (7.0, 0.0)]], CURVE),
            "continuous optimum",
        ),
    ]
    .into_iter()
    .filter_map(|(shown, sample, meaning)| shown.then_some((sample, meaning)))
}

fn added(corners: Vec<Vec<Spot>>) -> Mark {
    Mark::Polygons { corners, fill: Some(RED), edge: None }
}

fn removed(corners: Vec<Vec<Spot>>) -> Mark {
    Mark::Polygons {
        corners,
        fill: None,
        edge: Some(Pen { colour: RED, width: 1.2, dashes: &[2.0, 2.0] }),
    }
}

impl Frame {
    fn around((x, y): Spot) -> Frame {
        let bounds = [x, y].map(|at| at as i64 - DETAIL_CELLS / 2..at as i64 + DETAIL_CELLS / 2);
        Frame { bounds, cell: MAX_SIDE / DETAIL_CELLS as f64 }
    }

    /// The lower left for 0, and the upper right for 1.
    fn corner(&self, which: usize) -> Spot {
        self.bounds.clone().map(|range| [range.start, range.end][which] as f64).into()
    }

    fn place(&self, (x, y): Spot) -> Spot {
        let (left, bottom) = self.corner(0);
        let (right, top) = self.corner(1);
        ((x - left.midpoint(right)) * self.cell, (bottom.midpoint(top) - y) * self.cell)
    }

    fn through(&self, corners: &[(i64, i64)]) -> Vec<Spot> {
        corners.iter().map(|&(x, y)| self.place((x as f64, y as f64))).collect()
    }

    fn square(&self, (x, y): (i64, i64)) -> Vec<Spot> {
        self.through(&[(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1)])
    }

    /// The cells of a shape that are in the frame.
    fn cells<'a>(&'a self, shape: &'a Shape) -> impl Iterator<Item = (i64, i64)> + 'a {
        let [across, up] = &self.bounds;
        across.clone().flat_map(move |x| {
            let column = column_at(shape, x);
            (column.start.max(up.start)..column.end.min(up.end)).map(move |y| (x, y))
        })
    }

    fn points(&self, shape: &Shape) -> Mark {
        let centres = self.cells(shape).map(|(x, y)| self.place((x as f64 + 0.5, y as f64 + 0.5)));
        Mark::Dots {
            centres: centres.collect(),
            diameter: (0.45 * self.cell).max(2.0),
            colour: BLUE,
        }
    }

    fn tile(&self, caption: Vec<String>, marks: Vec<Mark>) -> Tile {
        Tile { size: sides(&self.bounds).map(|cells| cells * self.cell), caption, marks }
    }

    fn whole(&self, panel: &Panel, axes: bool, curve: &[Spot]) -> Tile {
        let shape = &panel.shape;
        let is_fine = self.cell < MIN_CELL;
        let mut marks = Vec::new();
        if is_fine || panel.is_optimal(Objective::City) {
            marks = self.squares(panel);
        }
        if !is_fine && panel.is_optimal(Objective::Town) {
            marks.push(self.points(shape));
        }
        let (x, y) = centre(shape);
        for (dx, dy) in mirror_lines(shape).into_iter().filter(|_| axes) {
            let reach = (sides(&self.bounds)[usize::from(dx == 0)] + MARGIN / self.cell) / 2.0;
            let ends = [-reach, reach].map(|t| self.place((x + t * dx as f64, y + t * dy as f64)));
            marks.push(Mark::Lines(
                vec![ends.into()],
                Pen { colour: INK, width: 0.8, dashes: &[5.0, 2.0, 1.0, 2.0] },
            ));
        }
        if !curve.is_empty() {
            let corners = curve.iter().step_by(continuous::COARSE).map(|&spot| self.place(spot));
            let edge = Some(if is_fine { SPARSE_CURVE } else { CURVE });
            marks.push(Mark::Polygons { corners: vec![corners.collect()], fill: None, edge });
        }
        self.tile(panel.caption(), marks)
    }

    fn squares(&self, panel: &Panel) -> Vec<Mark> {
        let shape = &panel.shape;
        let corners = outline(&panel.shape);
        let kept: Vec<_> =
            corners.iter().copied().step_by(corners.len().div_ceil(MAX_CORNERS)).collect();
        let area = |fill, edge| Mark::Polygons { corners: vec![self.through(&kept)], fill, edge };
        let mut marks = vec![area(Some(FILL), None)];
        if let Some(town) = &panel.town {
            let only_in = |one: &Shape, other: &Shape| {
                let cells = self.bounds[0].clone().flat_map(|x| {
                    let own = column_at(one, x);
                    let theirs = column_at(other, x);
                    (own.start..theirs.start).chain(theirs.end..own.end).map(move |y| (x, y))
                });
                cells.map(|cell| self.square(cell)).collect()
            };
            marks.extend([added(only_in(shape, town)), removed(only_in(town, shape))]);
        }
        if self.cell >= MIN_CELL {
            let upright = grid_lines(shape).map(|(x, y)| self.through(&[(x, y.start), (x, y.end)]));
            let rows = shape.transposed();
            let level = grid_lines(&rows).map(|(y, x)| self.through(&[(x.start, y), (x.end, y)]));
            marks.push(Mark::Lines(upright.chain(level).collect(), GRID));
        }
        marks.push(area(None, Some(EDGE)));
        marks
    }

    /// A piece of the edge, cell by cell.
    fn detail(&self, panel: &Panel, curve: &[Spot]) -> Tile {
        let mut marks = Vec::new();
        if panel.is_optimal(Objective::City) {
            let corners = self.cells(&panel.shape).map(|cell| self.square(cell)).collect();
            marks.push(Mark::Polygons { corners, fill: Some(FILL), edge: Some(GRID) });
        }
        marks.extend(panel.is_optimal(Objective::Town).then(|| self.points(&panel.shape)));
        // In this eighth the curve is a function of x, and is not steep.
        let height = |x: f64| {
            let after = curve[..curve.len() / 8].partition_point(|spot| spot.0 < x).max(1);
            let a = curve[after - 1];
            let b = curve[after];
            a.1 + (b.1 - a.1) * (x - a.0) / (b.0 - a.0)
        };
        let line = (self.bounds[0].start..=self.bounds[0].end)
            .map(|x| self.place((x as f64, height(x as f64))));
        marks.push(Mark::Lines(vec![line.collect()], CURVE));
        let border = rectangle(self.place(self.corner(0)), self.place(self.corner(1)));
        marks.push(Mark::Polygons {
            corners: vec![border],
            fill: None,
            edge: Some(Pen::solid(RED, 1.0)),
        });
        self.tile(vec!["the marked place, magnified".into()], marks)
    }
}

/// The x of each line between two columns, and the y that it covers.
fn grid_lines(shape: &Shape) -> impl Iterator<Item = (i64, Range<i64>)> + '_ {
    let outer_neighbour = |x: i64| if x > 0 { x } else { x - 1 };
    extent(shape.columns().len() as u32)
        .skip(1)
        .map(move |x| (x, column_at(shape, outer_neighbour(x))))
}
