//! Shares out the limit on open files, so that connections never take what the store needs.
//!
//! A connection past the limit waits in the kernel's queue, where it costs no file. That queue
//! keeps moving, because workers, who stay, are turned away while there is still room for clients.

use std::collections::HashSet;
use std::net::SocketAddr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::{Result, ensure};
use rustix::process::{Resource, getrlimit};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::complaints::Complaints;

/// Assumed to be open where the system does not list them.
const USUAL_OPEN_FILES: usize = 24;
/// The store gets half of the free files, up to this many.
const MAX_STORE_FILES: usize = 256;
const MAX_METRICS_SOCKETS: usize = 16;
/// A browser opens up to six.
const MAX_DASHBOARD_SOCKETS: usize = 256;
/// A quarter of the sockets is kept from workers, up to this many.
const MAX_SPARE_SOCKETS: usize = 64;
const SOCKETS_PER_WORKER: usize = 2;
/// Enough for the store, one worker, one client and the metrics.
const MIN_FREE_FILES: usize = 16;
const ACCEPT_RETRY: Duration = Duration::from_millis(100);

pub struct Capacity {
    file_limit: usize,
    /// Sockets that workers may fill, counting those of the clients that are there.
    lasting_sockets: usize,
    grpc: Arc<Semaphore>,
    metrics: Arc<Semaphore>,
    dashboard: Arc<Semaphore>,
    guests: Mutex<Guests>,
    pub(super) complaints: Complaints,
}

#[derive(Default)]
struct Guests {
    workers: usize,
    clients: HashSet<SocketAddr>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Port {
    Grpc,
    Metrics,
    Dashboard,
}

/// One connection's share of the files.
pub struct Slot {
    pub peer: SocketAddr,
    capacity: Arc<Capacity>,
    _permit: Option<OwnedSemaphorePermit>,
}

/// One worker's place.
pub(super) struct Seat(Arc<Capacity>);

impl Capacity {
    /// Shares out the files that this process has not opened yet.
    pub fn measure() -> Result<Arc<Capacity>> {
        Capacity::measure_for(&[])
    }

    /// The same, where these ports are open too.
    pub fn measure_for(ports: &[Port]) -> Result<Arc<Capacity>> {
        let file_limit =
            getrlimit(Resource::Nofile).current.unwrap_or(u64::MAX).min(1 << 24) as usize;
        let open = std::fs::read_dir("/dev/fd").map_or(USUAL_OPEN_FILES, Iterator::count);
        let free = file_limit.saturating_sub(open);
        ensure!(
            free >= MIN_FREE_FILES,
            "a limit of {file_limit} open files is too low: raise `ulimit -n` to {} or more",
            open + MIN_FREE_FILES
        );
        let sockets = free - (free / 2).min(MAX_STORE_FILES);
        let metrics = (sockets / 16).clamp(2, MAX_METRICS_SOCKETS);
        let dashboard = match ports.contains(&Port::Dashboard) {
            true => (sockets / 8).clamp(2, MAX_DASHBOARD_SOCKETS),
            false => 0,
        };
        let grpc = sockets - metrics - dashboard;
        Ok(Arc::new(Capacity {
            file_limit,
            lasting_sockets: grpc - grpc.div_ceil(4).min(MAX_SPARE_SOCKETS),
            grpc: Arc::new(Semaphore::new(grpc)),
            metrics: Arc::new(Semaphore::new(metrics)),
            dashboard: Arc::new(Semaphore::new(dashboard)),
            guests: Mutex::default(),
            complaints: Complaints::default(),
        }))
    }

    pub fn max_workers(&self) -> usize {
        self.lasting_sockets / SOCKETS_PER_WORKER
    }

    fn guests(&self) -> MutexGuard<'_, Guests> {
        self.guests.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn shortage(&self, of: &str) -> String {
        format!(
            "the coordinator's limit of {} open files leaves no room for more {of}: \
             raise its `ulimit -n`",
            self.file_limit
        )
    }

    /// Waits for room, and then for a connection.
    pub async fn accept(self: &Arc<Self>, listener: &TcpListener, port: Port) -> (TcpStream, Slot) {
        let room = match port {
            Port::Grpc => &self.grpc,
            Port::Metrics => &self.metrics,
            Port::Dashboard => &self.dashboard,
        };
        if matches!(port, Port::Grpc) && room.available_permits() == 0 {
            self.complaints.warn(self.shortage("connections"));
        }
        // This fails only on a closed semaphore.
        let _permit = room.clone().acquire_owned().await.ok();
        loop {
            match listener.accept().await {
                Ok((socket, peer)) => {
                    return (socket, Slot { peer, capacity: self.clone(), _permit });
                }
                Err(error) => self.complaints.warn(format!(
                    "cannot accept a connection: {error}. If files are short, raise `ulimit -n`"
                )),
            }
            tokio::time::sleep(ACCEPT_RETRY).await;
        }
    }

    /// Logs why a peer was turned away, unless that was said a moment ago.
    pub fn refused(&self, peer: SocketAddr, why: &str) {
        self.complaints.refused(peer, why);
    }

    /// Notes that a connection is a client's, which may stay as long as a worker.
    pub(super) fn count_client(&self, peer: SocketAddr) {
        self.guests().clients.insert(peer);
    }

    /// Admits a worker if both of its connections fit. Otherwise says why not.
    pub(super) fn seat_worker(self: &Arc<Self>) -> Result<Seat, String> {
        let mut guests = self.guests();
        let wanted = (guests.workers + 1) * SOCKETS_PER_WORKER + guests.clients.len();
        // However many clients wait for their runs, someone has to do them.
        if guests.workers > 0 && wanted > self.lasting_sockets {
            let shortage = self.shortage("workers");
            self.complaints.warn(shortage.clone());
            return Err(shortage);
        }
        guests.workers += 1;
        Ok(Seat(self.clone()))
    }
}

impl Drop for Slot {
    fn drop(&mut self) {
        self.capacity.guests().clients.remove(&self.peer);
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        self.0.guests().workers -= 1;
    }
}
