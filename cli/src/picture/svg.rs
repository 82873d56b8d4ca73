//! The little of SVG that the pictures need. No text in them comes from a user.

use ntown_solver::Objective;

pub(super) const FONT_SIZE: f64 = 12.0;
pub(super) const INK: &str = "#222";

/// Colours that stay apart for colour-blind readers (Okabe and Ito).
pub(super) fn colour(objective: Objective) -> &'static str {
    match objective {
        Objective::Town => "#0072b2",
        Objective::City => "#d55e00",
    }
}

pub(super) fn document(width: f64, height: f64, title: &str, body: &str) -> String {
    let (width, height) = (width.ceil(), height.ceil());
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"Helvetica, Arial, sans-serif\" font-size=\"{FONT_SIZE}\" fill=\"{INK}\">\n\
         <title>{title}</title>\n<rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n{body}</svg>\n"
    )
}

/// `anchor` is `start`, `middle` or `end`.
pub(super) fn text((x, y): (f64, f64), anchor: &str, content: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{content}</text>\n")
}

/// Enough for the widest of the usual fonts.
pub(super) fn text_width(content: &str) -> f64 {
    0.62 * FONT_SIZE * content.chars().count() as f64
}

/// Path data for a line through `points`.
pub(super) fn line(points: impl IntoIterator<Item = (f64, f64)>) -> String {
    let short = |value: f64| (value * 100.0).round() / 100.0;
    let step = |(index, (x, y))| {
        format!("{}{} {}", if index == 0 { 'M' } else { ' ' }, short(x), short(y))
    };
    points.into_iter().enumerate().map(step).collect()
}

pub(super) fn filled(data: &str, colour: &str) -> String {
    format!("<path d=\"{data}\" fill=\"{colour}\"/>\n")
}

pub(super) fn stroked(data: &str, colour: &str, width: f64, dashes: Option<&str>) -> String {
    let dashes = dashes.map(|dashes| format!(" stroke-dasharray=\"{dashes}\"")).unwrap_or_default();
    format!(
        "<path d=\"{data}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\"{dashes}/>\n"
    )
}
