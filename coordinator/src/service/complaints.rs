//! Warnings that peers can cause at will, kept from flooding the log.

use std::collections::HashMap;
use std::net::{IpAddr, SocketAddr};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// The same warning is not repeated for this long.
const QUIET: Duration = Duration::from_secs(60);
/// The most refusals that are logged in that time.
const MAX_REFUSALS: usize = 100;

type Topic = (Option<IpAddr>, String);

#[derive(Default)]
pub(super) struct Complaints(Mutex<HashMap<Topic, Instant>>);

impl Complaints {
    pub fn warn(&self, text: String) {
        if self.is_news(None, &text) {
            tracing::warn!("{text}");
        }
    }

    pub fn refused(&self, peer: SocketAddr, why: &str) {
        if self.is_news(Some(peer.ip()), why) {
            tracing::warn!(address = %peer, "peer refused: {why}");
        }
    }

    fn is_news(&self, host: Option<IpAddr>, text: &str) -> bool {
        let mut said = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        said.retain(|_, at| at.elapsed() < QUIET);
        let topic = (host, text.to_owned());
        let is_news = !said.contains_key(&topic) && (host.is_none() || said.len() < MAX_REFUSALS);
        if is_news {
            said.insert(topic, Instant::now());
        }
        is_news
    }
}
