//! A file of sites, and how long to search among them.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context as _, Result};
use clap::{ArgAction, Args};
use ntown_common::problem::Instance;
use ntown_common::site_list::GivenSites;
use ntown_formats::points::{self, Listed, Period, ReadOptions, Reading};
use ntown_formats::problems::sites::WiringOptions;
use ntown_formats::problems::{Scored, sites};

use super::{ReadFlags, parse_seconds};
use crate::context::Context;
use crate::load::load;

#[derive(Args)]
pub struct SiteFile {
    /// Choose among the points of this file, or of standard input for -. It may be a table, a list,
    /// a picture, a Moving AI map or TSPLIB. Distances ignore walls
    #[arg(long, value_name = "FILE")]
    sites: Option<PathBuf>,
    /// With --sites, the length after which each axis meets itself, or 0 for a straight one: 16,16
    /// or 25,0,24. Distances then go the shorter way round
    #[arg(long, value_name = "PERIODS", requires = "sites")]
    #[arg(value_delimiter = ',', action = ArgAction::Set, allow_hyphen_values = true)]
    wrap: Vec<Period>,
    /// With --sites, let several sites share a place. Among them, names and then lines break ties
    #[arg(long, requires = "sites")]
    allow_repeats: bool,
    #[command(flatten)]
    reading: ReadFlags,
}

impl SiteFile {
    pub fn path(&self) -> Option<&Path> {
        self.sites.as_deref()
    }

    pub fn reading(&self) -> ReadOptions {
        self.reading.options()
    }

    fn wiring(&self) -> WiringOptions {
        WiringOptions { periods: self.wrap.clone(), allows_repeats: self.allow_repeats }
    }

    fn noting_wiring<T>(&self, reading: Reading<T>) -> Reading<T> {
        Reading { summary: reading.summary + &self.wiring().summary(), ..reading }
    }

    /// The sites, or else the whole grid. `dimensions` is what the user has asked for.
    pub fn instance(
        &self,
        dimensions: Option<u32>,
        context: &Context,
    ) -> Result<Arc<dyn Instance>> {
        let Some(path) = self.path() else {
            return context.registry.catalog.grid(dimensions.unwrap_or(2));
        };
        let listed = load(Some(path), context.quiet, |file| {
            Ok(self.noting_wiring(points::read_exactly(file, &self.reading())?))
        })?;
        Ok(self.sites_of(path, listed, dimensions)?)
    }

    /// Reads the user's own sets from a file or from standard input, and scores them: among the
    /// sites, or else on the whole grid.
    pub fn score(
        &self,
        own: Option<&Path>,
        dimensions: Option<u32>,
        context: &Context,
    ) -> Result<(Arc<dyn Instance>, Vec<Scored>)> {
        let options = self.reading();
        let Some(path) = self.path() else {
            let figures = load(own, context.quiet, |file| points::read(file, &options))?;
            let grid =
                context.registry.catalog.grid(points::dimensions_of(&figures, dimensions)?)?;
            let objectives = grid.problem().objectives();
            let score = |figure: &points::Figure| {
                let costs = objectives.iter().filter_map(|&one| Some((one, figure.cost_x3(one)?)));
                (figure.size(), costs.collect())
            };
            return Ok((grid, figures.iter().map(score).collect()));
        };
        let (listed, used) = load(Some(path), context.quiet, |file| {
            Ok(self.noting_wiring(points::read_sites(file, &options)?))
        })?;
        let sites = self.sites_of(path, listed, dimensions)?;
        let (chosen, _) =
            load(own, context.quiet, |file| points::read_choice(file, &options, used))?;
        let scored = sites::score(&sites, &chosen).context("cannot score this choice")?;
        Ok((sites, scored))
    }

    fn sites_of(&self, path: &Path, listed: Listed, asked: Option<u32>) -> Result<Arc<GivenSites>> {
        let dimensions = sites::dimensions_of(&listed, asked)?;
        let name = if path.as_os_str() == "-" {
            "standard input".into()
        } else {
            path.display().to_string()
        };
        // Rounding may have put two sites in one place.
        let rounded = self.reading().round.map(|decimals| format!(" with --round {decimals}"));
        sites::of(listed, dimensions, &self.wiring()).with_context(|| {
            format!("cannot use the sites of {name}{}", rounded.unwrap_or_default())
        })
    }
}

#[derive(Args)]
pub struct TimeLimit {
    /// With --sites, stop after this long, and give the best sets so far as not proven
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, requires = "sites")]
    time_limit: Option<f64>,
}

impl TimeLimit {
    pub fn duration(&self) -> Option<Duration> {
        self.time_limit.map(Duration::from_secs_f64)
    }
}
