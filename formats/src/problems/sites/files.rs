//! Sites from a file, and a user's own choices among them.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::{Result, bail, ensure};
use ntown_common::pb;
use ntown_common::site_list::{GivenSites, point_of};
use ntown_common::text::decimal;
use ntown_solver::Objective;

use crate::points::Listed;
use crate::problems::Scored;

/// The sites that a file lists.
pub fn of(mut listed: Listed, dimensions: u32) -> Result<Arc<GivenSites>> {
    let count = listed.sets.len();
    ensure!(count == 1, "it holds {count} sets of points, and sites are one");
    let mut given = listed.sets.remove(0);
    given.iter_mut().filter(|_| dimensions == 2).for_each(|site| site.z = 0);
    let Listed { decimals, downwards, .. } = listed;
    GivenSites::new(given, dimensions, &pb::SitesInfo { decimals, downwards, ..Default::default() })
}

/// Refuses a point that is no site, or that is chosen twice.
pub fn score(sites: &GivenSites, listed: &Listed) -> Result<Vec<Scored>> {
    let [theirs, own] = [sites.info.decimals, listed.decimals].map(|it| 10i128.pow(it));
    let ignores_z = sites.dimensions() == 2 && !listed.z_varies();
    let score = |set: &Vec<pb::Site>| {
        let mut lines = BTreeMap::new();
        for site in set {
            let mut point = point_of(site).map(i128::from);
            point[2] *= i128::from(!ignores_z);
            let order = |other: &[i64; 3]| {
                other.map(|at| i128::from(at) * own).cmp(&point.map(|at| at * theirs))
            };
            let shown = || {
                let given = point.iter().take(if ignores_z { 2 } else { 3 });
                let given: Vec<String> = given.map(|&at| decimal(at, listed.decimals)).collect();
                format!("line {}: the point ({})", site.line, given.join(", "))
            };
            let Ok(number) = sites.set.points().binary_search_by(order) else {
                bail!("{} is not one of the sites", shown());
            };
            if let Some(first) = lines.insert(number as u32, site.line) {
                bail!("{} is repeated, from line {first}", shown());
            }
        }
        let cost = sites.set.cost(&Vec::from_iter(lines.into_keys()));
        Ok((set.len() as u64, vec![(Objective::Town, 3 * cost)]))
    };
    listed.sets.iter().map(score).collect()
}
