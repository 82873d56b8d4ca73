//! A file of sites, and how long to search among them.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::Args;
use ntown_common::pb;
use ntown_common::sites::Sites;
use ntown_common::spec::Domain;

use super::parse_seconds;
use crate::points::{self, Listed, ReadFlags, ReadOptions};
use crate::wrong_call;

#[derive(Args)]
pub struct SiteFile {
    /// Choose among the points of this file, or of standard input for -. It may be a table, a list,
    /// a picture, a Moving AI map or TSPLIB. Distances ignore walls and do not wrap around
    #[arg(long, value_name = "FILE")]
    sites: Option<PathBuf>,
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

    /// The sites, or else the whole grid. `dimensions` is what the user has asked for.
    pub fn domain(&self, dimensions: Option<u32>, quiet: bool) -> Result<Domain> {
        Ok(match self.read(dimensions, quiet)? {
            Some(sites) => Domain::Sites(sites),
            None => Domain::with_dimensions(dimensions.unwrap_or(2))?,
        })
    }

    fn read(&self, dimensions: Option<u32>, quiet: bool) -> Result<Option<Arc<Sites>>> {
        let Some(path) = self.path() else { return Ok(None) };
        let listed =
            points::load(Some(path), quiet, |file| points::read_exactly(file, &self.reading()))?;
        self.sites_of(path, listed, dimensions).map(Some)
    }

    /// The sites, and a choice among them from a file or from standard input.
    pub fn read_with_choice(
        &self,
        choice: Option<&Path>,
        dimensions: Option<u32>,
    ) -> Result<Option<(Arc<Sites>, Listed)>> {
        let Some(path) = self.path() else { return Ok(None) };
        let options = self.reading();
        let (listed, used) =
            points::load(Some(path), false, |file| points::read_sites(file, &options))?;
        let sites = self.sites_of(path, listed, dimensions)?;
        let (chosen, _) =
            points::load(choice, false, |file| points::read_choice(file, &options, used))?;
        Ok(Some((sites, chosen)))
    }

    fn sites_of(&self, path: &Path, listed: Listed, asked: Option<u32>) -> Result<Arc<Sites>> {
        let own = if listed.z_varies() { 3 } else { 2 };
        if asked.is_some_and(|asked| asked < own) {
            return Err(wrong_call(
                "z varies, so these sites are not in the plane. To ignore it, name just two columns with --x and --y, or with --columns",
            ));
        }
        let name = if path.as_os_str() == "-" {
            "standard input".into()
        } else {
            path.display().to_string()
        };
        // Rounding may have put two sites in one place.
        let rounded = self.reading().round.map(|decimals| format!(" with --round {decimals}"));
        only_set(listed, asked.unwrap_or(own)).with_context(|| {
            format!("cannot use the sites of {name}{}", rounded.unwrap_or_default())
        })
    }
}

fn only_set(mut listed: Listed, dimensions: u32) -> Result<Arc<Sites>> {
    let count = listed.sets.len();
    ensure!(count == 1, "it holds {count} sets of points, and sites are one");
    let mut given = listed.sets.remove(0);
    given.iter_mut().filter(|_| dimensions == 2).for_each(|site| site.z = 0);
    let Listed { decimals, downwards, .. } = listed;
    Sites::new(given, dimensions, &pb::SitesInfo { decimals, downwards, ..Default::default() })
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
