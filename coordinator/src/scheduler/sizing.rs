//! How much work goes into one job, by the measured speed of earlier ones.

use ntown_common::pb;
use ntown_common::span::Span;

use super::Config;
use super::layer::Layer;
use super::part::{Part, PartState};
use super::run::Run;
use super::tuning::*;

/// The first guess at a speed weighs as much as a task of this many seconds.
const GUESS_SECONDS: f64 = 0.01;
/// With each task, the earlier ones count this much less.
const FADING: f64 = 0.9;
const GUESSED_SECONDS_PER_STATE: f64 = 2e-7;
/// A task is never taken to be free, or the next would have no limit.
const LEAST_SECONDS: f64 = 1e-6;

/// Seconds for each unit of something, from a ratio of two sums in which old terms fade.
pub(super) struct Rate {
    seconds: f64,
    amount: f64,
}

impl Rate {
    fn guessed(seconds_each: f64) -> Rate {
        Rate { seconds: GUESS_SECONDS, amount: GUESS_SECONDS / seconds_each }
    }

    pub(super) fn observe(&mut self, seconds: f64, amount: f64) {
        if amount > 0.0 {
            self.seconds = FADING * self.seconds + seconds.max(LEAST_SECONDS);
            self.amount = FADING * self.amount + amount;
        }
    }

    pub(super) fn seconds(&self, amount: f64) -> f64 {
        amount * self.seconds / self.amount
    }
}

pub(super) struct Speed {
    /// For each second that the method predicts.
    pub of_batches: Rate,
    /// For each state of usual effort.
    pub of_ranges: Rate,
}

impl Default for Speed {
    fn default() -> Speed {
        let of_ranges = Rate::guessed(GUESSED_SECONDS_PER_STATE);
        Speed { of_batches: Rate::guessed(1.0), of_ranges }
    }
}

/// What becomes of the smallest sizes in a backlog.
pub(super) enum Opening {
    Batch { sizes: Span, predicted: f64 },
    Part(Span),
}

impl Run {
    /// What size `n` is expected to take on one thread.
    pub(super) fn seconds_for(&self, n: u64) -> f64 {
        self.speed.of_batches.seconds(self.spec.forecast().seconds(n))
    }

    /// For a worker with this `memory`, in a cluster of this many `threads`.
    pub(super) fn opening(&self, config: &Config, threads: usize, memory: u64) -> Option<Opening> {
        let forecast = self.spec.forecast();
        let task = config.task_seconds;
        let threads = threads as f64;
        let mut sizes = self.backlog.smallest(&self.spec.sizes);
        let first = sizes.next()?;
        let (mut last, passes) = match forecast.profile().answers_smaller {
            true => (sizes.by_ref().last().unwrap_or(first), 1),
            false => (first, self.backlog.count()),
        };
        let seconds = self.seconds_for(last);
        let share = seconds * passes as f64 / threads / BATCHES_PER_THREAD;
        // Spreading costs transport, so it is only for a size that would keep others waiting.
        let is_short = seconds <= task * if threads > 1.0 { SHORTEST_PART } else { 1.0 }
            || seconds <= share.min(LONGEST_WHOLE_SIZE * task);
        let is_foreseeable = forecast.is_foreseeable() && !self.overran.contains(&first);
        if !is_short || !is_foreseeable || !self.fits_whole(last, memory) {
            return Some(Opening::Part(Span::new(first, last)));
        }
        let shortest =
            task * (TASK_OVERHEAD * threads).clamp(SHORTEST_TASK, LONGEST_SHORTEST_BATCH);
        let budget = share.clamp(shortest, (BATCH_SPREAD * shortest).max(task / 2.0));
        let mut predicted = forecast.seconds(last);
        for n in sizes.take(MAX_BATCH_SIZES - 1) {
            let more = predicted + forecast.seconds(n);
            if self.speed.of_batches.seconds(more) > budget || !self.fits_whole(n, memory) {
                break;
            }
            last = n;
            predicted = more;
        }
        Some(Opening::Batch { sizes: Span::new(first, last), predicted })
    }

    /// How many of the cluster's `threads` one part can count on.
    pub(super) fn threads_for(&self, part: &Part, threads: usize) -> usize {
        let most = self.spec.forecast().most_tasks(part.sizes.last);
        threads.div_ceil(self.parts.len().max(1)).min(most).max(1)
    }

    /// The effort that the next range of a layer should have, where `threads` share it.
    pub(super) fn range_effort(&self, config: &Config, layer: &Layer, threads: usize) -> f64 {
        let threads = threads as f64;
        let share = layer.uncut_effort / (1.0 + RANGES_PER_THREAD * (threads - 1.0));
        let per_task = config.task_seconds / self.speed.of_ranges.seconds(1.0);
        share.max(layer.effort / threads / FINEST_CUT).clamp(SHORTEST_TASK * per_task, per_task)
    }

    /// The most input for a range of size `n`, such that each thread of `worker` can hold one.
    pub(super) fn range_bytes(&self, n: u64, worker: &pb::Worker) -> u64 {
        let memory = self.spec.forecast().memory(n);
        let shared = worker.memory.saturating_sub(memory.preparation);
        let room = (shared / u64::from(worker.threads)).saturating_sub(memory.task);
        (room / (memory.per_input_byte + BUFFERS_PER_INPUT_BYTE))
            .clamp(INPUT_BYTES[0], INPUT_BYTES[1])
    }

    /// An estimate of the tasks that could start now.
    pub(super) fn tasks_waiting(&self, config: &Config) -> u64 {
        let tasks = |seconds: f64| ((seconds / config.task_seconds) as u64).max(1);
        let in_part = |part: &Part| match &part.state {
            PartState::Sweep(sweep) => {
                tasks(self.speed.of_ranges.seconds(sweep.layer.uncut_effort))
            }
            PartState::Search(pool) => pool.ready().count() as u64,
        };
        let count = self.backlog.count();
        // A batch lasts half a task length.
        let unopened = |n: u64| tasks(2.0 * self.seconds_for(n) * count as f64).min(count);
        self.backlog.smallest(&self.spec.sizes).next().map_or(0, unopened)
            + self.jobs.waiting().len() as u64
            + self.offering().map(in_part).sum::<u64>()
    }
}
