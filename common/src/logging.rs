//! Logs go to standard error, filtered by `RUST_LOG`.

use std::backtrace::{Backtrace, BacktraceStatus};
use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, OnceLock};

use tracing::Level;
use tracing_subscriber::EnvFilter;

use crate::log_queue::LogQueue;

static QUEUE: OnceLock<Arc<LogQueue>> = OnceLock::new();

/// Starts logging. Without `RUST_LOG`, ntown logs at `level` and its libraries log errors only.
pub fn start(json: bool, level: Level) {
    let wanted = std::env::var("RUST_LOG").ok().filter(|filter| !filter.trim().is_empty());
    let filter = EnvFilter::new(wanted.unwrap_or_else(|| format!("error,ntown={level}")));
    let logs = tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(|| Log)
        .log_internal_errors(false);
    let colour = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    // This fails only if logging has started already.
    let _ = match json {
        true => logs.json().flatten_event(true).try_init(),
        false => logs.with_target(false).with_ansi(colour).try_init(),
    };
}

/// From now on, lines are dropped rather than waited for. Call [`flush`] before the exit.
pub fn never_block() -> io::Result<()> {
    let queue = Arc::<LogQueue>::default();
    let drained = queue.clone();
    std::thread::Builder::new().name("log".into()).spawn(move || drained.drain())?;
    QUEUE.get_or_init(|| queue);
    // The usual hook would wait for the pipe, with the locks of the panicking thread held.
    std::panic::set_hook(Box::new(|panic| {
        let thread = std::thread::current();
        let trace = Backtrace::capture();
        write_line(format_args!("thread '{}' {panic}", thread.name().unwrap_or("<unnamed>")));
        if trace.status() == BacktraceStatus::Captured {
            write_line(trace);
        }
        flush();
    }));
    Ok(())
}

/// Writes a plain line, in order with the logs.
pub fn write_line(line: impl std::fmt::Display) {
    let _ = Log.write_all(format!("{line}\n").as_bytes());
}

/// Gives queued lines a moment to get out.
pub fn flush() {
    if let Some(queue) = QUEUE.get() {
        queue.flush();
    }
}

/// Each write is one whole line.
struct Log;

impl Write for Log {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        match QUEUE.get() {
            Some(queue) => queue.push(line),
            None => io::stderr().write_all(line)?,
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
