//! What a method expects of its work, before it does any.
//!
//! The scheduler plans with a *forecast* alone. That is a few numbers, so the scheduler need not
//! hold a problem's data, such as a million sites. No result depends on a forecast.

/// What the scheduler knows of one method on one problem.
pub trait Forecast: Send + Sync {
    /// Fixed facts.
    fn profile(&self) -> Profile;

    /// Whether work that was stored in this encoding can go on.
    fn continues(&self, encoding: u32) -> bool {
        encoding == self.profile().encoding
    }

    /// Rough seconds of one core for size `n`. It only sizes tasks and shows progress.
    fn seconds(&self, n: u64) -> f64;

    /// Whether [`Self::seconds`] is good enough to solve a short size in one task, which can be
    /// neither shared nor saved.
    fn is_foreseeable(&self) -> bool {
        true
    }

    /// What size `n` needs.
    fn memory(&self, n: u64) -> Memory;

    /// With more tasks at once than this, size `n` would end no sooner.
    fn most_tasks(&self, n: u64) -> usize;

    /// In a sweep to size `n`, the work that a state with this key takes, where a usual one takes
    /// about 1. It only sizes ranges.
    fn effort(&self, _n: u64, _key: u64) -> f64 {
        1.0
    }

    /// What a stage of a search does, in a few words for people.
    fn phase(&self, _stage: u32) -> &'static str {
        "searching"
    }
}

/// Fixed facts about a method.
#[derive(Clone, Copy, Debug)]
pub struct Profile {
    /// Names it to workers.
    pub name: &'static str,
    /// The largest size it takes.
    pub max_size: u64,
    /// Changes whenever a record or parcel changes its meaning.
    pub encoding: u32,
    /// One pass answers every size up to its largest.
    pub answers_smaller: bool,
    /// How one size is spread over tasks.
    pub split: Split,
}

/// The two ways to spread one size over tasks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Split {
    /// By key ranges of a layer, as a [`Sweep`](super::Sweep) does.
    Ranges,
    /// By parcels of boxes, as a [`Search`](super::Search) does.
    Parcels,
}

/// Bytes of memory that a method needs for one size.
#[derive(Clone, Copy, Debug)]
pub struct Memory {
    /// At the peak of [`Sweep::prepare`](super::Sweep::prepare).
    pub preparation: u64,
    /// For each task, whatever its input.
    pub task: u64,
    /// For each byte of a task's input, that byte included.
    pub per_input_byte: u64,
    /// For each objective, where one task holds whole layers.
    pub layers: u64,
}

impl Memory {
    /// Enough for one thread that takes small tasks.
    pub fn least(self) -> u64 {
        self.preparation + self.task
    }

    /// Enough for one task from start to end.
    pub fn whole(self, objectives: usize) -> u64 {
        self.least() + objectives as u64 * self.layers
    }
}
