//! Stored states come from disks and peers. No bytes may cause a panic or a huge allocation.

use ntown_solver::engine::{Goal, Host, Leaders, Pace, Record, Step, Unwatched, pack, unpack};
use ntown_solver::{Error, Method, Objective, Shape};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

#[derive(Default)]
struct Collect(Vec<Record>);

impl Host for Collect {
    fn emit(&mut self, record: Record) -> Result<(), Error> {
        self.0.push(record);
        Ok(())
    }

    fn tick(&mut self, _: u64) -> Result<Pace, Error> {
        Ok(Pace::WrapUp)
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_bytes_are_an_outline_or_an_error(bytes in vec(any::<u8>(), 0..40)) {
        if let Ok(shape) = unpack(&bytes) {
            prop_assert!(shape.columns().len() <= 8 * bytes.len());
        }
    }

    #[test]
    fn outlines_come_back_unchanged(mut heights in vec(1u32..300, 1..80)) {
        heights.sort_by(|a, b| b.cmp(a));
        let (shape, mut bytes) = (Shape::new(heights).unwrap(), Vec::new());
        pack(&shape, &mut bytes);
        prop_assert_eq!(unpack(&bytes), Ok(shape));
    }

    #[test]
    fn damaged_states_give_an_error_or_bounded_output(
        method in prop::sample::select(Method::ALL),
        which in any::<prop::sample::Index>(),
        edits in vec((any::<prop::sample::Index>(), any::<u8>()), 0..6),
        tail in vec(any::<u8>(), 0..60),
        (keep, key_flip, layer) in (any::<bool>(), prop_oneof![Just(0), any::<u64>(), 0..1u64 << 26], 1u32..24),
    ) {
        let goal = Goal::new(vec![50], Objective::ALL.to_vec());
        let expander = method.search().prepare(&goal, &mut Unwatched).unwrap();
        let expand = |layer, records: &[Record]| {
            let mut next = Collect::default();
            expander.expand(&Step { layer, records, best_x3: [None; 2] }, &mut Leaders::default(), &mut next).map(|()| next.0)
        };
        // Real records with a few bytes changed get further into a decoder than noise does.
        let mut record = which.get(&expand(0, &[]).unwrap()).clone();
        for (at, byte) in edits {
            *at.get_mut(&mut record.body) = byte;
        }
        record.body.retain(|_| keep);
        record.body.extend(tail);
        record.key ^= key_flip;
        let given = record.body.len();
        if let Ok(next) = expand(layer, &[record]) {
            prop_assert!(next.iter().map(|record| record.body.len()).sum::<usize>() <= 1000 + 200 * given);
        }
    }
}
