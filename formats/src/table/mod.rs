//! Rows of named cells, as an aligned table, CSV or JSON.

mod cell;
mod gap;

use std::path::Path;

use anyhow::Result;
pub use cell::Cell;
pub(crate) use cell::as_spreadsheet_text;
pub use gap::{GAP_NAMES, Optimum, RANGE_NAMES, gap_cells, unproven_phrase};

use crate::destination::{Destination, extension};

/// The width of a narrow table where there is no terminal.
const NARROW_COLUMNS: usize = 80;
/// A table that is too wide is folded, and each fold starts with these columns.
const KEY_NAMES: [&str; 4] = ["id", "shape", "n", "objective"];
const GUTTER: &str = "  ";
/// A table is aligned in blocks of this many rows, so that a long one needs little memory.
const BLOCK_ROWS: usize = 20_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TableFormat {
    Table,
    Csv,
    Json,
}

impl TableFormat {
    pub fn of_file(path: Option<&Path>) -> TableFormat {
        match extension(path).as_deref() {
            Some("csv") => TableFormat::Csv,
            Some("json") => TableFormat::Json,
            _ => TableFormat::Table,
        }
    }
}

pub struct Table {
    format: TableFormat,
    names: Vec<&'static str>,
    out: Destination,
    /// The columns that people see.
    shown: Vec<usize>,
    most_width: usize,
    block: Vec<Vec<Cell>>,
    widths: Vec<usize>,
    started: bool,
}

