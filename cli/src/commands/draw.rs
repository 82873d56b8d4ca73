use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};
use ntown_common::row::Row;
use ntown_common::sites::Sites;
use ntown_common::spec::Domain;

use crate::options::{Objectives, Source};
use crate::output::{self, Cell, Destination, Table, TableFormat};
use crate::picture::{self, Overlays, check_svg_name};
use crate::points::EXPORT_COLUMNS;
use crate::wrong_call;

const MAX_SIZES: u64 = 2000;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Text,
    Svg,
    /// A tikzpicture for LaTeX
    Tikz,
    /// CSV with the columns n,objective,shape,x,y, then z in space, and line,name,proven for sites
    Points,
}

#[derive(Args)]
pub struct Draw {
    /// The file to write: .svg, .tex, .csv (points) or .txt [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// [default: by the name of --output, or else text]
    #[arg(long)]
    format: Option<Format>,
    /// Show each shape's axes of symmetry
    #[arg(long)]
    axes: bool,
    /// Show the optimal continuous city of the same area (SVG and TikZ only)
    #[arg(long)]
    continuous: bool,
    #[command(flatten)]
    source: Source,
}

impl Draw {
    pub async fn run(self) -> Result<()> {
        let (path, format) = (self.output.as_deref(), self.format()?);
        let overlays = Overlays { axes: self.axes, continuous: self.continuous };
        let check = |domain: &Domain| match domain {
            Domain::Plane if self.continuous && ![Format::Svg, Format::Tikz].contains(&format) => {
                Err(wrong_call(
                    "--continuous draws a curve, which needs SVG: add --output town.svg",
                ))
            }
            Domain::Space | Domain::Sites(_) if self.axes || self.continuous => Err(wrong_call(
                "--axes and --continuous apply only to shapes in the plane, and not to sites",
            )),
            _ => Destination::check(path),
        };
        let mut rows = Vec::new();
        let keep = |row| {
            rows.push(row);
            Ok(())
        };
        let (domain, attempt) =
            self.source.each_row(Objectives::Town, MAX_SIZES, true, check, keep).await?;
        let mut out = Destination::open(path)?;
        match (format, &domain) {
            (Format::Points, Domain::Sites(sites)) => {
                return write_sites(sites, &rows, out).and(attempt.end());
            }
            (Format::Points, _) => write_points(&rows, domain == Domain::Space, &mut out)?,
            (Format::Svg, _) => out.put(picture::of(&domain, &rows, overlays)?.into_svg())?,
            (Format::Tikz, _) => out.put(picture::of(&domain, &rows, overlays)?.into_tikz())?,
            (Format::Text, _) => {
                out.put(picture::as_text(&domain, &rows, self.axes, out.columns))?
            }
        }
        out.finish()?;
        attempt.end()
    }

    fn format(&self) -> Result<Format> {
        let path = self.output.as_deref().filter(|path| path.as_os_str() != "-");
        match (self.format, output::extension(path).as_deref()) {
            (Some(format), _) => Ok(format),
            (_, Some("csv")) => Ok(Format::Points),
            (_, Some("tex" | "tikz")) => Ok(Format::Tikz),
            (_, Some("txt")) => Ok(Format::Text),
            _ if path.is_none() => Ok(Format::Text),
            _ => check_svg_name(path).map(|()| Format::Svg),
        }
    }
}

fn write_points(rows: &[Row], in_space: bool, out: &mut Destination) -> Result<()> {
    out.put(format!("{}{}\n", EXPORT_COLUMNS.join(","), if in_space { ",z" } else { "" }))?;
    for row in rows {
        let name = |number: u32| format!("{},{},{number}", row.n, row.objective);
        for (name, shape) in (1..).map(name).zip(row.shapes.in_plane()) {
            shape.points().try_for_each(|(x, y)| out.put(format!("{name},{x},{y}\n")))?;
        }
        for (name, shape) in (1..).map(name).zip(row.shapes.in_space()) {
            shape.points().try_for_each(|(x, y, z)| out.put(format!("{name},{x},{y},{z}\n")))?;
        }
    }
    Ok(())
}

fn write_sites(sites: &Sites, rows: &[Row], out: Destination) -> Result<()> {
    let dimensions = sites.dimensions() as usize;
    let names =
        [&EXPORT_COLUMNS[..], &["z"][..dimensions - 2], &["line", "name", "proven"]].concat();
    let mut table = Table::new(TableFormat::Csv, &names, out);
    let chosen = |row: &Row| sites.in_file_order(row.shapes.chosen()).into_iter();
    for (row, site) in rows.iter().flat_map(|row| chosen(row).map(move |site| (row, site))) {
        let mut cells = vec![row.n.into(), row.objective.name().into(), 1.into()];
        cells.extend(output::coordinate_cells(sites, &site));
        cells.extend([
            u64::from(site.line).into(),
            site.name.as_str().into(),
            Cell::Proven(row.unproven.is_none()),
        ]);
        table.push(cells)?;
    }
    table.finish()
}
