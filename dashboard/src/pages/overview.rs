//! The first page: whether anything is stuck, and whether the cluster is busy.

use maud::{Markup, html};
use ntown_common::pb::RunState;
use ntown_common::text::{grouped, rounded};
use ntown_coordinator::scheduler::Load;

use super::frame::{Section, live};
use super::{runs, workers};
use crate::history::LOAD_SECONDS;
use crate::snapshot::{Snapshot, is_silent};
use crate::widgets::chart::{Chart, Line, Point, area_below};
use crate::widgets::figure;
use crate::widgets::words::{counted, duration};
use crate::{App, lock};

const ROWS: usize = 8;
/// The chart of a new coordinator starts with this span, and grows.
const LEAST_SECONDS: f64 = 30.0;

pub fn overview(app: &App) -> Markup {
    let snapshot = app.snapshots.latest(&app.dashboard.engine);
    let loads = Vec::from(lock(&app.history).loads.clone());
    let content = html! {
        h1.unseen { "Overview" }
        (figures(&snapshot))
        section #runs {
            (heading("Runs", "/runs", snapshot.runs.len()))
            (runs::table(app, &snapshot, snapshot.runs.iter().take(ROWS)))
        }
        section #load {
            h2 { "Threads in use" }
            (load_chart(&loads))
        }
        section #workers {
            (heading("Workers", "/workers", snapshot.workers.len()))
            (workers::table(&snapshot, snapshot.listed_workers().into_iter().take(ROWS)))
        }
    };
    live(app, Section::Overview, "Overview", snapshot.date, content)
}

fn heading(name: &str, address: &str, count: usize) -> Markup {
    html! {
        div.heading {
            h2 { (name) }
            @if count > ROWS { a href=(address) { "All " (grouped(count as u64)) } }
        }
    }
}

fn figures(snapshot: &Snapshot) -> Markup {
    let Snapshot { runs, workers, .. } = snapshot;
    let with_state = |state| runs.iter().filter(move |run| run.state() == state);
    let running = with_state(RunState::Running).count();
    let held_up = with_state(RunState::Running).filter_map(|run| snapshot.hold_up(run)).count();
    let failed = with_state(RunState::Failed).count();
    let silent = workers.iter().filter(|worker| is_silent(worker)).count();
    let threads: u64 = workers.iter().map(|worker| u64::from(worker.threads)).sum();
    let in_use: u64 = workers.iter().map(|worker| u64::from(worker.tasks_running)).sum();
    let rate = runs.iter().fold(0.0, |sum, run| sum + run.states_per_second);
    let waiting = with_state(RunState::Running).map(|run| run.tasks_waiting);
    let waiting = waiting.fold(0, u64::saturating_add);
    let of_runs = html! {
        @if held_up > 0 { span.warning { (grouped(held_up as u64)) " waiting" } } @else { "none waiting" }
        @if failed > 0 { ", " span.complaint { (grouped(failed as u64)) " failed" } }
    };
    let of_workers = html! {
        @if silent > 0 { span.warning { (grouped(silent as u64)) " silent" } ", " }
        @match snapshot.workers_lost {
            0 => "none lost",
            lost => { (grouped(lost)) " lost since the start" }
        }
    };
    let of_threads = html! { (grouped(in_use)) small { " of " (grouped(threads)) } };
    html! {
        dl.figures {
            (figure("Running", grouped(running as u64), of_runs))
            (figure("Workers", grouped(workers.len() as u64), of_workers))
            (figure("Threads in use", of_threads, counted(waiting, "more task") + " could start"))
            (figure("States a second", rounded(rate), "over all runs"))
        }
    }
}

fn load_chart(loads: &[Load]) -> Chart {
    let now = loads.last().map_or(0.0, |load| load.at);
    let known = loads.first().map_or(0.0, |load| now - load.at);
    let seconds =
        ((known / LEAST_SECONDS).ceil() * LEAST_SECONDS).clamp(LEAST_SECONDS, LOAD_SECONDS);
    let most = loads.iter().map(|load| load.threads).max().unwrap_or(0).max(1);
    let point =
        |load: &Load, threads: f64| (1.0 - (now - load.at) / seconds, threads / most as f64);
    let mean_use = |pair: &[Load]| {
        let busy = pair[1].busy_seconds - pair[0].busy_seconds;
        point(&pair[1], busy / (pair[1].at - pair[0].at))
    };
    let in_use: Vec<Point> = loads.windows(2).map(mean_use).collect();
    let connected = loads.iter().skip(1).map(|load| point(load, load.threads as f64)).collect();
    Chart {
        title: "Threads in use over the last minutes",
        area: area_below(&in_use),
        lines: vec![
            Line { class: "limit", name: "connected", points: connected },
            Line { class: "first", name: "in use", points: in_use },
        ],
        top: grouped(most as u64),
        bottom: "0".into(),
        left: duration(seconds) + " ago",
        right: "now".into(),
    }
}
