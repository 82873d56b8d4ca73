//! What a run is to solve.

use std::path::Path;

use anyhow::{Context as _, Result};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use ntown_common::sizes::{Sizes, parse_spans};
use ntown_common::spec::{LoadedSpec, method_named};
use ntown_common::wrong_call;
use ntown_formats::problems::Registry;
use ntown_solver::{Method, Objective};

use super::{SiteFile, TimeLimit};
use crate::context::Context;

pub const SIZES_HELP: &str = "Sizes and ranges: 80, 1..80, 1-80, 1e6, 10^6, 10**6 or 1_000_000";

#[derive(Args)]
#[command(mut_group("reading", |group| group.requires("sites")))]
pub struct RunOptions {
    #[arg(required = true, help = SIZES_HELP, allow_negative_numbers = true)]
    sizes: Vec<String>,
    /// What to minimise: distances between grid points, or between unit squares
    #[arg(long, default_value = "town")]
    objective: Objectives,
    /// The exact method. All give the same results, and branch is by far the fastest
    #[arg(long, default_value = "branch", value_parser = method_parser())]
    method: Method,
    /// 2 for the plane, and 3 for towns in space [default: 2, or what the sites have]
    #[arg(long, value_name = "2|3", value_parser = parse_dimensions)]
    dimensions: Option<u32>,
    #[command(flatten)]
    pub limit: TimeLimit,
    #[command(flatten)]
    sites: SiteFile,
}

impl RunOptions {
    pub fn spec(&self, context: &Context) -> Result<LoadedSpec> {
        let sizes = sizes(&self.sizes)?;
        let instance = self.sites.instance(self.dimensions, context)?;
        LoadedSpec::new(instance, sizes, self.objective.list(), self.method).map_err(wrong_call)
    }

    /// The files that it reads.
    pub fn inputs(&self) -> Vec<&Path> {
        self.sites.path().into_iter().collect()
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

/// The shell has cut `1 .. 80` into words, so they are read together.
pub fn sizes(words: &[String]) -> Result<Sizes> {
    parse_spans(&words.join(" ")).and_then(Sizes::new).map_err(wrong_call)
}

pub fn method_parser() -> impl TypedValueParser<Value = Method> {
    PossibleValuesParser::new(Method::ALL.iter().map(|method| method.name()))
        .try_map(|name| method_named(&name))
}

pub fn parse_dimensions(text: &str) -> Result<u32> {
    let dimensions = text.parse().ok().context("write 2 or 3")?;
    Registry::standard().catalog.grid(dimensions).map(|_| dimensions)
}
