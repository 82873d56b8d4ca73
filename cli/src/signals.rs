//! SIGINT and SIGTERM.
//!
//! Either ends a command at once, unless the command has something to save first.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use anyhow::Result;
use ntown_common::logging;
use tokio::signal::unix::{self, SignalKind};
use tokio::sync::watch;

/// A signal that has come. As an error, it makes the process end by that signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("interrupted")]
pub struct Signal(SignalKind);

impl Signal {
    /// Does what the signal would have done without a handler.
    pub fn end_process(self) -> ! {
        let number = self.0.as_raw_value();
        logging::flush();
        // The kernel drops a signal to process 1, as in a container, unless it has a handler.
        if std::process::id() != 1 {
            let _ = signal_hook::low_level::emulate_default_handler(number);
        }
        // What a shell reports for a process that the signal has ended.
        std::process::exit(128 + number)
    }
}

struct Signals {
    /// `None` if it is ignored.
    interrupt: Option<unix::Signal>,
    terminate: unix::Signal,
}

impl Signals {
    fn listen() -> Result<Signals> {
        let interrupt = Some(unix::signal(SignalKind::interrupt())?);
        Ok(Signals { interrupt, terminate: unix::signal(SignalKind::terminate())? })
    }

    /// A script's background jobs ignore SIGINT, and must go on doing so. Only Linux tells.
    fn listen_unless_ignored() -> Result<Signals> {
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
        let ignored = ignored.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok());
        if ignored.is_none_or(|mask| mask >> (SignalKind::interrupt().as_raw_value() - 1) & 1 == 0)
        {
            return Signals::listen();
        }
        Ok(Signals { interrupt: None, terminate: unix::signal(SignalKind::terminate())? })
    }

    async fn next(&mut self) -> Signal {
        tokio::select! {
            signal = next_interrupt(&mut self.interrupt) => signal,
            _ = self.terminate.recv() => Signal(SignalKind::terminate()),
        }
    }
}

async fn next_interrupt(listener: &mut Option<unix::Signal>) -> Signal {
    match listener {
        Some(listener) => listener.recv().await,
        None => std::future::pending().await,
    };
    Signal(SignalKind::interrupt())
}

/// The right to handle both signals.
pub struct Interrupts {
    /// Whether the command stops in its own way.
    is_handled: Arc<AtomicBool>,
}

impl Interrupts {
    /// Lets either signal end process 1 like any other, until the command handles them.
    pub fn new() -> Result<Interrupts> {
        let is_handled = Arc::<AtomicBool>::default();
        if std::process::id() == 1 {
            // The command may keep all threads of its own runtime busy.
            let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
            let mut signals = runtime.block_on(async { Signals::listen() })?;
            let is_handled = is_handled.clone();
            std::thread::Builder::new().name("signals".into()).spawn(move || {
                let signal = runtime.block_on(signals.next());
                if !is_handled.load(SeqCst) {
                    signal.end_process();
                }
            })?;
        }
        Ok(Interrupts { is_handled })
    }

    /// From this call on, neither signal ends the process. The future ends with the first of them.
    pub fn stop_request(&self) -> Result<impl Future<Output = ()> + use<>> {
        let mut signals = self.take_over(Signals::listen()?);
        Ok(async move {
            signals.next().await;
        })
    }

    pub fn catch(&self) -> Result<Catch> {
        Ok(Catch::of(self.take_over(Signals::listen_unless_ignored()?)))
    }

    /// For a command that loses nothing by stopping.
    pub fn catch_even_if_ignored(&self) -> Result<Catch> {
        Ok(Catch::of(self.take_over(Signals::listen()?)))
    }

    fn take_over(&self, signals: Signals) -> Signals {
        self.is_handled.store(true, SeqCst);
        signals
    }
}

/// While it lives, the first signal is only noted. A second Ctrl-C still ends the process, but a
/// second SIGTERM does not, since batch systems send two.
pub struct Catch(watch::Receiver<Option<Signal>>);

impl Catch {
    fn of(mut signals: Signals) -> Catch {
        let (caught, receiver) = watch::channel(None);
        tokio::spawn(async move {
            let mut signal = signals.next().await;
            if caught.send(Some(signal)).is_ok() {
                signal = next_interrupt(&mut signals.interrupt).await;
            }
            signal.end_process()
        });
        Catch(receiver)
    }

    /// Ends when a signal has come.
    pub async fn wait(&self) {
        let _ = self.0.clone().wait_for(Option::is_some).await;
    }

    /// The signal that has come, if any. A later one ends the process.
    pub fn release(self) -> Option<Signal> {
        *self.0.borrow()
    }
}
