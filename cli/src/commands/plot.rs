use std::io::IsTerminal;
use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};
use ntown_common::row::{Row, Shapes};
use ntown_common::sizes::MAX_SIZES;
use ntown_common::spec::Domain;

use crate::options::{Objectives, Source};
use crate::output::{self, PSI, mean_distance_in_ball, normalised, normalised_in_space, residual};
use crate::picture::{self, Chart, check_svg_name, power};
use crate::wrong_call;

const NO_RESIDUALS: &str = "residuals need a known limit, and none is known in three dimensions";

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
    pub async fn run(self) -> Result<()> {
        if self.output.is_none() && std::io::stdout().is_terminal() {
            return Err(wrong_call("a plot is SVG: name a file with --output plot.svg"));
        }
        check_svg_name(self.output.as_deref())?;
        let check = |domain: &Domain| match domain {
            Domain::Sites(_) => {
                Err(wrong_call("plot does not apply to sites, whose costs tend to no limit"))
            }
            Domain::Space if self.kind == Kind::Residuals => Err(wrong_call(NO_RESIDUALS)),
            _ => output::Destination::check(self.output.as_deref()),
        };
        let normalised_by = |to: &str| format!("2 · cost / {}", power("n", to));
        let mut convergence =
            Chart::new(normalised_by("5/2"), ["Φ of towns", "Ψ of cities"], &[(PSI, "ψ")]);
        let fits = [(output::TOWN_FIT, "fit of 2011"), (output::CITY_FIT_X3 / 3.0, "fit of 2011")];
        let mut residuals = Chart::new(
            format!("(cost − ψ {} / 2) / {}", power("n", "5/2"), power("n", "3/2")),
            ["towns", "cities"],
            &fits,
        );
        let ball = [(mean_distance_in_ball(), "a ball")];
        let mut in_space = Chart::new(normalised_by("7/3"), ["towns in space", ""], &ball);
        let take = |Row { n, objective, cost_x3, shapes, .. }| {
            if let Shapes::Space(_) = shapes {
                in_space.add(objective, n, normalised_in_space(n, cost_x3));
                return Ok(());
            }
            convergence.add(objective, n, normalised(n, cost_x3));
            residual(n, cost_x3).iter().for_each(|&(value, _)| residuals.add(objective, n, value));
            Ok(())
        };
        let (_, attempt) =
            self.source.each_row(Objectives::Both, MAX_SIZES, false, check, take).await?;
        let charts = match self.kind {
            _ if !in_space.is_empty() => vec![in_space],
            Kind::Residuals if residuals.is_empty() => {
                return Err(wrong_call("the 12 digits of ψ support no residual above n = 10^9"));
            }
            Kind::Residuals => vec![residuals],
            Kind::Both if !residuals.is_empty() => vec![convergence, residuals],
            _ => vec![convergence],
        };
        output::write(self.output.as_deref(), &picture::charts(&charts).to_svg())?;
        attempt.end()
    }
}
