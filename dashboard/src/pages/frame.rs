//! What surrounds every page, and the two pages that show nothing of the cluster.

use axum::http::StatusCode;
use maud::{DOCTYPE, Markup, html};
use ntown_common::VERSION;
use ntown_common::text::date;

use crate::App;

#[derive(Clone, Copy, PartialEq)]
pub enum Section {
    Overview,
    Runs,
    Workers,
}

const SECTIONS: [(Section, &str, &str); 3] = [
    (Section::Overview, "/", "Overview"),
    (Section::Runs, "/runs", "Runs"),
    (Section::Workers, "/workers", "Workers"),
];

/// A page whose `main` the script keeps up to date. It shows the cluster at the date `as_of`.
pub fn live(app: &App, section: Section, title: &str, as_of: u64, content: Markup) -> Markup {
    let head = html! {
        script src="/live.js" defer {}
        noscript { meta http-equiv="refresh" content="10"; }
    };
    let body = html! {
        header {
            (brand())
            nav {
                @for (own, address, name) in SECTIONS {
                    a href=(address) aria-current=[(own == section).then_some("page")] { (name) }
                }
            }
            span #pulse hidden { "Live" }
            @if app.dashboard.token.is_some() {
                form method="post" action="/sign-out" { button { "Sign out" } }
            }
        }
        p #away role="alert" hidden {
            strong { "The coordinator is away." }
            " This is what it last said. The page carries on when it is back."
        }
        main {
            (content)
            footer { "ntown " (VERSION) " · as of " (date(as_of)) }
        }
    };
    document(title, head, body)
}

pub fn sign_in(complaint: Option<&str>) -> Markup {
    let content = html! {
        h1 { "Sign in" }
        p.muted { "This coordinator asks for its token, the same that its workers have." }
        form.sign-in method="post" {
            label for="token" { "Token" }
            input #token name="token" type="password" autocomplete="current-password" required autofocus;
            @if let Some(complaint) = complaint { p.complaint role="alert" { (complaint) } }
            button.primary { "Sign in" }
        }
    };
    plain("Sign in", content)
}

pub fn failure(status: StatusCode, why: &str) -> Markup {
    let title = status.canonical_reason().unwrap_or("Error");
    plain(title, html! { h1 { (title) } p { (why) } a href="/" { "To the overview" } })
}

fn plain(title: &str, content: Markup) -> Markup {
    document(title, html! {}, html! { header { (brand()) } main { section.alone { (content) } } })
}

fn brand() -> Markup {
    html! { a.brand href="/" { img src="/icon.svg" alt="" width="22" height="22"; "ntown" } }
}

fn document(title: &str, head: Markup, body: Markup) -> Markup {
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) " · ntown" }
                link rel="icon" href="/icon.svg";
                link rel="stylesheet" href="/style.css";
                (head)
            }
            body { (body) }
        }
    }
}
