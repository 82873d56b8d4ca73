//! Checks a run: each cost against its shapes, and each result against a second method. In space
//! and on sites, each set must also be its own level set.

mod recount;

use std::collections::BTreeMap;
use std::fmt::Write;

use anyhow::{Result, bail};
use clap::Args;
use ntown_common::pb;
use ntown_common::row::Row;
use ntown_common::sizes::{Sizes, parse_number};
use ntown_common::span::Span;
use ntown_common::spec::{Domain, RunSpec};
use ntown_common::text::grouped;
use ntown_solver::engine::{Forecast, MAX_ENUMERATED, SiteDpForecast, enumerate};
use ntown_solver::{Method, Objective};
use recount::{answer, fault_of};

use crate::local::Purpose;
use crate::options::method_parser;
use crate::solver::Solver;
use crate::{note, wrong_call};

/// A second solve that may take longer than this is announced.
const LONG_SECONDS: f64 = 120.0;
/// On sites, dp takes a size that may take longer than this only if it is named.
const LONGEST_UNASKED_SECONDS: f64 = 600.0;
const MAX_SHOWN_FAULTS: usize = 10;

/// Which sizes are solved again, and how.
#[derive(Args)]
#[group(id = "scope")]
#[command(next_help_heading = "Verification")]
pub struct Scope {
    /// The second method [default: dp for a run of branch, otherwise branch]
    #[arg(long, value_name = "METHOD", value_parser = method_parser())]
    by: Option<Method>,
    /// Solve again only the sizes up to this one [default: all that the second method takes]
    #[arg(long, value_name = "N", value_parser = parse_number)]
    up_to: Option<u64>,
    /// Also solve again this many larger sizes, drawn at random
    #[arg(long, value_name = "COUNT", requires = "up_to", value_parser = clap::value_parser!(u32).range(..=1000))]
    sample: Option<u32>,
    /// The seed of that sample [default: 1]
    #[arg(long, requires = "sample")]
    seed: Option<u64>,
}

/// What solves a run again.
#[derive(Clone, Copy)]
pub enum Second {
    Method(Method),
    /// On sites, as far as it takes minutes.
    QuickDp,
    /// Of every plane partition. It takes seconds, and always runs in this process.
    Enumeration,
}

impl Second {
    fn name(self) -> &'static str {
        match self {
            Second::Method(method) => method.name(),
            Second::QuickDp => Method::Dp.name(),
            Second::Enumeration => "enumeration",
        }
    }

    fn reaches(self, domain: &Domain, n: u64) -> bool {
        match (self, domain) {
            (Second::Method(Method::Dp), Domain::Sites(sites)) => {
                SiteDpForecast(sites.set.survey()).check(n).is_ok()
            }
            (Second::QuickDp, Domain::Sites(sites)) => {
                let dp = SiteDpForecast(sites.set.survey());
                dp.check(n).is_ok() && dp.seconds(n) <= LONGEST_UNASKED_SECONDS
            }
            _ => n <= self.max_size(),
        }
    }

    fn max_size(self) -> u64 {
        match self {
            Second::Method(method) => method.max_size(),
            Second::QuickDp => Method::Dp.max_size(),
            Second::Enumeration => MAX_ENUMERATED,
        }
    }

    /// Why it does not reach some sizes.
    fn limit(self, domain: &Domain) -> String {
        match domain {
            Domain::Sites(sites) if sites.dimensions() == 3 => {
                "dp takes sites in the plane only".into()
            }
            Domain::Sites(_) if matches!(self, Second::QuickDp) => {
                "dp would take long: --by dp allows it hours".into()
            }
            Domain::Sites(_) => "dp would take too long".into(),
            _ => format!("{} stops at n = {}", self.name(), grouped(self.max_size())),
        }
    }
}

impl Scope {
    pub fn second_for(&self, spec: &RunSpec) -> Result<Second> {
        let first = spec.method;
        match self.by {
            Some(_) if spec.domain == Domain::Space => {
                Err(wrong_call("--by does not apply in space: the second method is an enumeration"))
            }
            Some(Method::Paper) if spec.domain.sites().is_some() => {
                Err(wrong_call("on sites the methods are branch and dp"))
            }
            None if spec.domain == Domain::Space => Ok(Second::Enumeration),
            Some(method) if method == first => {
                Err(wrong_call(format!("the run used {first}: give --by another method")))
            }
            Some(method) => Ok(Second::Method(method)),
            None if first == Method::Branch && spec.domain.sites().is_some() => Ok(Second::QuickDp),
            None if first == Method::Branch => Ok(Second::Method(Method::Dp)),
            None => Ok(Second::Method(Method::Branch)),
        }
    }

