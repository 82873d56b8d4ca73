//! Sites as Python holds them, in the order in which they were given.

use std::sync::Arc;

use anyhow::{Result, ensure};
use ntown_common::pb;
use ntown_common::site_list::{GivenSites, point_of};
use ntown_common::text::decimal;
use ntown_formats::points::Listed;
use ntown_formats::problems::sites::{self, WiringOptions};
use ntown_solver::engine::Point;
use pyo3::prelude::*;

/// `Scaled` in `ntown/_points.py` explains these. It comes as that, and goes as a dict.
#[derive(FromPyObject, IntoPyObject)]
pub(crate) struct Scaled {
    pub points: Vec<Point>,
    pub dimensions: u32,
    pub decimals: u32,
    names: Option<Vec<String>>,
    lines: Option<Vec<u32>>,
    downwards: bool,
    has_z: bool,
    wrap: Vec<String>,
    allow_repeats: bool,
}

impl Scaled {
    pub fn of_file(mut listed: Listed, dimensions: u32) -> Result<Scaled> {
        let count = listed.sets.len();
        ensure!(count == 1, "it holds {count} sets of points, and sites are one");
        let mut sites = listed.sets.remove(0);
        sites.sort_by_key(|site| site.line);
        sites.iter_mut().filter(|_| dimensions == 2).for_each(|site| site.z = 0);
        let Listed { decimals, downwards, has_z, .. } = listed;
        Ok(Scaled { downwards, has_z, ..Scaled::of(sites, dimensions, decimals) })
    }

    /// The sites of a run that another process has submitted.
    pub fn of_run(given: &GivenSites) -> Result<Scaled> {
        let mut sites: Vec<pb::Site> = given.all().collect::<Result<_>>()?;
        sites.sort_by_key(|site| site.line);
        let info = &given.info;
        let period = |&units: &u64| decimal(units.into(), info.decimals);
        Ok(Scaled {
            downwards: info.downwards,
            wrap: info.periods.iter().map(period).collect(),
            allow_repeats: info.allows_repeats,
            ..Scaled::of(sites, given.dimensions(), info.decimals)
        })
    }

    fn of(sites: Vec<pb::Site>, dimensions: u32, decimals: u32) -> Scaled {
        let has_names = sites.iter().any(|site| !site.name.is_empty());
        Scaled {
            points: sites.iter().map(point_of).collect(),
            dimensions,
            decimals,
            lines: Some(sites.iter().map(|site| site.line).collect()),
            names: has_names.then(|| sites.into_iter().map(|site| site.name).collect()),
            downwards: false,
            has_z: false,
            wrap: Vec::new(),
            allow_repeats: false,
        }
    }

    pub fn is_wired(&self) -> bool {
        self.allow_repeats || !self.wrap.is_empty()
    }

    pub fn load(self) -> Result<Arc<GivenSites>> {
        let periods = self.wrap.iter().map(|period| period.parse()).collect::<Result<_>>()?;
        let wiring = WiringOptions { periods, allows_repeats: self.allow_repeats };
        let mut names = self.names.into_iter().flatten();
        let mut lines = self.lines.into_iter().flatten();
        // Without a file, a site's line is its position. It tells the sites of one place apart.
        let site = |([x, y, z], position): (Point, u32)| {
            let line = lines.next().unwrap_or(position);
            pb::Site { x, y, z, line, name: names.next().unwrap_or_default() }
        };
        let sets = vec![self.points.into_iter().zip(1..).map(site).collect()];
        let Scaled { decimals, downwards, has_z, .. } = self;
        sites::of(Listed { sets, decimals, downwards, has_z }, self.dimensions, &wiring)
    }
}

/// For each index among the given sites, the number by which solutions name that site.
pub(crate) fn numbers_by_index(sites: &GivenSites) -> Vec<u32> {
    let mut numbers = Vec::from_iter(0..sites.info.count as u32);
    sites.sort_as_in_file(&mut numbers);
    numbers
}
