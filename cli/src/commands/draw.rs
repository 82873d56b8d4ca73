//! `ntown draw`.

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};
use ntown_common::row::Detail;
use ntown_common::spec::LoadedSpec;
use ntown_common::wrong_call;
use ntown_formats::destination::{Destination, extension};
use ntown_formats::picture::{Overlays, check_svg_name};
use ntown_solver::Objective;

use crate::context::Context;
use crate::options::{Selection, Source};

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
    pub async fn run(self, context: &Context) -> Result<()> {
        let path = self.output.as_deref();
        let format = self.format()?;
        let overlays = Overlays { axes: self.axes, continuous: self.continuous };
        let check = |spec: &LoadedSpec| {
            context.presentation(spec)?.check_overlays(overlays)?;
            if self.continuous && ![Format::Svg, Format::Tikz].contains(&format) {
                return Err(wrong_call(
                    "--continuous draws a curve, which needs SVG: add --output town.svg",
                ));
            }
            Destination::check(path, &self.source.inputs())
        };
        let mut selection =
            self.source.select(&[Objective::Town], MAX_SIZES, check, context).await?;
        let mut rows = Vec::new();
        selection.each_row(Detail::Solutions, |row| rows.push(row)).await?;
        let Selection { wanted, attempt, .. } = selection;
        let presentation = context.presentation(&wanted)?;
        let mut out = Destination::open(path)?;
        let text = match format {
            Format::Points => return presentation.export(&rows, out).and(attempt.end()),
            Format::Svg => presentation.picture(&rows, overlays)?.into_svg(),
            Format::Tikz => presentation.picture(&rows, overlays)?.into_tikz(),
            Format::Text => presentation.text(&rows, overlays, out.columns)?,
        };
        out.put(text)?;
        out.finish()?;
        attempt.end()
    }

    fn format(&self) -> Result<Format> {
        let path = self.output.as_deref().filter(|path| path.as_os_str() != "-");
        match (self.format, extension(path).as_deref()) {
            (Some(format), _) => Ok(format),
            (_, Some("csv")) => Ok(Format::Points),
            (_, Some("tex" | "tikz")) => Ok(Format::Tikz),
            (_, Some("txt")) => Ok(Format::Text),
            _ if path.is_none() => Ok(Format::Text),
            _ => check_svg_name(path).map(|()| Format::Svg),
        }
    }
}
