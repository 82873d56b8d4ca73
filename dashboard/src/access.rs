//! Who may look: with a token, those who have signed in, and without one, those who mean this host.

use std::net::IpAddr;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::header::{AUTHORIZATION, COOKIE, HOST, SET_COOKIE, WWW_AUTHENTICATE};
use axum::http::uri::Authority;
use axum::http::{HeaderValue, Method, StatusCode};
use axum::middleware::Next;
use axum::response::{IntoResponse, Redirect, Response};
use ntown_common::token::Token;
use tokio::time::timeout;

use crate::connections::{Ends, REQUEST_TIMEOUT};
use crate::{App, now, pages, pass, reply};

/// The longest token fits, with every character escaped.
const MAX_FORM_BYTES: usize = 4096;

/// Any site can point its own name at this machine. Its scripts could then read a page that asks
/// for nothing, were it not for the name in `Host`.
pub async fn check_host(State(app): State<Arc<App>>, request: Request, next: Next) -> Response {
    if app.dashboard.token.is_some() || means_this_host(&app, &request) {
        return next.run(request).await;
    }
    refuse(&app, &request, "it asked the dashboard for a foreign Host, and there is no token");
    let advice = "With no token, this page answers only to the name or address of its machine.\n";
    (StatusCode::FORBIDDEN, advice).into_response()
}

fn means_this_host(app: &App, request: &Request) -> bool {
    let host = request.headers().get(HOST).map(|host| Authority::try_from(host.as_bytes()));
    let Some(Ok(authority)) = host else { return false };
    let host = authority.host();
    let own_ip = request.extensions().get::<Ends>().map(|ends| ends.own.ip().to_canonical());
    let ip = host.trim_matches(['[', ']']).parse::<IpAddr>().map(|ip| ip.to_canonical());
    let mut names = app.dashboard.own_names.iter().map(String::as_str).chain(["localhost"]);
    ip.is_ok_and(|ip| ip.is_loopback() || Some(ip) == own_ip)
        || names.any(|name| name.eq_ignore_ascii_case(host))
}

/// Shows the sign-in form in place of any page. The form is posted to that page's own address.
pub async fn check_token(State(app): State<Arc<App>>, request: Request, next: Next) -> Response {
    let Some(token) = &app.dashboard.token else { return next.run(request).await };
    if request.method() == Method::POST {
        return sign_in(&app, token, request).await;
    }
    let bearer = request.headers().get(AUTHORIZATION).map(HeaderValue::as_bytes);
    if token.admits(bearer) || has_pass(&app, token, &request) {
        return next.run(request).await;
    }
    if bearer.is_some() {
        refuse(&app, &request, WRONG_TOKEN);
    }
    ask_for_token(None)
}

const WRONG_TOKEN: &str = "it gave the dashboard a wrong token";

fn has_pass(app: &App, token: &Token, request: &Request) -> bool {
    let own_name = cookie_name(app);
    let lines = request.headers().get_all(COOKIE).iter();
    // Other pages of this host may have set cookies that are not text.
    let mut cookies = lines
        .flat_map(|line| line.as_bytes().split(|&byte| byte == b';'))
        .filter_map(|cookie| str::from_utf8(cookie).ok()?.trim().split_once('='));
    cookies.any(|(name, value)| name == own_name && pass::is_valid(token, value, now()))
}

async fn sign_in(app: &App, token: &Token, request: Request) -> Response {
    let (head, body) = request.into_parts();
    let form = timeout(REQUEST_TIMEOUT, axum::body::to_bytes(body, MAX_FORM_BYTES)).await;
    let form = form.ok().and_then(Result::ok).unwrap_or_default();
    let given = form_urlencoded::parse(&form).find(|(name, _)| name == "token");
    let given = given.and_then(|(_, text)| Token::new(&text).ok());
    if !given.is_some_and(|given| token.admits(Some(given.header().as_bytes()))) {
        refuse(app, &Request::from_parts(head, Default::default()), WRONG_TOKEN);
        return ask_for_token(Some("That is not this coordinator's token."));
    }
    // An address like `//host` would lead elsewhere.
    let asked = head.uri.path_and_query().map(|asked| asked.as_str());
    let is_own = |path: &&str| path.starts_with("/runs") || path.starts_with("/workers");
    let cookie = cookie(app, &pass::issue(token, now()), pass::LIFE_SECONDS);
    ([(SET_COOKIE, cookie)], Redirect::to(asked.filter(is_own).unwrap_or("/"))).into_response()
}

pub async fn sign_out(State(app): State<Arc<App>>) -> Response {
    ([(SET_COOKIE, cookie(&app, "", 0))], Redirect::to("/")).into_response()
}

/// Coordinators on one host must not overwrite each other's.
fn cookie_name(app: &App) -> String {
    format!("ntown-{:016x}", app.dashboard.engine.store_id())
}

fn cookie(app: &App, value: &str, seconds: u64) -> String {
    let name = cookie_name(app);
    let secure = if app.dashboard.tls.is_some() { "; Secure" } else { "" };
    format!("{name}={value}; Path=/; Max-Age={seconds}; HttpOnly; SameSite=Lax{secure}")
}

fn ask_for_token(complaint: Option<&str>) -> Response {
    let form = reply::html(pages::sign_in(complaint));
    (StatusCode::UNAUTHORIZED, [(WWW_AUTHENTICATE, "Bearer")], form).into_response()
}

fn refuse(app: &App, request: &Request, why: &str) {
    if let Some(ends) = request.extensions().get::<Ends>() {
        app.dashboard.capacity.refused(ends.peer, why);
    }
}
