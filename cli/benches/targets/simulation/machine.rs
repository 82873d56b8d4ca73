//! The coordinator's machine: its link, its disk and its four cores, each a queue.

/// One way, for every message.
pub const LATENCY: f64 = 2e-4;
/// 10 Gbit/s in each direction.
const LINK_BYTES_PER_SECOND: f64 = 1.25e9;
const DISK_BYTES_PER_SECOND: f64 = 500e6;
/// An upload waits while the disk is this far behind, as in the real store.
const UNSYNCED_BYTES: f64 = (32 << 20) as f64;
/// What gRPC and the store cost a core, at either end. The section `load` measures such figures.
const SECONDS_PER_CALL: f64 = 3e-4;
const SECONDS_PER_BYTE: f64 = 2.5e-9;

/// When each resource is free again. The fourth core runs the scheduler.
#[derive(Default)]
pub struct Machine {
    inward: f64,
    outward: f64,
    pub disk: f64,
    cores: [f64; 3],
}

/// Queues work, and returns when it is done.
fn occupy(free_at: &mut f64, now: f64, seconds: f64) -> f64 {
    *free_at = free_at.max(now) + seconds;
    *free_at
}

impl Machine {
    fn compute(&mut self, now: f64, bytes: f64, extra_seconds: f64) -> f64 {
        self.cores.sort_by(f64::total_cmp);
        occupy(&mut self.cores[0], now, SECONDS_PER_CALL + SECONDS_PER_BYTE * bytes + extra_seconds)
    }

    /// When the input that a worker asks for `now` has reached it. It comes from the page cache.
    pub fn download(&mut self, now: f64, bytes: u64) -> f64 {
        let now = now + LATENCY;
        let bytes = bytes as f64;
        let sent = occupy(&mut self.outward, now, bytes / LINK_BYTES_PER_SECOND);
        sent.max(self.compute(now, bytes, 0.0)) + LATENCY
    }

    /// When a report that a worker sends `now` reaches the scheduler.
    pub fn upload(&mut self, now: f64, bytes: u64, seconds_to_check: f64) -> f64 {
        let now = now + LATENCY;
        let bytes = bytes as f64;
        let received = occupy(&mut self.inward, now, bytes / LINK_BYTES_PER_SECOND);
        let written = occupy(&mut self.disk, now, bytes / DISK_BYTES_PER_SECOND);
        let checked = self.compute(now, bytes, seconds_to_check);
        received.max(checked).max(written - UNSYNCED_BYTES / DISK_BYTES_PER_SECOND)
    }
}
