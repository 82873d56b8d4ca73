use anyhow::{Context, Result};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use ntown_common::sizes::{Sizes, parse_span};
use ntown_common::span::Span;
use ntown_common::spec::{Domain, RunSpec, method_named};
use ntown_solver::{Method, Objective};

use crate::wrong_call;

pub const SIZES_HELP: &str = "Sizes and ranges: 80, 1..80, 1-80, 1e6, 10^6 or 1_000_000";

#[derive(Args)]
pub struct Problem {
    #[arg(required = true, help = SIZES_HELP, value_parser = parse_span, allow_negative_numbers = true)]
    sizes: Vec<Span>,
    /// What to minimise: distances between grid points, or between unit squares
    #[arg(long, default_value = "town")]
    objective: Objectives,
    /// The exact method. All give the same results, and branch is by far the fastest
    #[arg(long, default_value = "branch", value_parser = method_parser())]
    method: Method,
    /// 2 for the plane, and 3 for towns in space
    #[arg(long, default_value = "2", value_name = "2|3", value_parser = parse_dimensions)]
    dimensions: Domain,
}

impl Problem {
    pub fn spec(&self) -> Result<RunSpec> {
        RunSpec::in_domain(self.dimensions, sizes(&self.sizes)?, self.objective.list(), self.method)
            .map_err(wrong_call)
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Objectives {
    Town,
    City,
    Both,
}

impl Objectives {
    pub fn list(self) -> &'static [Objective] {
        match self {
            Objectives::Town => &[Objective::Town],
            Objectives::City => &[Objective::City],
            Objectives::Both => &Objective::ALL,
        }
    }
}

pub fn sizes(spans: &[Span]) -> Result<Sizes> {
    Sizes::new(spans.to_vec()).map_err(wrong_call)
}

pub fn method_parser() -> impl TypedValueParser<Value = Method> {
    PossibleValuesParser::new(Method::ALL.iter().map(|method| method.name()))
        .try_map(|name| method_named(&name))
}

pub fn parse_dimensions(text: &str) -> Result<Domain> {
    Domain::with_dimensions(text.parse().ok().context("write 2 or 3")?)
}
