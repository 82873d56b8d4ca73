//! The list of workers: what each is doing, and how busy it has been.

use maud::{Markup, html};
use ntown_common::pb;
use ntown_common::text::bytes;

use super::ROWS_PER_PAGE;
use super::frame::{Section, live};
use crate::App;
use crate::snapshot::{Snapshot, is_silent};
use crate::widgets::chart::columns;
use crate::widgets::pager::Pager;
use crate::widgets::words::{counted, duration, percent};
use crate::widgets::{colour_of, meter};

/// How many steps a worker's history has when it is full.
const HISTORY_STEPS: usize = 30;

pub fn workers(app: &App, page: u64) -> Markup {
    let snapshot = app.snapshots.latest(&app.dashboard.engine);
    let count = snapshot.workers.len() as u64;
    let pager = Pager::new(page, count, ROWS_PER_PAGE);
    let content = html! {
        h1 { (counted(count, "worker")) }
        section #workers {
            (table(&snapshot, pager.of(&snapshot.listed_workers()).copied()))
            (pager.links(""))
        }
    };
    live(app, Section::Workers, "Workers", snapshot.date, content)
}

pub fn table<'a>(snapshot: &Snapshot, workers: impl Iterator<Item = &'a pb::Worker>) -> Markup {
    html! {
        @if snapshot.workers.is_empty() {
            p.empty { "No workers. Start some with " code { "ntown worker" } "." }
        } @else {
            table.workers {
                thead { tr {
                    th { "Worker" } th { "Threads" } th { "Memory" } th { "Task" }
                    th { "Last 5 min" } th { "Last heard" }
                } }
                @for worker in workers { (row(worker)) }
            }
        }
    }
}

fn row(worker: &pb::Worker) -> Markup {
    let others = worker.tasks_running.saturating_sub(1);
    html! {
        tbody id={ "worker-" (worker.id) } { tr {
            td.name {
                span class={ "swatch " (colour_of(worker.id)) } {} strong { (worker.name) }
                div.muted { (worker.address) " · " (worker.version) }
            }
            td data-label="Threads" {
                (worker.tasks_running) " of " (worker.threads)
                (meter(f64::from(worker.tasks_running) / f64::from(worker.threads.max(1))))
            }
            td.wide data-label="Memory" {
                @if let Some(used) = worker.memory_used {
                    (bytes(used)) " of " (bytes(worker.memory))
                    (meter(used as f64 / worker.memory.max(1) as f64))
                } @else {
                    "up to " (bytes(worker.memory))
                }
            }
            td.whole data-label="Task" {
                @if worker.task.is_empty() { span.muted { "idle" } } @else { (worker.task) }
                @if others > 0 { div.muted { "and " (others) " more" } }
            }
            td.wide data-label="Last 5 min" {
                div.history { (columns(&worker.busy_history, HISTORY_STEPS)) (percent(worker.busy())) }
            }
            td data-label="Last heard" {
                @if is_silent(worker) {
                    span.badge.is-waiting { "silent for " (duration(worker.silent_seconds())) }
                } @else if worker.silent_seconds() < 2.0 {
                    "just now"
                } @else {
                    (duration(worker.silent_seconds())) " ago"
                }
            }
        } }
    }
}
