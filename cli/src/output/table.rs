//! Rows of named cells on standard output, as an aligned table, CSV or JSON.

use std::io::{BufWriter, Stdout, Write};

use anyhow::{Context, Result};
use clap::ValueEnum;
use ntown_common::row::Shapes;
use ntown_common::text::printable;

/// A table is aligned in blocks of this many rows, so that a long one needs little memory.
const BLOCK_ROWS: usize = 20_000;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum TableFormat {
    Table,
    Csv,
    Json,
}

pub enum Cell {
    Empty,
    Text(String),
    Flag(bool),
    Integer(i128),
    /// A value and its number of decimals.
    Real(f64, usize),
    /// A string in JSON, since it may pass 2⁵³.
    Exact(u128),
    /// A third of this number. A string in JSON too.
    Thirds(u128),
    Shapes(Shapes),
}

impl From<u64> for Cell {
    fn from(number: u64) -> Cell {
        Cell::Integer(number.into())
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Cell {
        Cell::Text(printable(text))
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Cell {
        value.map_or(Cell::Empty, Into::into)
    }
}

/// `17` as `5 2/3`.
pub fn with_thirds(x3: u128) -> String {
    format!("{}{}", x3 / 3, ["", " 1/3", " 2/3"][(x3 % 3) as usize])
}

impl Cell {
    fn plain(&self) -> String {
        match self {
            Cell::Empty => String::new(),
            Cell::Text(text) => text.clone(),
            Cell::Flag(flag) => flag.to_string(),
            Cell::Integer(number) => number.to_string(),
            Cell::Real(number, decimals) => format!("{number:.decimals$}"),
            Cell::Exact(number) => number.to_string(),
            Cell::Thirds(x3) => {
                format!("{}{}", x3 / 3, ["", ".333333", ".666667"][(x3 % 3) as usize])
            }
            Cell::Shapes(shapes) => heights(shapes, [" ", "/", ";"]),
        }
    }

    fn for_people(&self) -> String {
        match self {
            Cell::Flag(flag) => if *flag { "yes" } else { "no" }.into(),
            Cell::Thirds(x3) => with_thirds(*x3),
            Cell::Shapes(shapes) => heights(shapes, [" ", " / ", "; "]),
            other => other.plain(),
        }
    }

    fn for_csv(&self) -> String {
        match self {
            // A spreadsheet would run this as a formula.
            Cell::Text(text) if text.trim_start().starts_with(['=', '+', '-', '@']) => {
                format!("'{text}")
            }
            other => other.plain(),
        }
    }

    fn for_json(&self) -> String {
        match self {
            Cell::Empty => "null".into(),
            Cell::Real(number, _) if !number.is_finite() => "null".into(),
            Cell::Flag(_) | Cell::Integer(_) | Cell::Real(..) => self.plain(),
            Cell::Shapes(shapes @ Shapes::Plane(_)) => {
                format!("[[{}]]", heights(shapes, [",", "", "],["]))
            }
            Cell::Shapes(shapes) => format!("[[[{}]]]", heights(shapes, [",", "],[", "]],[["])),
            other => serde_json::Value::from(other.plain()).to_string(),
        }
    }
}

/// The separators stand between heights, between the rows of a shape in space, and between shapes.
fn heights(shapes: &Shapes, [in_row, in_shape, between]: [&str; 3]) -> String {
    let row = |heights: &[u32]| heights.iter().map(u32::to_string).collect::<Vec<_>>().join(in_row);
    let rows = |rows: &[Vec<u32>]| rows.iter().map(|it| row(it)).collect::<Vec<_>>().join(in_shape);
    let in_plane = shapes.in_plane().iter().map(|shape| row(shape.columns()));
    let in_space = shapes.in_space().iter().map(|shape| rows(shape.heights()));
    in_plane.chain(in_space).collect::<Vec<_>>().join(between)
}

pub struct Table {
    format: TableFormat,
    names: Vec<&'static str>,
    out: BufWriter<Stdout>,
    block: Vec<Vec<Cell>>,
    widths: Vec<usize>,
    started: bool,
}

impl Table {
    pub fn new(format: TableFormat, names: &[&'static str]) -> Table {
        let widths = names.iter().map(|name| name.len()).collect();
        let out = BufWriter::new(std::io::stdout());
        Table { format, names: names.into(), out, block: Vec::new(), widths, started: false }
    }

    pub fn push(&mut self, row: Vec<Cell>) -> Result<()> {
        let is_bulky = row.iter().any(|cell| matches!(cell, Cell::Shapes(_)));
        self.block.push(row);
        if self.block.len() < if is_bulky { BLOCK_ROWS / 100 } else { BLOCK_ROWS } {
            return Ok(());
        }
        self.write_block().context("cannot write the output")
    }

    pub fn finish(mut self) -> Result<()> {
        let end = if self.format == TableFormat::Json { "\n]\n" } else { "" };
        let written = self.write_block().and_then(|()| self.out.write_all(end.as_bytes()));
        written.and_then(|()| self.out.flush()).context("cannot write the output")
    }

    fn write_block(&mut self) -> std::io::Result<()> {
        let (block, is_first) = (std::mem::take(&mut self.block), !self.started);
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
        self.out.write_all(&text)
    }

    fn aligned(&mut self, block: &[Vec<Cell>], with_header: bool) -> String {
        let any =
            |column: usize, test: fn(&Cell) -> bool| block.iter().any(|row| test(&row[column]));
        let columns = 0..self.names.len();
        let is_text: Vec<bool> = (columns.clone())
            .map(|column| {
                any(column, |cell| matches!(cell, Cell::Text(_) | Cell::Flag(_) | Cell::Shapes(_)))
            })
            .collect();
        let has_thirds: Vec<bool> = columns
            .map(|column| any(column, |cell| matches!(cell, Cell::Thirds(x3) if x3 % 3 != 0)))
            .collect();
        let shown = |(cell, &has_thirds): (&Cell, &bool)| match cell {
            // Keeps the units under each other.
            Cell::Thirds(x3) if has_thirds && x3 % 3 == 0 => cell.for_people() + "    ",
            _ => cell.for_people(),
        };
        let header = with_header.then(|| self.names.iter().map(|&name| name.into()).collect());
        let rows = block.iter().map(|row| row.iter().zip(&has_thirds).map(shown).collect());
        let rows: Vec<Vec<String>> = header.into_iter().chain(rows).collect();
        let last = self.names.len() - 1;
        for (column, cell) in rows.iter().flat_map(|row| row.iter().enumerate()) {
            if column < last || !is_text[column] {
                self.widths[column] = self.widths[column].max(cell.chars().count());
            }
        }
        let mut text = String::new();
        for row in &rows {
            let cells =
                row.iter().zip(&self.widths).zip(&is_text).map(|((cell, &width), &is_text)| {
                    if is_text { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
                });
            text += cells.collect::<Vec<_>>().join("  ").trim_end();
            text.push('\n');
        }
        text
    }

    /// Prints one row: as a list of names and values, as CSV, or as a JSON object.
    pub fn single(format: TableFormat, names: &[&'static str], row: Vec<Cell>) -> Result<()> {
        let width = names.iter().map(|name| name.len()).max().unwrap_or(0);
        let line = |(name, cell): (&&str, &Cell)| {
            let value = cell.for_people();
            (!value.is_empty()).then(|| format!("{name:<width$}  {value}\n"))
        };
        match format {
            TableFormat::Table => {
                super::write(None, &names.iter().zip(&row).filter_map(line).collect::<String>())
            }
            TableFormat::Json => super::write(None, &(json_object(names, &row) + "\n")),
            TableFormat::Csv => {
                let mut table = Table::new(format, names);
                table.push(row)?;
                table.finish()
            }
        }
    }
}

fn json_object(names: &[&str], row: &[Cell]) -> String {
    let fields =
        names.iter().zip(row).map(|(name, cell)| format!("\"{name}\":{}", cell.for_json()));
    format!("{{{}}}", fields.collect::<Vec<_>>().join(","))
}
