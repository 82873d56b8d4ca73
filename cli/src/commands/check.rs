use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::Args;
use ntown_common::sites::{Sites, point_of};
use ntown_common::sizes::Sizes;
use ntown_common::spec::{Domain, RunSpec};
use ntown_common::text::decimal;
use ntown_solver::{Method, Objective};

use crate::options::{Machine, SiteFile, TimeLimit, parse_dimensions};
use crate::output::{Cell, GAP_NAMES, RANGE_NAMES, TableOptions, mean_distance};
use crate::points::{self, Figure, Listed};
use crate::solver::optima;
use crate::{note, wrong_call};

#[derive(Args)]
pub struct Check {
    /// A table of x, y and perhaps z, JSON, an (x, y) list, a picture of # and ., a matrix of 0 and 1,
    /// a Moving AI map, TSPLIB, or what ntown exports.
    /// Standard input is - or no FILE. The limits are 256 MiB and coordinates within ±10⁹
    file: Option<PathBuf>,
    #[command(flatten)]
    table: TableOptions,
    /// Compare with the optimum in the plane, or in space [default: 3 if z varies, and otherwise 2]
    #[arg(long, value_name = "2|3", value_parser = parse_dimensions)]
    dimensions: Option<u32>,
    #[command(flatten)]
    limit: TimeLimit,
    #[command(flatten)]
    machine: Machine,
    #[command(flatten)]
    sites: SiteFile,
}

/// The size of one of the user's sets, and its tripled cost for each objective.
type Scored = (u64, Vec<(Objective, u128)>);

impl Check {
    pub async fn run(self) -> Result<()> {
        let (domain, scored) = self.read()?;
        self.table.check()?;
        let mut sizes: Vec<u64> = scored.iter().map(|&(n, _)| n).collect();
        sizes.dedup();
        let objectives = if domain == Domain::Plane { &Objective::ALL[..] } else { &[] };
        let decimals = domain.decimals();
        let spec = RunSpec::in_domain(domain, Sizes::of(sizes)?, objectives, Method::default())?;
        if spec.domain.sites().is_some() {
            announce(&scored, decimals);
        }
        let limit = self.limit.duration();
        let (optima, attempt) = optima(&spec, &self.machine, limit).await?;
        let has_range = limit.is_some() || attempt.end().is_err();
        let range_names = if has_range { &RANGE_NAMES[..] } else { &[] };
        let own = ["shape", "n", "objective", "cost", "cost_x3", "mean_distance"];
        let hidden = if scored.len() > 1 { &["cost_x3"][..] } else { &["cost_x3", "shape"] };
        let table =
            self.table.start(&[&own[..], &GAP_NAMES, &["optimal"], range_names].concat())?;
        let mut table = table.hiding_from_people(hidden).narrow();
        for (number, (n, costs)) in (1u64..).zip(scored) {
            for (objective, cost_x3) in costs {
                let optimum = *optima.get(&(n, objective)).context("an optimum is missing")?;
                let mut cells = vec![number.into(), n.into(), objective.name().into()];
                cells.extend(Cell::costs(cost_x3, decimals));
                cells.push(mean_distance(n, objective, cost_x3, decimals));
                cells.extend(optimum.gap_cells(cost_x3, decimals)?);
                cells.push(optimum.is(cost_x3).map(Cell::Flag).into());
                if has_range {
                    cells.extend(optimum.range_cells(cost_x3, decimals)?);
                }
                table.push(cells)?;
            }
        }
        table.finish()?;
        attempt.end()
    }

    fn read(&self) -> Result<(Domain, Vec<Scored>)> {
        let file = self.file.as_deref();
        if self.sites.path() == Some(Path::new("-"))
            && file.is_none_or(|file| file == Path::new("-"))
        {
            return Err(wrong_call(
                "the points and the sites cannot both come from standard input",
            ));
        }
        if let Some((sites, listed)) = self.sites.read_with_choice(file, self.dimensions)? {
            let scored = score_choices(&sites, &listed).context("cannot score this choice")?;
            return Ok((Domain::Sites(sites), scored));
        }
        let figures = points::load(file, false, |file| points::read(file, &self.sites.reading()))?;
        let (domain, objectives) = match (self.dimensions, figures.iter().any(Figure::is_in_space))
        {
            (Some(2), true) => {
                return Err(wrong_call("z varies, so these points are not in the plane"));
            }
            (Some(3), _) | (_, true) => (Domain::Space, &[Objective::Town][..]),
            (_, false) => (Domain::Plane, &Objective::ALL[..]),
        };
        let score = |figure: &Figure| {
            let costs = objectives.iter().filter_map(|&one| Some((one, figure.cost_x3(one)?)));
            (figure.size(), costs.collect())
        };
        Ok((domain, figures.iter().map(score).collect()))
    }
}

/// On sites the optimum can take hours, so the user's own costs come first.
fn announce(scored: &[Scored], decimals: u32) {
    const SHOWN: usize = 10;
    for (n, costs) in scored.iter().take(SHOWN) {
        for &(_, cost_x3) in costs {
            note(format_args!("your {n} sites cost {}", decimal(cost_x3 as i128 / 3, decimals)));
        }
    }
}

/// Refuses a point that is no site, or that is chosen twice.
fn score_choices(sites: &Sites, listed: &Listed) -> Result<Vec<Scored>> {
    let ([theirs, own], ignores_z) = (
        [sites.info.decimals, listed.decimals].map(|it| 10i128.pow(it)),
        sites.dimensions() == 2 && !listed.z_varies(),
    );
    let score = |set: &Vec<ntown_common::pb::Site>| {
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
