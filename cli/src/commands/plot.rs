//! `ntown plot`.

use std::io::IsTerminal;
use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};
use ntown_common::row::Detail;
use ntown_common::sizes::MAX_SIZES;
use ntown_common::spec::LoadedSpec;
use ntown_common::wrong_call;
use ntown_formats::destination::{self, Destination};
use ntown_formats::picture::check_svg_name;
use ntown_formats::problems::PlotKind;
use ntown_solver::Objective;

use crate::context::Context;
use crate::options::Source;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Kind {
    /// Φ of towns and Ψ of cities, which both tend to ψ
    Convergence,
    /// (cost − ψn^2.5/2) / n^1.5
    Residuals,
    /// One above the other
    Both,
}

#[derive(Args)]
pub struct Plot {
    #[arg(long, default_value = "both")]
    kind: Kind,
    /// The SVG file to write [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    source: Source,
}

impl Plot {
    pub async fn run(self, context: &Context) -> Result<()> {
        if self.output.is_none() && std::io::stdout().is_terminal() {
            return Err(wrong_call("a plot is SVG: name a file with --output plot.svg"));
        }
        check_svg_name(self.output.as_deref())?;
        let kind = match self.kind {
            Kind::Convergence => PlotKind::Convergence,
            Kind::Residuals => PlotKind::Residuals,
            Kind::Both => PlotKind::Both,
        };
        let check = |spec: &LoadedSpec| {
            context.presentation(spec)?.plot(kind)?;
            Destination::check(self.output.as_deref(), &self.source.inputs())
        };
        let mut selection = self.source.select(&Objective::ALL, MAX_SIZES, check, context).await?;
        let mut plot = context.presentation(&selection.wanted)?.plot(kind)?;
        selection.each_row(Detail::Costs, |row| plot.add(&row)).await?;
        destination::write(self.output.as_deref(), &plot.into_svg()?)?;
        selection.attempt.end()
    }
}
