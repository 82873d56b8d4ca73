//! Sites from a file, and a user's own choices among them.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::{Result, bail, ensure};
use ntown_common::site_list::{GivenSites, point_of};
use ntown_common::text::decimal;
use ntown_common::{pb, wrong_call};
use ntown_solver::Objective;

use super::WiringOptions;
use crate::points::Listed;
use crate::problems::Scored;

/// Those that the user has asked for, or else those that the sites need.
pub fn dimensions_of(listed: &Listed, asked: Option<u32>) -> Result<u32> {
    let own = if listed.z_varies() { 3 } else { 2 };
    if asked.is_some_and(|asked| asked < own) {
        return Err(wrong_call(
            "z varies, so these sites are not in the plane. To ignore it, name just two columns with --x and --y, or with --columns",
        ));
    }
    Ok(asked.unwrap_or(own))
}

/// The sites that a file lists.
pub fn of(mut listed: Listed, dimensions: u32, wiring: &WiringOptions) -> Result<Arc<GivenSites>> {
    let count = listed.sets.len();
    ensure!(count == 1, "it holds {count} sets of points, and sites are one");
    listed.sets[0].iter_mut().filter(|_| dimensions == 2).for_each(|site| site.z = 0);
    let periods = wiring.fit(&mut listed, dimensions)?;
    let allows_repeats = wiring.allows_repeats;
    let Listed { decimals, downwards, .. } = listed;
    let info = pb::SitesInfo { decimals, downwards, periods, allows_repeats, ..Default::default() };
    GivenSites::new(listed.sets.remove(0), dimensions, &info)
}

/// Refuses a point that is no site, or that is chosen more often than its place has sites.
pub fn score(sites: &GivenSites, listed: &Listed) -> Result<Vec<Scored>> {
    let [theirs, own] = [sites.info.decimals, listed.decimals].map(|it| 10i128.pow(it));
    let ignores_z = sites.dimensions() == 2 && !listed.z_varies();
    let score = |set: &Vec<pb::Site>| {
        // By the first site of a place: the line that first chose it, and how often it is chosen.
        let mut places = BTreeMap::new();
        let mut numbers = Vec::with_capacity(set.len());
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
            let points = sites.set.points();
            let first = points.partition_point(|other| order(other).is_lt());
            let room = points.partition_point(|other| order(other).is_le()) - first;
            ensure!(room > 0, "{} is not one of the sites", shown());
            let (line, taken) = places.entry(first).or_insert((site.line, 0));
            if *taken == room {
                ensure!(room > 1, "{} is repeated, from line {line}", shown());
                bail!("{} is chosen more often than the {room} sites of that place", shown());
            }
            numbers.push((first + *taken) as u32);
            *taken += 1;
        }
        let cost = sites.set.cost(&numbers);
        Ok((set.len() as u64, vec![(Objective::Town, 3 * cost)]))
    };
    listed.sets.iter().map(score).collect()
}
