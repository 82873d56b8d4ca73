//! The tuned pass against the plain one, and the search against variants that lack a rule.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::family::{Buffers, Family};
use super::fringe::Fringe;
use super::lanes::{LANES, Word};
use super::node::Node;
use super::*;
use crate::engine::{Pace, Record, Unwatched, run_layers};

fn both(n: u64) -> Goal {
    Goal::new(vec![n], Objective::ALL.to_vec())
}

/// Follows `turns` from the root for as long as a box survives and has undecided cells.
fn descend(n: i64, turns: &[bool]) -> (Region, Corridor) {
    let mut at = shaved_root(n, &mut Unwatched).unwrap();
    for (depth, &turn) in turns.iter().enumerate() {
        let narrowed = |high: bool| {
            let (mut region, mut corridor) =
                (at.0.halves(depth % 3)[usize::from(high)], at.1.clone());
            let alive = corridor.repeat(|c| c.narrow(n, &mut region, &mut Default::default()));
            (alive && corridor.undecided() > 0).then_some((region, corridor))
        };
        at = narrowed(turn).or_else(|| narrowed(!turn)).unwrap_or(at);
    }
    at
}

/// One tuned pass, with each lane's verdicts closed to partitions as the plain pass closes its own.
fn tuned_pass<T: Word>(
    n: i64,
    parent: &(Region, Corridor),
    regions: [Option<Region>; LANES],
) -> Vec<Option<Corridor>> {
    let fringe = Fringe::of(&parent.1, n, &parent.0, None).unwrap();
    let mut buffers = Buffers::<T>::default();
    let mut family = Family::new(n, &fringe, regions, &mut buffers);
    family.fit_counts();
    let alive = family.regions;
    family.pass::<false>();
    let closed = |lane: usize| {
        alive[lane]?;
        let mut corridor = parent.1.clone();
        for (index, status) in family.statuses.iter().enumerate() {
            let (i, j) = fringe.cell(index);
            let open = corridor.columns.outer.get(i as usize).is_some_and(|&outer| j < outer);
            let (sure, impossible) = (status.inner.at(lane) != 0, status.outer.at(lane) == 0);
            if sure && !(open && corridor.force((i, j), true))
                || impossible && open && !corridor.force((i, j), false)
            {
                return None;
            }
        }
        Some(corridor)
    };
    (0..LANES).map(closed).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn the_tuned_pass_decides_what_the_plain_pass_does(n in 20i64..60_000, turns in prop::collection::vec(any::<bool>(), 3..16)) {
        let parent = descend(n, &turns);
        let regions: [Option<Region>; LANES] = std::array::from_fn(|lane| {
            let mut region = (0..3).fold(parent.0, |region, side| region.halves(side)[lane >> side & 1]);
            region.fit_order().then_some(region)
        });
        let narrow = tuned_pass::<i32>(n, &parent, regions);
        prop_assert_eq!(&narrow, &tuned_pass::<i64>(n, &parent, regions));
        for (region, tuned) in regions.into_iter().zip(narrow) {
            let mut plain = parent.1.clone();
            // The plain pass also sees conflicts at decided cells, so it may discard more.
            if region.is_some_and(|mut region| plain.narrow(n, &mut region, &mut Default::default())) {
                prop_assert_eq!(tuned, Some(plain));
            }
        }
    }

    #[test]
    fn the_root_is_its_own_transpose(n in 1i64..20_000) {
        let (_, root) = shaved_root(n, &mut Unwatched).unwrap();
        let mut derived = root.clone();
        prop_assert!(derived.settle(false));
        prop_assert_eq!(derived, root);
    }

    #[test]
    fn the_variants_agree(n in 1u64..4000) {
        let tuned = run_layers(&Branch::TUNED, &both(n), &mut Unwatched).unwrap();
        prop_assert_eq!(&tuned, &run_layers(&Branch::PLAIN, &both(n), &mut Unwatched).unwrap());
        prop_assert_eq!(&tuned, &run_layers(&Branch::UNRELAXED, &both(n), &mut Unwatched).unwrap());
        let long_lanes = Branch { short_lanes_below: 0, ..Branch::TUNED };
        prop_assert_eq!(&tuned, &run_layers(&long_lanes, &both(n), &mut Unwatched).unwrap());
    }

    #[test]
    fn any_prices_give_the_same_result(n in 1i64..1500, errors in [-40i64..40, -9i64..9, -900i64..900, -9i64..9, -1i64..6]) {
        let goal = both(n as u64);
        let (region, corridor) = shaved_root(n, &mut Unwatched).unwrap();
        let mut relaxation = Relaxation::sample(n, &[], &mut Leaders::default(), &mut Unwatched).unwrap();
        relaxation.level += errors[0] * n / 20;
        relaxation.slope += errors[1];
        relaxation.offset += errors[2];
        relaxation.index_price = (relaxation.index_price + errors[3]).max(0);
        relaxation.anchor += errors[4];
        let (objectives, good) = (goal.objectives.clone(), Leaders::default());
        let root = Root { branch: Branch::TUNED, n, root_n: n.isqrt(), objectives, region, corridor, relaxation, good };
        let mut found = Leaders::default();
        root.expand(&Step { layer: 0, records: &[], best_x3: [None; 2] }, &mut found, &mut Unwatched).unwrap();
        prop_assert_eq!(found, run_layers(&Branch::UNRELAXED, &goal, &mut Unwatched).unwrap());
    }
}

/// Asks every task to wrap up at once.
struct Impatient;

impl Host for Impatient {
    fn emit(&mut self, _: Record) -> Result<(), Error> {
        Ok(())
    }

    fn tick(&mut self, _: u64) -> Result<Pace, Error> {
        Ok(Pace::WrapUp)
    }
}

#[test]
fn wrapping_up_at_every_chance_loses_nothing() {
    for n in (1..=90).chain([206, 459, 1000, 4321]) {
        let patient = run_layers(&Branch::TUNED, &both(n), &mut Unwatched).unwrap();
        assert_eq!(
            run_layers(&Branch::TUNED, &both(n), &mut Impatient).unwrap(),
            patient,
            "n = {n}"
        );
    }
}

/// This is also the way that a corridor takes when its sums might outgrow the lanes.
#[test]
fn narrowing_alone_finds_what_the_bounds_leave() {
    let unbounded = Branch { thin_cells_per_root: 0, ..Branch::TUNED };
    for n in (1..=90).chain([206, 242, 314, 459]) {
        let solve = |variant: &Branch| run_layers(variant, &both(n), &mut Unwatched).unwrap();
        assert_eq!(solve(&unbounded), solve(&Branch::TUNED), "n = {n}");
    }
}

#[test]
fn the_largest_size_narrows_without_overflow() {
    // Test builds check every sum and product outside the lanes.
    let n = Branch::TUNED.profile().max_size as i64;
    let (mut region, mut corridor) = (Region::whole(n), Corridor::whole(n));
    assert!(corridor.narrow(n, &mut region, &mut Default::default()));
    let node = Node::new(region, false, corridor);
    assert_eq!(node.subregions(n.isqrt()).map(|halves| halves.len()), Some(2));
    let target = Target { relaxed: true, region, bounds: [i128::from(n).pow(2) * 1_000_000; 2] };
    assert_eq!(Target::read(&target.record(n), n), Ok(target));
}
