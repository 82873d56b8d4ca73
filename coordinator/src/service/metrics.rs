//! Prometheus metrics over plain HTTP. No label holds text from a user.

use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::time::Duration;

use http_body_util::Full;
use hyper::header::{AUTHORIZATION, CONTENT_TYPE, HeaderValue};
use hyper::{Request, Response, StatusCode};
use hyper_util::rt::TokioIo;
use ntown_common::pb::{self, RunState};
use ntown_common::spec::state_name;
use ntown_common::token::Token;
use prometheus_client::metrics::counter::ConstCounter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::{ConstGauge, Gauge};
use prometheus_client::registry::Registry;
use tokio::net::TcpListener;

use super::blocking;
use super::capacity::{Capacity, Port};
use crate::Engine;

const REQUEST_TIMEOUT: Duration = Duration::from_secs(10);
const MEDIA_TYPE: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

type Labelled = Family<[(&'static str, String); 1], Gauge<f64, AtomicU64>>;
type RunGauge = (&'static str, &'static str, fn(&pb::Run) -> f64);

const RUN_GAUGES: [RunGauge; 8] = [
    ("run_sizes", "Sizes in the run", |run| run.sizes as f64),
    ("run_settled_sizes", "Sizes that are proven and stored", |run| run.settled as f64),
    ("run_states_per_second", "Recent rate of search states", |run| run.states_per_second),
    ("run_layer", "Index of the current layer", |run| {
        run.layer.map_or(0.0, |layer| layer.index.into())
    }),
    ("run_layer_states", "States in the current layer", |run| {
        run.layer.map_or(0.0, |layer| layer.states as f64)
    }),
    ("run_layer_bytes", "Packed size of the current layer", |run| {
        run.layer.map_or(0.0, |layer| layer.bytes as f64)
    }),
    ("run_tasks_waiting", "Estimate of the tasks that could start now", |run| {
        run.tasks_waiting as f64
    }),
    ("run_tasks_running", "Tasks that workers hold", |run| run.tasks_running as f64),
];

/// Gauges that are left out where there is no value.
type OptionalGauge<T> = (&'static str, &'static str, fn(&T) -> Option<f64>);

const RUN_DATES: [OptionalGauge<pb::Run>; 2] = [
    ("run_start_time_seconds", "When it got its first task", |run| Some(run.started_at? as f64)),
    ("run_expected_end_time_seconds", "Rough estimate of when it will finish", |run| {
        Some(run.expected_end_at? as f64)
    }),
];

const WORKER_GAUGES: [OptionalGauge<pb::Worker>; 5] = [
    ("worker_tasks_running", "Its threads in use", |worker| Some(worker.tasks_running.into())),
    ("worker_memory_bytes", "Its memory budget", |worker| Some(worker.memory as f64)),
    ("worker_memory_used_bytes", "Memory that its process holds", |worker| {
        Some(worker.memory_used? as f64)
    }),
    ("worker_silent_seconds", "Time since its last sign of life", |worker| worker.silent_seconds),
    ("worker_busy_ratio", "Share of its threads in use over five minutes", |worker| worker.busy),
];

/// Serves `/metrics` until it is dropped.
pub async fn serve_metrics(
    engine: Arc<Engine>,
    listener: TcpListener,
    token: Option<Token>,
    capacity: Arc<Capacity>,
) {
    loop {
        let (socket, slot) = capacity.accept(&listener, Port::Metrics).await;
        let engine = engine.clone();
        let token = token.clone();
        let service = hyper::service::service_fn(move |request| {
            answer(request, engine.clone(), token.clone())
        });
        let connection = hyper::server::conn::http1::Builder::new()
            .keep_alive(false)
            .serve_connection(TokioIo::new(socket), service);
        tokio::spawn(async move {
            let _ = tokio::time::timeout(REQUEST_TIMEOUT, connection).await;
            drop(slot);
        });
    }
}

async fn answer<B>(
    request: Request<B>,
    engine: Arc<Engine>,
    token: Option<Token>,
) -> Result<Response<Full<bytes::Bytes>>, Infallible> {
    let shown = request.headers().get(AUTHORIZATION).map(HeaderValue::as_bytes);
    let (status, body) = if token.is_some_and(|token| !token.admits(shown)) {
        (StatusCode::UNAUTHORIZED, "Send the header `Authorization: Bearer TOKEN`.\n".into())
    } else if request.uri().path() != "/metrics" {
        (StatusCode::NOT_FOUND, "The metrics are at /metrics.\n".into())
    } else {
        let page = blocking(move || page(&engine)).await.ok().flatten();
        page.map_or((StatusCode::INTERNAL_SERVER_ERROR, String::new()), |page| {
            (StatusCode::OK, page)
        })
    };
    let mut response = Response::new(Full::from(body));
    *response.status_mut() = status;
    response.headers_mut().insert(
        CONTENT_TYPE,
        HeaderValue::from_static(if status.is_success() { MEDIA_TYPE } else { "text/plain" }),
    );
    Ok(response)
}

fn page(engine: &Engine) -> Option<String> {
    let totals = engine.totals();
    let workers = engine.describe_workers();
    let runs: Vec<pb::Run> = engine.describe_all().collect();
    let mut registry = Registry::with_prefix("ntown");
    for (name, help, value) in [
        ("states", "Search states handled", totals.states),
        ("tasks_done", "Tasks whose output counted", totals.tasks_done),
        ("tasks_retried", "Tasks handed out again", totals.tasks_retried),
        ("workers_lost", "Workers that went without notice", totals.workers_lost),
    ] {
        registry.register(name, help, ConstCounter::new(value));
    }
    for (name, help, value) in [
        ("workers", "Connected workers", workers.len() as u64),
        (
            "worker_threads",
            "Their threads",
            workers.iter().map(|worker| u64::from(worker.threads)).sum(),
        ),
        ("disk_bytes", "Size of the data folder", engine.store.disk_bytes()),
    ] {
        registry.register(name, help, ConstGauge::new(value as i64));
    }
    let by_state = Labelled::default();
    for state in [
        RunState::Running,
        RunState::Paused,
        RunState::Finished,
        RunState::Failed,
        RunState::Cancelled,
    ] {
        by_state
            .get_or_create(&[("state", state_name(state))])
            .set(runs.iter().filter(|run| run.state() == state).count() as f64);
    }
    registry.register("runs", "Runs in each state", by_state);
    for (name, help, value) in RUN_GAUGES {
        let by_run = Labelled::default();
        for run in runs.iter().filter(|run| run.state() == RunState::Running) {
            by_run.get_or_create(&[("run", run.id.to_string())]).set(value(run));
        }
        registry.register(name, help, by_run);
    }
    let running = runs.iter().filter(|run| run.state() == RunState::Running);
    register_each(&mut registry, &RUN_DATES, "run", running.map(|run| (run.id, run)));
    let by_id = workers.iter().map(|worker| (worker.id, worker));
    register_each(&mut registry, &WORKER_GAUGES, "worker", by_id);
    let busy = ConstCounter::new(engine.cluster_load().busy_seconds);
    registry.register("busy_seconds", "Thread time for which tasks were held", busy);
    if let Some(date) = runs.iter().filter_map(|run| run.ended_at).max() {
        let date = ConstGauge::new(date as i64);
        registry.register("last_run_end_time_seconds", "When a run last ended", date);
    }
    let mut page = String::new();
    prometheus_client::encoding::text::encode(&mut page, &registry).ok()?;
    Some(page)
}

/// Registers each gauge for all things that have a value, with their ids as the `label`.
fn register_each<'a, T: 'a>(
    registry: &mut Registry,
    gauges: &[OptionalGauge<T>],
    label: &'static str,
    things: impl Iterator<Item = (u64, &'a T)> + Clone,
) {
    for &(name, help, value) in gauges {
        let by_id = Labelled::default();
        for (id, value) in things.clone().filter_map(|(id, thing)| Some((id, value(thing)?))) {
            by_id.get_or_create(&[(label, id.to_string())]).set(value);
        }
        registry.register(name, help, by_id);
    }
}
