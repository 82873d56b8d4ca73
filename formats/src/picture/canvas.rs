//! A picture as a list of marks, which `svg` and `tikz` write out. y grows downwards.

pub(crate) const FONT_SIZE: f64 = 12.0;
pub(crate) const INK: &str = "#222222";
/// These two stay apart for colour-blind readers (Okabe and Ito).
pub(crate) const BLUE: &str = "#0072b2";
pub(crate) const RED: &str = "#d55e00";

pub(crate) type Spot = (f64, f64);

pub struct Picture {
    pub(crate) size: [f64; 2],
    pub(crate) title: &'static str,
    /// From back to front.
    pub(crate) marks: Vec<Mark>,
}

#[derive(Clone, Copy)]
pub(crate) struct Pen {
    pub colour: &'static str,
    pub width: f64,
    /// The lengths of dashes and gaps in turn.
    pub dashes: &'static [f64],
}

impl Pen {
    pub const fn solid(colour: &'static str, width: f64) -> Pen {
        Pen { colour, width, dashes: &[] }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Clone)]
pub(crate) enum Mark {
    Polygons {
        corners: Vec<Vec<Spot>>,
        fill: Option<&'static str>,
        edge: Option<Pen>,
    },
    Lines(Vec<Vec<Spot>>, Pen),
    Dots {
        centres: Vec<Spot>,
        diameter: f64,
        colour: &'static str,
    },
    /// The spot is on its baseline.
    Text(Spot, Anchor, String),
    /// A round area that shows its text to a pointer.
    Hint {
        centre: Spot,
        diameter: f64,
        text: String,
    },
}

impl Mark {
    pub fn moved(mut self, (dx, dy): Spot) -> Mark {
        let shift = |spot: &mut Spot| *spot = (spot.0 + dx, spot.1 + dy);
        match &mut self {
            Mark::Polygons { corners: lines, .. } | Mark::Lines(lines, _) => {
                lines.iter_mut().flatten().for_each(shift)
            }
            Mark::Dots { centres, .. } => centres.iter_mut().for_each(shift),
            Mark::Text(spot, ..) | Mark::Hint { centre: spot, .. } => shift(spot),
        }
        self
    }
}

pub(crate) fn rectangle((left, top): Spot, (right, bottom): Spot) -> Vec<Spot> {
    vec![(left, top), (right, top), (right, bottom), (left, bottom)]
}

/// Enough for the widest of the usual fonts.
pub(crate) fn text_width(content: &str) -> f64 {
    0.62 * FONT_SIZE * console::measure_text_width(content) as f64
}

/// To two decimals, and never as -0.
pub(crate) fn short(value: f64) -> f64 {
    (value * 100.0).round() / 100.0 + 0.0
}
