//! A table whose rows end with their solutions, where the format and the user want them.
//!
//! Solutions usually stand in the last cells: in JSON always, and otherwise if they are asked for.
//! Those that are a [`Listing`](crate::problems::Listing) always stand in CSV and JSON, and for
//! people they follow the table.

use anyhow::Result;
use ntown_common::row::{Detail, Row};
use ntown_common::spec::RunSpec;

use crate::destination::Destination;
use crate::problems::Presentation;
use crate::table::{Cell, Table, TableFormat};

/// People can do without these beside a list: its problem has one objective, and one solution.
const NEEDLESS_BESIDE_A_LIST: [&str; 3] = ["objective", "cost_x3", "shapes"];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Placement {
    Nowhere,
    InCells,
    Below,
}

pub struct SolutionTable<'a> {
    presentation: &'a dyn Presentation,
    placement: Placement,
    table: Table,
    /// What is to be listed below, each with its remark.
    below: Vec<(Row, &'static str)>,
}

impl<'a> SolutionTable<'a> {
    /// `names` are those of the fields before the solutions.
    pub fn new(
        spec: &RunSpec,
        presentation: &'a dyn Presentation,
        format: TableFormat,
        names: &[&'static str],
        is_asked_for: bool,
        out: Destination,
    ) -> Self {
        let is_list = presentation.listing().is_some();
        let placement = match (format, is_list) {
            (TableFormat::Table, true) if is_asked_for || spec.sizes.count() == 1 => {
                Placement::Below
            }
            (TableFormat::Table, true) => Placement::Nowhere,
            (TableFormat::Json, _) | (_, true) => Placement::InCells,
            (_, false) if is_asked_for => Placement::InCells,
            (_, false) => Placement::Nowhere,
        };
        let own =
            if placement == Placement::InCells { presentation.solution_fields() } else { &[] };
        let mut table = Table::new(format, &[names, own].concat(), out);
        if is_list {
            table = table.hiding_from_people(&NEEDLESS_BESIDE_A_LIST);
        }
        SolutionTable { presentation, placement, table, below: Vec::new() }
    }

    pub(super) fn adjusted(self, change: impl FnOnce(Table) -> Table) -> Self {
        SolutionTable { table: change(self.table), ..self }
    }

    pub(super) fn detail(&self) -> Detail {
        Detail::solutions_if(self.placement != Placement::Nowhere)
    }

    /// The `remark` goes into the title of a list.
    pub fn push(&mut self, mut cells: Vec<Cell>, row: &Row, remark: &'static str) -> Result<()> {
        match self.placement {
            Placement::Nowhere => {}
            Placement::InCells => cells.extend(self.presentation.solution_cells(row)?),
            Placement::Below => self.below.push((row.clone(), remark)),
        }
        self.table.push(cells)
    }

    pub fn finish(self) -> Result<()> {
        let mut out = self.table.end()?;
        if let Some(listing) = self.presentation.listing() {
            for (row, remark) in self.below {
                out = listing.list(&row, remark, out)?;
            }
        }
        out.finish()
    }
}
