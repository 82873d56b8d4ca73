//! Many dots in few pieces: evenly spaced ones become one dotted line.

use std::collections::{BTreeMap, BTreeSet};

use super::super::canvas::Spot;

/// No grid is drawn with more. So many dots are scattered sites, which cover each other.
const MOST_DOTS: usize = 128 * 128;
/// Dots on a grid of this step, in diameters, still leave no gaps.
const CLOSED_STEP: f64 = 0.7;
/// Any two dots are evenly spaced.
const SHORTEST_RUN: usize = 3;
/// Steps are told apart to one part in this many of a unit.
const STEP_PARTS: f64 = 1e4;
/// A line ends this far past its last dot, so that rounding cannot drop that.
const OVERSHOOT: f64 = 0.2;

#[derive(Default)]
pub struct Packed {
    pub singles: Vec<Spot>,
    /// The ends of the lines, by their step in `STEP_PARTS`.
    lines: BTreeMap<u64, Vec<[Spot; 2]>>,
}

impl Packed {
    /// `centres` come row by row, or column by column.
    pub fn new(centres: &[Spot], diameter: f64) -> Packed {
        if centres.len() > MOST_DOTS {
            return Packed::of_runs(&snapped(centres, CLOSED_STEP * diameter));
        }
        Packed::of_runs(centres)
    }

    fn of_runs(mut centres: &[Spot]) -> Packed {
        let mut packed = Packed::default();
        while let [first, rest @ ..] = centres {
            let run = &centres[..run_length(centres)];
            if run.len() < SHORTEST_RUN {
                packed.singles.push(*first);
                centres = rest;
                continue;
            }
            let (dx, dy) = between(run[0], run[1]);
            let step = dx.hypot(dy);
            let steps = (run.len() - 1) as f64 + OVERSHOOT / step;
            let end = (first.0 + steps * dx, first.1 + steps * dy);
            packed.lines.entry((step * STEP_PARTS).round() as u64).or_default().push([*first, end]);
            centres = &centres[run.len()..];
        }
        packed
    }

    /// Each step from dot to dot, with the ends of the lines that have it.
    pub fn dotted_lines(&self) -> impl Iterator<Item = (f64, &[[Spot; 2]])> {
        self.lines.iter().map(|(&parts, lines)| (parts as f64 / STEP_PARTS, &lines[..]))
    }

    pub fn pieces(&self) -> usize {
        self.singles.len() + self.lines.values().map(Vec::len).sum::<usize>()
    }
}

fn between(from: Spot, to: Spot) -> Spot {
    (to.0 - from.0, to.1 - from.1)
}

/// How many of the first centres follow each other in equal steps.
fn run_length(centres: &[Spot]) -> usize {
    let [first, second, ..] = *centres else { return centres.len() };
    let is_even = |pair: &&[Spot]| {
        let (dx, dy) = between(between(first, second), between(pair[0], pair[1]));
        dx.hypot(dy) < 1.0 / STEP_PARTS
    };
    1 + centres.windows(2).take_while(is_even).count()
}

/// The places of a grid that are nearest to some centre, row by row.
fn snapped(centres: &[Spot], step: f64) -> Vec<Spot> {
    let places: BTreeSet<[i64; 2]> =
        centres.iter().map(|&(x, y)| [y, x].map(|at| (at / step).round() as i64)).collect();
    places.into_iter().map(|[down, across]| (across as f64 * step, down as f64 * step)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packing_keeps_every_dot_and_adds_none() {
        let mut random = fastrand::Rng::with_seed(1);
        let grid = (0..60).flat_map(|down| (0..60).map(move |across| [down, across]));
        let cells: Vec<[i32; 2]> = grid.filter(|_| random.f64() < 0.8).collect();
        let cell = 380.0 / 113.0;
        let place = |&[down, across]: &[i32; 2]| (f64::from(across) * cell, f64::from(down) * cell);
        let packed = Packed::new(&cells.iter().map(place).collect::<Vec<_>>(), 2.0);
        assert!(packed.pieces() < cells.len() / 3);

        let mut drawn = packed.singles.clone();
        for (step, lines) in packed.dotted_lines() {
            for &[start, end] in lines {
                let (dx, dy) = between(start, end);
                let shares = (0..).map(|dot| f64::from(dot) * step / dx.hypot(dy));
                let on_line = shares.take_while(|&share| share < 1.0);
                drawn.extend(on_line.map(|share| (start.0 + share * dx, start.1 + share * dy)));
            }
        }
        let mut found: Vec<[i32; 2]> =
            drawn.iter().map(|&(x, y)| [y, x].map(|at| (at / cell).round() as i32)).collect();
        found.sort_unstable();
        assert_eq!(found, cells);
    }
}
