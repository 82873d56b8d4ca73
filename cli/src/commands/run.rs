//! Commands that start, follow, read and steer one run on a coordinator.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use clap::{ArgGroup, Args};
use ntown_common::pb;
use ntown_common::spec::state_name;
use ntown_coordinator::scheduler::Action;

use crate::attempt::GRACE;
use crate::client::{Client, Submission, refusal};
use crate::local::Local;
use crate::options::{Connect, Machine, Objectives, Problem, SIZES_HELP, parse_name, part_of};
use crate::output::{self, Destination, ResultOptions};
use crate::progress::Progress;
use crate::solver::{Solver, finished, note_if_partial};
use crate::verification::{Audit, Scope};
use crate::{note, wrong_call};

#[derive(Args)]
#[command(group = ArgGroup::new("waiting").args(["wait", "time_limit"]).multiple(true))]
#[command(mut_group("result_options", |group| group.requires("waiting")))]
pub struct Submit {
    #[command(flatten)]
    problem: Problem,
    /// A label for the run
    #[arg(long, value_parser = parse_name)]
    name: Option<String>,
    /// Submitting again with the same id gives the same run, so a script may be repeated
    #[arg(long, value_name = "ID", value_parser = parse_name)]
    request_id: Option<String>,
    /// Wait for the run, and print its results instead of its id. --time-limit waits too, and then
    /// pauses the run
    #[arg(long)]
    wait: bool,
    /// Show no progress
    #[arg(long, short)]
    quiet: bool,
    #[command(flatten)]
    output: ResultOptions,
    #[command(flatten)]
    connect: Connect,
}

impl Submit {
    pub async fn run(self) -> Result<()> {
        let spec = self.problem.spec(self.quiet)?;
        self.output.check(&spec)?;
        let limit = self.problem.limit.duration();
        let submission = Submission {
            name: self.name.unwrap_or_default(),
            request_id: self.request_id.unwrap_or_default(),
            time_limit: limit,
        };
        let mut client = self.connect.client().await?;
        client.set_patience(limit.map_or(Duration::MAX, |limit| limit + GRACE));
        let run = client.submit(&spec, submission).await?;
        if !self.wait && limit.is_none() {
            return output::write(None, &format!("{}\n", run.id));
        } else if !self.quiet {
            note(format_args!("submitted run {}", run.id));
        }
        let mut solver = Solver::on_cluster(client);
        let attempt = solver.attempt(run, &spec, self.quiet, limit).await?;
        self.output.print(&mut solver, &attempt.run, &spec, true).await?;
        attempt.end()
    }
}

#[derive(Args)]
pub struct Target {
    /// The id that submit printed, or the run's name if no other has it
    #[arg(value_name = "RUN")]
    run: String,
    #[command(flatten)]
    connect: Connect,
}

impl Target {
    pub async fn open(&self) -> Result<(Client, pb::Run)> {
        let mut client = self.connect.client().await?;
        let run = client.find(&self.run).await?;
        Ok((client, run))
    }

    pub async fn control(self, action: Action) -> Result<()> {
        let (client, run) = self.open().await?;
        let mut api = client.api;
        let request = pb::RunRequest { run: run.id };
        let state = |run: tonic::Response<pb::Run>| state_name(run.get_ref().state());
        let state = match action {
            Action::Pause => api.pause(request).await.map(state),
            Action::Resume => api.resume(request).await.map(state),
            Action::Cancel => api.cancel(request).await.map(state),
            Action::Delete => api.delete(request).await.map(|_| "deleted".into()),
        };
        note(format_args!("run {} is {}", run.id, state.map_err(refusal)?));
        Ok(())
    }
}

#[derive(Args)]
pub struct Watch {
    /// Show no progress
    #[arg(long, short)]
    quiet: bool,
    #[command(flatten)]
    target: Target,
}

impl Watch {
    pub async fn run(self) -> Result<()> {
        let (client, mut run) = self.target.open().await?;
        Solver::on_cluster(client).follow(&mut run, Progress::at_once(self.quiet)).await?;
        let run = finished(run)?;
        if !self.quiet {
            note(format_args!("run {} is finished", run.id));
        }
        Ok(())
    }
}

#[derive(Args)]
pub struct Results {
    /// Print only this objective [default: all that the run has]
    #[arg(long)]
    objective: Option<Objectives>,
    /// For a run on sites, also print the best set so far of each size that is not settled
    #[arg(long)]
    unproven: bool,
    #[command(flatten)]
    output: ResultOptions,
    #[command(flatten)]
    target: Target,
    #[arg(help = format!("{SIZES_HELP} [default: all that the run has]"), allow_negative_numbers = true)]
    sizes: Vec<String>,
}

impl Results {
    pub async fn run(self) -> Result<()> {
        let (mut client, run) = self.target.open().await?;
        let spec = part_of(run.id, &client.spec_of(&run).await?, &self.sizes, self.objective)?;
        if self.unproven && spec.domain.sites().is_none() {
            return Err(wrong_call("--unproven applies only to a run on sites"));
        }
        self.output.check(&spec)?;
        self.output.print(&mut Solver::on_cluster(client), &run, &spec, self.unproven).await?;
        if !self.unproven {
            note_if_partial(&run);
        }
        Ok(())
    }
}

#[derive(Args)]
pub struct Verify {
    /// Solve again as a new run on the coordinator, and not on this machine
    #[arg(long, conflicts_with_all = ["threads", "memory", "data_dir"])]
    on_cluster: bool,
    /// Write the report to this file [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Keep the progress of the second solve in this folder
    #[arg(long, value_name = "DIR")]
    data_dir: Option<PathBuf>,
    /// Show no progress
    #[arg(long, short)]
    quiet: bool,
    #[command(flatten)]
    machine: Machine,
    #[command(flatten)]
    scope: Scope,
    #[command(flatten)]
    target: Target,
}

impl Verify {
    pub async fn run(self) -> Result<()> {
        Destination::check(self.output.as_deref())?;
        let (client, run) = self.target.open().await?;
        let mut solver = Solver::on_cluster(client);
        let audit = Audit::of(&mut solver, &run, &self.scope).await?;
        if !self.on_cluster {
            solver = Solver::local(Local::start(&self.machine, self.data_dir, None)?);
        }
        output::write(
            self.output.as_deref(),
            &audit.confirm(&mut solver, &self.scope, self.quiet).await?,
        )?;
        note_if_partial(&run);
        Ok(())
    }
}
