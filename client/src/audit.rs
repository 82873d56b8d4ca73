//! Checks a run in two ways. Each result is recounted by other formulas than the solver's, and then
//! compared with the result of a second method, as far as that one reaches.

use std::collections::BTreeMap;
use std::fmt::Write;

use anyhow::{Result, bail};
use ntown_common::pb;
use ntown_common::problem::{Route, Second};
use ntown_common::row::{Detail, Row};
use ntown_common::sizes::Sizes;
use ntown_common::span::Span;
use ntown_common::spec::LoadedSpec;
use ntown_common::text::grouped;
use ntown_solver::{Method, Objective};

use crate::Session;

/// A second solve that may take longer than this is announced.
const LONG_SECONDS: f64 = 120.0;
const MAX_SHOWN_FAULTS: usize = 10;

/// A second method that a user can ask for.
#[derive(Clone, Copy)]
pub enum By {
    Method(Method),
    Certificate,
}

/// Which sizes are solved again, and how. By default, all that the usual second method takes.
#[derive(Clone, Copy, Default)]
pub struct Scope {
    pub by: Option<By>,
    pub up_to: Option<u64>,
    /// How many sizes above `up_to` are drawn at random.
    pub sample: usize,
    pub seed: u64,
}

impl Scope {
    pub fn second_for(&self, spec: &LoadedSpec) -> Result<Second> {
        let verifiable = spec.instance.verifiable()?;
        match self.by {
            None => verifiable.second(spec.method, None),
            Some(By::Method(method)) => verifiable.second(spec.method, Some(method)),
            Some(By::Certificate) => {
                verifiable.premise()?;
                let every = Second::up_to("certificate", Route::Certificate, u64::MAX);
                // Where one set stands for all that tie, nothing is claimed of the others.
                Ok(if spec.problem.is_anytime() {
                    Second { compares: "that the set has it", ..every }
                } else {
                    every
                })
            }
        }
    }

    /// Of the settled sizes that the second method takes, those to solve again.
    fn choose(&self, reachable: Vec<u64>) -> Vec<u64> {
        let (mut chosen, mut larger): (Vec<u64>, Vec<u64>) =
            reachable.into_iter().partition(|&n| self.up_to.is_none_or(|last| n <= last));
        fastrand::Rng::with_seed(self.seed).shuffle(&mut larger);
        chosen.extend(larger.into_iter().take(self.sample));
        chosen
    }
}

/// A run whose costs are recomputed, with the rows that a second method could confirm.
pub struct Audit {
    spec: LoadedSpec,
    scope: Scope,
    second: Second,
    rows: u64,
    shapes: u64,
    reachable: BTreeMap<(u64, Objective), Row>,
    faults: Vec<String>,
}

impl Audit {
    pub async fn of(session: &mut Session, run: &pb::Run, scope: Scope) -> Result<Audit> {
        let mut audit = Audit::new(session.spec_of(run).await?, scope)?;
        session.each_row(run, Span::ALL, Detail::Solutions, |row| audit.recount(row)).await?;
        Ok(audit)
    }

    fn new(spec: LoadedSpec, scope: Scope) -> Result<Audit> {
        let second = scope.second_for(&spec)?;
        Ok(Audit {
            spec,
            scope,
            second,
            rows: 0,
            shapes: 0,
            reachable: BTreeMap::new(),
            faults: Vec::new(),
        })
    }

    fn recount(&mut self, row: Row) -> Result<()> {
        self.rows += 1;
        self.shapes += row.solutions.len() as u64;
        if let Some(fault) = self.fault_of(&row)? {
            self.faults.push(fault);
        } else if (self.second.reaches)(row.n) {
            self.reachable.insert((row.n, row.objective), row);
        }
        Ok(())
    }

