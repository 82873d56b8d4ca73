//! Stored states come from disks and peers. No bytes may cause a panic or a huge allocation.

use ntown_solver::engine::{
    Goal, Host, Leaders, Record, Step, Style, Unwatched, Watch, pack, unpack,
};
use ntown_solver::{Error, Method, Objective, Shape};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

#[derive(Default)]
struct Collect(Vec<Record>);

impl Watch for Collect {
    fn tick(&mut self, _: u64) -> Result<(), Error> {
        Ok(())
    }
}

impl Host for Collect {
    fn emit(&mut self, record: Record) -> Result<(), Error> {
        self.0.push(record);
        Ok(())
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
        let shape = Shape::new(heights).unwrap();
        let mut bytes = Vec::new();
        pack(&shape, &mut bytes);
        prop_assert_eq!(unpack(&bytes), Ok(shape));
    }

    #[test]
    fn damaged_states_give_an_error_or_bounded_output(
        (method, n) in prop::sample::select(&[(Method::Dp, 50), (Method::Dp, 250), (Method::Paper, 24)][..]),
        (real_layer, which) in (1u32..5, any::<prop::sample::Index>()),
        edits in vec((any::<prop::sample::Index>(), any::<u8>()), 0..4),
        tail in prop_oneof![Just(Vec::new()), vec(prop_oneof![0u8..4, any::<u8>()], 0..60)],
        keep in prop::bool::weighted(0.8),
        wrong_layer in prop::option::of(prop_oneof![1u32..24, any::<u32>()]),
    ) {
        let Style::Sweep(sweep) = method.implementation().style() else { panic!("{method} is a sweep") };
        let expander = sweep.prepare(&Goal::new(vec![n], Objective::ALL.to_vec()), &mut Unwatched).unwrap();
        let expand = |layer, records: &[Record]| {
            let mut next = Collect::default();
            expander.expand(&Step { layer, records, threads: 1 }, &mut Leaders::default(), &mut next).map(|_| next.0)
        };
        // Real records with a few bytes changed get further into a decoder than noise does.
        let mut layer = 1;
        let mut record = which.get(&expand(0, &[]).unwrap()).clone();
        while layer < real_layer && let next @ [_, ..] = &expand(layer, &[record.clone()]).unwrap()[..] {
            layer += 1;
            record = which.get(next).clone();
        }
        for (at, byte) in edits {
            *at.get_mut(&mut record.body) = byte;
        }
        record.body.retain(|_| keep);
        record.body.extend(tail);
        let given = record.body.len();
        if let Ok(next) = expand(wrong_layer.unwrap_or(layer), &[record]) {
            prop_assert!(next.iter().map(|record| record.body.len()).sum::<usize>() <= 10_000 + 200 * given);
        }
    }
}
