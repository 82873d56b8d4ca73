//! The list of runs: each one's state, progress, rate and dates.

use maud::{Markup, html};
use ntown_common::pb::{self, RunState};
use ntown_common::spec::{RunSpec, state_name};
use ntown_common::text::{gap_percent, grouped, rounded};

use super::ROWS_PER_PAGE;
use super::frame::{Section, live};
use crate::App;
use crate::history::Sample;
use crate::snapshot::Snapshot;
use crate::widgets::meter;
use crate::widgets::pager::Pager;
use crate::widgets::words::{ago, ahead, counted, percent};

pub fn runs(app: &App, page: u64) -> Markup {
    let snapshot = app.snapshots.latest(&app.dashboard.engine);
    let count = snapshot.runs.len() as u64;
    let pager = Pager::new(page, count, ROWS_PER_PAGE);
    let content = html! {
        h1 { (counted(count, "run")) }
        section #runs {
            (table(app, &snapshot, pager.of(&snapshot.runs)))
            (pager.links(""))
        }
    };
    live(app, Section::Runs, "Runs", snapshot.date, content)
}

pub fn table<'a>(
    app: &App,
    snapshot: &Snapshot,
    runs: impl Iterator<Item = &'a pb::Run>,
) -> Markup {
    html! {
        @if snapshot.runs.is_empty() {
            p.empty { "No runs yet. Start one with " code { "ntown submit 1..1000" } "." }
        } @else {
            table.runs {
                thead { tr {
                    th { "Run" } th { "State" } th { "Progress" } th { "Rate" } th { "Started" } th { "End" }
                } }
                @for run in runs {
                    @if let Ok(spec) = app.dashboard.registry.catalog.spec_of(run) {
                        (row(snapshot, run, &spec))
                    }
                }
            }
        }
    }
}

fn row(snapshot: &Snapshot, run: &pb::Run, spec: &RunSpec) -> Markup {
    let hold_up = snapshot.hold_up(run);
    let (share, progress) = progress(run, spec);
    html! {
        tbody id={ "run-" (run.id) } {
            tr {
                td.name {
                    a href={ "/runs/" (run.id) } { (title(run)) }
                    div.muted { (spec) }
                }
                td data-label="State" { (badge(run, hold_up.is_some())) }
                td.wide data-label="Progress" { (progress) @if let Some(share) = share { (meter(share)) } }
                td data-label="Rate" {
                    @if run.states_per_second > 0.0 { (rounded(run.states_per_second)) " states/s" } @else { "–" }
                }
                td data-label="Started" { (start(run, snapshot.date)) }
                td data-label="End" { (end(run, snapshot.date)) }
            }
            @if let Some(hold_up) = hold_up {
                tr { td colspan="6" { (cause(run, &hold_up)) } }
            }
        }
    }
}

pub fn title(run: &pb::Run) -> String {
    match run.name.as_str() {
        "" => format!("Run {}", run.id),
        name => format!("Run {}: {name}", run.id),
    }
}

pub fn badge(run: &pb::Run, is_held_up: bool) -> Markup {
    let state = match run.state() {
        RunState::Running if is_held_up => "waiting".into(),
        state => state_name(state),
    };
    html! { span class={ "badge is-" (state) } { (state) } }
}

/// Only a known command is set as code, since names may have backticks too.
pub fn cause(run: &pb::Run, hold_up: &str) -> Markup {
    html! {
        p.cause.is-failed[run.state() == RunState::Failed] {
            @if let Some(start) = hold_up.strip_suffix("`ntown worker`") {
                (start) code { "ntown worker" }
            } @else {
                (hold_up)
            }
        }
    }
}

/// The share that is done, where that can be told, and the same in words.
pub fn progress(run: &pb::Run, spec: &RunSpec) -> (Option<f64>, String) {
    let Some(size) = run.progress.as_ref().filter(|_| run.sizes == 1 && run.settled == 0) else {
        let share = run.settled as f64 / run.sizes.max(1) as f64;
        return (
            Some(share),
            format!("{} of {}", grouped(run.settled), counted(run.sizes, "size")),
        );
    };
    if run.expected_end_at.is_some() {
        return (Some(size.done), format!("about {}", percent(size.done)));
    }
    let costs = Sample::of(run, 0).and_then(|sample| sample.best_x3.zip(sample.bound_x3));
    let costs = costs.filter(|_| spec.problem.is_anytime());
    let gap = costs.map(|(best, bound)| format!("gap {} %", gap_percent(best, bound)));
    (None, gap.unwrap_or_else(|| size.phase.clone()))
}

pub fn start(run: &pb::Run, now: u64) -> Markup {
    match run.started_at {
        Some(date) => ago(date, now),
        None if run.state() == RunState::Running && run.tasks_done == 0 => html! { "not yet" },
        None => html! { "–" },
    }
}

pub fn end(run: &pb::Run, now: u64) -> Markup {
    match (run.ended_at, run.expected_end_at) {
        (Some(date), _) => ago(date, now),
        (None, Some(date)) => ahead(date, now),
        (None, None) if run.tasks_running > 0 => html! { "unknown" },
        (None, None) => html! { "–" },
    }
}
