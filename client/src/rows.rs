//! Reading a run's results: the settled rows, and where it is wanted the best so far of the rest.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use ntown_common::pb::{self, RunState};
use ntown_common::row::{Detail, Row};
use ntown_common::span::Span;
use ntown_common::spec::LoadedSpec;
use ntown_formats::results::{Coverage, Writer};
use ntown_formats::table::Optimum;
use ntown_solver::Objective;
use ntown_solver::engine::{Anytime, Haste};

use crate::Session;

/// Sizes are summed up after the time limit, so only the first few may take a search.
const PATIENCE: Duration = Duration::from_millis(300);

impl Session {
    /// Gives `take` the settled rows in `window`, in order. A finished run must have them all.
    pub async fn each_row(
        &mut self,
        run: &pb::Run,
        window: Span,
        detail: Detail,
        mut take: impl FnMut(Row) -> Result<()>,
    ) -> Result<()> {
        let spec = self.spec_of(run).await?;
        let mut count = 0;
        let counted = |row: Row| {
            if row.n > window.last {
                return Ok(false);
            }
            let belongs = spec.wants(row.n, row.objective);
            ensure!(belongs, "a result came that is not of run {}", run.id);
            count += 1;
            take(row).map(|()| true)
        };
        self.rows_from(run, window.first, detail, counted).await?;
        let expected = spec.results_within(window);
        ensure!(
            run.state() != RunState::Finished || count == expected,
            "run {} is finished, but {count} of its {expected} results came",
            run.id
        );
        Ok(())
    }

    /// Gives `take` what is known of each result that `wanted` names, in order.
    pub async fn each_known(
        &mut self,
        run: &pb::Run,
        wanted: &LoadedSpec,
        detail: Detail,
        mut take: impl FnMut(Row) -> Result<()>,
    ) -> Result<()> {
        match wanted.instance.anytime().filter(|_| run.state() != RunState::Finished) {
            Some(anytime) => self.each_so_far(run, wanted, anytime, take).await,
            None => {
                let window = Span::new(wanted.sizes.smallest(), wanted.sizes.largest());
                let pick =
                    |row: Row| if wanted.wants(row.n, row.objective) { take(row) } else { Ok(()) };
                self.each_row(run, window, detail, pick).await
            }
        }
    }

    async fn each_so_far(
        &mut self,
        run: &pb::Run,
        wanted: &LoadedSpec,
        anytime: &dyn Anytime,
        mut take: impl FnMut(Row) -> Result<()>,
    ) -> Result<()> {
        // Candidates come first: a size that is settled in between is then in both, not in neither.
        let candidates = self.candidates(run.id).await?;
        let mut settled = BTreeMap::new();
        let keep = |row: Row| {
            settled.insert(row.n, row);
            Ok(())
        };
        let window = Span::new(wanted.sizes.smallest(), wanted.sizes.largest());
        self.each_row(run, window, Detail::Solutions, keep).await?;

        let started = Instant::now();
        let mut summary = anytime.summary();
        for n in wanted.sizes.iter() {
            if let Some(row) = settled.remove(&n) {
                take(row)?;
                continue;
            }
            let candidate = candidates.iter().find(|candidate| candidate.n == n);
            let mut known = Vec::new();
            if let Some(bytes) = candidate.and_then(|candidate| candidate.solution.clone()) {
                let best = wanted.instance.appraiser().appraise(Objective::Town, &bytes)?;
                ensure!(best.n == n, "the best set so far of size {n} is not valid");
                known.push(best);
            }
            known.extend(self.guesses.remove(&n));
            let bound_x3 = candidate.and_then(|candidate| candidate.bound_x3);
            let haste = if started.elapsed() < PATIENCE { Haste::Calm } else { Haste::Hurried };
            let (best, bound_x3) = summary.of_size(n, known, bound_x3, haste)?;
            take(Row::unproven(best, bound_x3))?;
        }
        Ok(())
    }

    /// Writes the results of `run` that `wanted` names. Returns the writer's remark.
    pub async fn write(
        &mut self,
        run: &pb::Run,
        wanted: &LoadedSpec,
        coverage: Coverage,
        mut writer: Box<dyn Writer + '_>,
    ) -> Result<Option<String>> {
        let detail = writer.detail();
        let take = |row| writer.push(row);
        match coverage {
            Coverage::AlsoUnproven => self.each_known(run, wanted, detail, take).await?,
            Coverage::Settled => {
                // Measures compare a size with the one before it.
                let window = Span::new(wanted.sizes.smallest() - 1, wanted.sizes.largest());
                self.each_row(run, window, detail, take).await?;
            }
        }
        writer.finish()
    }

    /// What is known of the least cost of each size and objective.
    pub async fn optima(
        &mut self,
        run: &pb::Run,
        wanted: &LoadedSpec,
    ) -> Result<BTreeMap<(u64, Objective), Optimum>> {
        let mut optima = BTreeMap::new();
        let keep = |Row { n, objective, cost_x3, unproven, .. }| {
            let optimum = Optimum { at_least_x3: unproven.unwrap_or(cost_x3), at_most_x3: cost_x3 };
            optima.insert((n, objective), optimum);
            Ok(())
        };
        self.each_known(run, wanted, Detail::Costs, keep).await?;
        Ok(optima)
    }
}
