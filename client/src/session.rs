//! One interface to the two places where a run can be.

use std::time::Duration;

use anyhow::{Context, Result, bail};
use ntown_common::pb::{self, RunState};
use ntown_common::row::{Candidate, Detail, Row};
use ntown_common::spec::{LoadedSpec, state_name};
use ntown_common::text::printable;
use ntown_solver::engine::Solution;
use tokio::time::timeout;

use crate::guesses::Guesses;
use crate::{Cluster, GRACE, Local, Notices, Purpose, Submission, refusal};

pub struct Session {
    pub place: Place,
    /// What the heuristic has found beside a run that was cut short.
    pub(crate) guesses: Guesses,
}

pub enum Place {
    Local(Local),
    Cluster(Box<Cluster>),
}

impl From<Local> for Session {
    fn from(local: Local) -> Session {
        Session { place: Place::Local(local), guesses: Guesses::new() }
    }
}

impl From<Cluster> for Session {
    fn from(cluster: Cluster) -> Session {
        Session { place: Place::Cluster(Box::new(cluster)), guesses: Guesses::new() }
    }
}

impl Session {
    /// Starts a run. A data folder continues its stored run of this spec, if it has one.
    pub async fn submit(&mut self, spec: &LoadedSpec, purpose: Purpose) -> Result<pb::Run> {
        match &mut self.place {
            Place::Local(local) => local.submit(spec, purpose).await,
            Place::Cluster(cluster) => {
                // The same claims give the same run, so a repeated command continues its proof.
                let digest = spec.to_pb().claims.map(|claims| claims.digest).unwrap_or_default();
                let request_id: String = digest.iter().map(|byte| format!("{byte:02x}")).collect();
                let submission =
                    || Submission { request_id: request_id.clone(), ..Default::default() };
                let mut run = cluster.submit(spec, submission()).await?;
                if !digest.is_empty() && run.state() == RunState::Cancelled {
                    cluster.api.delete(pb::RunRequest { run: run.id }).await.map_err(refusal)?;
                    run = cluster.submit(spec, submission()).await?;
                }
                cluster.notices.progress(format!("submitted run {}: {}", run.id, spec.spec));
                Ok(run)
            }
        }
    }

    /// Keeps `run` up to date until it has ended, and shows each state.
    pub async fn watch(&mut self, run: &mut pb::Run, show: &mut dyn FnMut(&pb::Run)) -> Result<()> {
        match &mut self.place {
            Place::Local(local) => local.watch(run, show).await,
            Place::Cluster(cluster) => cluster.watch(run, show).await,
        }
    }

    pub async fn spec_of(&mut self, run: &pb::Run) -> Result<LoadedSpec> {
        match &mut self.place {
            Place::Local(local) => local.spec_of(run.id),
            Place::Cluster(cluster) => cluster.spec_of(run).await,
        }
    }

    /// Ends the compute threads of this process, which would otherwise last as long as it does.
    pub fn dismiss_threads(&mut self) {
        if let Place::Local(local) = &mut self.place {
            local.dismiss_worker();
        }
    }

    /// For a process that lives on: it stores finished work, and frees threads and data folder.
    pub async fn close(self) -> Result<()> {
        match self.place {
            Place::Local(local) => local.close().await,
            Place::Cluster(_) => Ok(()),
        }
    }

    pub(crate) fn notices(&self) -> &Notices {
        match &self.place {
            Place::Local(local) => &local.notices,
            Place::Cluster(cluster) => &cluster.notices,
        }
    }

    pub(crate) async fn delete(&mut self, run: u64) -> Result<()> {
        match &mut self.place {
            Place::Local(local) => local.delete(run).await,
            Place::Cluster(cluster) => {
                cluster.api.delete(pb::RunRequest { run }).await.map(drop).map_err(refusal)
            }
        }
    }

    pub(crate) async fn candidates(&mut self, run: u64) -> Result<Vec<Candidate>> {
        match &mut self.place {
            Place::Local(local) => local.candidates(run),
            Place::Cluster(cluster) => cluster.candidates(run).await,
        }
    }

    pub(crate) async fn offer(&mut self, run: u64, solution: Solution) -> Result<()> {
        match &mut self.place {
            Place::Local(local) => local.offer(run, solution).await,
            Place::Cluster(cluster) => cluster.offer(run, &solution).await,
        }
    }

    /// Gives `take` the settled rows from size `from_n` on, until it returns false.
    pub(crate) async fn rows_from(
        &mut self,
        run: &pb::Run,
        from_n: u64,
        detail: Detail,
        take: impl FnMut(Row) -> Result<bool>,
    ) -> Result<()> {
        match &mut self.place {
            Place::Local(local) => local.each_row(run.id, from_n, take),
            Place::Cluster(cluster) => cluster.each_row(run, from_n, detail, take).await,
        }
    }

    /// Pauses a run that nobody waits for any more. On a cluster, one without a limit goes on.
    pub(crate) async fn cut_short(
        &mut self,
        run: &pb::Run,
        limit: Option<Duration>,
    ) -> Result<pb::Run> {
        let cluster = match &mut self.place {
            Place::Local(local) => return local.pause(run.id).await,
            Place::Cluster(cluster) => cluster,
        };
        cluster.set_patience(GRACE);
        let call = async {
            if limit.is_some() { cluster.pause(run).await } else { cluster.refresh(run).await }
        };
        let answer = timeout(2 * GRACE, call).await;
        let id = run.id;
        answer.context("the coordinator does not answer").flatten().with_context(|| {
            let fate = if limit.is_some() { "is paused when its time is up" } else { "goes on" };
            format!("run {id} {fate}, and `ntown results {id} --unproven` prints its best sets. They cannot be read now")
        })
    }
}

/// Fails unless a run that has ended is finished.
pub fn finished(run: pb::Run) -> Result<pb::Run> {
    match run.state() {
        RunState::Finished => Ok(run),
        RunState::Failed => bail!("run {} failed: {}", run.id, printable(&run.detail)),
        state => bail!("run {} is {}", run.id, state_name(state)),
    }
}
