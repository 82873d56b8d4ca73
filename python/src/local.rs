//! Solving and certifying on this machine.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, anyhow};
use ntown_client::{Local, Machine, Purpose, Session, finished};
use ntown_common::row::{Detail, Row};
use ntown_common::span::Span;
use ntown_common::spec::LoadedSpec;
use ntown_common::{MAX_THREADS, pb};
use ntown_formats::destination::Destination;
use ntown_formats::problems::Registry;
use pyo3::prelude::*;

use crate::errors::{failed, unusable_file, wrong};
use crate::job::{Job, Link};
use crate::spec::{Found, Spec};

/// Its outcome is what is known when it ends, is stopped, or runs out of time.
#[pyfunction]
pub(crate) fn solve(
    spec: Spec,
    threads: Option<u32>,
    data_dir: Option<PathBuf>,
    time_limit: Option<f64>,
) -> PyResult<Job> {
    let machine = machine(threads)?;
    let limit = spec.time_limit(time_limit).map_err(wrong)?;
    Job::start(async move |link| {
        let work = async |session: &mut Session| {
            let run = attempt(session, &spec.loaded, limit, link).await?;
            session.dismiss_threads();
            spec.known(session, &run, link).await
        };
        in_session(machine, data_dir, limit, link, work).await.map_err(failed)
    })
}

/// Its outcome is the results that it has written a checked proof of, or None if it was stopped.
#[pyfunction]
pub(crate) fn certify(
    spec: Spec,
    threads: Option<u32>,
    data_dir: Option<PathBuf>,
    path: PathBuf,
    inputs: Vec<PathBuf>,
) -> PyResult<Job> {
    let machine = machine(threads)?;
    spec.loaded.instance.verifiable().and_then(|it| it.premise()).map_err(wrong)?;
    // To the command, `-` is standard output.
    let path = std::path::absolute(path)?;
    let inputs: Vec<&Path> = inputs.iter().map(PathBuf::as_path).collect();
    Destination::check(Some(&path), &inputs).map_err(unusable_file)?;
    Job::start(async move |link| {
        let work = async |session: &mut Session| {
            let proof = write_proof(session, &spec, machine, &path, link);
            tokio::select! {
                biased;
                () = link.stop.cancelled() => Ok(None),
                found = proof => found.map(Some),
            }
        };
        in_session(machine, data_dir, None, link, work).await.map_err(failed)
    })
}

async fn write_proof(
    session: &mut Session,
    spec: &Spec,
    machine: Machine,
    path: &Path,
    link: &Link,
) -> Result<Vec<Found>> {
    let solve = async |session: &mut Session, spec: &LoadedSpec| {
        let mut run = session.submit(spec, Purpose::Results).await?;
        session.watch(&mut run, &mut |run| link.show(run)).await?;
        link.show(&run);
        finished(run)
    };
    let run = solve(session, &spec.loaded).await?;
    let mut rows = Vec::new();
    let keep = |row| {
        rows.push(row);
        Ok(())
    };
    session.each_row(&run, Span::ALL, Detail::Solutions, keep).await?;
    let rows: Vec<&Row> = rows.iter().collect();
    let proved = session.prove(&spec.loaded, &rows, solve).await?;
    let certificate = session.check(proved, machine.threads()).await?;
    let mut out = Destination::open(Some(path))?;
    out.put(&certificate)?;
    out.finish()?;
    rows.into_iter().map(|row| spec.found(row)).collect()
}

async fn attempt(
    session: &mut Session,
    spec: &LoadedSpec,
    limit: Option<Duration>,
    link: &Link,
) -> Result<pb::Run> {
    let run = session.submit(spec, Purpose::Results).await?;
    let stopped = async || link.stop.cancelled().await;
    let run = session.wait(run, spec, limit, stopped, &mut |run| link.show(run)).await?;
    link.show(&run);
    Ok(run)
}

/// Finished work is stored, however `work` ends.
async fn in_session<T>(
    machine: Machine,
    data_dir: Option<PathBuf>,
    limit: Option<Duration>,
    link: &Link,
    work: impl AsyncFnOnce(&mut Session) -> Result<T>,
) -> Result<T> {
    let catalog = Registry::standard().catalog;
    let local = Local::start(&catalog, machine, data_dir, limit, link.notices())?;
    let mut session = Session::from(local);
    let outcome = link.unless_abandoned(work(&mut session)).await;
    let closed = session.close().await;
    outcome.and_then(|value| closed.map(|()| value))
}

fn machine(threads: Option<u32>) -> PyResult<Machine> {
    if threads.is_some_and(|threads| !(1..=MAX_THREADS).contains(&threads)) {
        return Err(wrong(anyhow!("there can be 1 to {MAX_THREADS} threads")));
    }
    Ok(Machine { threads, memory: None })
}
