//! Logs go to standard error, filtered by `RUST_LOG`.

use std::io::IsTerminal;

use tracing::Level;
use tracing_subscriber::EnvFilter;

/// Starts logging. Without `RUST_LOG`, ntown logs at `level` and its libraries log errors only.
pub fn start(json: bool, level: Level) {
    let wanted = std::env::var("RUST_LOG").ok().filter(|filter| !filter.trim().is_empty());
    let filter = EnvFilter::new(wanted.unwrap_or_else(|| format!("error,ntown={level}")));
    let logs = tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(std::io::stderr)
        .log_internal_errors(false);
    let colour = std::io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    // This fails only if logging has started already.
    let _ = match json {
        true => logs.json().flatten_event(true).try_init(),
        false => logs.with_target(false).with_ansi(colour).try_init(),
    };
}
