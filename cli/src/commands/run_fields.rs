//! What `runs` and `status` say of a run.

use std::ops::Range;

use anyhow::Result;
use ntown_common::catalog::Catalog;
use ntown_common::pb;
use ntown_common::spec::{RunSpec, dimensions_of, mark_of, objectives_name, state_name};
use ntown_common::text::{bytes, date, grouped, printable, rounded};
use ntown_formats::table::{Cell, TableFormat, unproven_phrase};

use crate::progress::best_and_bound;

/// A listing for people leaves out these fields.
pub(super) const DETAIL_FIELDS: Range<usize> = 9..28;
pub(super) const FIELDS: [&str; 31] = [
    "id",
    "name",
    "state",
    "n",
    "objective",
    "method",
    "settled",
    "sizes",
    "detail",
    "layer_n",
    "layer",
    "layer_states",
    "layer_bytes",
    "states",
    "states_per_second",
    "tasks_done",
    "tasks_running",
    "tasks_waiting",
    "tasks_retried",
    "work_seconds",
    "submitted_at",
    "store",
    "phase",
    "best_x3",
    "bound_x3",
    "open_boxes",
    "dimensions",
    "sites",
    "started_at",
    "ended_at",
    "expected_end_at",
];

pub(super) fn cells(run: &pb::Run, catalog: &Catalog, format: TableFormat) -> Result<Vec<Cell>> {
    let RunSpec { problem, sizes, objectives, method, .. } = catalog.spec_of(run)?;
    let mark = mark_of(&*problem);
    let size = run.progress.as_ref();
    let exact = |x3: u128| Cell::Decimal(x3 as i128, problem.decimals());
    let [best, bound] = best_and_bound(run).map(|x3| x3.map(exact).into());
    let when = |seconds: Option<u64>| match format {
        TableFormat::Table => date_cell(seconds),
        _ => seconds.into(),
    };
    Ok(vec![
        run.id.into(),
        run.name.as_str().into(),
        Cell::Text(state_name(run.state())),
        Cell::Text(sizes.to_string()),
        match format {
            // A listing for people has no room for the columns `dimensions` and `sites`.
            TableFormat::Table => Cell::Text(problem.name(&objectives)),
            _ => objectives_name(&objectives).into(),
        },
        method.name().into(),
        run.settled.into(),
        run.sizes.into(),
        run.detail.as_str().into(),
        run.layer.map(|layer| layer.n).into(),
        run.layer.map(|layer| u64::from(layer.index)).into(),
        run.layer.map(|layer| layer.states).into(),
        run.layer.map(|layer| layer.bytes).into(),
        run.states.into(),
        Cell::Real(run.states_per_second, 0),
        run.tasks_done.into(),
        run.tasks_running.into(),
        run.tasks_waiting.into(),
        run.tasks_retried.into(),
        Cell::Real(run.work_seconds, 3),
        run.submitted_at.into(),
        Cell::Text(format!("{:016x}", run.store)),
        size.map(|size| size.phase.as_str()).into(),
        best,
        bound,
        size.map(|size| size.open_boxes).filter(|&boxes| boxes > 0).into(),
        u64::from(dimensions_of(&mark)).into(),
        mark.sites.as_ref().map(|sites| sites.count).into(),
        when(run.started_at),
        when(run.ended_at),
        when(run.expected_end_at),
    ])
}

/// Labels with their values. Those that do not apply are empty.
pub(super) fn for_people(run: &pb::Run, catalog: &Catalog) -> Result<Vec<(&'static str, Cell)>> {
    let spec = catalog.spec_of(run)?;
    let under_way = run.layer.zip(run.progress.as_ref()).map(|(layer, size)| {
        let held = if size.open_boxes > 0 { "boxes open" } else { "states" };
        let n = grouped(layer.n);
        let phase = printable(&size.phase);
        let states = grouped(layer.states);
        Cell::Text(format!("n = {n}: {phase}, {states} {held}, {} stored", bytes(layer.bytes)))
    });
    let [best, bound] = best_and_bound(run);
    let decimals = spec.problem.decimals();
    let proof =
        best.zip(bound).map(|(best, bound)| Cell::Text(unproven_phrase(best, bound, decimals)));
    let [done, running, waiting, retried] =
        [run.tasks_done, run.tasks_running, run.tasks_waiting, run.tasks_retried].map(grouped);
    let rate = if run.states_per_second > 0.0 {
        format!(", now {}/s", rounded(run.states_per_second))
    } else {
        String::new()
    };
    Ok(vec![
        ("Run", run.id.into()),
        ("Name", run.name.as_str().into()),
        ("Problem", Cell::Text(spec.to_string())),
        ("Submitted", date_cell(Some(run.submitted_at))),
        ("State", Cell::Text(state_name(run.state()))),
        ("Because", run.detail.as_str().into()),
        (
            "Settled",
            Cell::Text(format!("{} of {} sizes", grouped(run.settled), grouped(run.sizes))),
        ),
        ("Under way", under_way.into()),
        ("Best so far", best.map(|best| Cell::cost(best, decimals)).into()),
        ("", proof.into()),
        (
            "Tasks",
            Cell::Text(format!(
                "{done} done, {running} running, {waiting} waiting, {retried} retried"
            )),
        ),
        (
            "Work",
            Cell::Text(format!(
                "{:.1} s of threads, {} states{rate}",
                run.work_seconds,
                rounded(run.states as f64)
            )),
        ),
        ("Started", date_cell(run.started_at)),
        ("Ended", date_cell(run.ended_at)),
        ("Should end", date_cell(run.expected_end_at)),
    ])
}

fn date_cell(seconds: Option<u64>) -> Cell {
    seconds.map(|seconds| Cell::Text(date(seconds))).into()
}
