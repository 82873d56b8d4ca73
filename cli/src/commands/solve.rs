//! `ntown solve`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use ntown_client::Audit;
use ntown_formats::results::Coverage;

use crate::context::Context;
use crate::note;
use crate::options::{MachineOptions, ResultOptions, RunOptions, ScopeOptions};

#[derive(Args)]
#[command(mut_group("scope", |group| group.requires("verify")))]
pub struct Solve {
    #[command(flatten)]
    problem: RunOptions,
    /// Keep progress and results in this folder. Later commands continue from there
    #[arg(long, value_name = "DIR")]
    data_dir: Option<PathBuf>,
    /// Show no progress
    #[arg(long, short)]
    pub quiet: bool,
    #[command(flatten)]
    machine: MachineOptions,
    #[command(flatten)]
    output: ResultOptions,
    /// Recompute costs from shapes, and solve again by a second method, before printing
    #[arg(long, help_heading = "Verification", conflicts_with = "time_limit")]
    verify: bool,
    #[command(flatten)]
    scope: ScopeOptions,
}

impl Solve {
    pub async fn run(self, context: &Context) -> Result<()> {
        let spec = self.problem.spec(context)?;
        self.output.check(&spec, &self.problem.inputs(), context)?;
        let scope = self.scope.scope();
        scope.second_for(&spec)?;
        let limit = self.problem.limit.duration();
        let mut session = context.local(&self.machine, self.data_dir, limit)?.into();
        let attempt = context.solve(&mut session, &spec, limit).await?;
        if self.verify && attempt.end().is_err() {
            note("the results are NOT VERIFIED");
        } else if self.verify {
            let audit = Audit::of(&mut session, &attempt.run, scope).await?;
            note(
                audit
                    .confirm(
                        &mut session,
                        self.machine.machine().threads(),
                        context.second_solver(),
                    )
                    .await?
                    .trim_end(),
            );
        }
        self.output
            .print(&mut session, &attempt.run, &spec, Coverage::AlsoUnproven, context)
            .await?;
        attempt.end()
    }
}
