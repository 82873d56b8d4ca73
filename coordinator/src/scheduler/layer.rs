//! The index of a layer, and how key ranges are cut from it.

use std::collections::VecDeque;
use std::ops::Range;

use ntown_common::span::Span;

use crate::model::ChunkRef;

/// The work of a state with a given key, where a usual one takes 1.
pub(super) type Effort<'a> = &'a dyn Fn(u64) -> f64;

pub(super) struct Layer {
    /// By first key. Chunks of different tasks overlap.
    chunks: Vec<ChunkRef>,
    /// The largest key in each chunk or any before it.
    reach: Vec<u64>,
    /// The effort of each chunk.
    efforts: Vec<f64>,
    pub effort: f64,
    pub states: u64,
    pub bytes: u64,
    /// The keys that no job covers yet. Ranges are cut only when a worker asks.
    pub uncut: VecDeque<Span>,
    pub uncut_effort: f64,
}

impl Layer {
    /// `finished` ascends.
    pub(super) fn new(mut chunks: Vec<ChunkRef>, finished: &[Span], effort: Effort) -> Layer {
        chunks.sort_by_key(|chunk| chunk.first_key);
        let running_max = |most: &mut u64, chunk: &ChunkRef| {
            *most = chunk.last_key.max(*most);
            Some(*most)
        };
        let of_chunk = |chunk: &ChunkRef| {
            chunk.states as f64 * effort(chunk.first_key).midpoint(effort(chunk.last_key))
        };
        let efforts: Vec<f64> = chunks.iter().map(of_chunk).collect();
        let mut layer = Layer {
            reach: chunks.iter().scan(0, running_max).collect(),
            effort: efforts.iter().sum(),
            states: chunks.iter().map(|chunk| chunk.states).sum(),
            bytes: chunks.iter().map(|chunk| chunk.place.length).sum(),
            uncut: Span::ALL.without(finished.iter().copied()).into(),
            uncut_effort: 0.0,
            chunks,
            efforts,
        };
        let uncut = layer.uncut.iter().flat_map(|&gap| &layer.efforts[layer.starting_in(gap)]);
        layer.uncut_effort = uncut.sum();
        layer
    }

    fn starting_in(&self, keys: Span) -> Range<usize> {
        let start = self.chunks.partition_point(|chunk| chunk.first_key < keys.first);
        start..self.chunks.partition_point(|chunk| chunk.first_key <= keys.last)
    }

    /// The effort of the chunks that start among `keys`.
    pub(super) fn effort_of(&self, keys: Span) -> f64 {
        self.efforts[self.starting_in(keys)].iter().sum()
    }

    /// Every chunk that may hold one of `keys`.
    pub(super) fn input(&self, keys: Span) -> impl Iterator<Item = &ChunkRef> + Clone {
        let from_first = &self.chunks[self.reach.partition_point(|&reach| reach < keys.first)..];
        from_first
            .iter()
            .take_while(move |chunk| chunk.first_key <= keys.last)
            .filter(move |chunk| chunk.last_key >= keys.first)
    }

    /// Takes back the end of a range, which its task has left undone. Returns its effort.
    pub(super) fn put_back(&mut self, keys: Span) -> f64 {
        let effort = self.effort_of(keys);
        self.uncut.insert(self.uncut.partition_point(|&other| other < keys), keys);
        self.uncut_effort += effort;
        effort
    }

    /// Takes the next range, which ends once it has about that much effort or that many bytes.
    /// Returns it with its effort.
    pub(super) fn cut(&mut self, most_effort: f64, most_bytes: u64) -> Option<(Span, f64)> {
        let mut keys = self.uncut.pop_front()?;
        // Chunks that start before the range and reach into it are part of its input too.
        let earlier = self.input(keys).take_while(|chunk| chunk.first_key < keys.first);
        let most_bytes = most_bytes.saturating_sub(earlier.map(|chunk| chunk.place.length).sum());
        let mut effort = 0.0;
        let mut bytes = 0;
        let mut last_start = None;
        for index in self.starting_in(keys) {
            let start = self.chunks[index].first_key;
            let is_full = effort >= most_effort || bytes >= most_bytes;
            if is_full && last_start.is_some_and(|last| last < start) {
                self.uncut.push_front(Span::new(start, keys.last));
                keys.last = start - 1;
                break;
            }
            effort += self.efforts[index];
            bytes += self.chunks[index].place.length;
            last_start = Some(start);
        }
        self.uncut_effort = (self.uncut_effort - effort).max(0.0);
        Some((keys, effort))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Place;

    #[test]
    fn ranges_follow_the_states_and_get_every_overlapping_chunk() {
        let chunk = |(first_key, last_key, states)| ChunkRef {
            first_key,
            last_key,
            states,
            place: Place::inline("x".into()),
        };
        let mut layer = Layer::new(
            [(5, 900, 10), (7, 8, 90), (7, 7, 1), (9, 9, 100), (1 << 40, 1 << 40, 3)]
                .map(chunk)
                .into(),
            &[],
            &|_| 1.0,
        );
        let ranges: Vec<_> = std::iter::from_fn(|| layer.cut(100.0, u64::MAX)).collect();
        assert_eq!(
            ranges,
            [
                (Span::new(0, 8), 101.0),
                (Span::new(9, (1 << 40) - 1), 100.0),
                (Span::new(1 << 40, u64::MAX), 3.0)
            ]
        );
        assert_eq!(
            layer.input(ranges[1].0).map(|chunk| chunk.first_key).collect::<Vec<_>>(),
            [5, 9]
        );
    }

    #[test]
    fn a_chunk_that_reaches_into_a_range_counts_towards_its_bytes() {
        let chunk = |(first_key, last_key)| ChunkRef {
            first_key,
            last_key,
            states: 1,
            place: Place::inline("x".into()),
        };
        let chunks = [(0, 99), (1, 99)].into_iter().chain((2..20).map(|key| (key, key)));
        let mut layer = Layer::new(chunks.map(chunk).collect(), &[], &|_| 1.0);
        while let Some((keys, _)) = layer.cut(f64::MAX, 4) {
            assert!(layer.input(keys).count() <= 4, "{keys:?}");
        }
    }
}
