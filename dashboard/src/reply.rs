//! The forms of an answer, and the headers that every answer has.

use axum::http::header::{
    CACHE_CONTROL, CONTENT_SECURITY_POLICY, REFERRER_POLICY, X_CONTENT_TYPE_OPTIONS,
};
use axum::http::{HeaderValue, StatusCode};
use axum::response::{Html, IntoResponse, Response};
use maud::Markup;
use ntown_coordinator::scheduler::Refusal;

use crate::pages;

/// Nothing inline, and nothing from elsewhere.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

pub type Reply<T = Response> = Result<T, Failure>;

/// Why there is no such page, in words for people.
#[derive(Clone)]
pub struct Failure(pub StatusCode, pub String);

impl Failure {
    pub fn not_found(why: impl Into<String>) -> Failure {
        Failure(StatusCode::NOT_FOUND, why.into())
    }
}

impl From<anyhow::Error> for Failure {
    fn from(error: anyhow::Error) -> Failure {
        Failure(StatusCode::INTERNAL_SERVER_ERROR, format!("{error:#}"))
    }
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Failure {
        match refusal {
            Refusal::UnknownRun(id) => Failure::not_found(format!("There is no run {id}.")),
            other => anyhow::Error::from(other).into(),
        }
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        (self.0, html(pages::failure(self.0, &self.1))).into_response()
    }
}

pub fn html(page: Markup) -> Response {
    Html(page.into_string()).into_response()
}

pub async fn with_common_headers(mut response: Response) -> Response {
    let headers = response.headers_mut();
    headers.insert(CONTENT_SECURITY_POLICY, HeaderValue::from_static(POLICY));
    headers.insert(X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.insert(REFERRER_POLICY, HeaderValue::from_static("no-referrer"));
    headers.entry(CACHE_CONTROL).or_insert(HeaderValue::from_static("no-store"));
    response
}

/// Runs a call that may block on the disk, or on the scheduler's lock.
pub async fn blocking<T: Send + 'static>(
    call: impl FnOnce() -> Reply<T> + Send + 'static,
) -> Reply<T> {
    tokio::task::spawn_blocking(call).await.map_err(anyhow::Error::from)?
}
