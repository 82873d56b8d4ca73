//! A coordinator and its runs.
//!
//! Each call has a connection of its own, so there is nothing to close, and threads share nothing.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, anyhow};
use ntown_client::{Access, Cluster, Session, Submission, finished, refusal};
use ntown_common::connect::Dialer;
use ntown_common::pb::{self, RunState};
use ntown_formats::problems::Registry;
use pyo3::prelude::*;
use tokio::sync::Notify;
use tokio::time::sleep;

use crate::errors::{failed, not_connected, unusable_file, wrong};
use crate::job::{Job, Link, Status};
use crate::spec::Spec;

/// Its outcome is a [`Coordinator`] that has answered.
#[pyfunction]
pub(crate) fn connect(
    coordinator: Option<String>,
    coordinator_file: Option<PathBuf>,
    token_file: Option<PathBuf>,
    tls_ca: Option<PathBuf>,
    tls_cert: Option<PathBuf>,
    tls_key: Option<PathBuf>,
) -> PyResult<Job> {
    let access = Access { coordinator, coordinator_file, token_file, tls_ca, tls_cert, tls_key };
    let coordinator = Coordinator { dialer: access.dialer().map_err(unusable_file)? };
    coordinator.clone().call(async move |_, _| Ok(coordinator))
}

#[pyclass(frozen, module = "ntown._native")]
#[derive(Clone)]
pub(crate) struct Coordinator {
    dialer: Dialer,
}

#[pymethods]
impl Coordinator {
    /// Its outcome is a [`Run`].
    fn submit(&self, spec: Spec, name: String, time_limit: Option<f64>) -> PyResult<Job> {
        let time_limit = spec.time_limit(time_limit).map_err(wrong)?;
        let coordinator = self.clone();
        self.call(async move |mut cluster, _| {
            let submission = Submission { name, time_limit, ..Default::default() };
            let run = cluster.submit(&spec.loaded, submission).await?;
            Ok(Run { coordinator, run, spec })
        })
    }

    /// Its outcome is a [`Run`].
    fn find(&self, id_or_name: String) -> PyResult<Job> {
        let coordinator = self.clone();
        self.call(async move |mut cluster, _| {
            let run = cluster.find(&id_or_name).await?;
            let spec = Spec::of(cluster.spec_of(&run).await?);
            Ok(Run { coordinator, run, spec })
        })
    }
}

impl Coordinator {
    fn call<T>(
        &self,
        work: impl AsyncFnOnce(Cluster, &Link) -> Result<T> + Send + 'static,
    ) -> PyResult<Job>
    where
        T: for<'py> IntoPyObject<'py> + Send + 'static,
    {
        let dialer = self.dialer.clone();
        Job::start(async move |link| {
            let catalog = Registry::standard().catalog;
            let connecting = Cluster::connect(dialer, &catalog, link.notices());
            let cluster = link.unless_abandoned(connecting).await.map_err(not_connected)?;
            link.unless_abandoned(work(cluster, link)).await.map_err(failed)
        })
    }
}

#[pyclass(frozen, module = "ntown._native")]
pub(crate) struct Run {
    coordinator: Coordinator,
    /// As it was first seen, so that another run with its id is not taken for it.
    run: pb::Run,
    #[pyo3(get)]
    spec: Spec,
}

#[pymethods]
impl Run {
    #[getter]
    fn id(&self) -> u64 {
        self.run.id
    }

    /// Its outcome is a [`Status`].
    fn status(&self) -> PyResult<Job> {
        let run = self.run.clone();
        self.coordinator
            .call(async move |mut cluster, _| Ok(Status::of(&cluster.refresh(&run).await?)))
    }

    fn cancel(&self) -> PyResult<Job> {
        let run = self.run.clone();
        self.coordinator.call(async move |mut cluster, _| {
            let is_over = async |cluster: &mut Cluster| {
                let state = cluster.refresh(&run).await?.state();
                anyhow::Ok(matches!(state, RunState::Finished | RunState::Cancelled))
            };
            if is_over(&mut cluster).await? {
                return Ok(());
            }
            match cluster.api.cancel(pb::RunRequest { run: run.id }).await {
                // It may have finished in between.
                Err(status) if !is_over(&mut cluster).await? => Err(refusal(status)),
                _ => Ok(()),
            }
        })
    }

    /// Its outcome is what is known, or else the [`Status`] of a run that is cancelled or late.
    fn result(&self, timeout: Option<f64>, partial: bool) -> PyResult<Job> {
        if timeout.is_some_and(|seconds| seconds.is_nan() || seconds < 0.0) {
            return Err(wrong(anyhow!("timeout is a number of seconds from 0 up")));
        }
        let patience = timeout.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let run = self.run.clone();
        let spec = self.spec.clone();
        self.coordinator.call(async move |mut cluster, link| {
            let mut run = cluster.refresh(&run).await?;
            let is_anytime = spec.loaded.problem.is_anytime();
            let is_in_time =
                partial || wait(&mut cluster, &mut run, is_anytime, patience, link).await?;
            link.show(&run);
            if !is_in_time || !partial && run.state() == RunState::Cancelled {
                return Ok((Status::of(&run), None));
            }
            if !partial && run.state() == RunState::Failed {
                run = finished(run)?;
            }
            let known = spec.known(&mut Session::from(cluster), &run, link).await?;
            Ok((Status::of(&run), Some(known)))
        })
    }
}

/// Waits until the run has ended, or the caller stops. False if `patience` runs out first.
async fn wait(
    cluster: &mut Cluster,
    run: &mut pb::Run,
    is_anytime: bool,
    patience: Option<Duration>,
    link: &Link,
) -> Result<bool> {
    // That is how its time limit ends a run on sites.
    let paused = Notify::new();
    let mut show = |run: &pb::Run| {
        link.show(run);
        if is_anytime && run.state() == RunState::Paused {
            paused.notify_one();
        }
    };
    tokio::select! {
        biased;
        watched = cluster.watch(run, &mut show) => watched.map(|()| true),
        () = paused.notified() => Ok(true),
        () = link.stop.cancelled() => Ok(true),
        () = sleep(patience.unwrap_or(Duration::MAX)) => Ok(false),
    }
}
