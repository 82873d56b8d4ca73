//! A bounded queue between those who log and standard error, which may be a pipe that nobody reads.
//!
//! Only the queue's own thread ever waits for the pipe. Lines that do not fit are dropped and counted.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Write};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

const CAPACITY_BYTES: usize = 1 << 20;
const FLUSH_TIMEOUT: Duration = Duration::from_secs(1);
/// How often a full pipe in non-blocking mode is tried again.
const RETRY_INTERVAL: Duration = Duration::from_millis(10);

#[derive(Default)]
pub(crate) struct LogQueue {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    lines: VecDeque<Vec<u8>>,
    /// Includes the line that is being written.
    bytes: usize,
    dropped: u64,
}

impl LogQueue {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn push(&self, line: &[u8]) {
        let mut state = self.state();
        if state.bytes >= CAPACITY_BYTES {
            state.dropped += 1;
        } else {
            state.bytes += line.len();
            state.lines.push_back(line.to_vec());
            self.changed.notify_all();
        }
    }

    /// Copies lines to standard error for ever. Once it has caught up, it logs how many were lost.
    pub fn drain(&self) {
        loop {
            let waited = self.changed.wait_while(self.state(), |state| state.lines.is_empty());
            let next = waited.unwrap_or_else(PoisonError::into_inner).lines.pop_front();
            let Some(line) = next else { continue };
            let written = write_out(&line);
            let mut state = self.state();
            state.dropped += u64::from(!written);
            if written && state.dropped > 0 && state.bytes < CAPACITY_BYTES / 2 {
                let lines = std::mem::take(&mut state.dropped);
                drop(state);
                // As an error, so that no filter which let the lost lines pass hides it.
                tracing::error!(lines, "log lines were dropped: standard error did not take them");
                state = self.state();
            }
            state.bytes -= line.len();
            self.changed.notify_all();
        }
    }

    /// Waits until all is written, but not for long.
    pub fn flush(&self) {
        drop(self.changed.wait_timeout_while(self.state(), FLUSH_TIMEOUT, |state| state.bytes > 0));
    }
}

fn write_out(mut rest: &[u8]) -> bool {
    while !rest.is_empty() {
        match io::stderr().write(rest) {
            Ok(count @ 1..) => rest = &rest[count..],
            Err(error)
                if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) =>
            {
                std::thread::sleep(RETRY_INTERVAL);
            }
            _ => return false,
        }
    }
    true
}