impl Table {
    pub fn new(format: TableFormat, names: &[&'static str], out: Destination) -> Table {
        let widths = names.iter().map(|name| name.len()).collect();
        let shown = (0..names.len()).collect();
        let most_width = out.columns.unwrap_or(usize::MAX);
        let block = Vec::new();
        Table { format, names: names.into(), out, shown, most_width, block, widths, started: false }
    }

    /// Leaves these columns to CSV and JSON.
    pub fn hiding_from_people(mut self, hidden: &[&str]) -> Table {
        self.shown.retain(|&column| !hidden.contains(&self.names[column]));
        self
    }

    /// Folds it even where there is no terminal.
    pub fn narrow(self) -> Table {
        Table { most_width: self.out.columns.unwrap_or(NARROW_COLUMNS), ..self }
    }

    pub fn push(&mut self, row: Vec<Cell>) -> Result<()> {
        let most = if row.iter().any(Cell::is_bulky) { BLOCK_ROWS / 100 } else { BLOCK_ROWS };
        self.block.push(row);
        if self.block.len() < most { Ok(()) } else { self.write_block() }
    }

    /// Ends the table, so that more can follow it.
    pub fn end(mut self) -> Result<Destination> {
        if !self.started || !self.block.is_empty() {
            self.write_block()?;
        }
        self.out.put(if self.format == TableFormat::Json { "\n]\n" } else { "" })?;
        Ok(self.out)
    }

    pub fn finish(self) -> Result<()> {
        self.end()?.finish()
    }

    fn write_block(&mut self) -> Result<()> {
        let block = std::mem::take(&mut self.block);
        let is_first = !self.started;
        self.started = true;
        let text = match self.format {
            TableFormat::Table => self.aligned(&block, is_first).into_bytes(),
            TableFormat::Csv => {
                let mut csv = csv::Writer::from_writer(Vec::new());
                if is_first {
                    csv.write_record(&self.names)?;
                }
                block.iter().try_for_each(|row| csv.write_record(row.iter().map(Cell::for_csv)))?;
                csv.into_inner().map_err(|error| error.into_error())?
            }
            TableFormat::Json => {
                let mut text = String::from(if is_first { "[" } else { "" });
                for (index, row) in block.iter().enumerate() {
                    text += if is_first && index == 0 { "\n" } else { ",\n" };
                    text += &json_object(&self.names, row);
                }
                text.into_bytes()
            }
        };
        self.out.put(text)
    }

    fn aligned(&mut self, block: &[Vec<Cell>], is_first: bool) -> String {
        let mut lines = vec![Vec::new(); self.names.len()];
        let any =
            |column: usize, test: fn(&Cell) -> bool| block.iter().any(|row| test(&row[column]));
        for &column in &self.shown {
            let has_thirds = any(column, |cell| matches!(cell, Cell::Thirds(x3) if x3 % 3 != 0));
            let cells = block.iter().map(|row| match &row[column] {
                // Keeps the units under each other.
                cell @ Cell::Thirds(x3) if has_thirds && x3 % 3 == 0 => cell.for_people() + "    ",
                cell => cell.for_people(),
            });
            let cells: Vec<String> = [self.names[column].into()].into_iter().chain(cells).collect();
            // Shapes come last and may be of any length, so they neither pad nor fold.
            if !any(column, Cell::is_bulky) {
                self.widths[column] = cells
                    .iter()
                    .map(|cell| cell.chars().count())
                    .fold(self.widths[column], usize::max);
            }
            let width = self.widths[column];
            let is_text = any(column, Cell::is_text);
            let padded =
                |cell| if is_text { format!("{cell:<width$}") } else { format!("{cell:>width$}") };
            lines[column] = cells.into_iter().map(padded).collect();
        }
        let folds = self.folds();
        let mut text = String::new();
        for (index, fold) in folds.iter().enumerate() {
            let has_header = is_first || folds.len() > 1;
            text += if has_header && (index > 0 || !is_first) { "\n" } else { "" };
            let line = |line: usize| {
                let cells: Vec<&str> =
                    fold.iter().map(|&column| lines[column][line].as_str()).collect();
                cells.join(GUTTER).trim_end().to_owned() + "\n"
            };
            text.extend((usize::from(!has_header)..=block.len()).map(line));
        }
        text
    }

    /// The columns of each fold.
    fn folds(&self) -> Vec<Vec<usize>> {
        let keys = self
            .shown
            .iter()
            .take_while(|&&column| KEY_NAMES.contains(&self.names[column]))
            .count();
        let mut folds = vec![self.shown[..keys].to_vec()];
        for &column in &self.shown[keys..] {
            let width = |fold: &[usize]| {
                fold.iter().map(|&own| self.widths[own] + GUTTER.len()).sum::<usize>()
            };
            match folds.last_mut().filter(|fold| {
                fold.len() == keys || width(fold) + self.widths[column] <= self.most_width
            }) {
                Some(fold) => fold.push(column),
                None => folds.push([&self.shown[..keys], &[column]].concat()),
            }
        }
        folds
    }
}

/// Writes one row: as a list of names and values, as CSV, or as a JSON object.
pub fn write_one(
    format: TableFormat,
    fields: Vec<(&'static str, Cell)>,
    mut out: Destination,
) -> Result<()> {
    let (names, row): (Vec<_>, Vec<_>) = fields.into_iter().unzip();
    let width = names.iter().map(|name| name.len()).max().unwrap_or(0);
    let line = |(name, cell): (&&str, &Cell)| {
        let value = cell.for_people();
        (!value.is_empty()).then(|| format!("{name:<width$}  {value}\n"))
    };
    let text = match format {
        TableFormat::Table => names.iter().zip(&row).filter_map(line).collect(),
        TableFormat::Json => json_object(&names, &row) + "\n",
        TableFormat::Csv => {
            let mut table = Table::new(format, &names, out);
            return table.push(row).and_then(|()| table.finish());
        }
    };
    out.put(text)?;
    out.finish()
}

fn json_object(names: &[&str], row: &[Cell]) -> String {
    let fields =
        names.iter().zip(row).map(|(name, cell)| format!("\"{name}\":{}", cell.for_json()));
    format!("{{{}}}", fields.collect::<Vec<_>>().join(","))
}
