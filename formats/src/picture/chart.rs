//! Scatter plots of a value against n.

use std::collections::BTreeSet;

use ntown_common::text::grouped;
use ntown_solver::Objective;

use super::canvas::{Anchor, BLUE, INK, Mark, Pen, Picture, RED, Spot, rectangle};
use super::svg::exponent;

const WIDTH: f64 = 760.0;
const HEIGHT: f64 = 330.0;
const LEFT: f64 = 78.0;
const RIGHT: f64 = WIDTH - 84.0;
const TOP: f64 = 36.0;
const BOTTOM: f64 = HEIGHT - 44.0;
/// Sizes that span this ratio get a logarithmic axis.
const LOGARITHMIC_RATIO: f64 = 200.0;

pub struct Chart {
    title: String,
    /// For towns and for cities.
    labels: [&'static str; 2],
    points: [Vec<(f64, f64)>; 2],
    /// Values to mark with a level line.
    levels: Vec<(f64, &'static str)>,
}

/// One above the other.
pub fn charts(charts: &[Chart]) -> Picture {
    let placed = |(index, chart): (u32, &Chart)| {
        chart.draw().into_iter().map(move |mark| mark.moved((0.0, f64::from(index) * HEIGHT)))
    };
    let size = [WIDTH, HEIGHT * charts.len() as f64];
    let marks = (0..).zip(charts).flat_map(placed).collect();
    Picture { size, title: "Optimal costs against the continuous optimum", marks }
}

/// A power, for a title or a label.
pub fn power(base: &str, to: impl std::fmt::Display) -> String {
    format!("{base}{}", exponent(to))
}

impl Chart {
    pub fn new(title: String, labels: [&'static str; 2], levels: &[(f64, &'static str)]) -> Chart {
        Chart { title, labels, points: Default::default(), levels: levels.into() }
    }

    pub fn add(&mut self, objective: Objective, n: u64, value: f64) {
        self.points[objective as usize].push((n as f64, value));
    }

    pub fn is_empty(&self) -> bool {
        self.points.iter().all(Vec::is_empty)
    }

    fn draw(&self) -> Vec<Mark> {
        let all = self.points.iter().flatten();
        let across = Axis::of_sizes(all.clone().map(|point| point.0));
        let up = Axis::of_values(
            all.clone().map(|point| point.1).chain(self.levels.iter().map(|level| level.0)),
        );
        let x = |n: f64| LEFT + across.share(n) * (RIGHT - LEFT);
        let y = |value: f64| BOTTOM - up.share(value) * (BOTTOM - TOP);

        let text = |spot, anchor, text: &str| Mark::Text(spot, anchor, text.into());
        let mut marks = vec![
            text((LEFT, TOP - 12.0), Anchor::Start, &self.title),
            text((f64::midpoint(LEFT, RIGHT), HEIGHT - 8.0), Anchor::Middle, "n"),
        ];
        let mut grid = Vec::new();
        for (n, label) in &across.ticks {
            grid.push(vec![(x(*n), TOP), (x(*n), BOTTOM)]);
            marks.push(text((x(*n), BOTTOM + 18.0), Anchor::Middle, label));
        }
        for (value, label) in &up.ticks {
            grid.push(vec![(LEFT, y(*value)), (RIGHT, y(*value))]);
            marks.push(text((LEFT - 6.0, y(*value) + 4.0), Anchor::End, label));
        }
        marks.push(Mark::Lines(grid, Pen::solid("#e2e2e2", 0.8)));
        let corners = vec![rectangle((LEFT, TOP), (RIGHT, BOTTOM))];
        marks.push(Mark::Polygons { corners, fill: None, edge: Some(Pen::solid(INK, 0.8)) });

        let diameter = if all.count() > 500 { 2.2 } else { 4.5 };
        let mut key_left = RIGHT - 210.0;
        for ((points, label), colour) in self.points.iter().zip(self.labels).zip([BLUE, RED]) {
            if !points.is_empty() {
                let centres = distinct(points.iter().map(|&(n, value)| (x(n), y(value))));
                marks.push(Mark::Dots { centres, diameter, colour });
                marks.push(Mark::Dots {
                    centres: vec![(key_left, TOP - 16.0)],
                    diameter: 8.0,
                    colour,
                });
                marks.push(text((key_left + 9.0, TOP - 12.0), Anchor::Start, label));
                key_left += 110.0;
            }
        }
        for &(value, label) in &self.levels {
            let pen = Pen { colour: INK, width: 0.9, dashes: &[5.0, 3.0] };
            marks.push(Mark::Lines(vec![vec![(LEFT, y(value)), (RIGHT, y(value))]], pen));
            marks.push(text((RIGHT + 6.0, y(value) + 4.0), Anchor::Start, label));
        }
        marks
    }
}

/// Dots that would fall on each other are drawn once, which bounds the size of the file.
fn distinct(spots: impl Iterator<Item = Spot>) -> Vec<Spot> {
    let mut taken = BTreeSet::new();
    spots.filter(|(x, y)| taken.insert((*x as i32, *y as i32))).collect()
}

struct Axis {
    low: f64,
    high: f64,
    logarithmic: bool,
    ticks: Vec<(f64, String)>,
}

impl Axis {
    fn of_sizes(sizes: impl Iterator<Item = f64>) -> Axis {
        let (least, most) = range_of(sizes);
        if most / least < LOGARITHMIC_RATIO {
            let (low, high) = padded(least, most, 0.5);
            let ticks =
                round_values(low.max(0.0), high, 1.0).1.map(|n| (n, grouped(n as u64))).collect();
            return Axis { low, high, logarithmic: false, ticks };
        }
        let (low, high) = padded(least.log10(), most.log10(), 0.0);
        let label =
            |to: i32| if high < 6.0 { grouped(10u64.pow(to as u32)) } else { power("10", to) };
        let powers = low.ceil().max(0.0) as i32..=high as i32;
        Axis {
            low,
            high,
            logarithmic: true,
            ticks: powers.map(|to| (10f64.powi(to), label(to))).collect(),
        }
    }

    fn of_values(values: impl Iterator<Item = f64>) -> Axis {
        let (least, most) = range_of(values);
        let (low, high) = padded(least, most, 1e-7);
        let (step, values) = round_values(low, high, 0.0);
        let decimals = -step.log10().floor().min(0.0) as usize;
        let ticks =
            values.map(|value| (value, format!("{value:.decimals$}").replace('-', "−"))).collect();
        Axis { low, high, logarithmic: false, ticks }
    }

    fn share(&self, value: f64) -> f64 {
        (if self.logarithmic { value.log10() } else { value } - self.low) / (self.high - self.low)
    }
}

fn range_of(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::MAX, f64::MIN), |(least, most), value| (least.min(value), most.max(value)))
}

fn padded(least: f64, most: f64, least_padding: f64) -> (f64, f64) {
    let padding = ((most - least) * 0.04).max(least_padding);
    (least - padding, most + padding)
}

/// A step of 1, 2 or 5 times a power of ten, and its few multiples between `low` and `high`.
fn round_values(low: f64, high: f64, least_step: f64) -> (f64, impl Iterator<Item = f64>) {
    let rough = ((high - low) / 8.0).max(least_step);
    let unit = 10f64.powf(rough.log10().floor());
    let step = [1.0, 2.0, 5.0]
        .map(|factor| factor * unit)
        .into_iter()
        .find(|&step| step >= rough)
        .unwrap_or(10.0 * unit);
    (
        step,
        ((low / step).ceil() as i64..=(high / step).floor() as i64)
            .map(move |multiple| multiple as f64 * step),
    )
}
