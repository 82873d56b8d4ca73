//! A solve on this machine that Python can interrupt.

use std::cell::RefCell;
use std::time::Duration;

use anyhow::Result;
use ntown_client::{Local, Machine, Notices, Purpose, Session};
use ntown_common::catalog::Catalog;
use ntown_common::pb::RunState;
use ntown_common::row::{Detail, Row};
use ntown_common::span::Span;
use ntown_common::spec::LoadedSpec;

const ASKING_INTERVAL: Duration = Duration::from_millis(100);

/// It asks `go_on` ten times a second, and gives no rows if that says no.
pub(crate) fn solve(
    catalog: &Catalog,
    spec: &LoadedSpec,
    machine: Machine,
    go_on: impl FnMut() -> bool,
) -> Result<Vec<Row>> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build()?;
    let mut session =
        Session::from(Local::start(catalog, machine, None, None, Notices::default())?);
    let go_on = RefCell::new(go_on);
    let stopped = async || {
        while go_on.borrow_mut()() {
            tokio::time::sleep(ASKING_INTERVAL).await;
        }
    };
    let mut rows = Vec::new();
    let outcome = runtime.block_on(async {
        let run = session.submit(spec, Purpose::Results).await?;
        let run = session.wait(run, spec, None, stopped, &mut |_| ()).await?;
        if run.state() != RunState::Finished {
            return Ok(());
        }
        let keep = |row| {
            rows.push(row);
            Ok(())
        };
        session.each_row(&run, Span::ALL, Detail::Solutions, keep).await
    });
    session.dismiss_threads();
    outcome.map(|()| rows)
}
