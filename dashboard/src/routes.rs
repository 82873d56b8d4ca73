//! Which address gives what.

use std::sync::Arc;

use axum::Router;
use axum::extract::{Path, State};
use axum::http::Uri;
use axum::http::header::CONTENT_TYPE;
use axum::middleware::{from_fn_with_state, map_response};
use axum::routing::{MethodRouter, get, post};
use ntown_common::sizes::parse_number;
use ntown_formats::table::TableFormat;

use crate::reply::{self, Failure, Reply, blocking, html};
use crate::results::Wanted;
use crate::{App, access, files, pages};

type Shared = State<Arc<App>>;

pub fn router(app: Arc<App>) -> Router {
    Router::new()
        .route("/", get(overview))
        .route("/runs", get(runs))
        .route("/runs/{id}", get(run))
        .route("/runs/{id}/results.csv", download(TableFormat::Csv))
        .route("/runs/{id}/results.json", download(TableFormat::Json))
        .route("/runs/{id}/{n}/{picture}", get(files::picture))
        .route("/workers", get(workers))
        .fallback(async || Failure::not_found("There is no such page."))
        .layer(from_fn_with_state(app.clone(), access::check_token))
        // What follows needs no token.
        .route("/sign-out", post(access::sign_out))
        .route("/style.css", asset("text/css", include_str!("../assets/style.css")))
        .route("/live.js", asset("text/javascript", include_str!("../assets/live.js")))
        .route("/icon.svg", asset("image/svg+xml", include_str!("../assets/icon.svg")))
        .layer(from_fn_with_state(app.clone(), access::check_host))
        .layer(map_response(reply::with_common_headers))
        .with_state(app)
}

fn asset(media_type: &'static str, content: &'static str) -> MethodRouter<Arc<App>> {
    get(async move || ([(CONTENT_TYPE, media_type)], content))
}

fn download(format: TableFormat) -> MethodRouter<Arc<App>> {
    get(async move |State(app): Shared, Path(id)| files::download(app, id, format).await)
}

async fn overview(State(app): Shared) -> Reply {
    blocking(move || Ok(html(pages::overview(&app)))).await
}

async fn runs(State(app): Shared, uri: Uri) -> Reply {
    blocking(move || Ok(html(pages::runs(&app, page_in(&uri))))).await
}

async fn workers(State(app): Shared, uri: Uri) -> Reply {
    blocking(move || Ok(html(pages::workers(&app, page_in(&uri))))).await
}

async fn run(State(app): Shared, Path(id): Path<u64>, uri: Uri) -> Reply {
    let wanted = number_in(&uri, "n").map_or(Wanted::Page(page_in(&uri)), Wanted::Size);
    blocking(move || pages::run(&app, id, wanted).map(html)).await
}

fn page_in(uri: &Uri) -> u64 {
    number_in(uri, "page").unwrap_or(1)
}

/// It may be written like a size, as in `1e6`.
fn number_in(uri: &Uri, wanted: &str) -> Option<u64> {
    let mut fields = form_urlencoded::parse(uri.query()?.as_bytes());
    parse_number(fields.find(|(name, _)| name == wanted)?.1.trim()).ok()
}
