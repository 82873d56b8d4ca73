//! SIGINT and SIGTERM.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use anyhow::Result;
use tokio::signal::unix::{SignalKind, signal};

/// Whether the command stops in its own way.
static HANDLED: AtomicBool = AtomicBool::new(false);

/// From this call on, neither signal ends the process. The future ends with the first of them.
pub fn stop_request() -> Result<impl Future<Output = ()>> {
    let first = first_signal()?;
    HANDLED.store(true, SeqCst);
    Ok(async move {
        first.await;
    })
}

/// Lets either signal end process 1 like any other, until [`stop_request`] is called.
///
/// The kernel drops a signal to process 1, as in a container, unless it has a handler.
pub fn end_process_one_too() -> Result<()> {
    if std::process::id() != 1 {
        return Ok(());
    }
    // The command may keep all threads of its own runtime busy.
    let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
    let first = runtime.block_on(async { first_signal() })?;
    std::thread::Builder::new().name("signals".into()).spawn(move || {
        let kind = runtime.block_on(first);
        if !HANDLED.load(SeqCst) {
            // What a shell reports for a process that the signal has ended.
            std::process::exit(128 + kind.as_raw_value());
        }
    })?;
    Ok(())
}

fn first_signal() -> Result<impl Future<Output = SignalKind>> {
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => SignalKind::interrupt(),
            _ = terminate.recv() => SignalKind::terminate(),
        }
    })
}
