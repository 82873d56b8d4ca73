//! A search over time: its best cost comes down and its bound comes up, until they meet.

use maud::{Markup, html};
use ntown_common::pb::{self, RunState};
use ntown_common::row::Row;
use ntown_common::spec::RunSpec;
use ntown_common::text::{cost, gap_percent, grouped, printable};
use ntown_coordinator::Engine;

use crate::history::{Sample, Search};
use crate::widgets::chart::{Chart, Line, Point};
use crate::widgets::words::duration;
use crate::{App, lock, now};

/// Nothing for a run that has had no search. `rows` are results that may hold its end.
/// It may block on the disk.
pub fn section(app: &App, run: &pb::Run, spec: &RunSpec, rows: &[Row]) -> Markup {
    let recorded = lock(&app.history).searches.get(&run.id).cloned();
    let search = match run.state() {
        RunState::Cancelled => as_cancelled(&app.dashboard.engine, recorded, run, spec),
        _ => up_to_date(recorded, run, rows),
    };
    let Some(search) = search else { return html! {} };
    let Some(&Sample { best_x3, bound_x3, .. }) = search.samples.last() else { return html! {} };
    let is_unproven = best_x3.is_some() && run.settled < run.sizes;
    let decimals = spec.problem.decimals();
    let written = |x3: Option<u128>| x3.map_or("none yet".into(), |x3| cost(x3, decimals));
    html! {
        section #search {
            div.heading {
                h2 { "Best cost and lower bound" }
                span.muted {
                    "n = " (grouped(search.n))
                    @if let Some(size) = &run.progress {
                        " · " (printable(&size.phase)) " · open boxes: " (grouped(size.open_boxes))
                    }
                }
            }
            dl.facts {
                div { dt { "Best" @if is_unproven { ", NOT PROVEN" } } dd { (written(best_x3)) } }
                div { dt { "Lower bound" } dd { (written(bound_x3.map(|x3| x3.min(best_x3.unwrap_or(x3))))) } }
                @if let Some((best, bound)) = best_x3.zip(bound_x3) {
                    div { dt { "Gap" } dd { (gap_percent(best, bound)) " %" } }
                }
            }
            @if search.samples.len() > 1 { (chart(&search.samples, decimals)) }
        }
    }
}

/// Adds where the search stands now, or where it ended.
fn up_to_date(recorded: Option<Search>, run: &pb::Run, rows: &[Row]) -> Option<Search> {
    if let Some((layer, mut latest)) = run.layer.zip(Sample::of(run, now())) {
        let n = layer.n;
        let mut samples = recorded.filter(|it| it.n == n).map_or(Vec::new(), |it| it.samples);
        // The time of a pause is not drawn while it lasts.
        if run.tasks_running == 0 {
            latest.date = samples.last().map_or(latest.date, |last| last.date);
        }
        samples.push(latest);
        return Some(Search { n, samples });
    }
    let mut search = recorded.filter(|_| run.sizes == 1)?;
    let (row, date) = rows.first().zip(run.ended_at)?;
    let optimum = Some(row.cost_x3);
    search.samples.push(Sample { date, best_x3: optimum, bound_x3: optimum });
    Some(search)
}

/// Adds the standing that was stored on cancelling, which can be better than the last sample.
fn as_cancelled(
    engine: &Engine,
    recorded: Option<Search>,
    run: &pb::Run,
    spec: &RunSpec,
) -> Option<Search> {
    if run.spec.as_ref().is_some_and(|spec| spec.claims.is_some()) {
        return None;
    }
    let candidate = engine.candidates(run.id).ok()?.into_iter().next()?;
    let n = candidate.n;
    let bound_x3 = candidate.bound_x3;
    // A sweep has a standing too, but no bound.
    if bound_x3.is_none() && !spec.problem.is_anytime() {
        return None;
    }
    let instance = engine.load(run.id).ok()?.instance;
    let appraise = |bytes: Vec<u8>| instance.appraiser().appraise(spec.objectives[0], &bytes);
    let best_x3 = candidate.solution.map(appraise).transpose().ok()?.map(|best| best.cost_x3);
    let mut samples = recorded.filter(|it| it.n == n).map_or(Vec::new(), |it| it.samples);
    // It may have been paused for long.
    let date = samples.last().map_or(0, |last| last.date);
    samples.push(Sample { date, best_x3, bound_x3 });
    Some(Search { n, samples })
}

fn chart(samples: &[Sample], decimals: u32) -> Chart {
    let costs = || samples.iter().flat_map(|sample| [sample.best_x3, sample.bound_x3]).flatten();
    let lowest = costs().min().unwrap_or(0);
    let highest = costs().max().unwrap_or(0);
    let start = samples.first().map_or(0, |sample| sample.date);
    let seconds = samples.last().map_or(0, |sample| sample.date).saturating_sub(start).max(1);
    let line = |value: fn(&Sample) -> Option<u128>| -> Vec<Point> {
        let point = |sample: &Sample| {
            // Costs can agree in more digits than a float has, so they are subtracted first.
            let height = (value(sample)? - lowest) as f64 / (highest - lowest).max(1) as f64;
            Some((sample.date.saturating_sub(start) as f64 / seconds as f64, height))
        };
        samples.iter().filter_map(point).collect()
    };
    let best = line(|sample| sample.best_x3);
    let bound = line(|sample| sample.bound_x3);
    let upper = line(|sample| sample.bound_x3.and(sample.best_x3));
    let lower = line(|sample| sample.best_x3.and(sample.bound_x3));
    Chart {
        title: "The best cost and the lower bound over time",
        area: upper.into_iter().chain(lower.into_iter().rev()).collect(),
        lines: vec![
            Line { class: "first", name: "best cost", points: best },
            Line { class: "second", name: "lower bound", points: bound },
        ],
        top: cost(highest, decimals),
        bottom: cost(lowest, decimals),
        left: "0 s".into(),
        right: duration(seconds as f64),
    }
}
