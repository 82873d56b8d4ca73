use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, ensure};
use clap::Args;
use ntown_common::outline::Outline;
use ntown_common::pb::{self, RunState};
use ntown_common::row::Row;
use ntown_common::spec::{Domain, RunSpec};
use ntown_solver::Method;

use super::{
    Connect, Machine, Objectives, SIZES_HELP, SiteFile, TimeLimit, parse_dimensions, sizes,
};
use crate::attempt::Attempt;
use crate::local::{Local, Purpose};
use crate::solver::{Solver, note_if_partial};
use crate::wrong_call;

/// The results that a picture shows: solved here, or read from a coordinator.
#[derive(Args)]
#[command(mut_group("reading", |group| group.requires("sites")))]
pub struct Source {
    #[arg(required_unless_present = "run", help = SIZES_HELP, allow_negative_numbers = true)]
    sizes: Vec<String>,
    /// What to show [default: town for draw, both for plot, or all that a stored run has]
    #[arg(long)]
    objective: Option<Objectives>,
    /// 2 for the plane, and 3 for towns in space [default: 2, or what --run has]
    #[arg(long, value_name = "2|3", value_parser = parse_dimensions)]
    dimensions: Option<u32>,
    /// Read this run, by its id or name, from the coordinator. SIZES then pick from it
    #[arg(long, conflicts_with_all = ["data_dir", "sites"])]
    run: Option<String>,
    /// Use what this folder has settled, solve the rest, and keep it there
    #[arg(long, value_name = "DIR")]
    data_dir: Option<PathBuf>,
    #[command(flatten)]
    limit: TimeLimit,
    #[command(flatten)]
    machine: Machine,
    #[command(flatten)]
    sites: SiteFile,
    #[command(flatten)]
    connect: Connect,
}

impl Source {
    /// Refuses more than `most_sizes`, or a domain that fails `check`, before it solves anything.
    pub async fn each_row(
        &self,
        default: Objectives,
        most_sizes: u64,
        with_shapes: bool,
        check: impl Fn(&Domain) -> Result<()>,
        mut take: impl FnMut(Row) -> Result<()>,
    ) -> Result<(Domain, Attempt)> {
        let limited = |spec: RunSpec| match spec.sizes.count() <= most_sizes {
            true => check(&spec.domain).map(|()| spec),
            false => Err(wrong_call(format!("one picture shows at most {most_sizes} sizes"))),
        };
        let (mut solver, attempt, wanted) = if let Some(id_or_name) = &self.run {
            let mut client = self.connect.client().await?;
            let run = client.find(id_or_name).await?;
            let wanted = limited(self.pick_from(&run, client.spec_of(&run).await?)?)?;
            if wanted.domain.sites().is_none() {
                let id = run.id;
                let is_running = run.state() == RunState::Running;
                ensure!(
                    !is_running,
                    "run {id} is running, not finished: `ntown watch {id}` waits for it"
                );
                note_if_partial(&run);
            }
            (Solver::on_cluster(client), Attempt::of(run), wanted)
        } else {
            let (sizes, domain) = (sizes(&self.sizes)?, self.sites.domain(self.dimensions, false)?);
            let default = if domain == Domain::Plane { default } else { Objectives::Town };
            let objectives = self.objective.unwrap_or(default).list();
            let spec = RunSpec::in_domain(domain, sizes, objectives, Method::default());
            let spec = limited(spec.map_err(wrong_call)?)?;
            let local = Local::start(&self.machine, self.data_dir.clone(), self.limit.duration())?;
            let pick = |(run, whole): (pb::Run, Arc<Outline>)| {
                let whole = RunSpec::of(Outline::clone(&whole), spec.domain.sites().cloned());
                Some((self.pick_from(&run, whole.ok()?).ok()?, run))
            };
            let alike = local.runs().filter(|(run, whole)| {
                run.state() == RunState::Finished && whole.has_problem_of(&spec)
            });
            let stored = alike.filter_map(pick).last();
            let mut solver = Solver::local(local);
            let (wanted, attempt) = match stored {
                Some((wanted, run)) => (wanted, Attempt::of(run)),
                None => (
                    spec.clone(),
                    solver.solve(&spec, Purpose::Results, false, self.limit.duration()).await?,
                ),
            };
            (solver, attempt, wanted)
        };
        let mut count = 0;
        let counted = |row| {
            count += 1;
            take(row)
        };
        solver.each_wanted(&attempt.run, &wanted, with_shapes, true, counted).await?;
        ensure!(count > 0, "run {} has settled none of these sizes", attempt.run.id);
        Ok((wanted.domain, attempt))
    }

    fn pick_from(&self, run: &pb::Run, whole: RunSpec) -> Result<RunSpec> {
        let id = run.id;
        let is_other = self.dimensions.is_some_and(|asked| asked != whole.domain.dimensions());
        ensure!(!is_other, "run {id} does not have all of that: it solved {whole}");
        part_of(id, &whole, &self.sizes, self.objective)
    }
}

/// Those sizes and objectives of a run, or with none given all of them.
pub fn part_of(
    id: u64,
    whole: &RunSpec,
    words: &[String],
    objective: Option<Objectives>,
) -> Result<RunSpec> {
    let picked = if words.is_empty() { whole.sizes.clone() } else { sizes(words)? };
    let objectives = objective.map_or(&whole.objectives[..], |chosen| chosen.list());
    let has_objectives = objectives.iter().all(|one| whole.objectives.contains(one));
    ensure!(has_objectives, "run {id} has only the objective {}", whole.objectives[0]);
    let present: u64 = picked.spans().iter().map(|&span| whole.sizes.count_within(span)).sum();
    ensure!(present == picked.count(), "run {id} does not have all of that: it solved {whole}");
    RunSpec::in_domain(whole.domain.clone(), picked, objectives, whole.method)
}
