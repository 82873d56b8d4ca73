//! When a run should end: its forecast work that is left, shared among the threads that it has.
//!
//! Only people read this. No decision rests on it.

use ntown_common::span::Span;

use super::Scheduler;
use super::jobs::Work;
use super::part::Part;
use super::run::Run;

/// However long a size has taken, at least this share of that time is taken to be left.
const LEAST_LEFT: f64 = 0.1;
/// A window of the backlog is forecast from this many of its sizes.
const SAMPLES: u64 = 16;

impl Scheduler {
    /// In seconds since 1970.
    pub(super) fn expected_end(&self, run: &Run) -> Option<u64> {
        let threads = run.jobs.leases();
        if threads == 0 || !run.spec.forecast().is_foreseeable() {
            return None;
        }
        let left = run.work_left();
        // Of a size that has outrun its forecast nothing is known, unless it is small beside the rest.
        let is_overdue = |part: &Part| {
            let worked = run.work_done_in(part);
            worked > run.seconds_for(part.sizes.last) && worked > left
        };
        if run.parts.values().any(is_overdue) {
            return None;
        }
        Some((self.date()? + left / threads as f64).ceil() as u64)
    }
}

impl Run {
    pub(super) fn work_done_in(&self, part: &Part) -> f64 {
        // After a restart, the work of a run's only part is still known.
        let is_all = self.status.settled == 0 && self.parts.len() == 1;
        if is_all { self.status.work_seconds } else { part.work_seconds }
    }

    pub(super) fn work_left_in(&self, part: &Part) -> f64 {
        let worked = self.work_done_in(part);
        (self.seconds_for(part.sizes.last) - worked).max(LEAST_LEFT * worked)
    }

    /// In seconds of one thread.
    fn work_left(&self) -> f64 {
        let in_batches = self.jobs.all().filter_map(|(_, job)| match job.work {
            Work::Batch { predicted, .. } => Some(self.speed.of_batches.seconds(predicted)),
            _ => None,
        });
        let in_parts = self.parts.values().map(|part| self.work_left_in(part));
        let all = Span::new(self.spec.sizes.smallest(), self.spec.sizes.largest());
        let in_backlog = self.backlog.within(all).map(|window| self.work_of(window));
        in_batches.chain(in_parts).chain(in_backlog).sum()
    }

    fn work_of(&self, window: Span) -> f64 {
        if self.spec.forecast().profile().answers_smaller {
            return self.seconds_for(window.last);
        }
        let step = (window.last - window.first) / SAMPLES + 1;
        let of_piece = |first: u64| {
            let piece = Span::new(first, window.last.min(first.saturating_add(step - 1)));
            let count = self.spec.sizes.count_within(piece);
            count as f64 * self.seconds_for(piece.first.midpoint(piece.last))
        };
        (window.first..=window.last).step_by(step as usize).map(of_piece).sum()
    }
}
