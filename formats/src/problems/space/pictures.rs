//! Towns in space: as slices in text, and as shaded cubes.
//!
//! Cubes seen along a diagonal hide the far side. So a small town also gets its slices, drawn flat below.

use std::collections::{BTreeMap, HashSet};

use ntown_solver::space::Shape;

use super::Decoded;
use crate::picture::canvas::{INK, Mark, Pen, rectangle};
use crate::picture::page::extent;
use crate::picture::page::{Page, Tile, cell_length};
use crate::picture::text::{FILLED, most_cells, side_by_side};
use crate::picture::text::{SLICE_START, TITLE_START};

/// Smaller cubes get no edges.
const MIN_EDGED_CELL: f64 = 3.0;
/// A town with no longer side also gets its slices.
const MOST_SLICES: usize = 7;
/// For the faces towards x, y and z.
const SHADES: [&str; 3] = ["#4f86b0", "#86b1d1", "#d3e5f2"];

type Cube = [i64; 3];

fn captioned(rows: &[Decoded]) -> impl Iterator<Item = (&Shape, Vec<String>)> {
    rows.iter().flat_map(|row| {
        let caption = vec![format!("{TITLE_START}{}", row.n), format!("cost {}", row.cost_x3 / 3)];
        row.shapes.iter().map(move |shape| (shape, caption.clone()))
    })
}

fn cells_of(shape: &Shape) -> HashSet<Cube> {
    shape.points().map(Cube::from).collect()
}

/// Each shape as its slices from the lowest z up, side by side within `width`.
pub fn slices_as_text(rows: &[Decoded], width: Option<usize>) -> String {
    let drawing = |(shape, mut caption): (&Shape, Vec<String>)| {
        let cells = cells_of(shape);
        let sides = shape.slices().map(|counts| counts.len());
        let scale = sides[0].div_ceil(most_cells(width));
        caption.extend((scale > 1).then(|| format!("scale 1:{scale}")));
        let [xs, ys, zs] = sides.map(|side| {
            let lines = extent(side as u32).skip((side - 1) % scale / 2);
            lines.step_by(scale).collect::<Vec<i64>>()
        });
        let slice = |&z: &i64| {
            let mark = |x: i64, y: i64| if cells.contains(&[x, y, z]) { FILLED } else { ' ' };
            let line = |&y: &i64| xs.iter().flat_map(|&x| [mark(x, y); 2]).collect();
            [format!("{SLICE_START}{z}")].into_iter().chain(ys.iter().rev().map(line)).collect()
        };
        let slices = side_by_side(zs.iter().map(slice).collect(), 2 * most_cells(width));
        format!("{}\n{}", caption.join(", "), slices.join("\n"))
    };
    captioned(rows).map(drawing).collect::<Vec<_>>().join("\n")
}

/// Each shape as cubes, seen along the diagonal.
pub fn cubes(rows: &[Decoded]) -> Page {
    let count = captioned(rows).count();
    let tiles = captioned(rows).map(|(shape, caption)| tile(shape, caption, count));
    Page { groups: vec![tiles.collect()], legend: Vec::new() }
}

/// Where a corner of the grid is on the page, in lengths of an edge.
fn project([x, y, z]: Cube) -> [f64; 2] {
    [(y - x) as f64 * 0.75f64.sqrt(), (x + y) as f64 / 2.0 - z as f64]
}

fn tile(shape: &Shape, caption: Vec<String>, tiles: usize) -> Tile {
    let cells = cells_of(shape);
    // Faces of equally distant cubes never overlap, so each distance and side makes one path.
    let mut faces = BTreeMap::<(i64, usize), Vec<[[f64; 2]; 4]>>::new();
    for cell in shape.points().map(Cube::from) {
        let step = |from: Cube, axis: usize| {
            std::array::from_fn(|it| from[it] + i64::from(it == axis % 3))
        };
        let is_hidden = cells.contains(&cell.map(|it| it + 1));
        for axis in (0..3).filter(|&axis| !is_hidden && !cells.contains(&step(cell, axis))) {
            let first = step(cell, axis);
            let corners =
                [first, step(first, axis + 1), cell.map(|it| it + 1), step(first, axis + 2)];
            faces.entry((cell.iter().sum(), axis)).or_default().push(corners.map(project));
        }
    }
    let ends = |axis: usize| {
        let values = faces.values().flatten().flatten().map(|corner| corner[axis]);
        values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)))
    };
    let [(left, right), (top, bottom)] = [0, 1].map(ends);
    let length = cell_length((right - left).max(bottom - top), tiles);
    let edge = (length >= MIN_EDGED_CELL).then(|| Pen::solid(INK, length / 30.0));
    let place = |[u, v]: [f64; 2]| {
        ((u - left.midpoint(right)) * length, (v - top.midpoint(bottom)) * length)
    };
    let marks = faces.into_iter().map(|((_, axis), faces)| {
        let corners = faces.into_iter().map(|face| face.map(place).into()).collect();
        Mark::Polygons { corners, fill: Some(SHADES[axis]), edge }
    });
    let size = [(right - left) * length, (bottom - top) * length];
    let cubes = Tile { size, caption, marks: marks.collect() };
    let is_small = shape.slices().iter().all(|counts| counts.len() <= MOST_SLICES);
    if is_small && edge.is_some() && shape.size() > 1 {
        with_slices(cubes, shape, length)
    } else {
        cubes
    }
}

/// Adds the slices from the lowest z up, each on the same pale grid.
fn with_slices(cubes: Tile, shape: &Shape, edge_of_cube: f64) -> Tile {
    let cells = cells_of(shape);
    let [xs, ys, zs] = shape.slices().map(|counts| Vec::from_iter(extent(counts.len() as u32)));
    let columns = (zs.len() * (xs.len() + 1) - 1) as f64;
    let side = (cubes.size[0] / columns).clamp(0.25 * edge_of_cube, 0.5 * edge_of_cube);
    let added = (ys.len() + 1) as f64 * side;
    let size = [cubes.size[0].max(columns * side), cubes.size[1] + added];
    let mut taken = Vec::new();
    let mut free = Vec::new();
    for (slice, &z) in zs.iter().enumerate() {
        for (column, &x) in xs.iter().enumerate() {
            for (row, &y) in ys.iter().enumerate() {
                let left = ((slice * (xs.len() + 1) + column) as f64 - columns / 2.0) * side;
                let bottom = size[1] / 2.0 - row as f64 * side;
                let squares = if cells.contains(&[x, y, z]) { &mut taken } else { &mut free };
                squares.push(rectangle((left, bottom - side), (left + side, bottom)));
            }
        }
    }
    let squares = |corners: Vec<_>, fill, edge| {
        let edge = Some(Pen::solid(edge, side / 14.0));
        (!corners.is_empty()).then_some(Mark::Polygons { corners, fill, edge })
    };
    let raised = cubes.marks.into_iter().map(|mark| mark.moved((0.0, -added / 2.0)));
    let slices = [squares(free, None, SHADES[2]), squares(taken, Some(SHADES[1]), INK)];
    Tile {
        size,
        caption: cubes.caption,
        marks: raised.chain(slices.into_iter().flatten()).collect(),
    }
}