    /// Of the settled sizes that the second method takes, those to solve again.
    fn choose(&self, reachable: Vec<u64>) -> Vec<u64> {
        let (mut chosen, mut larger): (Vec<u64>, Vec<u64>) =
            reachable.into_iter().partition(|&n| self.up_to.is_none_or(|last| n <= last));
        fastrand::Rng::with_seed(self.seed.unwrap_or(1)).shuffle(&mut larger);
        chosen.extend(larger.into_iter().take(self.sample.unwrap_or(0) as usize));
        chosen
    }
}

/// A run whose costs are recomputed, with the rows that a second method could confirm.
pub struct Audit {
    spec: RunSpec,
    second: Second,
    rows: u64,
    shapes: u64,
    reachable: BTreeMap<(u64, Objective), Row>,
    faults: Vec<String>,
}

impl Audit {
    pub async fn of(solver: &mut Solver, run: &pb::Run, scope: &Scope) -> Result<Audit> {
        let spec = solver.spec_of(run).await?;
        let mut audit = Audit::new(scope.second_for(&spec)?, spec);
        solver
            .each_row(run, Span::ALL, true, |row| {
                audit.recount(row);
                Ok(())
            })
            .await?;
        Ok(audit)
    }

    fn new(second: Second, spec: RunSpec) -> Audit {
        Audit { spec, second, rows: 0, shapes: 0, reachable: BTreeMap::new(), faults: Vec::new() }
    }

    fn recount(&mut self, row: Row) {
        (self.rows, self.shapes) = (self.rows + 1, self.shapes + row.shapes.count());
        if let Some(fault) = fault_of(&self.spec.domain, &row) {
            self.faults.push(fault);
        } else if self.second.reaches(&self.spec.domain, row.n) {
            self.reachable.insert((row.n, row.objective), row);
        }
    }

    fn compare(&mut self, again: &Row) {
        if let Some(row) =
            self.reachable.get(&(again.n, again.objective)).filter(|&row| row != again)
        {
            let (first, second) = (self.spec.method, self.second.name());
            self.faults.push(format!(
                "{} of size {}\n  {first}: {}\n  {second}: {}",
                row.objective,
                row.n,
                answer(row),
                answer(again)
            ));
        }
    }

    /// Solves again with `solver`. Returns the report, or fails with both answers.
    pub async fn confirm(
        mut self,
        solver: &mut Solver,
        scope: &Scope,
        quiet: bool,
    ) -> Result<String> {
        if self.rows == 0 {
            bail!("no size is settled yet, so there is nothing to verify");
        }
        let mut reachable: Vec<u64> = self.reachable.keys().map(|&(n, _)| n).collect();
        reachable.dedup();
        let (chosen, mut confirmed) = (scope.choose(reachable), None);
        if !chosen.is_empty() {
            let sizes = Sizes::of(chosen)?;
            self.solve_again(&sizes, solver, quiet).await?;
            confirmed = Some(sizes);
        }
        self.report(confirmed)
    }

    async fn solve_again(&mut self, sizes: &Sizes, solver: &mut Solver, quiet: bool) -> Result<()> {
        let method = match self.second {
            Second::Method(method) => method,
            Second::QuickDp => Method::Dp,
            Second::Enumeration => {
                for leader in enumerate(sizes.largest())?.all().filter(|it| sizes.contains(it.n)) {
                    self.compare(&Row::of(&Domain::Space, leader, true)?);
                }
                return Ok(());
            }
        };
        let spec = RunSpec::in_domain(
            self.spec.domain.clone(),
            sizes.clone(),
            &self.spec.objectives,
            method,
        )?;
        announce(&spec);
        let attempt = solver.solve(&spec, Purpose::Verification, quiet, None).await?;
        attempt.end()?;
        let compare = |row| {
            self.compare(&row);
            Ok(())
        };
        solver.each_row(&attempt.run, Span::ALL, true, compare).await
    }

