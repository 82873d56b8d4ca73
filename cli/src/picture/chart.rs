//! Scatter plots of a value against n, as SVG.

use std::collections::BTreeSet;

use ntown_common::text::grouped;
use ntown_solver::Objective;

use super::svg::{self, INK};

const WIDTH: f64 = 760.0;
const HEIGHT: f64 = 330.0;
const LEFT: f64 = 78.0;
const RIGHT: f64 = WIDTH - 84.0;
const TOP: f64 = 36.0;
const BOTTOM: f64 = HEIGHT - 44.0;
/// Sizes that span this ratio get a logarithmic axis.
const LOGARITHMIC_RATIO: f64 = 200.0;

pub struct Chart {
    title: &'static str,
    /// For towns and for cities.
    labels: [&'static str; 2],
    points: [Vec<(f64, f64)>; 2],
    /// Values to mark with a level line.
    levels: Vec<(f64, &'static str)>,
}

pub fn charts_as_svg(charts: &[Chart]) -> String {
    let placed = |(index, chart): (usize, &Chart)| {
        format!("<g transform=\"translate(0 {})\">\n{}</g>\n", index as f64 * HEIGHT, chart.draw())
    };
    let body: String = charts.iter().enumerate().map(placed).collect();
    svg::document(
        WIDTH,
        HEIGHT * charts.len() as f64,
        "Optimal costs against the continuous optimum",
        &body,
    )
}

impl Chart {
    pub fn new(
        title: &'static str,
        labels: [&'static str; 2],
        levels: &[(f64, &'static str)],
    ) -> Chart {
        Chart { title, labels, points: Default::default(), levels: levels.into() }
    }

    pub fn add(&mut self, objective: Objective, n: u64, value: f64) {
        self.points[objective as usize].push((n as f64, value));
    }

    pub fn is_empty(&self) -> bool {
        self.points.iter().all(Vec::is_empty)
    }

    fn draw(&self) -> String {
        let all = self.points.iter().flatten();
        let across = Axis::of_sizes(all.clone().map(|point| point.0));
        let up = Axis::of_values(
            all.clone().map(|point| point.1).chain(self.levels.iter().map(|level| level.0)),
        );
        let x = |n: f64| LEFT + across.share(n) * (RIGHT - LEFT);
        let y = |value: f64| BOTTOM - up.share(value) * (BOTTOM - TOP);

        let mut picture = svg::text((LEFT, TOP - 12.0), "start", self.title);
        picture += &svg::text((f64::midpoint(LEFT, RIGHT), HEIGHT - 8.0), "middle", "n");
        let mut grid = String::new();
        for (n, label) in &across.ticks {
            grid += &svg::line([(x(*n), TOP), (x(*n), BOTTOM)]);
            picture += &svg::text((x(*n), BOTTOM + 17.0), "middle", label);
        }
        for (value, label) in &up.ticks {
            grid += &svg::line([(LEFT, y(*value)), (RIGHT, y(*value))]);
            picture += &svg::text((LEFT - 6.0, y(*value) + 4.0), "end", label);
        }
        picture += &svg::stroked(&grid, "#e2e2e2", 0.8, None);
        let frame = svg::line([(LEFT, TOP), (RIGHT, TOP), (RIGHT, BOTTOM), (LEFT, BOTTOM)]) + "z";
        picture += &svg::stroked(&frame, INK, 0.8, None);

        let (diameter, mut key_left) = (if all.count() > 500 { 2.2 } else { 4.5 }, RIGHT - 210.0);
        for ((points, label), objective) in self.points.iter().zip(self.labels).zip(Objective::ALL)
        {
            if !points.is_empty() {
                picture +=
                    &dots(points.iter().map(|&(n, value)| (x(n), y(value))), objective, diameter);
                picture += &dots([(key_left, TOP - 16.0)].into_iter(), objective, 8.0);
                picture += &svg::text((key_left + 9.0, TOP - 12.0), "start", label);
                key_left += 110.0;
            }
        }
        for &(value, label) in &self.levels {
            picture += &svg::stroked(
                &svg::line([(LEFT, y(value)), (RIGHT, y(value))]),
                INK,
                0.9,
                Some("5 3"),
            );
            picture += &svg::text((RIGHT + 6.0, y(value) + 4.0), "start", label);
        }
        picture
    }
}

/// Dots that would fall on each other are drawn once, which bounds the size of the file.
fn dots(points: impl Iterator<Item = (f64, f64)>, objective: Objective, diameter: f64) -> String {
    let mut taken = BTreeSet::new();
    let distinct = points.filter(|(x, y)| taken.insert((*x as i32, *y as i32)));
    let data: String = distinct.map(|(x, y)| format!("M{x:.1} {y:.1}h.01")).collect();
    format!(
        "<path d=\"{data}\" stroke=\"{}\" stroke-width=\"{diameter}\" stroke-linecap=\"round\"/>\n",
        svg::colour(objective)
    )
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
        let label = |power: i32| match power {
            ..6 => grouped(10u64.pow(power as u32)),
            _ => format!("1e{power}"),
        };
        let powers = low.ceil().max(0.0) as i32..=high as i32;
        Axis {
            low,
            high,
            logarithmic: true,
            ticks: powers.map(|power| (10f64.powi(power), label(power))).collect(),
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
