//! Where the results of a picture or a certificate come from.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, ensure};
use clap::Args;
use ntown_client::Session;
use ntown_common::pb::{self, RunState};
use ntown_common::row::{Detail, Row};
use ntown_common::spec::{LoadedSpec, RunSpec, dimensions_of};
use ntown_common::wrong_call;
use ntown_solver::{Method, Objective};

use super::{
    Connect, MachineOptions, Objectives, SIZES_HELP, SiteFile, TimeLimit, parse_dimensions, sizes,
};
use crate::attempt::{Attempt, note_if_partial};
use crate::context::Context;

/// The results that a command is about: solved here, or read from a coordinator.
#[derive(Args)]
#[command(mut_group("reading", |group| group.requires("sites")))]
pub struct Source {
    #[arg(required_unless_present = "run", help = SIZES_HELP, allow_negative_numbers = true)]
    pub sizes: Vec<String>,
    /// What to show [default: town for draw, both for plot, or all that a stored run has]
    #[arg(long)]
    pub objective: Option<Objectives>,
    /// 2 for the plane, and 3 for towns in space [default: 2, or what --run has]
    #[arg(long, value_name = "2|3", value_parser = parse_dimensions)]
    dimensions: Option<u32>,
    /// Read this run, by its id or name, from the coordinator. SIZES then pick from it
    #[arg(long, conflicts_with_all = ["data_dir", "sites"])]
    pub run: Option<String>,
    /// Use what this folder has settled, solve the rest, and keep it there
    #[arg(long, value_name = "DIR")]
    data_dir: Option<PathBuf>,
    #[command(flatten)]
    pub limit: TimeLimit,
    #[command(flatten)]
    pub machine: MachineOptions,
    #[command(flatten)]
    sites: SiteFile,
    #[command(flatten)]
    connect: Connect,
}

/// Results that are there to be read.
pub struct Selection {
    pub wanted: LoadedSpec,
    pub attempt: Attempt,
    pub session: Session,
}

impl Selection {
    pub async fn each_row(&mut self, detail: Detail, mut take: impl FnMut(Row)) -> Result<()> {
        let run = &self.attempt.run;
        let mut count = 0;
        let counted = |row| {
            count += 1;
            take(row);
            Ok(())
        };
        self.session.each_known(run, &self.wanted, detail, counted).await?;
        ensure!(count > 0, "run {} has settled none of these sizes", run.id);
        Ok(())
    }
}

impl Source {
    /// The files that it reads.
    pub fn inputs(&self) -> Vec<&Path> {
        self.sites.path().into_iter().collect()
    }

    /// Refuses more than `most_sizes`, or a spec that fails `check`, before it solves anything. The
    /// `usual` objectives apply as far as the problem has them.
    pub async fn select(
        &self,
        usual: &[Objective],
        most_sizes: u64,
        check: impl Fn(&LoadedSpec) -> Result<()>,
        context: &Context,
    ) -> Result<Selection> {
        let limited = |spec: LoadedSpec| match spec.sizes.count() <= most_sizes {
            true => check(&spec).map(|()| spec),
            false => Err(wrong_call(format!("one picture shows at most {most_sizes} sizes"))),
        };
        let Some(id_or_name) = &self.run else {
            return self.solve_here(limited(self.spec(usual, context)?)?, context).await;
        };
        let mut cluster = self.connect.cluster(context).await?;
        let run = cluster.find(id_or_name).await?;
        let wanted = limited(self.pick_from(&run, cluster.spec_of(&run).await?)?)?;
        if !wanted.problem.is_anytime() {
            let id = run.id;
            let is_running = run.state() == RunState::Running;
            ensure!(
                !is_running,
                "run {id} is running, not finished: `ntown watch {id}` waits for it"
            );
            note_if_partial(&run);
        }
        Ok(Selection { wanted, attempt: Attempt::of(run), session: cluster.into() })
    }

    fn spec(&self, usual: &[Objective], context: &Context) -> Result<LoadedSpec> {
        let sizes = sizes(&self.sizes)?;
        let instance = self.sites.instance(self.dimensions, context)?;
        let mut usual = usual.to_vec();
        usual.retain(|objective| instance.problem().objectives().contains(objective));
        let objectives = self.objective.map_or(&usual[..], |chosen| chosen.list());
        LoadedSpec::new(instance, sizes, objectives, Method::default()).map_err(wrong_call)
    }

    /// Takes a finished run of the data folder, if one has all that is wanted.
    async fn solve_here(&self, spec: LoadedSpec, context: &Context) -> Result<Selection> {
        let limit = self.limit.duration();
        let local = context.local(&self.machine, self.data_dir.clone(), limit)?;
        let pick = |(run, whole): (pb::Run, Arc<RunSpec>)| {
            let whole =
                LoadedSpec { spec: RunSpec::clone(&whole), instance: spec.instance.clone() };
            Some((self.pick_from(&run, whole).ok()?, run))
        };
        let alike = local.runs().filter(|(run, whole)| {
            run.state() == RunState::Finished && whole.has_problem_of(&spec)
        });
        let stored = alike.filter_map(pick).last();
        let mut session = local.into();
        if let Some((wanted, run)) = stored {
            return Ok(Selection { wanted, attempt: Attempt::of(run), session });
        }
        let attempt = context.solve(&mut session, &spec, limit).await?;
        Ok(Selection { wanted: spec, attempt, session })
    }

    fn pick_from(&self, run: &pb::Run, whole: LoadedSpec) -> Result<LoadedSpec> {
        let id = run.id;
        let is_other = self.dimensions.is_some_and(|asked| asked != dimensions_of(&whole.to_pb()));
        ensure!(!is_other, "run {id} does not have all of that: it solved {}", whole.spec);
        part_of(id, &whole, &self.sizes, self.objective)
    }
}

/// Those sizes and objectives of a run, or with none given all of them.
pub fn part_of(
    id: u64,
    whole: &LoadedSpec,
    words: &[String],
    objective: Option<Objectives>,
) -> Result<LoadedSpec> {
    let picked = if words.is_empty() { whole.sizes.clone() } else { sizes(words)? };
    let objectives = objective.map_or(&whole.objectives[..], |chosen| chosen.list());
    let has_objectives = objectives.iter().all(|one| whole.objectives.contains(one));
    ensure!(has_objectives, "run {id} has only the objective {}", whole.objectives[0]);
    let present: u64 = picked.spans().iter().map(|&span| whole.sizes.count_within(span)).sum();
    ensure!(
        present == picked.count(),
        "run {id} does not have all of that: it solved {}",
        whole.spec
    );
    LoadedSpec::new(whole.instance.clone(), picked, objectives, whole.method)
}
