//! Commands that start, follow, read and steer one run on a coordinator.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use clap::{ArgGroup, Args};
use ntown_client::{Audit, Cluster, GRACE, Session, Submission, finished, refusal};
use ntown_common::spec::state_name;
use ntown_common::{pb, wrong_call};
use ntown_coordinator::scheduler::Action;
use ntown_formats::destination::{self, Destination};
use ntown_formats::results::Coverage;

use crate::attempt::note_if_partial;
use crate::context::Context;
use crate::note;
use crate::options::{
    Connect, MachineOptions, Objectives, ResultOptions, RunOptions, SIZES_HELP, ScopeOptions,
    parse_name, part_of,
};
use crate::progress::Progress;

#[derive(Args)]
#[command(group = ArgGroup::new("waiting").args(["wait", "time_limit"]).multiple(true))]
#[command(mut_group("result_options", |group| group.requires("waiting")))]
pub struct Submit {
    #[command(flatten)]
    problem: RunOptions,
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
    pub quiet: bool,
    #[command(flatten)]
    output: ResultOptions,
    #[command(flatten)]
    connect: Connect,
}

impl Submit {
    pub async fn run(self, context: &Context) -> Result<()> {
        let spec = self.problem.spec(context)?;
        self.output.check(&spec, &self.problem.inputs(), context)?;
        let limit = self.problem.limit.duration();
        let submission = Submission {
            name: self.name.unwrap_or_default(),
            request_id: self.request_id.unwrap_or_default(),
            time_limit: limit,
        };
        let mut cluster = self.connect.cluster(context).await?;
        cluster.set_patience(limit.map_or(Duration::MAX, |limit| limit + GRACE));
        let run = cluster.submit(&spec, submission).await?;
        if !self.wait && limit.is_none() {
            return destination::write(None, &format!("{}\n", run.id));
        } else if !self.quiet {
            note(format_args!("submitted run {}", run.id));
        }
        let mut session = Session::from(cluster);
        let attempt = context.wait(&mut session, run, &spec, limit).await?;
        self.output
            .print(&mut session, &attempt.run, &spec, Coverage::AlsoUnproven, context)
            .await?;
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
    pub async fn open(&self, context: &Context) -> Result<(Cluster, pb::Run)> {
        let mut cluster = self.connect.cluster(context).await?;
        let run = cluster.find(&self.run).await?;
        Ok((cluster, run))
    }

    pub async fn control(self, action: Action, context: &Context) -> Result<()> {
        let (cluster, run) = self.open(context).await?;
        let mut api = cluster.api;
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
    pub quiet: bool,
    #[command(flatten)]
    target: Target,
}

impl Watch {
    pub async fn run(self, context: &Context) -> Result<()> {
        let (cluster, mut run) = self.target.open(context).await?;
        // The run of a newer coordinator can be followed without being understood.
        let catalog = &context.registry.catalog;
        let own = catalog.problem(&run.spec.clone().unwrap_or_default());
        let problem = own.or_else(|_| catalog.problem(&pb::RunSpec::default()))?;
        let mut progress = Progress::at_once(problem, self.quiet);
        Session::from(cluster).watch(&mut run, &mut move |run| progress.show(run)).await?;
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
    pub async fn run(self, context: &Context) -> Result<()> {
        let (mut cluster, run) = self.target.open(context).await?;
        let spec = part_of(run.id, &cluster.spec_of(&run).await?, &self.sizes, self.objective)?;
        if self.unproven && !spec.problem.is_anytime() {
            return Err(wrong_call("--unproven applies only to a run on sites"));
        }
        self.output.check(&spec, &[], context)?;
        let coverage = if self.unproven { Coverage::AlsoUnproven } else { Coverage::Settled };
        self.output.print(&mut Session::from(cluster), &run, &spec, coverage, context).await?;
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
    pub quiet: bool,
    #[command(flatten)]
    machine: MachineOptions,
    #[command(flatten)]
    scope: ScopeOptions,
    #[command(flatten)]
    target: Target,
}

impl Verify {
    pub async fn run(self, context: &Context) -> Result<()> {
        Destination::check(self.output.as_deref(), &[])?;
        let (cluster, run) = self.target.open(context).await?;
        let mut session = Session::from(cluster);
        let audit = Audit::of(&mut session, &run, self.scope.scope()).await?;
        if !self.on_cluster {
            session = context.local(&self.machine, self.data_dir, None)?.into();
        }
        destination::write(
            self.output.as_deref(),
            &audit
                .confirm(&mut session, self.machine.machine().threads(), context.second_solver())
                .await?,
        )?;
        note_if_partial(&run);
        Ok(())
    }
}