    fn report(self, confirmed: Option<Sizes>) -> Result<String> {
        if !self.faults.is_empty() {
            let shown = self.faults[..self.faults.len().min(MAX_SHOWN_FAULTS)].join("\n");
            bail!(
                "verification FAILED for {} result(s). Do not use this run.\n{shown}",
                self.faults.len()
            );
        }
        let (first, second) = (self.spec.method, self.second.name());
        let (rows, shapes) = (grouped(self.rows), grouped(self.shapes));
        let from_shapes =
            format!("costs recomputed from shapes: {rows} results, {shapes} shapes\n");
        let mut report = match self.spec.domain {
            Domain::Plane => from_shapes,
            Domain::Space => {
                format!("{from_shapes}each shape is its own level set: {shapes} shapes\n")
            }
            Domain::Sites(_) => {
                format!("costs recomputed, and each set is its own level set: {rows} results\n")
            }
        };
        let compared = if self.spec.domain.sites().is_some() { "the set" } else { "every shape" };
        let twice = confirmed.as_ref().map_or(0, Sizes::count) * self.spec.objectives.len() as u64;
        if let Some(sizes) = confirmed {
            let twice = grouped(twice);
            writeln!(
                report,
                "confirmed by {second}, cost and {compared}: {twice} results (n = {sizes})"
            )?;
        }
        let beyond = self.rows - self.reachable.len() as u64;
        for (count, why) in [
            (self.reachable.len() as u64 - twice, "left out by --up-to".into()),
            (beyond, self.second.limit(&self.spec.domain)),
        ] {
            if count > 0 {
                writeln!(report, "proven by {first} alone: {} results ({why})", grouped(count))?;
            }
        }
        Ok(report)
    }
}

fn announce(spec: &RunSpec) {
    let forecast = spec.forecast();
    let seconds = match forecast.profile().answers_smaller {
        true => forecast.seconds(spec.sizes.largest()),
        false => spec.sizes.iter().map(|n| forecast.seconds(n)).sum(),
    };
    if seconds > LONG_SECONDS {
        let (method, minutes) = (spec.method, grouped((seconds / 60.0) as u64));
        note(format_args!(
            "{method} needs roughly {minutes} core-minutes for this. --up-to and --sample shorten it"
        ));
    }
}

#[cfg(test)]
mod tests {
    use ntown_common::row::Shapes;
    use ntown_common::sites::Sites;
    use ntown_solver::engine::{Unwatched, solve_whole};
    use ntown_solver::{Shape, space};

    use super::*;

    fn audit_and_truth() -> (Audit, Row) {
        let spec = RunSpec::new(Sizes::of([3]).unwrap(), &[], Method::Branch).unwrap();
        let found = solve_whole(Method::Dp.implementation(), &spec.goal(), &mut Unwatched).unwrap();
        let truth = Row::of(&Domain::Plane, found.all().next().unwrap(), true).unwrap();
        (Audit::new(Second::Method(Method::Dp), spec), truth)
    }

    #[test]
    fn a_missing_tie_fails_and_shows_both_answers() {
        let (mut audit, truth) = audit_and_truth();
        audit.recount(Row {
            shape_count: 1,
            shapes: Shapes::Plane(vec![Shape::new(vec![3]).unwrap()]),
            ..truth.clone()
        });
        audit.compare(&truth);
        let message = audit.report(None).unwrap_err().to_string();
        assert!(message.contains("branch: cost_x3 12, 1 shape(s) [3]"), "{message}");
        assert!(message.contains("dp: cost_x3 12, 2 shape(s) [2, 1] [3]"), "{message}");
    }

    #[test]
    fn a_shape_in_space_that_is_not_its_own_level_set_fails() {
        let (mut audit, truth) = audit_and_truth();
        let shapes = Shapes::Space(vec![space::Shape::new(vec![vec![8]]).unwrap()]);
        audit.recount(Row { n: 8, cost_x3: 3 * 84, shape_count: 1, shapes, ..truth });
        assert!(audit.report(None).unwrap_err().to_string().contains("not its own level set"));
    }

    #[test]
    fn chosen_sites_must_exist_and_be_the_nearest() {
        let site = |x| pb::Site { x, ..Default::default() };
        let domain = Domain::Sites(
            Sites::new([0, 1, 2, 9].map(site).into(), 2, &Default::default()).unwrap(),
        );
        let fault = |xs: [i64; 2], cost: u128| {
            let (shapes, truth) = (Shapes::Sites(xs.map(site).into()), audit_and_truth().1);
            fault_of(&domain, &Row { n: 2, cost_x3: 3 * cost, shapes, ..truth })
        };
        assert_eq!(fault([0, 1], 1), None);
        assert!(fault([0, 1], 2).unwrap().contains("recounted: 2 points, cost_x3 3"));
        for (xs, cost) in [([0, 2], 2), ([4, 5], 1), ([1, 1], 0)] {
            assert!(fault(xs, cost).unwrap().contains("not its own level set"), "{xs:?}");
        }
    }

    #[test]
    fn a_cost_that_its_shapes_do_not_have_fails() {
        let (mut audit, truth) = audit_and_truth();
        audit.recount(Row { cost_x3: 9, ..truth });
        assert!(
            audit.report(None).unwrap_err().to_string().contains("recounted: 3 points, cost_x3 12")
        );
    }
}
