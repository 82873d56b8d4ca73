//! SIGINT and SIGTERM.

use anyhow::Result;
use tokio::signal::unix::{SignalKind, signal};

/// From this call on, neither signal ends the process. The future ends with the first of them.
pub fn stop_request() -> Result<impl Future<Output = ()>> {
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}
