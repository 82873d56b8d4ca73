//! Work on a thread of its own, which Python polls.
//!
//! That thread never calls Python. So Ctrl-C and callbacks are handled in the caller's own frame,
//! and the interpreter may end at any time.

use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::{Result, anyhow};
use ntown_client::{Notice, Notices};
use ntown_common::pb;
use ntown_common::spec::state_name;
use ntown_common::text::printable;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use tokio_util::sync::CancellationToken;

use crate::errors::{failed, in_python_words, wrong};

/// As much as the command's main thread has.
const STACK_BYTES: usize = 8 << 20;

type Outcome = Box<dyn FnOnce(Python) -> PyResult<Py<PyAny>> + Send>;

/// How far a run has come. Python gets a dict.
#[derive(Clone, IntoPyObject)]
pub(crate) struct Status {
    state: String,
    detail: String,
    sizes: u64,
    settled: u64,
    n: Option<u64>,
    best_x3: Option<u128>,
    bound_x3: Option<u128>,
}

impl Status {
    pub fn of(run: &pb::Run) -> Status {
        // The numbers in the tasks of a proof are no costs.
        let is_proof = run.spec.as_ref().is_some_and(|spec| spec.claims.is_some());
        let size = run.progress.as_ref().filter(|_| !is_proof);
        Status {
            state: state_name(run.state()),
            detail: printable(&run.detail),
            sizes: run.sizes,
            settled: run.settled,
            n: run.layer.map(|layer| layer.n),
            best_x3: size.and_then(|size| size.best_x3.parse().ok()),
            bound_x3: size.and_then(|size| size.bound_x3.parse().ok()),
        }
    }
}

/// What the work and its caller tell each other.
#[derive(Clone, Default)]
pub(crate) struct Link {
    /// The caller wants what is known by now.
    pub stop: CancellationToken,
    /// The caller wants nothing any more.
    pub abandon: CancellationToken,
    status: Arc<Mutex<Option<Status>>>,
    notices: Arc<Mutex<Vec<String>>>,
}

impl Link {
    pub fn show(&self, run: &pb::Run) {
        *locked(&self.status) = Some(Status::of(run));
    }

    pub fn notices(&self) -> Notices {
        let notices = self.notices.clone();
        Notices::to(move |(Notice::Progress(text) | Notice::Important(text))| {
            locked(&notices).push(in_python_words(&text));
        })
    }

    pub async fn unless_abandoned<T>(&self, work: impl Future<Output = Result<T>>) -> Result<T> {
        self.abandon.run_until_cancelled(work).await.unwrap_or_else(|| Err(anyhow!("abandoned")))
    }
}

#[pyclass(frozen, module = "ntown._native")]
pub(crate) struct Job {
    link: Link,
    ending: Mutex<Receiver<Outcome>>,
    outcome: Mutex<Option<Outcome>>,
}

impl Job {
    pub fn start<T>(work: impl AsyncFnOnce(&Link) -> PyResult<T> + Send + 'static) -> PyResult<Job>
    where
        T: for<'py> IntoPyObject<'py> + Send + 'static,
    {
        let link = Link::default();
        let theirs = link.clone();
        let (sender, ending) = channel::<Outcome>();
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let run = move || {
            let outcome = runtime.block_on(work(&theirs));
            // The checker cannot be interrupted, and nobody should wait for an abandoned one.
            runtime.shutdown_background();
            let _ = sender.send(Box::new(move |py| outcome?.into_py_any(py)));
        };
        std::thread::Builder::new().name("job".into()).stack_size(STACK_BYTES).spawn(run)?;
        Ok(Job { link, ending: Mutex::new(ending), outcome: Mutex::default() })
    }
}

#[pymethods]
impl Job {
    /// Whether it has ended.
    fn wait(&self, py: Python, seconds: f64) -> PyResult<bool> {
        let patience = Duration::try_from_secs_f64(seconds).map_err(wrong)?;
        let ending = py.detach(|| locked(&self.ending).recv_timeout(patience));
        let has_ended = !matches!(ending, Err(RecvTimeoutError::Timeout));
        if let Ok(outcome) = ending {
            *locked(&self.outcome) = Some(outcome);
        }
        Ok(has_ended)
    }

    fn outcome(&self, py: Python) -> PyResult<Py<PyAny>> {
        let outcome = locked(&self.outcome).take();
        outcome.ok_or_else(|| failed(anyhow!("ntown has a bug: the work ended in a panic")))?(py)
    }

    fn status(&self) -> Option<Status> {
        locked(&self.link.status).clone()
    }

    /// Those that have come since the last call.
    fn notices(&self) -> Vec<String> {
        std::mem::take(&mut locked(&self.link.notices))
    }

    fn stop(&self) {
        self.link.stop.cancel();
    }

    fn abandon(&self) {
        self.link.abandon.cancel();
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.abandon();
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
