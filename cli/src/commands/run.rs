//! Commands that start, follow, read and steer one run on a coordinator.

use std::path::PathBuf;

use anyhow::Result;
use clap::{ArgGroup, Args};
use ntown_common::pb::{self, RunState};
use ntown_common::spec::state_name;
use ntown_common::text::grouped;
use ntown_coordinator::scheduler::Action;

use crate::client::{Client, refusal};
use crate::local::Local;
use crate::options::{Connect, Machine, Objectives, Problem, SIZES_HELP, parse_name, part_of};
use crate::output::{self, Destination, ResultOptions};
use crate::progress::Progress;
use crate::solver::{Solver, finished};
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
        let (name, request_id) =
            (self.name.unwrap_or_default(), self.request_id.unwrap_or_default());
        let mut client = self.connect.client().await?;
        let (run, limit) =
            (client.submit(&spec, name, request_id).await?, self.problem.limit.duration());
        if !self.wait && limit.is_none() {
            return output::write(None, &format!("{}\n", run.id));
        } else if !self.quiet {
            note(format_args!("submitted run {}", run.id));
        }
        let run = client.watch(run, &mut Progress::delayed(self.quiet).until(limit)).await?;
        let mut solver = Solver::Cluster(Box::new(client));
        let run = solver.conclude(run).await?;
        if run.state() == RunState::Paused {
            note(format_args!("run {0} is paused: `ntown resume {0}` continues it", run.id));
        }
        self.output.print(&mut solver, &run, &spec, true).await
    }
}

#[derive(Args)]
pub struct Target {
    /// The id that submit printed
    #[arg(value_name = "RUN")]
    id: u64,
    #[command(flatten)]
    connect: Connect,
}

impl Target {
    pub async fn open(&self) -> Result<(Client, pb::Run)> {
        let mut client = self.connect.client().await?;
        let run = client.describe(self.id).await?;
        Ok((client, run))
    }

    pub async fn control(self, action: Action) -> Result<()> {
        let (mut api, request) =
            (self.connect.client().await?.api, pb::RunRequest { run: self.id });
        let state = |run: tonic::Response<pb::Run>| state_name(run.get_ref().state());
        let state = match action {
            Action::Pause => api.pause(request).await.map(state),
            Action::Resume => api.resume(request).await.map(state),
            Action::Cancel => api.cancel(request).await.map(state),
            Action::Delete => api.delete(request).await.map(|_| "deleted".into()),
        };
        note(format_args!("run {} is {}", self.id, state.map_err(refusal)?));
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
        let (mut client, run) = self.target.open().await?;
        let run =
            finished(client.watch(run, &mut Progress::at_once(self.quiet).until(None)).await?)?;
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
        self.output
            .print(&mut Solver::Cluster(Box::new(client)), &run, &spec, self.unproven)
            .await?;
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
        let mut solver = Solver::Cluster(Box::new(client));
        let audit = Audit::of(&mut solver, &run, &self.scope).await?;
        if !self.on_cluster {
            solver = Solver::Local(Local::start(&self.machine, self.data_dir, None)?);
        }
        output::write(
            self.output.as_deref(),
            &audit.confirm(&mut solver, &self.scope, self.quiet).await?,
        )?;
        note_if_partial(&run);
        Ok(())
    }
}

fn note_if_partial(run: &pb::Run) {
    if run.state() != RunState::Finished {
        let (state, sizes) = (state_name(run.state()), grouped(run.sizes));
        note(format_args!(
            "run {} is {state}: this covers only the settled ones of its {sizes} sizes",
            run.id
        ));
    }
}
