//! Shapes in the plane. The cell of point (x, y) is the square from there to (x + 1, y + 1).

use crate::picture::page::extent;
use std::ops::Range;

use ntown_solver::Shape;

/// The x and y that some of `shapes` cover.
pub(super) fn bounds<'a>(shapes: impl Iterator<Item = &'a Shape>) -> [Range<i64>; 2] {
    let sides = shapes.map(|shape| [shape.columns().len() as u32, shape.columns()[0]]);
    sides.fold([0; 2], |most, side| [most[0].max(side[0]), most[1].max(side[1])]).map(extent)
}

/// The y that the column at `x` covers.
pub(super) fn column_at(shape: &Shape, x: i64) -> Range<i64> {
    let index = if x < 0 { -2 * x - 1 } else { 2 * x };
    extent(shape.columns().get(index as usize).copied().unwrap_or(0))
}

/// The corners of the outline, in order.
pub(super) fn outline(shape: &Shape) -> Vec<(i64, i64)> {
    let columns = extent(shape.columns().len() as u32).map(|x| (x, column_at(shape, x)));
    let top = columns.clone().flat_map(|(x, y)| [(x, y.end), (x + 1, y.end)]);
    let bottom = columns.rev().flat_map(|(x, y)| [(x + 1, y.start), (x, y.start)]);
    let mut corners = Vec::new();
    for point in top.chain(bottom) {
        // A point comes twice where two columns are equally high, and is no corner there.
        if corners.pop_if(|last| *last == point).is_none() {
            corners.push(point);
        }
    }
    corners
}

/// The centre of mass.
pub(super) fn centre(shape: &Shape) -> (f64, f64) {
    // An odd line is centred on 1/2, and an even one on 0.
    let along = |lines: &[u32]| {
        let odd: u64 =
            lines.iter().filter(|&&length| length % 2 == 1).map(|&length| u64::from(length)).sum();
        odd as f64 / 2.0 / shape.size() as f64
    };
    (along(shape.transposed().columns()), along(shape.columns()))
}

/// The direction of each mirror line. All pass through the centre of mass.
pub(super) fn mirror_lines(shape: &Shape) -> Vec<(i64, i64)> {
    let rows = shape.transposed();
    let same_parity = |lines: &[u32]| lines.iter().all(|length| length % 2 == lines[0] % 2);
    let upright = same_parity(rows.columns());
    let level = same_parity(shape.columns());
    let diagonal = rows == *shape;
    let lines =
        [(upright, (0, 1)), (level, (1, 0)), (diagonal, (1, 1)), (diagonal && upright, (1, -1))];
    lines.into_iter().filter_map(|(holds, direction)| holds.then_some(direction)).collect()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use ntown_solver::{Method, Objective, solve};

    use super::*;

    #[test]
    fn outlines_and_mirror_lines_match_the_points() {
        for optimum in (1..=60).map(|n| solve(n, Objective::Town, Method::Branch).unwrap()) {
            for shape in optimum.shapes() {
                let corners = outline(shape);
                let edges = corners.iter().zip(corners.iter().cycle().skip(1));
                assert_eq!(edges.map(|(a, b)| (b.0 - a.0) * a.1).sum::<i64>(), shape.size() as i64);

                let normal = |map: fn((i64, i64)) -> (i64, i64)| {
                    let points: Vec<_> = shape.points().map(map).collect();
                    let least =
                        points.iter().fold((0, 0), |least, p| (p.0.min(least.0), p.1.min(least.1)));
                    points.iter().map(|p| (p.0 - least.0, p.1 - least.1)).collect::<BTreeSet<_>>()
                };
                let mirrored = [
                    normal(|(x, y)| (-x, y)),
                    normal(|(x, y)| (x, -y)),
                    normal(|(x, y)| (y, x)),
                    normal(|(x, y)| (-y, -x)),
                ];
                let lines = [(0, 1), (1, 0), (1, 1), (1, -1)].into_iter().zip(mirrored);
                let expected: Vec<_> = lines
                    .filter(|(_, image)| *image == normal(|p| p))
                    .map(|(line, _)| line)
                    .collect();
                assert_eq!(mirror_lines(shape), expected, "{shape:?}");
            }
        }
    }
}
