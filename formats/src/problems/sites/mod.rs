//! Results on sites: which sites were chosen, with their lines and names.

mod files;
mod pictures;
mod view;
mod wiring;
mod wiring_marks;

use anyhow::Result;
pub use files::{dimensions_of, of, score};
use ntown_common::pb;
use ntown_common::row::Row;
use ntown_common::site_list::{GivenSites, point_of};
use ntown_common::text::printable;
use ntown_common::wrong_call;
pub use wiring::WiringOptions;

use super::{DecodedRow, Listing, Plot, PlotKind, Presentation, decode, refuse_overlays};
use crate::destination::Destination;
use crate::picture::{Overlays, Page};
use crate::points::EXPORT_COLUMNS;
use crate::table::{Cell, Table, TableFormat, as_spreadsheet_text};

type Decoded = DecodedRow<pb::Site>;

impl Presentation for GivenSites {
    fn solution_fields(&self) -> &'static [&'static str] {
        &["points", "lines", "names"]
    }

    fn solution_cells(&self, row: &Row) -> Result<Vec<Cell>> {
        Ok(chosen_cells(self, &self.chosen(row)?).into())
    }

    fn listing(&self) -> Option<&dyn Listing> {
        Some(self)
    }

    fn measure_fields(&self) -> &'static [&'static str] {
        &["mean_distance"]
    }

    fn measure_cells(&self, rows: &[Row], _: &[Row]) -> Result<Vec<Vec<Cell>>> {
        let mean =
            |row: &Row| Cell::mean_distance(row.n, row.objective, row.cost_x3, self.info.decimals);
        Ok(rows.iter().map(|row| vec![mean(row)]).collect())
    }

    fn check_overlays(&self, overlays: Overlays) -> Result<()> {
        refuse_overlays(overlays)
    }

    fn picture(&self, rows: &[Row], _: Overlays) -> Result<Page> {
        Ok(pictures::sites_picture(self, &decode(rows, |row| self.chosen_by_line(row))?))
    }

    fn text(&self, rows: &[Row], _: Overlays, width: Option<usize>) -> Result<String> {
        Ok(pictures::sites_as_text(self, &decode(rows, |row| self.chosen_by_line(row))?, width))
    }

    fn export(&self, rows: &[Row], out: Destination) -> Result<()> {
        let z = &["z"][..self.dimensions() as usize - 2];
        let names = [&EXPORT_COLUMNS[..], z, &["line", "name", "proven"]].concat();
        let mut table = Table::new(TableFormat::Csv, &names, out);
        for row in rows {
            for site in self.chosen(row)? {
                let mut cells = vec![row.n.into(), row.objective.name().into(), 1.into()];
                cells.extend(coordinate_cells(self, &site));
                cells.push(u64::from(site.line).into());
                cells.push(site.name.as_str().into());
                cells.push(Cell::Proven(row.unproven.is_none()));
                table.push(cells)?;
            }
        }
        table.finish()
    }

    fn plot(&self, _: PlotKind) -> Result<Box<dyn Plot>> {
        Err(wrong_call("plot does not apply to sites, whose costs tend to no limit"))
    }
}

impl Listing for GivenSites {
    fn list(&self, row: &Row, remark: &str, mut out: Destination) -> Result<Destination> {
        out.put(format!("\nThe {} chosen{remark}:\n", row.n))?;
        let mut names = ["line", "x", "y", "z"][..=self.dimensions() as usize].to_vec();
        names.extend(self.has_names.then_some("name"));
        let mut table = Table::new(TableFormat::Table, &names, out);
        for site in self.chosen(row)? {
            let mut cells = vec![u64::from(site.line).into()];
            cells.extend(coordinate_cells(self, &site));
            cells.extend(self.has_names.then(|| site.name.as_str().into()));
            table.push(cells)?;
        }
        table.end()
    }

    fn lacks_names(&self) -> Result<Option<String>> {
        if !self.has_names {
            return Ok(Some(
                "needs sites with names: say which column has them with --names".into(),
            ));
        }
        for site in self.all() {
            let pb::Site { name, line, .. } = site?;
            if name.trim().is_empty() {
                return Ok(Some(format!(
                    "needs a name for each site, and line {line} has none: choose another column with --names"
                )));
            }
        }
        Ok(None)
    }

    fn names(&self, row: &Row) -> Result<Vec<String>> {
        Ok(self.chosen(row)?.into_iter().map(|site| site.name).collect())
    }
}

/// In CSV, semicolons part the sites. One in a name gets a backslash, as does a backslash.
fn chosen_cells(sites: &GivenSites, chosen: &[pb::Site]) -> [Cell; 3] {
    let list = |plain: &dyn Fn(&pb::Site) -> String, json: &dyn Fn(&pb::Site) -> String| {
        let plain = chosen.iter().map(plain).collect::<Vec<_>>().join(";");
        Cell::List {
            plain,
            json: format!("[{}]", chosen.iter().map(json).collect::<Vec<_>>().join(",")),
        }
    };
    let point = |site: &pb::Site, between: &str| sites.coordinates(point_of(site)).join(between);
    let line = |site: &pb::Site| site.line.to_string();
    let name = |site: &pb::Site| {
        as_spreadsheet_text(&printable(&site.name.replace('\\', "\\\\").replace(';', "\\;")))
    };
    let quoted = |site: &pb::Site| serde_json::Value::from(site.name.as_str()).to_string();
    [
        list(&|site| point(site, " "), &|site| format!("[{}]", point(site, ","))),
        list(&line, &line),
        if sites.has_names { list(&name, &quoted) } else { Cell::Empty },
    ]
}

/// x, y, and z in three dimensions.
fn coordinate_cells(sites: &GivenSites, site: &pb::Site) -> impl Iterator<Item = Cell> {
    let point = point_of(site).into_iter().take(sites.dimensions() as usize);
    point.map(|at| Cell::Decimal(at.into(), sites.info.decimals))
}
