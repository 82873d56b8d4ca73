//! The table of `solve` and `results`, for people or as CSV or JSON.

use anyhow::Result;
use ntown_common::row::{Detail, Row};
use ntown_common::spec::RunSpec;

use super::{Coverage, Layout, SolutionTable, Writer};
use crate::destination::Destination;
use crate::problems::Presentation;
use crate::table::{Cell, Table, TableFormat, gap_cells};

const BOUND_NAMES: [&str; 3] = ["lower_bound", "gap", "gap_percent"];

pub(super) struct ResultTable<'a> {
    spec: &'a RunSpec,
    presentation: &'a dyn Presentation,
    with_measures: bool,
    table: SolutionTable<'a>,
    /// Measures compare the rows of a size with each other, and with those of the size before.
    same_size: Vec<Row>,
    before: Vec<Row>,
}

impl<'a> ResultTable<'a> {
    pub(super) fn new(
        spec: &'a RunSpec,
        presentation: &'a dyn Presentation,
        format: TableFormat,
        layout: Layout,
        coverage: Coverage,
        out: Destination,
    ) -> Self {
        let mut names = vec!["n", "objective", "cost", "cost_x3", "shapes"];
        if spec.problem.is_anytime() {
            names.push("proven");
            names.extend(BOUND_NAMES);
        }
        names.extend(presentation.measure_fields().iter().filter(|_| layout.measures));
        let mut table = SolutionTable::new(spec, presentation, format, &names, layout.shapes, out);
        if coverage == Coverage::Settled {
            table = table.adjusted(|table| table.hiding_from_people(&BOUND_NAMES));
        }
        if layout.measures && !layout.shapes && presentation.listing().is_none() {
            table = table.adjusted(Table::narrow);
        }
        let with_measures = layout.measures;
        ResultTable {
            spec,
            presentation,
            with_measures,
            table,
            same_size: Vec::new(),
            before: Vec::new(),
        }
    }

    fn write_size(&mut self) -> Result<()> {
        let rows = std::mem::take(&mut self.same_size);
        let measures =
            self.with_measures.then(|| self.presentation.measure_cells(&rows, &self.before));
        let mut measures = measures.transpose()?.unwrap_or_default().into_iter();
        for row in &rows {
            let measures = measures.next().unwrap_or_default();
            if self.spec.wants(row.n, row.objective) {
                let mut cells = self.first_cells(row)?;
                cells.extend(measures);
                let remark =
                    if row.unproven.is_some() { " so far, NOT PROVEN optimal" } else { "" };
                self.table.push(cells, row, remark)?;
            }
        }
        self.before = rows;
        Ok(())
    }

    fn first_cells(&self, row: &Row) -> Result<Vec<Cell>> {
        let decimals = self.spec.problem.decimals();
        let mut cells = vec![row.n.into(), row.objective.name().into()];
        cells.extend(Cell::costs(row.cost_x3, decimals));
        cells.push(row.shape_count.into());
        if self.spec.problem.is_anytime() {
            cells.push(Cell::Proven(row.unproven.is_none()));
            cells.extend(gap_cells(row.cost_x3, row.unproven.unwrap_or(row.cost_x3), decimals)?);
        }
        Ok(cells)
    }
}

impl Writer for ResultTable<'_> {
    fn detail(&self) -> Detail {
        if self.with_measures { Detail::Solutions } else { self.table.detail() }
    }

    fn push(&mut self, row: Row) -> Result<()> {
        if self.same_size.first().is_some_and(|first| first.n != row.n) {
            self.write_size()?;
        }
        self.same_size.push(row);
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Result<Option<String>> {
        self.write_size()?;
        self.table.finish().map(|()| None)
    }
}
