//! The best n of a user's own sites. They are the run's attachment: see [`crate::site_list`].
//!
//! A result is one set, the earliest of the optimal ones. On the wire it is the chosen sites, with
//! their lines and names.

use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use ntown_solver::engine::{
    Anytime, Appraiser, Forecast, Implementation, Leader, Point, Profile, SiteBranchForecast,
    SiteDpForecast, Survey, Unwatched, around_crossings, is_level_set_of, pack_numbers,
    recount_cost,
};
use ntown_solver::{Method, Objective};

use super::{
    Heuristics, Instance, Problem, Route, Second, Verifiable, joined, other_method, quoted,
};
use crate::attachment::Attachment;
use crate::catalog::Listed;
use crate::row::{Messages, Row};
use crate::site_list::{BYTES_PER_SITE, GivenSites, MAX_DECIMALS, SITES_PER_MESSAGE, point_of};
use crate::site_wiring::{AXIS_NAMES, is_wired, name_suffix, wiring_of};
use crate::spec::dimensions_of;
use crate::text::{decimal, grouped};
use crate::{pb, wrong_call};

/// As a second method, dp takes a size that may take longer than this only if it is named.
const LONGEST_UNASKED_SECONDS: f64 = 600.0;

#[derive(Debug)]
pub struct OnSites {
    info: pb::SitesInfo,
    dimensions: u32,
    branch: SiteBranchForecast,
    dp: SiteDpForecast,
}

impl OnSites {
    fn new(info: &pb::SitesInfo, dimensions: u32) -> OnSites {
        let survey = survey(info, dimensions);
        let branch = SiteBranchForecast(survey);
        OnSites { info: info.clone(), dimensions, branch, dp: SiteDpForecast(survey) }
    }
}

/// An older coordinator sends no axes. Its clients and workers do not plan, so any will do.
fn survey(info: &pb::SitesInfo, dimensions: u32) -> Survey {
    let count = info.count.min(u32::MAX.into());
    let axis = |axis: usize| info.axes.get(axis).copied().unwrap_or_default();
    Survey {
        count: count as usize,
        dimensions: dimensions as usize,
        lines: [0, 1, 2].map(|index| axis(index).lines.min(count).max(1) as usize),
        widths: [0, 1, 2].map(|index| axis(index).width),
        wiring: wiring_of(info),
    }
}

impl GivenSites {
    /// The chosen sites of a row, in the order of their file.
    pub fn chosen(&self, row: &Row) -> Result<Vec<pb::Site>> {
        self.in_file_order(&self.numbers(row)?)
    }

    /// The same, but within a line by their coordinates, as every process can have them.
    pub fn chosen_by_line(&self, row: &Row) -> Result<Vec<pb::Site>> {
        let mut sites = self.numbered(&self.numbers(row)?)?;
        sites.sort_by_key(|site| site.line);
        Ok(sites)
    }

    /// Points as CSV output has them.
    fn written(&self, points: impl Iterator<Item = Point>) -> String {
        joined(points.map(|point| self.coordinates(point).join(" ")), ";")
    }

    /// The name of the first axis along which the way round is shorter for some two sites.
    fn first_ring(&self) -> Option<&'static str> {
        (0..3).find(|&axis| self.set.ring(axis).is_some()).map(|axis| AXIS_NAMES[axis])
    }

    fn numbers(&self, row: &Row) -> Result<Vec<u32>> {
        Ok(self.set.unpack(row.solutions.first().context("a result has no set")?)?)
    }
}

impl Listed for OnSites {
    type Instance = GivenSites;

    fn recognise(spec: &pb::RunSpec) -> Option<OnSites> {
        let dimensions = Some(dimensions_of(spec)).filter(|it| [2, 3].contains(it))?;
        Some(OnSites::new(spec.sites.as_ref().filter(|_| spec.claims.is_none())?, dimensions))
    }

    fn profiles() -> Vec<Profile> {
        vec![SiteBranchForecast::PROFILE, SiteDpForecast::PROFILE]
    }
}

impl Problem for OnSites {
    fn mark(&self, spec: &mut pb::RunSpec) {
        spec.dimensions = self.dimensions;
        spec.sites = Some(self.info.clone());
    }

    fn name(&self, _: &[Objective]) -> String {
        format!("of {} sites{}", grouped(self.info.count), name_suffix(&self.info))
    }

    fn objectives(&self) -> &'static [Objective] {
        &[Objective::Town]
    }

    fn check(&self, n: u64, objectives: &[Objective], method: Method) -> Result<()> {
        ensure!(
            !objectives.contains(&Objective::City),
            "sites are points, so they make towns and no cities"
        );
        let count = self.info.count;
        ensure!(
            n <= count,
            "cannot choose {} sites: there are only {}",
            grouped(n),
            grouped(count)
        );
        match method {
            Method::Branch => Ok(()),
            Method::Dp => Ok(self.dp.check(n)?),
            _ => bail!("method {method} needs the whole grid. Use --method branch or dp"),
        }
    }

    fn forecast(&self, method: Method) -> &dyn Forecast {
        if method == Method::Dp { &self.dp } else { &self.branch }
    }

    fn open(&self, attachment: Option<Attachment>) -> Result<Arc<dyn Instance>> {
        let attachment = attachment.context("the run's sites are missing")?;
        Ok(GivenSites::open(attachment, self.dimensions, &self.info)?)
    }

    fn bytes_when_open(&self) -> u64 {
        self.info.count.saturating_mul(BYTES_PER_SITE)
    }

    fn decimals(&self) -> u32 {
        self.info.decimals.min(MAX_DECIMALS)
    }

    fn is_anytime(&self) -> bool {
        true
    }
}

