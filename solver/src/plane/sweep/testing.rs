//! For tests: a sweep whose layers are cut up at random.

use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, TestRng};

use super::Pacing;
use crate::Error;
use crate::engine::{Expander, Host, Leaders, Record, Step, Watch};

impl Watch for Vec<Record> {
    fn tick(&mut self, _: u64) -> Result<(), Error> {
        Ok(())
    }
}

impl Host for Vec<Record> {
    fn emit(&mut self, record: Record) -> Result<(), Error> {
        assert!((1..=record.body.len() as u64).contains(&record.states));
        self.push(record);
        Ok(())
    }
}

/// Seeded choices of how to cut up a sweep.
pub(crate) struct Cutter(TestRng);

impl Cutter {
    pub(crate) fn new(seed: u8) -> Cutter {
        Cutter(TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]))
    }

    pub(crate) fn below(&mut self, limit: usize) -> usize {
        self.0.next_u32() as usize % limit
    }

    /// Often with batches and fronts so small that little merges.
    pub(crate) fn pacing(&mut self) -> Pacing {
        let stride = 1 + self.below(5) as i64;
        Pacing { stride, batch_walks: 1 << self.below(12), front_walks: 4 << self.below(12) }
    }

    /// Runs a sweep to its end, and also returns how many records each layer had.
    pub(crate) fn run(&mut self, expander: &dyn Expander) -> (Leaders, Vec<usize>) {
        let mut found = Leaders::default();
        let mut records = Vec::new();
        let mut layers = Vec::new();
        let start = Step { layer: 0, records: &[], threads: 1 };
        expander.expand(&start, &mut found, &mut records).unwrap();
        while !records.is_empty() {
            layers.push(records.len());
            // The records of one key come in any order.
            records.sort_by_cached_key(|record| (record.key, self.0.next_u32()));
            let mut next = Vec::new();
            let keys_per_range = 1 << self.below(6);
            for range in records
                .chunk_by(|a, b| a.key == b.key || self.below(keys_per_range) > 0)
                .collect::<Vec<_>>()
            {
                let layer = layers.len() as u32;
                let threads = 1 << self.below(11);
                let mut own = Leaders::default();
                let step = Step { layer, records: range, threads };
                expander.expand(&step, &mut own, &mut next).unwrap();
                found.merge(own);
            }
            records = next;
        }
        (found, layers)
    }
}
