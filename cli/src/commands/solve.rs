use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use crate::local::{Local, Purpose};
use crate::note;
use crate::options::{Machine, Problem};
use crate::output::ResultOptions;
use crate::solver::Solver;
use crate::verification::{Audit, Scope};

#[derive(Args)]
#[command(mut_group("scope", |group| group.requires("verify")))]
pub struct Solve {
    #[command(flatten)]
    problem: Problem,
    /// Keep progress and results in this folder. Later commands continue from there
    #[arg(long, value_name = "DIR")]
    data_dir: Option<PathBuf>,
    /// Show no progress
    #[arg(long, short)]
    quiet: bool,
    #[command(flatten)]
    machine: Machine,
    #[command(flatten)]
    output: ResultOptions,
    /// Recompute costs from shapes, and solve again by a second method, before printing
    #[arg(long, help_heading = "Verification", conflicts_with = "time_limit")]
    verify: bool,
    #[command(flatten)]
    scope: Scope,
}

impl Solve {
    pub async fn run(self) -> Result<()> {
        let spec = self.problem.spec(self.quiet)?;
        self.output.check(&spec)?;
        self.scope.second_for(&spec)?;
        let limit = self.problem.limit.duration();
        let mut solver = Solver::local(Local::start(&self.machine, self.data_dir, limit)?);
        let attempt = solver.solve(&spec, Purpose::Results, self.quiet, limit).await?;
        if self.verify && attempt.end().is_err() {
            note("the results are NOT VERIFIED");
        } else if self.verify {
            let audit = Audit::of(&mut solver, &attempt.run, &self.scope).await?;
            note(audit.confirm(&mut solver, &self.scope, self.quiet).await?.trim_end());
        }
        self.output.print(&mut solver, &attempt.run, &spec, true).await?;
        attempt.end()
    }
}
