//! What other threads can see of a running task, and tell it.

use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use ntown_common::pb::coordinator_message::Kind;
use ntown_common::report::{BestCosts, cost_from_pb};
use ntown_solver::Error;
use tokio_util::sync::CancellationToken;

#[derive(Default)]
pub struct Control {
    pub(crate) stop: CancellationToken,
    progress: AtomicU64,
    hurried: AtomicBool,
    parcels_wanted: AtomicU32,
    best: Mutex<BestCosts>,
}

impl Control {
    /// Takes a message of the coordinator that is about this task.
    pub fn hear(&self, message: &Kind) {
        match message {
            Kind::Revoke(_) => self.stop.cancel(),
            Kind::Hurry(_) => self.hurried.store(true, Relaxed),
            Kind::Share(share) => self.parcels_wanted.store(share.parcels, Relaxed),
            Kind::Best(best) => {
                // Without a cost, a task only prunes less.
                let costs = [&best.town_x3, &best.city_x3].map(|text| cost_from_pb(text).ok()?);
                *self.best.lock().unwrap_or_else(PoisonError::into_inner) = costs;
            }
            Kind::Welcome(_) | Kind::Task(_) => {}
        }
    }

    pub(crate) fn is_hurried(&self) -> bool {
        self.hurried.load(Relaxed)
    }

    /// The parcels that were asked for since the last call.
    pub(crate) fn take_parcels_wanted(&self) -> u32 {
        self.parcels_wanted.swap(0, Relaxed)
    }

    pub(crate) fn best(&self) -> BestCosts {
        *self.best.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn progress(&self) -> u64 {
        self.progress.load(Relaxed)
    }

    /// Notes a sign of life, and fails if the task is to stop.
    pub(crate) fn advance(&self) -> Result<(), Error> {
        self.progress.fetch_add(1, Relaxed);
        if self.stop.is_cancelled() { Err(Error::Stopped) } else { Ok(()) }
    }
}
