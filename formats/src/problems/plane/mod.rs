//! Towns and cities in the plane.
//!
//! | Files | Their job |
//! |---|---|
//! | `measures` | The paper's measures |
//! | `panel`, `geometry` | What is shown of each shape |
//! | `gallery`, `continuous`, `text` | Drawing it |

mod continuous;
mod gallery;
mod geometry;
mod measures;
mod panel;
mod text;

use anyhow::Result;
use measures::{CITY_FIT_X3, Measures, PSI, TOWN_FIT, normalised, residual};
use ntown_common::problem::plane::{Plane, shapes};
use ntown_common::row::Row;
use ntown_common::wrong_call;
use ntown_solver::Shape;

use super::{DecodedRow, Listing, Plot, PlotKind, Presentation, decode};
use crate::destination::Destination;
use crate::picture::chart::{Chart, charts, power};
use crate::picture::{Overlays, Page};
use crate::points::EXPORT_COLUMNS;
use crate::table::Cell;

type Decoded = DecodedRow<Shape>;

impl Presentation for Plane {
    fn solution_fields(&self) -> &'static [&'static str] {
        &["columns"]
    }

    fn solution_cells(&self, row: &Row) -> Result<Vec<Cell>> {
        Ok(vec![Cell::Lists(shapes(row)?.iter().map(|shape| shape.columns().into()).collect())])
    }

    fn listing(&self) -> Option<&dyn Listing> {
        None
    }

    fn measure_fields(&self) -> &'static [&'static str] {
        &measures::NAMES
    }

    fn measure_cells(&self, rows: &[Row], before: &[Row]) -> Result<Vec<Vec<Cell>>> {
        let same_size = &decode(rows, shapes)?;
        let before = &decode(before, shapes)?;
        Ok(same_size.iter().map(|row| Measures { row, same_size, before }.cells().into()).collect())
    }

    fn check_overlays(&self, _: Overlays) -> Result<()> {
        Ok(())
    }

    fn picture(&self, rows: &[Row], overlays: Overlays) -> Result<Page> {
        gallery::gallery(&panel::panels(&decode(rows, shapes)?), overlays)
    }

    fn text(&self, rows: &[Row], overlays: Overlays, width: Option<usize>) -> Result<String> {
        Ok(text::gallery_as_text(&panel::panels(&decode(rows, shapes)?), overlays.axes, width))
    }

    fn export(&self, rows: &[Row], mut out: Destination) -> Result<()> {
        out.put(EXPORT_COLUMNS.join(",") + "\n")?;
        for row in rows {
            for (number, shape) in (1..).zip(shapes(row)?) {
                let name = format!("{},{},{number}", row.n, row.objective);
                shape.points().try_for_each(|(x, y)| out.put(format!("{name},{x},{y}\n")))?;
            }
        }
        out.finish()
    }

    fn plot(&self, kind: PlotKind) -> Result<Box<dyn Plot>> {
        let title = format!("2 · cost / {}", power("n", "5/2"));
        let convergence = Chart::new(title, ["Φ of towns", "Ψ of cities"], &[(PSI, "ψ")]);
        let title = format!("(cost − ψ {} / 2) / {}", power("n", "5/2"), power("n", "3/2"));
        let fits = [(TOWN_FIT, "fit of 2011"), (CITY_FIT_X3 / 3.0, "fit of 2011")];
        let residuals = Chart::new(title, ["towns", "cities"], &fits);
        Ok(Box::new(Charts { kind, convergence, residuals }))
    }
}

struct Charts {
    kind: PlotKind,
    convergence: Chart,
    residuals: Chart,
}

impl Plot for Charts {
    fn add(&mut self, &Row { n, objective, cost_x3, .. }: &Row) {
        self.convergence.add(objective, n, normalised(n, cost_x3));
        if let Some((value, _)) = residual(n, cost_x3) {
            self.residuals.add(objective, n, value);
        }
    }

    fn into_svg(self: Box<Self>) -> Result<String> {
        let Charts { kind, convergence, residuals } = *self;
        let shown = match kind {
            PlotKind::Residuals if residuals.is_empty() => {
                return Err(wrong_call("the 12 digits of ψ support no residual above n = 10^9"));
            }
            PlotKind::Residuals => vec![residuals],
            PlotKind::Both if !residuals.is_empty() => vec![convergence, residuals],
            PlotKind::Both | PlotKind::Convergence => vec![convergence],
        };
        Ok(charts(&shown).to_svg())
    }
}
