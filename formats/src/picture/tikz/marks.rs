//! Marks as TikZ commands.

use super::super::canvas::{Mark, Pen, Spot, short};
use super::POINTS_PER_UNIT;
use super::dots::Packed;
use super::text::typeset;

/// TeX reads whole lines, and builds whole paths, in memory of a fixed size.
const SPOTS_PER_LINE: usize = 6;
const PIECES_PER_PATH: usize = 100;
/// A text takes about as much of TeX's memory as this many spots.
const TEXT_LOAD: usize = 20;

/// How dots are written.
#[derive(Clone, Copy)]
pub enum Dots {
    OneByOne,
    Packed,
}

/// What the marks take of TeX's memory, in spots of a path.
pub fn load(marks: &[Mark], dots: Dots) -> usize {
    let of_one = |mark: &Mark| match (mark, dots) {
        (Mark::Polygons { corners, .. }, _) => corners.iter().map(|it| it.len() + 1).sum(),
        (Mark::Lines(lines, _), _) => lines.iter().map(Vec::len).sum(),
        (Mark::Dots { centres, .. }, Dots::OneByOne) => 2 * centres.len(),
        (Mark::Dots { centres, diameter, .. }, Dots::Packed) => {
            2 * Packed::new(centres, *diameter).pieces()
        }
        (Mark::Text(..), _) => TEXT_LOAD,
        (Mark::Hint { .. }, _) => 0,
    };
    marks.iter().map(of_one).sum()
}

pub fn commands(mark: &Mark, dots: Dots) -> String {
    match mark {
        Mark::Polygons { corners, fill, edge } => {
            let options = fill
                .map(|fill| format!("fill={}", colour(fill)))
                .into_iter()
                .chain(edge.map(drawn));
            paths(
                &options.collect::<Vec<_>>().join(", "),
                corners.iter().map(|it| through(it) + " -- cycle"),
            )
        }
        Mark::Lines(lines, pen) => paths(&drawn(*pen), lines.iter().map(|it| through(it))),
        Mark::Dots { centres, diameter, colour: own } => {
            let options = drawn(Pen::solid(own, *diameter)) + ", line cap=round";
            match dots {
                Dots::OneByOne => single_dots(&options, centres),
                Dots::Packed => packed_dots(&options, &Packed::new(centres, *diameter)),
            }
        }
        Mark::Text(at, anchor, text) => {
            let anchor = ["base west", "base", "base east"][*anchor as usize];
            format!("\\node[anchor={anchor}] at {} {{{}}};\n", spot(*at), typeset(text))
        }
        Mark::Hint { .. } => String::new(),
    }
}

fn single_dots(options: &str, centres: &[Spot]) -> String {
    paths(options, centres.iter().map(|&centre| spot(centre) + " -- +(0,0)"))
}

/// With round caps, a dash of no length is a dot.
fn packed_dots(options: &str, packed: &Packed) -> String {
    let mut commands = single_dots(options, &packed.singles);
    for (step, lines) in packed.dotted_lines() {
        let options = format!("{options}, dash pattern=on 0pt off {:.4}pt", step * POINTS_PER_UNIT);
        commands += &paths(&options, lines.iter().map(|ends| through(ends)));
    }
    commands
}

fn paths(options: &str, pieces: impl Iterator<Item = String>) -> String {
    let path = |pieces: &[String]| format!("\\path[{options}]\n  {};\n", pieces.join("\n  "));
    pieces.collect::<Vec<_>>().chunks(PIECES_PER_PATH).map(path).collect()
}

fn spot((x, y): Spot) -> String {
    format!("({},{})", short(x), short(y))
}

fn through(spots: &[Spot]) -> String {
    let line = |spots: &[Spot]| spots.iter().copied().map(spot).collect::<Vec<_>>().join(" -- ");
    spots.chunks(SPOTS_PER_LINE).map(line).collect::<Vec<_>>().join("\n    -- ")
}

/// From `#rrggbb`.
fn colour(hex: &str) -> String {
    let [_, red, green, blue] = u32::from_str_radix(&hex[1..], 16).unwrap_or(0).to_be_bytes();
    format!("{{rgb,255:red,{red};green,{green};blue,{blue}}}")
}

fn drawn(Pen { colour: own, width, dashes }: Pen) -> String {
    let points = |length: f64| short(length * POINTS_PER_UNIT);
    let mut options = format!("draw={}, line width={}pt", colour(own), points(width));
    if !dashes.is_empty() {
        let lengths = ["on", "off"].iter().cycle().zip(dashes);
        let pattern: Vec<String> =
            lengths.map(|(word, &length)| format!("{word} {}pt", points(length))).collect();
        options += &format!(", dash pattern={}", pattern.join(" "));
    }
    options
}
