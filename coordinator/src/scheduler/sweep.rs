//! Where a sweep stands: the layer that is being expanded, and the output so far.
//!
//! The layer's finished ranges, the ranges that are jobs and its uncut keys tile all keys.

use std::collections::BTreeSet;

use ntown_common::span::Span;

use super::layer::{Effort, Layer};
use crate::model::{ChunkRef, FinishedRange, PackId, StoredPart, WorkerId, packs_of};

pub(super) struct Sweep {
    pub index: u32,
    pub layer: Layer,
    pub finished: Vec<Span>,
    pub output: Vec<ChunkRef>,
    /// Where output goes now. After a restart, earlier output is in other packs.
    pub pack: PackId,
    input_packs: BTreeSet<PackId>,
    /// How many threads shared it when the layer's first range was cut.
    pub threads: Option<usize>,
    /// The workers that have prepared it.
    pub ready: BTreeSet<WorkerId>,
}

impl Sweep {
    pub(super) fn start(pack: PackId) -> Sweep {
        Sweep {
            index: 0,
            layer: Layer::new(Vec::new(), &[], &|_| 1.0),
            finished: Vec::new(),
            output: Vec::new(),
            pack,
            input_packs: BTreeSet::new(),
            threads: None,
            ready: BTreeSet::new(),
        }
    }

    /// `None` if the stored ranges that made its layer do not tile the keys.
    pub(super) fn resume(mut stored: StoredPart, pack: PackId, effort: Effort) -> Option<Sweep> {
        let mut sweep = Sweep { index: stored.header.layer, ..Sweep::start(pack) };
        let mut take = |index: u32| -> (Vec<Span>, Vec<ChunkRef>) {
            let ranges = stored.ranges.remove(&index).unwrap_or_default();
            let keys = |range: &FinishedRange| Span::new(range.first_key, range.last_key);
            (ranges.iter().map(keys).collect(), ranges.into_iter().flat_map(|r| r.chunks).collect())
        };
        (sweep.finished, sweep.output) = take(sweep.index);
        let (makers, input) =
            sweep.index.checked_sub(1).map_or((vec![Span::ALL], Vec::new()), take);
        sweep.input_packs = packs_of(&input).collect();
        sweep.layer = Layer::new(input, &sweep.finished, effort);
        (Span::ALL.without(makers).is_empty() && !sweep.layer.uncut.is_empty()).then_some(sweep)
    }

    /// A worker that must first prepare would hold up a layer that others can do at once.
    pub(super) fn admits(&self, worker: WorkerId) -> bool {
        self.ready.is_empty() || self.ready.contains(&worker)
    }

    /// Makes the output the current layer, and returns the packs that are no longer needed.
    pub(super) fn advance(&mut self, pack: PackId, effort: Effort) -> BTreeSet<PackId> {
        let output_packs = packs_of(&self.output).chain([self.pack]).collect();
        self.layer = Layer::new(std::mem::take(&mut self.output), &[], effort);
        self.finished.clear();
        self.index += 1;
        self.pack = pack;
        self.threads = None;
        std::mem::replace(&mut self.input_packs, output_packs)
    }

    pub(super) fn packs(&self) -> BTreeSet<PackId> {
        packs_of(&self.output).chain([self.pack]).chain(self.input_packs.iter().copied()).collect()
    }
}
