use std::io::{IsTerminal, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::{Args, ValueEnum};
use ntown_common::row::{Row, Shapes};

use crate::options::{Objectives, Source};
use crate::picture::{
    Overlays, check_svg_name, cubes_as_svg, gallery_as_svg, gallery_as_text, panels, slices_as_text,
};
use crate::{output, points, wrong_call};

const MAX_SIZES: u64 = 2000;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Text,
    Svg,
    /// CSV with the columns n,objective,shape,x,y, and z in space
    Points,
}

#[derive(Args)]
pub struct Draw {
    /// The file to write: .svg, .csv (points) or .txt [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// [default: by the name of --output, or else text]
    #[arg(long)]
    format: Option<Format>,
    /// Show each shape's axes of symmetry
    #[arg(long)]
    axes: bool,
    /// Show the optimal continuous city of the same area (SVG only)
    #[arg(long)]
    continuous: bool,
    #[command(flatten)]
    source: Source,
}

impl Draw {
    pub async fn run(self) -> Result<()> {
        let (path, format) = (self.output.as_deref(), self.format()?);
        self.check_overlays(self.source.is_in_space())?;
        if self.continuous && format != Format::Svg {
            return Err(wrong_call(
                "--continuous draws a curve, which needs SVG: add --output town.svg",
            ));
        }
        let mut rows = Vec::new();
        let keep = |row| {
            rows.push(row);
            Ok(())
        };
        self.source.each_row(Objectives::Town, MAX_SIZES, true, keep).await?;
        let in_space = rows.iter().any(|row: &Row| matches!(row.shapes, Shapes::Space(_)));
        self.check_overlays(in_space)?;
        let on_terminal = path.is_none() && std::io::stdout().is_terminal();
        let width = on_terminal.then(|| console::Term::stdout().size().1.into());
        let overlays = Overlays { axes: self.axes, continuous: self.continuous };
        let picture = match format {
            Format::Points => {
                let written = write_points(&rows, in_space, &mut output::destination(path)?);
                return written.context("cannot write the output");
            }
            Format::Svg if in_space => cubes_as_svg(&rows),
            Format::Svg => gallery_as_svg(&panels(&rows), overlays)?,
            Format::Text if in_space => slices_as_text(&rows, width),
            Format::Text => gallery_as_text(&panels(&rows), self.axes, width),
        };
        output::write(path, &picture)
    }

    fn check_overlays(&self, in_space: bool) -> Result<()> {
        match in_space && (self.axes || self.continuous) {
            true => Err(wrong_call("--axes and --continuous apply only to shapes in the plane")),
            false => Ok(()),
        }
    }

    fn format(&self) -> Result<Format> {
        let Some(path) =
            self.output.as_deref().filter(|path| self.format.is_none() && path.as_os_str() != "-")
        else {
            return Ok(self.format.unwrap_or(Format::Text));
        };
        match path.extension().map(|extension| extension.to_ascii_lowercase()) {
            Some(extension) if extension == "csv" => Ok(Format::Points),
            Some(extension) if extension == "txt" => Ok(Format::Text),
            _ => check_svg_name(Some(path)).map(|()| Format::Svg),
        }
    }
}

fn write_points(rows: &[Row], in_space: bool, out: &mut dyn Write) -> std::io::Result<()> {
    writeln!(out, "{}{}", points::EXPORT_COLUMNS.join(","), if in_space { ",z" } else { "" })?;
    for row in rows {
        let name = |number: u32| format!("{},{},{number}", row.n, row.objective);
        for (name, shape) in (1..).map(name).zip(row.shapes.in_plane()) {
            shape.points().try_for_each(|(x, y)| writeln!(out, "{name},{x},{y}"))?;
        }
        for (name, shape) in (1..).map(name).zip(row.shapes.in_space()) {
            shape.points().try_for_each(|(x, y, z)| writeln!(out, "{name},{x},{y},{z}"))?;
        }
    }
    out.flush()
}
