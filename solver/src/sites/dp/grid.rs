//! Sites in the plane, as columns and rows with quick counts.

use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::sites::set::SiteSet;

/// Columns or rows, by their numbers.
pub(super) type Lines = RangeInclusive<usize>;

#[derive(Debug)]
pub(super) struct Grid {
    pub sites: Arc<SiteSet>,
    /// The coordinates that have a site, ascending.
    pub columns: Vec<i64>,
    pub rows: Vec<i64>,
    /// For each column and row, and one past the last, the sites before both.
    before: Vec<u32>,
}

impl Grid {
    pub fn new(sites: Arc<SiteSet>) -> Grid {
        let columns = sites.lines(0);
        let rows = sites.lines(1);
        let mut before = vec![0; rows.len() + 1];
        for column in sites.points().chunk_by(|a, b| a[0] == b[0]) {
            let previous = before.len() - rows.len();
            before.push(0);
            for (row, &y) in rows.iter().enumerate() {
                let own = column.partition_point(|point| point[1] <= y);
                before.push(before[previous + row] + own as u32);
            }
        }
        Grid { sites, columns, rows, before }
    }

    fn before(&self, column: usize, row: usize) -> u32 {
        self.before[column * (self.rows.len() + 1) + row]
    }

    /// The sites in a rectangle.
    pub fn count(&self, columns: Lines, rows: Lines) -> u32 {
        let strip =
            |column| self.before(column, rows.end() + 1) - self.before(column, *rows.start());
        strip(columns.end() + 1) - strip(*columns.start())
    }

    /// The numbers of the sites in some rows of a column.
    pub fn numbers(&self, column: usize, rows: Lines) -> std::ops::Range<u32> {
        let below = self.before(column + 1, *rows.start()) - self.before(column, *rows.start());
        let first = self.before(column, self.rows.len()) + below;
        first..first + self.count(column..=column, rows)
    }

    pub fn bytes(&self) -> u64 {
        (size_of_val(&self.before[..]) + 8 * (self.columns.len() + self.rows.len())) as u64
    }
}
