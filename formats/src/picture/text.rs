//! Pictures as text. A cell is two characters wide, which looks square.
//!
//! `check` reads these pictures back, so it knows their marks and titles too.

pub const FILLED: char = '█';
/// In the city and not in the town.
pub const ADDED: char = '▒';
/// Heads each shape.
pub const TITLE_START: &str = "n = ";
/// Heads each slice of a shape in three dimensions.
pub const SLICE_START: &str = "z = ";
const GUTTER: usize = 4;
/// The most characters across, where the output is no terminal.
const FILE_WIDTH: usize = 400;

/// How many cells fit across a terminal of this `width`, or else a file.
pub(crate) fn most_cells(width: Option<usize>) -> usize {
    (width.unwrap_or(FILE_WIDTH) / 2).max(8)
}

/// Puts blocks of lines into paragraphs, with as many in each as fit the `width`.
pub(crate) fn side_by_side(blocks: Vec<Vec<String>>, width: usize) -> Vec<String> {
    let width_of =
        |block: &Vec<String>| block.iter().map(|line| line.chars().count()).max().unwrap_or(0);
    let mut rows: Vec<Vec<Vec<String>>> = Vec::new();
    for block in blocks {
        let fits = |row: &&mut Vec<Vec<String>>| {
            row.iter().map(|other| width_of(other) + GUTTER).sum::<usize>() + width_of(&block)
                <= width
        };
        match rows.last_mut().filter(fits) {
            Some(row) => row.push(block),
            None => rows.push(vec![block]),
        }
    }
    let paragraph = |row: &Vec<Vec<String>>| {
        let line = |index: usize| {
            let piece = |block: &Vec<String>| {
                let text = block.get(index).map_or("", String::as_str);
                format!("{text:<0$}", width_of(block) + GUTTER)
            };
            row.iter().map(piece).collect::<String>().trim_end().to_owned() + "\n"
        };
        (0..row.iter().map(Vec::len).max().unwrap_or(0)).map(line).collect()
    };
    rows.iter().map(paragraph).collect()
}
