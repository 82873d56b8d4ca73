//! One run: which sizes are still unopened, and how they are cut into parts and ranges.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use ntown_common::span::Span;
use ntown_common::spec::RunSpec;
use ntown_solver::engine::Profile;

use super::part::Part;
use super::progress::Meter;
use crate::model::{PackId, RunHeader, RunStatus};

const MAX_BATCH_SIZES: usize = 4096;
/// Tasks for each thread in a layer or a table, so that the last ones end close together.
const TASKS_PER_SLOT: f64 = 4.0;
/// As a share of `task_seconds`: a task shorter than this is mostly overhead.
const SHORTEST_TASK: f64 = 0.004;
/// As a share of `task_seconds`: about what the coordinator spends on a task. Batches last at least
/// this long for each slot, or it could not keep up.
const TASK_OVERHEAD: f64 = 0.0005;

/// A ratio of two sums in which old terms fade.
pub(super) struct Ratio {
    seconds: f64,
    amount: f64,
}

impl Ratio {
    /// The first guess weighs as much as a task of 10 ms.
    fn starting_at(seconds_each: f64) -> Ratio {
        Ratio { seconds: 0.01, amount: 0.01 / seconds_each }
    }

    pub(super) fn observe(&mut self, seconds: f64, amount: f64) {
        if amount > 0.0 {
            self.seconds = 0.9 * self.seconds + seconds.max(1e-6);
            self.amount = 0.9 * self.amount + amount;
        }
    }

    pub(super) fn of(&self, amount: f64) -> f64 {
        amount * self.seconds / self.amount
    }
}

pub(super) struct Run {
    pub header: RunHeader,
    pub status: RunStatus,
    pub spec: RunSpec,
    pub profile: Profile,
    /// What a worker needs for the largest size.
    pub memory: u64,
    /// Windows whose sizes are in no part and not settled. Each holds at least one.
    pub unopened: VecDeque<Span>,
    pub unopened_count: u64,
    /// By first size.
    pub parts: BTreeMap<u64, Part>,
    /// The parts that have work for a free worker.
    pub offering: BTreeSet<u64>,
    pub layered: BTreeSet<u64>,
    pub leases: usize,
    pub served_seconds: f64,
    /// Measured seconds for each predicted one.
    pub pace: Ratio,
    pub seconds_per_state: Ratio,
    pub meter: Meter,
}

impl Run {
    pub(super) fn new(header: RunHeader, status: RunStatus, spec: RunSpec) -> Run {
        let search = spec.method.search();
        Run {
            header,
            status,
            profile: search.profile(),
            memory: search.memory(spec.sizes.largest()).least(),
            spec,
            unopened: VecDeque::new(),
            unopened_count: 0,
            parts: BTreeMap::new(),
            offering: BTreeSet::new(),
            layered: BTreeSet::new(),
            leases: 0,
            served_seconds: 0.0,
            pace: Ratio::starting_at(1.0),
            seconds_per_state: Ratio::starting_at(2e-7),
            meter: Meter::default(),
        }
    }

    /// Leaves unopened whatever is neither in `settled` nor in a part.
    pub(super) fn reopen_all_but(&mut self, mut settled: Vec<Span>) {
        settled.extend(self.parts.values().map(|part| part.sizes));
        settled.sort_unstable();
        let count = |window: &Span| self.spec.sizes.count_within(*window);
        self.unopened =
            Span::ALL.without(settled).into_iter().filter(|window| count(window) > 0).collect();
        self.unopened_count = self.unopened.iter().map(count).sum();
    }

    pub(super) fn has_work(&self) -> bool {
        !self.offering.is_empty() || !self.unopened.is_empty()
    }

    pub(super) fn add_part(&mut self, part: Part) {
        let first = part.sizes.first;
        if !part.whole {
            self.layered.insert(first);
        }
        self.parts.insert(first, part);
        self.note_offer(first);
    }

    pub(super) fn remove_part(&mut self, first: u64) -> Option<Part> {
        self.offering.remove(&first);
        self.layered.remove(&first);
        self.parts.remove(&first)
    }

    /// Keeps `offering` true after a change to a part.
    pub(super) fn note_offer(&mut self, first: u64) {
        match self.parts.get(&first).is_some_and(Part::has_work) {
            true => self.offering.insert(first),
            false => self.offering.remove(&first),
        };
    }

    /// Whether the tasks of a part move bulk data.
    pub(super) fn transfers(&self, part: &Part) -> bool {
        !part.whole && !self.profile.wraps_up
    }

    /// Whether a worker with this `memory` can solve size `n` in one task.
    pub(super) fn fits_whole(&self, n: u64, memory: u64) -> bool {
        self.spec.method.search().memory(n).whole(self.spec.objectives.len()) <= memory
    }