    /// What can be seen to be wrong with a row alone.
    fn fault_of(&self, row: &Row) -> Result<Option<String>> {
        let name = format!("{} of size {}", row.objective, row.n);
        let miscount = |(n, cost_x3): (u64, u128)| {
            let answer = self.answer(row)?;
            Ok(Some(format!(
                "{name}\n  reported: {answer}\n  recounted: {n} points, cost_x3 {cost_x3}"
            )))
        };
        if row.solutions.is_empty() {
            return miscount((0, 0));
        }
        for solution in &row.solutions {
            let counted = self.spec.instance.verifiable()?.recount(row.objective, solution)?;
            if counted != (row.n, row.cost_x3) {
                return miscount(counted);
            }
            if let Some(flaw) = self.spec.instance.verifiable()?.flaw(solution)? {
                return Ok(Some(format!("{name} {flaw}\n  reported: {}", self.answer(row)?)));
            }
        }
        Ok(None)
    }

    fn answer(&self, row: &Row) -> Result<String> {
        Ok(format!("cost_x3 {}, {}", row.cost_x3, self.spec.instance.verifiable()?.quote(row)?))
    }

    fn compare(&mut self, again: &Row) -> Result<()> {
        if let Some(row) =
            self.reachable.get(&(again.n, again.objective)).filter(|&row| row != again)
        {
            let first = format!("{}: {}", self.spec.method, self.answer(row)?);
            let second = format!("{}: {}", self.second.name, self.answer(again)?);
            self.faults.push(format!("{} of size {}\n  {first}\n  {second}", row.objective, row.n));
        }
        Ok(())
    }

    /// Solves again in `session`, where `solve` must see a run for verification to its end. Returns
    /// the report, or fails with both answers.
    pub async fn confirm(
        mut self,
        session: &mut Session,
        threads: u32,
        mut solve: impl AsyncFnMut(&mut Session, &LoadedSpec) -> Result<pb::Run>,
    ) -> Result<String> {
        if self.rows == 0 {
            bail!("no size is settled yet, so there is nothing to verify");
        }
        let mut reachable: Vec<u64> = self.reachable.keys().map(|&(n, _)| n).collect();
        reachable.dedup();
        let chosen = self.scope.choose(reachable);
        if chosen.is_empty() {
            return self.report(None);
        }
        let sizes = Sizes::of(chosen)?;
        let instance = self.spec.instance.clone();
        match self.second.route {
            Route::Call(solve_up_to) => {
                for leader in
                    solve_up_to(sizes.largest())?.into_all().filter(|it| sizes.contains(it.n))
                {
                    self.compare(&instance.row(leader)?)?;
                }
            }
            Route::Certificate => {
                let rows: Vec<&Row> =
                    self.reachable.values().filter(|row| sizes.contains(row.n)).collect();
                if self.faults.is_empty() {
                    let proved = session.prove(&self.spec, &rows, solve).await?;
                    session.check(proved, threads).await?;
                }
            }
            Route::Method(method) => {
                let spec = LoadedSpec::new(instance, sizes.clone(), &self.spec.objectives, method)?;
                announce(&spec, session);
                let run = solve(session, &spec).await?;
                session
                    .each_row(&run, Span::ALL, Detail::Solutions, |row| self.compare(&row))
                    .await?;
            }
        }
        self.report(Some(sizes))
    }

    fn report(self, confirmed: Option<Sizes>) -> Result<String> {
        if !self.faults.is_empty() {
            let shown = self.faults[..self.faults.len().min(MAX_SHOWN_FAULTS)].join("\n");
            bail!(
                "verification FAILED for {} result(s). Do not use this run.\n{shown}",
                self.faults.len()
            );
        }
        let first = self.spec.method;
        let Second { name, compares, limit, .. } = &self.second;
        let mut report = self
            .spec
            .instance
            .verifiable()?
            .checks_made(&grouped(self.rows), &grouped(self.shapes));
        let twice = confirmed.as_ref().map_or(0, Sizes::count) * self.spec.objectives.len() as u64;
        if let Some(sizes) = confirmed {
            let twice = grouped(twice);
            writeln!(
                report,
                "confirmed by {name}, cost and {compares}: {twice} results (n = {sizes})"
            )?;
        }
        let reachable = self.reachable.len() as u64;
        for (count, why) in
            [(reachable - twice, "left out by --up-to"), (self.rows - reachable, limit)]
        {
            if count > 0 {
                writeln!(report, "proven by {first} alone: {} results ({why})", grouped(count))?;
            }
        }
        Ok(report)
    }
}

