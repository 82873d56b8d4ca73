//! One run: where it stands, what it is doing, and what has come out.

use maud::{Markup, html};
use ntown_common::pb::{self, RunState};
use ntown_common::span::Span;
use ntown_common::spec::RunSpec;
use ntown_common::text::{date, grouped, rounded};
use ntown_coordinator::scheduler::{LayerTiling, Stand, Tile};

use super::frame::{Section, live};
use super::gallery::Gallery;
use super::{runs, search};
use crate::reply::Reply;
use crate::results::Wanted;
use crate::snapshot::Snapshot;
use crate::widgets::bar::bar;
use crate::widgets::words::{counted, duration, percent};
use crate::widgets::{figure, meter};
use crate::{App, now};

const MAX_LISTED_SPANS: usize = 4;

/// It may block on the disk.
pub fn run(app: &App, id: u64, wanted: Wanted) -> Reply<Markup> {
    let engine = &app.dashboard.engine;
    let snapshot = app.snapshots.latest(engine);
    // One run is cheap to describe, and must not be missing just after `submit`.
    let run = engine.describe(id)?;
    let spec = engine.spec(id)?;
    let tiling = engine.tiling(id);
    let hold_up = snapshot.hold_up(&run);
    let is_proof = run.spec.as_ref().is_some_and(|spec| spec.claims.is_some());
    let gallery = (!is_proof).then(|| Gallery::read(app, &run, &spec, wanted));
    let rows = gallery.as_ref().map_or(&[][..], Gallery::rows);
    let title = runs::title(&run);
    let content = html! {
        div.title {
            h1 { (title) " " (runs::badge(&run, hold_up.is_some())) }
            p.muted { (spec) " · " span.unbroken { "submitted " (date(run.submitted_at)) } }
            @if let Some(hold_up) = &hold_up { (runs::cause(&run, hold_up)) }
        }
        (figures(&run, &spec))
        @if let Some(tiling) = &tiling {
            @if run.sizes > 1 && run.settled < run.sizes { (sizes(&run, &tiling.sizes, &snapshot)) }
            @if let Some(sweep) = &tiling.layer { (layer(&run, sweep, &snapshot)) }
        }
        (search::section(app, &run, &spec, rows))
        @if let Some(gallery) = &gallery { (gallery) }
    };
    Ok(live(app, Section::Runs, &title, now(), content))
}

fn figures(run: &pb::Run, spec: &RunSpec) -> Markup {
    let (share, progress) = runs::progress(run, spec);
    let states = rounded(run.states as f64);
    let work = format!("{states} states in {} of threads", duration(run.work_seconds));
    let tasks = format!(
        "{}\u{a0}done, {}\u{a0}waiting, {}\u{a0}retried",
        grouped(run.tasks_done),
        grouped(run.tasks_waiting),
        grouped(run.tasks_retried)
    );
    let exact = |when: Option<u64>| when.map(date).unwrap_or_default();
    let end = if run.ended_at.is_some() { "Ended" } else { "Should end" };
    let of_end = match run.ended_at.or(run.expected_end_at) {
        None if run.tasks_running > 0 && run.detail.is_empty() => {
            "no forecast fits this work".into()
        }
        when => exact(when),
    };
    let took = run.started_at.zip(run.ended_at).map(|(start, end)| end.saturating_sub(start));
    html! {
        dl.figures.of-run {
            (figure("Progress", progress, html! { @if let Some(share) = share { (meter(share)) } }))
            @if let Some(took) = took {
                (figure("Took", duration(took as f64), work))
            } @else {
                (figure("States a second", rounded(run.states_per_second), work))
            }
            (figure("Tasks running", grouped(run.tasks_running), tasks))
            (figure("Started", runs::start(run, now()), exact(run.started_at)))
            (figure(end, runs::end(run, now()), of_end))
        }
    }
}

/// Nothing of such a run waits, or is under way.
fn is_halted(run: &pb::Run) -> bool {
    matches!(run.state(), RunState::Cancelled | RunState::Failed)
}

fn sizes(run: &pb::Run, tiles: &[Tile], snapshot: &Snapshot) -> Markup {
    let waiting = if is_halted(run) { "not settled" } else { "waiting" };
    let shown = |&tile: &Tile| match tile.stand {
        Stand::Spread if is_halted(run) => Tile { stand: Stand::Waiting, ..tile },
        _ => tile,
    };
    let tiles: Vec<_> = tiles.iter().map(shown).collect();
    let settled: Vec<_> = tiles.iter().filter(|tile| tile.stand == Stand::Done).collect();
    let listed = settled.iter().take(MAX_LISTED_SPANS).map(|tile| from_to(tile.span));
    let listed = listed.collect::<Vec<_>>().join("; ");
    let more = settled.iter().skip(MAX_LISTED_SPANS).map(|tile| tile.weight as u64).sum();
    html! {
        section #sizes {
            div.heading {
                h2 { "Sizes" }
                span.muted {
                    @if settled.is_empty() { "None is settled" } @else { "Settled: " (listed) }
                    @if more > 0 { "; and " (grouped(more)) " more" }
                }
            }
            (bar(&tiles, "settled", waiting, |tile| format!("n = {}", from_to(tile.span)), snapshot))
        }
    }
}

fn from_to(Span { first, last }: Span) -> String {
    if first == last { grouped(first) } else { format!("{} to {}", grouped(first), grouped(last)) }
}

fn layer(run: &pb::Run, layer: &LayerTiling, snapshot: &Snapshot) -> Markup {
    let waiting = if is_halted(run) { "not done" } else { "waiting" };
    let effort = layer.keys.iter().map(|tile| tile.weight).sum::<f64>().max(f64::MIN_POSITIVE);
    let extent = |Tile { span, weight, .. }: &Tile| {
        let share = percent(weight / effort);
        format!("keys {:#x} to {:#x}, {share} of the work", span.first, span.last)
    };
    html! {
        section #layer {
            div.heading {
                h2 { "Key ranges of layer " (layer.index) }
                span.muted {
                    "n = " (grouped(layer.n)) " · "
                    @if layer.index == 0 { "preparing" } @else { (counted(layer.states, "state")) }
                }
            }
            (bar(&layer.keys, "done", waiting, extent, snapshot))
        }
    }
}