    /// Undoes the waiting batches that are too large for `memory`, so that they are cut afresh.
    pub(super) fn reopen_batches_above(&mut self, memory: u64) {
        let too_large = |first: &u64| {
            let part = &self.parts[first];
            part.whole && !self.fits_whole(part.sizes.last, memory)
        };
        for first in self.offering.iter().copied().filter(too_large).collect::<Vec<_>>() {
            let Some(Part { sizes, .. }) = self.remove_part(first) else { continue };
            self.unopened.insert(self.unopened.partition_point(|&other| other < sizes), sizes);
            self.unopened_count += self.spec.sizes.count_within(sizes);
        }
    }

    /// Opens the smallest sizes that are left, and returns the new part's first size.
    pub(super) fn open_part(
        &mut self,
        slots: usize,
        task_seconds: f64,
        may_transfer: bool,
        memory: u64,
        pack: PackId,
    ) -> Option<u64> {
        let (window, search) = (*self.unopened.front()?, self.spec.method.search());
        let mut sizes =
            self.spec.sizes.within(window).flat_map(|span| span.first..=span.last).peekable();
        let first = sizes.next()?;
        let (mut last, searches) = match self.profile.answers_smaller {
            true => (sizes.by_ref().last().unwrap_or(first), 1),
            false => (first, self.unopened_count),
        };
        let mut predicted = search.seconds(last);
        let seconds = self.pace.of(predicted);
        let share = seconds * searches as f64 / slots as f64 / TASKS_PER_SLOT;
        // Layers cost transport, so a size is spread only if it would keep others waiting.
        let short = seconds <= task_seconds * if slots == 1 { 1.0 } else { 0.05 }
            || seconds <= share.min(5.0 * task_seconds);
        let whole = short && self.fits_whole(last, memory);
        if !whole && !self.profile.wraps_up && !may_transfer {
            return None;
        }
        let shortest = (TASK_OVERHEAD * slots as f64).clamp(SHORTEST_TASK, 2.0) * task_seconds;
        let longest = (8.0 * shortest).max(task_seconds / 2.0);
        let budget = if whole { share.clamp(shortest, longest) } else { 0.0 };
        for n in sizes.take(MAX_BATCH_SIZES - 1) {
            let more = predicted + search.seconds(n);
            if self.pace.of(more) > budget || !self.fits_whole(n, memory) {
                break;
            }
            (last, predicted) = (n, more);
        }
        let rest = Span::new(last + 1, window.last);
        self.unopened.pop_front();
        if last < window.last && self.spec.sizes.within(rest).next().is_some() {
            self.unopened.push_front(rest);
        }
        self.unopened_count -= self.spec.sizes.count_within(Span::new(first, last));
        self.add_part(Part::new(Span::new(first, last), whole, predicted, pack));
        Some(first)
    }

    /// How many states the next range of `part` should have.
    pub(super) fn range_states(&self, part: &Part, slots: usize, task_seconds: f64) -> u64 {
        let slots = (slots as f64 / self.layered.len().max(1) as f64).ceil();
        if self.profile.wraps_up {
            // Its states differ wildly in work and each task has a fixed cost, so ranges are few.
            // Wrapping up evens them out.
            let rounds = (self.pace.of(part.predicted)
                / slots
                / self.slice_seconds(part, slots, task_seconds))
            .clamp(1.0, 2.0);
            return (part.layer.states as f64 / slots / rounds.floor()).ceil() as u64;
        }
        let share = self.seconds_per_state.of(part.layer.uncut_states as f64) / (2.0 * slots - 1.0);
        (share.clamp(SHORTEST_TASK * task_seconds, task_seconds) / self.seconds_per_state.of(1.0))
            as u64
    }

    /// How long a task runs before it wraps up. Long searches get longer slices.
    pub(super) fn slice_seconds(&self, part: &Part, slots: f64, task_seconds: f64) -> f64 {
        (self.pace.of(part.predicted) / slots / 10.0).clamp(task_seconds, 60.0 * task_seconds)
    }

    /// An estimate of the tasks that could start now.
    pub(super) fn tasks_waiting(&self, task_seconds: f64) -> u64 {
        let tasks =
            |seconds: f64, most: u64| ((seconds / task_seconds) as u64).clamp(1, most.max(1));
        let in_part = |part: &Part| match part.layer.uncut.is_empty() {
            true => part.pending.len() as u64,
            false => {
                let states = part.layer.uncut_states;
                part.pending.len() as u64 + tasks(self.seconds_per_state.of(states as f64), states)
            }
        };
        let next = self.unopened.front().and_then(|&window| self.spec.sizes.within(window).next());
        let seconds = |span: Span| {
            self.pace.of(self.spec.method.search().seconds(span.first)) * self.unopened_count as f64
        };
        let unopened = next.map_or(0, |span| tasks(2.0 * seconds(span), self.unopened_count));
        unopened + self.offering.iter().map(|first| in_part(&self.parts[first])).sum::<u64>()
    }
}