fn announce(spec: &LoadedSpec, session: &Session) {
    let forecast = spec.forecast();
    let seconds = match forecast.profile().answers_smaller {
        true => forecast.seconds(spec.sizes.largest()),
        false => spec.sizes.iter().map(|n| forecast.seconds(n)).sum(),
    };
    if seconds > LONG_SECONDS {
        let minutes = grouped((seconds / 60.0) as u64);
        session.notices().important(format!(
            "{} needs roughly {minutes} core-minutes for this. --up-to and --sample shorten it",
            spec.method
        ));
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use ntown_common::problem::Instance;
    use ntown_common::site_list::GivenSites;
    use ntown_formats::problems::Registry;
    use ntown_solver::engine::{Unwatched, pack_numbers, solve_whole};

    use super::*;

    fn grid(dimensions: u32) -> Arc<dyn Instance> {
        Registry::standard().catalog.grid(dimensions).unwrap()
    }

    fn audit_and_truth(instance: Arc<dyn Instance>, n: u64) -> (Audit, Row) {
        let spec = LoadedSpec::new(instance, Sizes::of([n]).unwrap(), &[], Method::Branch).unwrap();
        let found = solve_whole(spec.implementation(), &spec.goal(), &mut Unwatched).unwrap();
        let truth = spec.instance.row(found.into_all().next().unwrap()).unwrap();
        (Audit::new(spec, Scope::default()).unwrap(), truth)
    }

    #[test]
    fn a_missing_tie_fails_and_shows_both_answers() {
        let (mut audit, truth) = audit_and_truth(grid(2), 3);
        let mut row = truth.clone();
        row.solutions.retain(|bytes| ntown_solver::engine::unpack(bytes).unwrap().columns() == [3]);
        audit.recount(row).unwrap();
        audit.compare(&truth).unwrap();
        let message = audit.report(None).unwrap_err().to_string();
        assert!(message.contains("branch: cost_x3 12, 1 shape(s) [3]"), "{message}");
        assert!(message.contains("dp: cost_x3 12, 2 shape(s) [2, 1] [3]"), "{message}");
    }

    #[test]
    fn a_shape_in_space_that_is_not_its_own_level_set_fails() {
        let (mut audit, truth) = audit_and_truth(grid(3), 8);
        let row = ntown_solver::space::Shape::new(vec![vec![8]]).unwrap();
        let solutions = vec![ntown_solver::engine::Space::solution(row).bytes];
        audit.recount(Row { cost_x3: 3 * 84, solutions, ..truth }).unwrap();
        assert!(audit.report(None).unwrap_err().to_string().contains("not its own level set"));
    }

    #[test]
    fn chosen_sites_must_exist_and_be_the_nearest() {
        let site = |x| pb::Site { x, ..Default::default() };
        let sites = GivenSites::new([0, 1, 2, 9].map(site).into(), 2, &Default::default()).unwrap();
        let (audit, truth) = audit_and_truth(sites, 2);
        let fault = |numbers: [u32; 2], cost: u128| {
            audit.fault_of(&Row {
                cost_x3: 3 * cost,
                solutions: vec![pack_numbers(&numbers)],
                ..truth.clone()
            })
        };
        assert_eq!(fault([0, 1], 1).unwrap(), None);
        assert!(fault([0, 1], 2).unwrap().unwrap().contains("recounted: 2 points, cost_x3 3"));
        assert!(fault([0, 2], 2).unwrap().unwrap().contains("not its own level set"));
        for xs in [[4, 5], [1, 1]] {
            let message = pb::Optimum { sites: xs.map(site).into(), ..truth.empty_message() };
            let refusal =
                Row::from_messages(&*audit.spec.instance, vec![message], Detail::Solutions)
                    .unwrap_err();
            assert!(
                refusal.to_string().contains("size 2 is not valid. Do not use this run"),
                "{xs:?}"
            );
        }
    }

    #[test]
    fn a_cost_that_its_shapes_do_not_have_fails() {
        let (mut audit, truth) = audit_and_truth(grid(2), 3);
        audit.recount(Row { cost_x3: 9, ..truth }).unwrap();
        assert!(
            audit.report(None).unwrap_err().to_string().contains("recounted: 3 points, cost_x3 12")
        );
    }
}
