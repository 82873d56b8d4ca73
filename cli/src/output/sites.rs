//! Results on sites: the cost, whether it is proven, and which sites were chosen.

use anyhow::Result;
use ntown_common::pb;
use ntown_common::row::Row;
use ntown_common::sites::{Sites, point_of};
use ntown_common::text::printable;

use super::cell::as_spreadsheet_text;
use super::{Cell, Destination, Table, TableFormat, gap_cells, mean_distance};

pub const CHOSEN_NAMES: [&str; 3] = ["points", "lines", "names"];

/// In CSV, semicolons part the sites. One in a name gets a backslash, as does a backslash.
pub fn chosen_cells(sites: &Sites, chosen: &[pb::Site]) -> [Cell; 3] {
    let chosen = sites.in_file_order(chosen);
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
pub fn coordinate_cells(sites: &Sites, site: &pb::Site) -> impl Iterator<Item = Cell> {
    let point = point_of(site).into_iter().take(sites.dimensions() as usize);
    point.map(|at| Cell::Decimal(at.into(), sites.info.decimals))
}

/// Adds a table for people, with a row for each chosen site.
pub fn list_chosen(
    mut out: Destination,
    sites: &Sites,
    chosen: &[pb::Site],
    remark: &str,
) -> Result<Destination> {
    out.put(format!("\nThe {} chosen{remark}:\n", chosen.len()))?;
    let mut names = ["line", "x", "y", "z"][..=sites.dimensions() as usize].to_vec();
    names.extend(sites.has_names.then_some("name"));
    let mut table = Table::new(TableFormat::Table, &names, out);
    for site in &sites.in_file_order(chosen) {
        let mut cells = vec![u64::from(site.line).into()];
        cells.extend(coordinate_cells(sites, site));
        cells.extend(sites.has_names.then(|| site.name.as_str().into()));
        table.push(cells)?;
    }
    table.end()
}

/// The table of `solve` and `results`.
pub(super) struct SiteResults<'a> {
    sites: &'a Sites,
    table: Table,
    with_measures: bool,
    /// Whether the sites stand in cells, as in CSV and JSON.
    with_lists: bool,
    /// The rows whose sites are to be listed below a table for people.
    listed: Option<Vec<Row>>,
}

impl<'a> SiteResults<'a> {
    pub fn new(sites: &'a Sites, format: TableFormat, out: Destination, shown: Shown) -> Self {
        let mut names = vec![
            "n",
            "objective",
            "cost",
            "cost_x3",
            "shapes",
            "proven",
            "lower_bound",
            "gap",
            "gap_percent",
        ];
        names.extend(shown.measures.then_some("mean_distance"));
        names.extend(CHOSEN_NAMES);
        let mut hidden = [&["objective", "cost_x3", "shapes"][..], &CHOSEN_NAMES].concat();
        hidden.extend(["lower_bound", "gap", "gap_percent"].iter().filter(|_| !shown.gaps));
        let table = Table::new(format, &names, out).hiding_from_people(&hidden);
        let listed = (format == TableFormat::Table && shown.chosen).then(Vec::new);
        SiteResults {
            sites,
            table,
            with_measures: shown.measures,
            with_lists: format != TableFormat::Table,
            listed,
        }
    }

    pub fn push(&mut self, row: Row) -> Result<()> {
        let (Row { n, objective, cost_x3, unproven, .. }, decimals) =
            (&row, self.sites.info.decimals);
        let mut cells = vec![(*n).into(), objective.name().into()];
        cells.extend(Cell::costs(*cost_x3, decimals));
        cells.extend([Cell::Empty, Cell::Proven(unproven.is_none())]);
        cells.extend(gap_cells(*cost_x3, unproven.unwrap_or(*cost_x3), decimals)?);
        cells.extend(self.with_measures.then(|| mean_distance(*n, *objective, *cost_x3, decimals)));
        cells.extend(chosen_cells(
            self.sites,
            if self.with_lists { row.shapes.chosen() } else { &[] },
        ));
        if let Some(listed) = &mut self.listed {
            listed.push(row);
        }
        self.table.push(cells)
    }

    pub fn finish(self) -> Result<()> {
        let mut out = self.table.end()?;
        for row in self.listed.unwrap_or_default() {
            let remark = if row.unproven.is_some() { " so far, NOT PROVEN optimal" } else { "" };
            out = list_chosen(out, self.sites, row.shapes.chosen(), remark)?;
        }
        out.finish()
    }
}

/// What is added to the costs.
#[derive(Clone, Copy)]
pub(super) struct Shown {
    pub measures: bool,
    /// These two are always there in CSV and JSON.
    pub gaps: bool,
    pub chosen: bool,
}
