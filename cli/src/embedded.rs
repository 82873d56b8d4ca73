//! `solve` and `draw` as calls, for the Python package.

use anyhow::Result;
use ntown_common::pb::RunState;
use ntown_common::row::Row;
use ntown_common::span::Span;
use ntown_common::spec::{Domain, RunSpec};

use crate::local::{Local, Purpose};
use crate::options::Machine;
use crate::picture::{self, Overlays};
use crate::solver::{Solver, finished};

const ASKING_INTERVAL: std::time::Duration = std::time::Duration::from_millis(100);

/// Solves on that many threads, or on all cores. It asks `go_on` ten times a second, and gives
/// `None` if that says no.
pub fn solve(
    spec: &RunSpec,
    threads: Option<u32>,
    go_on: &mut dyn FnMut() -> bool,
) -> Result<Option<Vec<Row>>> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build()?;
    let mut local = Local::start(&Machine::with_threads(threads), None, None)?;
    let attempt = async {
        let mut run = local.submit(spec, Purpose::Results, &|_| ()).await?;
        let stopped = async {
            while go_on() {
                tokio::time::sleep(ASKING_INTERVAL).await;
            }
        };
        let mut hide = |_: &_| ();
        tokio::select! {
            watched = local.watch(&mut run, &mut hide) => watched?,
            () = stopped => {}
        }
        anyhow::Ok(run)
    };
    let run = runtime.block_on(attempt);
    local.dismiss_worker();
    let run = run?;
    if run.state() == RunState::Running {
        return Ok(None);
    }
    let mut rows = Vec::new();
    let keep = |row| {
        rows.push(row);
        Ok(())
    };
    runtime.block_on(Solver::local(local).each_row(&finished(run)?, Span::ALL, true, keep))?;
    Ok(Some(rows))
}

pub fn svg(domain: &Domain, rows: &[Row]) -> Result<String> {
    Ok(picture::of(domain, rows, Overlays::default())?.into_svg())
}

/// Whether the caller is to blame, as with exit status 2.
pub fn is_wrong_call(error: &anyhow::Error) -> bool {
    error.is::<crate::WrongCall>()
}
