//! A picture as SVG.

use super::canvas::{FONT_SIZE, INK, Mark, Pen, Picture, Spot, short};

impl Picture {
    pub fn to_svg(&self) -> String {
        let [width, height] = self.size.map(f64::ceil);
        let title = self.title;
        let body: String = self.marks.iter().map(element).collect();
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
             font-family=\"Helvetica, Arial, sans-serif\" font-size=\"{FONT_SIZE}\" fill=\"{INK}\" stroke-linejoin=\"round\">\n\
             <title>{title}</title>\n<rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n{body}</svg>\n"
        )
    }
}

fn element(mark: &Mark) -> String {
    match mark {
        Mark::Polygons { corners, fill, edge } => path(corners, "z", *fill, *edge),
        Mark::Lines(lines, pen) => path(lines, "", None, Some(*pen)),
        Mark::Dots { centres, diameter, colour } => {
            let data: String =
                centres.iter().map(|&centre| format!("M{}h.01", pair(centre))).collect();
            let width = short(*diameter);
            format!(
                "<path d=\"{data}\" stroke=\"{colour}\" stroke-width=\"{width}\" stroke-linecap=\"round\"/>\n"
            )
        }
        Mark::Text((x, y), anchor, text) => {
            let anchor = ["start", "middle", "end"][*anchor as usize];
            let text = raised(&escaped(text));
            format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{text}</text>\n")
        }
        Mark::Hint { centre: (x, y), diameter, text } => format!(
            "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{:.1}\" fill-opacity=\"0\"><title>{}</title></circle>\n",
            diameter / 2.0,
            escaped(text)
        ),
    }
}

fn pair((x, y): Spot) -> String {
    format!("{} {}", short(x), short(y))
}

fn path(lines: &[Vec<Spot>], end: &str, fill: Option<&str>, pen: Option<Pen>) -> String {
    let line = |spots: &Vec<Spot>| {
        format!("M{}{end}", spots.iter().copied().map(pair).collect::<Vec<_>>().join(" "))
    };
    let data: String = lines.iter().map(line).collect();
    let mut element = format!("<path d=\"{data}\" fill=\"{}\"", fill.unwrap_or("none"));
    if let Some(Pen { colour, width, dashes }) = pen {
        element += &format!(" stroke=\"{colour}\" stroke-width=\"{}\"", short(width));
        if !dashes.is_empty() {
            let lengths: Vec<String> = dashes.iter().map(f64::to_string).collect();
            element += &format!(" stroke-dasharray=\"{}\"", lengths.join(" "));
        }
    }
    element + "/>\n"
}

/// A site's name may hold anything, and XML has no way to write the last two.
fn escaped(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    text.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

/// Text that is to stand as an exponent. No name has these characters, as they are escaped there.
pub(crate) fn exponent(text: impl std::fmt::Display) -> String {
    format!("\u{e}{text}\u{f}")
}

fn raised(text: &str) -> String {
    // The empty span moves back down, where no text follows too.
    let text = text.replace('\u{e}', "<tspan dy=\"-5\" font-size=\"9\">");
    text.replace('\u{f}', "</tspan><tspan dy=\"5\">\u{200b}</tspan>")
}
