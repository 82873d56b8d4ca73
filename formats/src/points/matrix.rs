//! Rows with a 1 for each point and 0 elsewhere. A few such columns may as well be coordinates.

use std::collections::HashSet;

use anyhow::Result;

use super::collector::Collector;
use super::heading::Heading;
use super::number;
use super::source::quoted;

/// Networks have up to six axes, and a table may add a column or two.
const MAX_TABLE_WIDTH: usize = 8;

pub(super) struct Matrix {
    width: usize,
    height: usize,
    /// The rows so far, for as long as they could be those of a table: narrow, and all different.
    table_rows: Option<HashSet<Vec<bool>>>,
}

fn bit(item: &str) -> Option<bool> {
    match item {
        "0" => Some(false),
        "1" => Some(true),
        _ => match number::parse(item) {
            Ok((0, _)) => Some(false),
            Ok((1, _)) => Some(true),
            _ => None,
        },
    }
}

pub(super) fn are_bits(items: &[&str]) -> bool {
    items.iter().all(|item| bit(item).is_some())
}

/// Whether a first row is one like `0110` or `0 1 1 0`.
pub(super) fn starts_with(items: &[&str]) -> bool {
    match items {
        [run] => run.len() > 1 && run.bytes().all(|byte| b"01".contains(&byte)),
        _ => items.len() > 3 && are_bits(items),
    }
}

/// Ways to name that many columns, at least three.
pub(super) fn columns_example(count: usize) -> String {
    if count > MAX_TABLE_WIDTH {
        return format!("--columns id,x,y,… with {count} names");
    }
    let rest: String = (4..=count).map(|column| format!(",c{column}")).collect();
    format!("--columns id,x,y{rest} or --columns x,y,z{rest}")
}

impl Matrix {
    pub fn new(first_row: &[&str]) -> Matrix {
        let may_be_table = (2..=MAX_TABLE_WIDTH).contains(&first_row.len());
        let width = cells(first_row).count();
        Matrix { width, height: 0, table_rows: may_be_table.then(HashSet::new) }
    }

    pub fn push(&mut self, collector: &mut Collector, row: &str, items: &[&str]) -> Result<()> {
        for (column, cell) in cells(items).enumerate() {
            match bit(cell) {
                Some(true) => collector.cell(cell, column, self.height)?,
                Some(false) => {}
                None => {
                    let cause = format!(
                        "{} is neither 0 nor 1, as in a matrix. For a table, name the columns with --columns. For a picture, pass --marks with the characters that are points",
                        quoted(cell)
                    );
                    return Err(collector.misfit(row, cause));
                }
            }
        }
        let own = cells(items).count();
        if own != self.width {
            let cause =
                format!("this row of a matrix has {own} cell(s), and the first {}", self.width);
            return Err(collector.fault(row, cause));
        }
        self.height += 1;
        let bits = || cells(items).filter_map(bit).collect();
        self.table_rows.take_if(|earlier| !earlier.insert(bits()));
        Ok(())
    }

    /// Unless the user has asked for a matrix, says what else it could be.
    pub fn finish(
        self,
        collector: &mut Collector,
        first_row: &str,
        heading: Option<Heading>,
    ) -> Result<()> {
        if collector.options.read_as.is_some() {
            return Ok(());
        }
        if self.height == 1 {
            let cause = "is not one x and one y. For a matrix of one row, pass --read-as matrix";
            return Err(collector.fault(first_row, format!("{} {cause}", quoted(first_row))));
        }
        if let Some(heading) = heading {
            let doubt = "this line may be the header of a table, but the rows are read as a matrix: pass --read-as matrix, or --x and --y";
            collector.warn(heading.line, doubt);
        } else if self.table_rows.is_some() {
            let doubt = format!(
                "{} columns of 0 and 1 are read as a matrix, but may be coordinates: pass --read-as matrix, or name them as in {}",
                self.width,
                columns_example(self.width)
            );
            collector.warn(first_row, &doubt);
        }
        Ok(())
    }
}

/// The items of a row, or the characters of a row that has no delimiter.
fn cells<'a>(items: &[&'a str]) -> impl Iterator<Item = &'a str> {
    let is_run = items.len() == 1;
    items.iter().flat_map(move |item| item.split_inclusive(move |_: char| is_run))
}
