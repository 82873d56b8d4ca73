//! Towns in three dimensions.

mod measures;
mod pictures;

use anyhow::Result;
use measures::{mean_distance_in_ball, normalised_in_space};
use ntown_common::problem::space::{Space, shapes};
use ntown_common::row::Row;
use ntown_common::wrong_call;
use ntown_solver::space::Shape;

use super::{DecodedRow, Listing, Plot, PlotKind, Presentation, decode, refuse_overlays};
use crate::destination::Destination;
use crate::picture::chart::{Chart, charts, power};
use crate::picture::{Overlays, Page};
use crate::points::EXPORT_COLUMNS;
use crate::table::Cell;

type Decoded = DecodedRow<Shape>;

impl Presentation for Space {
    fn solution_fields(&self) -> &'static [&'static str] {
        &["heights"]
    }

    fn solution_cells(&self, row: &Row) -> Result<Vec<Cell>> {
        Ok(vec![Cell::Grids(shapes(row)?.iter().map(|shape| shape.heights().into()).collect())])
    }

    fn listing(&self) -> Option<&dyn Listing> {
        None
    }

    fn measure_fields(&self) -> &'static [&'static str] {
        &measures::NAMES
    }

    fn measure_cells(&self, rows: &[Row], before: &[Row]) -> Result<Vec<Vec<Cell>>> {
        let before = decode(before, shapes)?;
        Ok(decode(rows, shapes)?.iter().map(|row| measures::cells(row, &before).into()).collect())
    }

    fn check_overlays(&self, overlays: Overlays) -> Result<()> {
        refuse_overlays(overlays)
    }

    fn picture(&self, rows: &[Row], _: Overlays) -> Result<Page> {
        Ok(pictures::cubes(&decode(rows, shapes)?))
    }

    fn text(&self, rows: &[Row], _: Overlays, width: Option<usize>) -> Result<String> {
        Ok(pictures::slices_as_text(&decode(rows, shapes)?, width))
    }

    fn export(&self, rows: &[Row], mut out: Destination) -> Result<()> {
        out.put(EXPORT_COLUMNS.join(",") + ",z\n")?;
        for row in rows {
            for (number, shape) in (1..).zip(shapes(row)?) {
                let name = format!("{},{},{number}", row.n, row.objective);
                shape
                    .points()
                    .try_for_each(|(x, y, z)| out.put(format!("{name},{x},{y},{z}\n")))?;
            }
        }
        out.finish()
    }

    fn plot(&self, kind: PlotKind) -> Result<Box<dyn Plot>> {
        if kind == PlotKind::Residuals {
            return Err(wrong_call(
                "residuals need a known limit, and none is known in three dimensions",
            ));
        }
        let title = format!("2 · cost / {}", power("n", "7/3"));
        let ball = [(mean_distance_in_ball(), "a ball")];
        Ok(Box::new(Convergence(Chart::new(title, ["towns in space", ""], &ball))))
    }
}

struct Convergence(Chart);

impl Plot for Convergence {
    fn add(&mut self, row: &Row) {
        self.0.add(row.objective, row.n, normalised_in_space(row.n, row.cost_x3));
    }

    fn into_svg(self: Box<Self>) -> Result<String> {
        Ok(charts(&[self.0]).to_svg())
    }
}
