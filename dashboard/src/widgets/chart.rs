//! Lines over time. The plot stretches to any width, and its labels are HTML, so they do not.

use std::fmt::Write;

use maud::{Markup, html};

/// The side of the square in which points are given to the browser.
const SIDE: f64 = 1000.0;

/// Both coordinates go from 0 to 1, rightwards and upwards.
pub type Point = (f64, f64);

pub struct Line {
    pub class: &'static str,
    pub name: &'static str,
    pub points: Vec<Point>,
}

pub struct Chart {
    pub title: &'static str,
    pub lines: Vec<Line>,
    /// The corners of a shaded area.
    pub area: Vec<Point>,
    pub top: String,
    pub bottom: String,
    pub left: String,
    pub right: String,
}

impl maud::Render for Chart {
    fn render(&self) -> Markup {
        html! {
            div.chart {
                div.scale { span { (self.top) } span { (self.bottom) } }
                svg.plot viewBox="0 0 1000 1000" preserveAspectRatio="none" role="img" aria-label=(self.title) {
                    path.grid d="M0 0H1000M0 500H1000M0 1000H1000" {}
                    polygon.area points=(written(&self.area)) {}
                    @for line in &self.lines {
                        polyline class={ "line " (line.class) } points=(written(&line.points)) {}
                    }
                }
                div.times { span { (self.left) } span { (self.right) } }
            }
            ul.legend {
                @for line in &self.lines {
                    li { span class={ "swatch " (line.class) } {} (line.name) }
                }
            }
        }
    }
}

/// Shares from 0 to 1 as small columns, with the latest in the last of so many `places`.
pub fn columns(shares: &[f32], places: usize) -> Markup {
    let mut path = String::new();
    for (place, share) in (0..places).rev().zip(shares.iter().rev()) {
        let _ = write!(path, "M{place} 100h.8v-{:.0}h-.8z", 100.0 * share);
    }
    html! {
        svg.columns viewBox={ "0 0 " (places) " 100" } preserveAspectRatio="none" aria-hidden="true" {
            path d=(path) {}
        }
    }
}

/// The area between a line and the bottom.
pub fn area_below(points: &[Point]) -> Vec<Point> {
    let feet = points.last().into_iter().chain(points.first()).map(|&(x, _)| (x, 0.0));
    points.iter().copied().chain(feet).collect()
}

fn written(points: &[Point]) -> String {
    let scaled = |share: f64| (SIDE * share.clamp(0.0, 1.0)).round() as u32;
    let mut text = String::new();
    for &(x, y) in points {
        let _ = write!(text, "{},{} ", scaled(x), scaled(1.0 - y));
    }
    text
}
