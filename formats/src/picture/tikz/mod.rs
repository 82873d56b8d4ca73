//! A page as LaTeX, which needs the package tikz and nothing else.
//!
//! TeX cannot break a picture, knows no length above 5.75 m, and holds a whole sheet in memory of a
//! fixed size. So a page that fits a sheet is one `tikzpicture`, and any other is one for each row,
//! with its dots packed.

mod dots;
mod marks;
mod text;

use marks::{Dots, commands, load};

use super::canvas::{Anchor, Mark, Picture, text_width};
use super::page::{Page, Tile, rows, stacked, width_of};

/// With this, the widest page is 16 cm across.
const POINTS_PER_UNIT: f64 = 0.54;
/// The text of the class `article` is 345pt by 550pt, and a paragraph is indented by 15pt.
const LINE_WIDTH: f64 = 345.0 / POINTS_PER_UNIT;
const INDENT: f64 = 15.0 / POINTS_PER_UNIT;
const SHEET_HEIGHT: f64 = 545.0 / POINTS_PER_UNIT;
/// The text on A4 with narrow margins.
const TALLEST_SHEET: f64 = 780.0 / POINTS_PER_UNIT;
/// pdfLaTeX runs out of memory at about 100,000 spots, and the document needs some too.
const MOST_LOAD: usize = 70_000;
/// TeX reads one row past a full sheet before it lets go of that.
const MOST_ROW_LOAD: usize = MOST_LOAD / 3;
/// A name of nothing but W is this much wider than `text_width` says.
const WIDEST_TEXT: f64 = 2.2;

impl Page {
    pub fn into_tikz(self) -> String {
        let tiles = self.groups.iter().flatten();
        let whole_load: usize = tiles.map(|tile| load(&tile.marks, Dots::OneByOne)).sum();
        let whole = (whole_load <= MOST_LOAD).then(|| self.clone().into_picture());
        let body = match whole.filter(|picture| picture.size[1] <= SHEET_HEIGHT) {
            Some(picture) => single(&picture),
            None => self.row_by_row(),
        };
        format!("% Optimal sets. In the preamble: \\usepackage{{tikz}}\n{body}")
    }

    fn row_by_row(self) -> String {
        let fits = |row: &[Tile]| {
            let row_load: usize = row.iter().map(|tile| load(&tile.marks, Dots::Packed)).sum();
            width_of(row) <= LINE_WIDTH && row_load <= MOST_ROW_LOAD
        };
        let legend = (!self.legend.is_empty()).then(|| stacked(Vec::new(), self.legend));
        let pictures =
            rows(self.groups, fits).into_iter().map(|row| stacked(vec![row], Vec::new()));
        let mut sheet = Sheet::default();
        let mut body = String::from("\\par\\begingroup\\centering\n");
        for picture in pictures.chain(legend) {
            if sheet.must_end_before(&picture) {
                body += "\\newpage\n";
            }
            let [width, height] = picture.size;
            // The rows keep their margins, which nothing drawn would show to TikZ.
            let frame = format!("\\path (0,0) ({width:.1},{height:.1});\n");
            body += &within_the_line(&environment(&picture, Dots::Packed, &frame));
            body += "\\par\n";
        }
        body + "\\endgroup\n"
    }
}

/// The rows that TeX may still hold, wherever it has broken its pages.
#[derive(Default)]
struct Sheet {
    /// Their heights and loads.
    rows: Vec<(f64, usize)>,
}

impl Sheet {
    /// Takes the next row, and says whether that needs the memory of the rows before it.
    fn must_end_before(&mut self, row: &Picture) -> bool {
        while self.rows.iter().map(|(height, _)| height).sum::<f64>() > TALLEST_SHEET {
            self.rows.remove(0);
        }
        let own = load(&row.marks, Dots::Packed);
        let held: usize = self.rows.iter().map(|(_, load)| load).sum();
        let is_full = held > 0 && held + own > MOST_LOAD;
        if is_full {
            self.rows.clear();
        }
        self.rows.push((row.size[1], own));
        is_full
    }
}

fn single(picture: &Picture) -> String {
    let ends = picture.marks.iter().filter_map(|mark| match mark {
        Mark::Text((x, _), Anchor::Start, text) => Some(x + WIDEST_TEXT * text_width(text)),
        Mark::Text((x, _), Anchor::End, text) => {
            Some(picture.size[0] - x + WIDEST_TEXT * text_width(text))
        }
        _ => None,
    });
    let environment = environment(picture, Dots::OneByOne, "");
    if ends.fold(picture.size[0], f64::max) <= LINE_WIDTH - INDENT {
        return environment + "\n";
    }
    within_the_line(&environment)
}

fn environment(picture: &Picture, dots: Dots, first: &str) -> String {
    let body: String = picture.marks.iter().map(|mark| commands(mark, dots)).collect();
    let macros = if body.is_ascii() { "" } else { text::CHARACTER_MACROS };
    format!(
        "\\begin{{tikzpicture}}[x={POINTS_PER_UNIT}pt, y=-{POINTS_PER_UNIT}pt, line join=round, font=\\scriptsize, inner sep=0pt]\n\
         {macros}{first}{body}\\end{{tikzpicture}}"
    )
}

/// Shrinks a picture if it is wider than the line. As an argument, its source would fill TeX's memory.
fn within_the_line(environment: &str) -> String {
    format!(
        "\\noindent{{\\setbox0\\hbox{{{environment}}}%\n\
         \\ifdim\\wd0>\\linewidth\\resizebox{{0.999\\linewidth}}{{!}}{{\\box0}}\\else\\box0\\fi}}%\n"
    )
}
