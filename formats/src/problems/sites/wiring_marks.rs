//! How a picture shows the edges that meet, and how many sites of a place are taken.

use std::f64::consts::TAU;

use super::view::Tally;
use crate::picture::canvas::{Anchor, BLUE, FONT_SIZE, Mark, Pen, RED, Spot, text_width};
use crate::picture::text::{ADDED, FILLED};

pub(super) const SEAM_MEANING: &str = "opposite edges meet";
pub(super) const SHARE_MEANING: &str = "share and number taken at a place";
/// Left and right of a drawing in text, and above and below it.
pub(super) const TEXT_SEAMS: [char; 2] = ['┊', '┄'];
const SEAM_PEN: Pen = Pen { colour: BLUE, width: 1.2, dashes: &[4.0, 3.0] };
const SEAM_GAP: f64 = 2.0;
const CORNERS_OF_CIRCLE: f64 = 32.0;

/// Dashed lines along the edges of a tile that meet: those that end x, and those that end y.
pub(super) fn seams(size: [f64; 2], [of_x, of_y]: [bool; 2]) -> Option<Mark> {
    let [right, bottom] = size.map(|side| side / 2.0 + SEAM_GAP);
    let mut lines = Vec::new();
    if of_x {
        lines.extend([-right, right].map(|x| vec![(x, -bottom), (x, bottom)]));
    }
    if of_y {
        lines.extend([-bottom, bottom].map(|y| vec![(-right, y), (right, y)]));
    }
    (!lines.is_empty()).then_some(Mark::Lines(lines, SEAM_PEN))
}

pub(super) fn seam_sample() -> Mark {
    Mark::Lines(vec![vec![(-6.0, 0.0), (6.0, 0.0)]], SEAM_PEN)
}

/// The same edges around lines of text that are `width` long.
pub(super) fn with_seams(mut lines: Vec<String>, width: usize, seams: [bool; 2]) -> Vec<String> {
    let [side, lid] = TEXT_SEAMS;
    if seams[1] {
        let edge = lid.to_string().repeat(width);
        lines.insert(0, edge.clone());
        lines.push(edge);
    }
    if seams[0] {
        lines.iter_mut().for_each(|line| *line = format!("{side}{line}{side}"));
    }
    lines
}

/// For each dot, a slice from the top that is as large as the share of its sites that is taken.
pub(super) fn slices(dots: &[(Spot, Tally)], diameter: f64) -> Mark {
    let slice = |&((x, y), tally): &(Spot, Tally)| {
        let share = tally.taken as f64 / tally.sites as f64;
        let steps = (share * CORNERS_OF_CIRCLE).ceil();
        let on_rim = |step: u32| {
            let (sine, cosine) = (TAU * share * f64::from(step) / steps).sin_cos();
            (x + sine * diameter / 2.0, y - cosine * diameter / 2.0)
        };
        (0..=steps as u32).map(on_rim).chain([(x, y)]).collect()
    };
    Mark::Polygons { corners: dots.iter().map(slice).collect(), fill: Some(RED), edge: None }
}

pub(super) fn share_sample() -> Mark {
    slices(&[((0.0, 0.0), Tally { sites: 4, taken: 3 })], 10.0)
}

/// The number that is taken, if it fits on its dot.
pub(super) fn numeral((x, y): Spot, tally: Tally, diameter: f64) -> Option<Mark> {
    let text = tally.taken.to_string();
    let fits = text_width(&text).max(0.8 * FONT_SIZE) <= diameter;
    fits.then_some(Mark::Text((x, y + 0.35 * FONT_SIZE), Anchor::Middle, text))
}

/// The two characters of a place with several sites, some of them taken.
pub(super) fn text_cell(tally: Tally) -> String {
    let mark = if tally.taken == tally.sites { FILLED } else { ADDED };
    match tally.taken {
        taken @ ..10 => format!("{mark}{taken}"),
        taken @ 10..100 => taken.to_string(),
        _ => format!("{mark}+"),
    }
}
