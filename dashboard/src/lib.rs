//! The coordinator's live page. It only reads, and all that it needs is built in.
//!
//! Every page is whole HTML, so it works without its script. The script fetches the same page again
//! and patches what differs. This crate is an internal part of ntown and has no stable API.
//!
//! | Files | Their job |
//! |---|---|
//! | `connections`, `access`, `pass` | Who is served, and for how long |
//! | `routes`, `reply` | Which address gives what |
//! | `snapshot`, `history`, `results` | What is known, read once for all viewers |
//! | `pages`, `widgets`, `../assets` | How it looks |
//! | `files` | Pictures and downloads |
#![doc(hidden)]

mod access;
mod connections;
mod files;
mod history;
mod pages;
mod pass;
mod reply;
mod results;
mod routes;
mod snapshot;
mod widgets;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use ntown_common::token::Token;
use ntown_coordinator::Engine;
use ntown_coordinator::service::Capacity;
use ntown_formats::problems::Registry;
use tokio::net::TcpListener;
use tokio_rustls::TlsAcceptor;

pub struct Dashboard {
    pub engine: Arc<Engine>,
    pub registry: Registry,
    pub capacity: Arc<Capacity>,
    pub token: Option<Token>,
    pub tls: Option<TlsAcceptor>,
    /// With no token, it answers only to these hosts, to its own address and to loopback.
    pub own_names: Vec<String>,
}

/// What all requests share.
struct App {
    dashboard: Dashboard,
    snapshots: snapshot::Snapshots,
    history: Mutex<history::History>,
    sheets: results::Sheets,
    turns: files::Turns,
}

impl Dashboard {
    /// Serves until it is dropped.
    pub async fn serve(self, listener: TcpListener) {
        let app = Arc::new(App {
            dashboard: self,
            snapshots: Default::default(),
            history: Default::default(),
            sheets: Default::default(),
            turns: Default::default(),
        });
        tokio::join!(history::record(&app), connections::accept_all(&app, listener));
    }
}

/// Seconds since 1970.
fn now() -> u64 {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs()
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