impl Instance for GivenSites {
    fn problem(&self) -> Arc<dyn Problem> {
        Arc::new(OnSites::new(&self.info, self.dimensions()))
    }

    fn appraiser(&self) -> &dyn Appraiser {
        &*self.set
    }

    fn implementation(&self, method: Method) -> &dyn Implementation {
        if method == Method::Dp { &self.dp } else { &self.branch }
    }

    fn row(&self, leader: Leader) -> Result<Row> {
        let solutions = vec![pack_numbers(&self.set.first_of(&leader)?)];
        Ok(Row { shape_count: None, solutions, ..Row::of(leader) })
    }

    /// Sites are read as they are sent, since their names may not fit in memory.
    fn messages(self: Arc<Self>, row: Row) -> Result<Messages> {
        let empty = row.empty_message();
        let mut chosen = self.numbers(&row)?;
        self.sort_as_in_file(&mut chosen);
        let firsts = (0..chosen.len()).step_by(SITES_PER_MESSAGE);
        Ok(Box::new(firsts.map(move |first| {
            let end = chosen.len().min(first + SITES_PER_MESSAGE);
            let sites = self.numbered(&chosen[first..end])?;
            Ok(pb::Optimum { sites, continued: end < chosen.len(), ..empty.clone() })
        })))
    }

    fn solutions_in(&self, messages: Vec<pb::Optimum>) -> Result<Vec<Vec<u8>>> {
        let sites = || messages.iter().flat_map(|message| &message.sites);
        let came = sites().count() as u64;
        ensure!(
            messages.iter().all(|message| message.n == came),
            "a result came with too few sites"
        );
        Ok(vec![pack_numbers(&self.numbers_of(sites().collect())?)])
    }

    fn verifiable(&self) -> Result<&dyn Verifiable> {
        Ok(self)
    }

    fn heuristics(&self, _: u64, _: Option<&str>) -> Result<Heuristics<'_>> {
        let run = |n: u64, _: &[Objective]| {
            let (numbers, tried_all) = around_crossings(&self.set, n as usize, &mut Unwatched)?;
            let name = if tried_all { "median" } else { "nearest" };
            Ok(vec![(name, Row::unproven(self.set.solution(&numbers), 0))])
        };
        Ok(Heuristics { caveat: None, run: Box::new(run) })
    }

    fn attachment(&self) -> Option<&Attachment> {
        Some(&self.attachment)
    }

    fn anytime(&self) -> Option<&dyn Anytime> {
        Some(&*self.set)
    }
}

impl Verifiable for GivenSites {
    fn recount(&self, _: Objective, solution: &[u8]) -> Result<(u64, u128)> {
        let points = self.set.points_of(&self.set.unpack(solution)?);
        Ok((points.len() as u64, 3 * recount_cost(&points, self.set.wiring())))
    }

    fn flaw(&self, solution: &[u8]) -> Result<Option<&'static str>> {
        let chosen = self.set.unpack(solution)?;
        Ok((!is_level_set_of(&self.set, &chosen)).then_some("is not its own level set"))
    }

    fn checks_made(&self, rows: &str, _: &str) -> String {
        format!("costs recomputed, and each set is its own level set: {rows} results\n")
    }

    fn quote(&self, row: &Row) -> Result<String> {
        let lines: Vec<u32> = self.chosen(row)?.iter().map(|site| site.line).collect();
        Ok(format!("lines{}", quoted(&lines)))
    }

    fn premise(&self) -> Result<String> {
        if let Some(axis) = self.first_ring() {
            return Err(wrong_call(format!(
                "{axis} wraps around, and there are no certificates for that: the checker has no rule for rings, so that it stays small enough to read"
            )));
        }
        Ok(format!(
            "given {}\n{}\n",
            self.info.decimals,
            self.written(self.set.points().iter().copied())
        ))
    }

    fn claim(&self, row: &Row) -> Result<String> {
        let cost = decimal((row.cost_x3 / 3) as i128, self.info.decimals);
        let chosen = self.written(self.chosen(row)?.iter().map(point_of));
        Ok(format!("sites {} {cost}\n{chosen}\n", row.n))
    }

    fn second(&self, first: Method, asked: Option<Method>) -> Result<Second> {
        if asked == Some(Method::Paper) {
            return Err(wrong_call("on sites the methods are branch and dp"));
        }
        let method = other_method(first, asked)?;
        let dp = SiteDpForecast(self.set.survey());
        let reaches = move |n| {
            let is_quick = || asked.is_some() || dp.seconds(n) <= LONGEST_UNASKED_SECONDS;
            method != Method::Dp || dp.check(n).is_ok() && is_quick()
        };
        let limit = match asked {
            _ if self.first_ring().is_some() => "dp takes no wrapped axes",
            _ if is_wired(&self.info) => {
                "dp takes neither --wrap nor --allow-repeats: --by certificate works instead"
            }
            _ if self.dimensions() == 3 => "dp takes sites in the plane only",
            None => "dp would take long: --by dp allows it hours",
            Some(_) => "dp would take too long",
        };
        Ok(Second {
            name: method.name(),
            route: Route::Method(method),
            compares: "the set",
            reaches: Box::new(reaches),
            limit: limit.into(),
        })
    }
}
