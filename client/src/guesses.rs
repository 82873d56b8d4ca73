//! What `approx` would have found within a time limit.
//!
//! A search can be slow to find a good set. So under a time limit the heuristic runs beside it, on
//! a thread of its own, and the better set is given. That thread may have to share a core. If it
//! would have been done within the limit on a core of its own, it is allowed to finish.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use anyhow::Result;
use ntown_common::spec::LoadedSpec;
use ntown_solver::Error;
use ntown_solver::engine::{GuessWork, Solution, Watch};
use rustix::time::{ClockId, clock_gettime};

/// The same work takes longer beside a search, and some centres take longer than others.
const MARGIN: f64 = 1.3;

/// By size.
pub type Guesses = BTreeMap<u64, Solution>;

/// The thread. It stops when this is dropped.
pub struct Guesser {
    thread: Option<JoinHandle<Guesses>>,
    is_unwanted: Arc<AtomicBool>,
}

impl Guesser {
    pub fn start(spec: LoadedSpec, limit: Duration) -> Result<Guesser> {
        let is_unwanted = Arc::<AtomicBool>::default();
        let mut pace = Pace {
            started: Instant::now(),
            limit,
            is_unwanted: is_unwanted.clone(),
            work: 0.0,
            work_done: 0.0,
            work_per_tick: 0.0,
        };
        let guess = move || {
            let Some(anytime) = spec.instance.anytime() else { return Guesses::new() };
            let whole = |GuessWork { ticks, per_tick }| ticks as f64 * per_tick as f64;
            pace.work = spec.sizes.iter().map(|n| whole(anytime.work_to_guess(n))).sum();
            let guess = |n: u64| {
                pace.work_per_tick = anytime.work_to_guess(n).per_tick as f64;
                Some((n, anytime.guess(n, &mut pace).ok()?))
            };
            spec.sizes.iter().map_while(guess).collect()
        };
        let thread = std::thread::Builder::new().name("guesses".into()).spawn(guess)?;
        Ok(Guesser { thread: Some(thread), is_unwanted })
    }

    pub fn is_finished(&self) -> bool {
        self.thread.as_ref().is_none_or(JoinHandle::is_finished)
    }

    /// Stops it, and gives the sizes that it has finished.
    pub fn stop(mut self) -> Guesses {
        self.is_unwanted.store(true, Relaxed);
        self.thread.take().and_then(|thread| thread.join().ok()).unwrap_or_default()
    }
}

impl Drop for Guesser {
    fn drop(&mut self) {
        self.is_unwanted.store(true, Relaxed);
    }
}

struct Pace {
    started: Instant,
    limit: Duration,
    is_unwanted: Arc<AtomicBool>,
    work: f64,
    work_done: f64,
    work_per_tick: f64,
}

impl Pace {
    /// Whether all the work would fit the limit, at the pace of a core of its own.
    fn would_fit(&self) -> bool {
        let used = clock_gettime(ClockId::ThreadCPUTime);
        let used = Duration::try_from(used).unwrap_or(Duration::MAX).as_secs_f64();
        used * self.work / self.work_done <= MARGIN * self.limit.as_secs_f64()
    }
}

impl Watch for Pace {
    fn tick(&mut self, _: u64) -> Result<(), Error> {
        self.work_done += self.work_per_tick;
        let goes_on = self.started.elapsed() < self.limit || self.would_fit();
        if goes_on && !self.is_unwanted.load(Relaxed) { Ok(()) } else { Err(Error::Stopped) }
    }
}
