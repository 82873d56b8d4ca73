//! The tuned pass against the plain one, and the search against variants that lack a rule.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{both, root_of, solve};
use crate::engine::Search;
use crate::engine::fickle::Fickle;
use crate::kit::{LANES, Word};
use crate::plane::branch::Branch;
use crate::plane::branch::batch::{Batch, Buffers};
use crate::plane::branch::corridor::Corridor;
use crate::plane::branch::explore::Explorer;
use crate::plane::branch::findings::Finding;
use crate::plane::branch::node::Node;
use crate::plane::branch::region::Region;
use crate::plane::branch::thin::ThinCorridor;

/// Follows `turns` from the root for as long as a box survives and has undecided cells.
fn descend(n: i64, turns: &[bool]) -> (Region, Corridor) {
    let root = root_of(n);
    let mut at = (root.region, root.corridor);
    for (depth, &turn) in turns.iter().enumerate() {
        let narrowed = |high: bool| {
            let mut region = at.0.halves(depth % 3)[usize::from(high)];
            let mut corridor = at.1.clone();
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
    let thin = ThinCorridor::of(&parent.1, n, &parent.0, None).unwrap();
    let mut buffers = Buffers::<T>::default();
    let mut batch = Batch::new(n, &thin, regions, &mut buffers);
    batch.fit_counts();
    let alive = batch.regions;
    batch.pass::<false>();
    let closed = |lane: usize| {
        alive[lane]?;
        let mut corridor = parent.1.clone();
        for (index, status) in batch.statuses.iter().enumerate() {
            let (i, j) = thin.cell(index);
            let open = corridor.columns.outer.get(i as usize).is_some_and(|&outer| j < outer);
            let sure = status.inner.at(lane) != 0;
            let impossible = status.outer.at(lane) == 0;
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
        let root = root_of(n).corridor;
        let mut derived = root.clone();
        prop_assert!(derived.settle(false));
        prop_assert_eq!(derived, root);
    }

    #[test]
    fn the_variants_agree(n in 1u64..4000) {
        let long_lanes = Branch { short_lanes_below: 0, ..Branch::TUNED };
        let tuned = solve(Branch::TUNED, n);
        for variant in [Branch::PLAIN, Branch::UNRELAXED, long_lanes] {
            prop_assert_eq!(&tuned, &solve(variant, n));
        }
    }

    #[test]
    fn any_prices_give_the_same_result(n in 1i64..1500, errors in [-40i64..40, -9i64..9, -900i64..900, -9i64..9, -1i64..6]) {
        let goal = both(n as u64);
        let root = root_of(n);
        let mut relaxation = root.samples.prices(n);
        relaxation.level += errors[0] * n / 20;
        relaxation.slope += errors[1];
        relaxation.offset += errors[2];
        relaxation.index_price = (relaxation.index_price + errors[3]).max(0);
        relaxation.anchor += errors[4];
        let mut team = Fickle::steady(&goal);
        team.handed_on.push(Finding::Slice(root.region, root.corridor.clone()).pack());
        let explorer = Explorer::new(Branch::TUNED, &goal, Some(relaxation));
        explorer.search_from(Node::new(root.region, root.corridor), &mut team).unwrap();
        Branch::TUNED.open(&goal, 2, std::mem::take(&mut team.handed_on), &mut team).unwrap();
        prop_assert_eq!(team.found, solve(Branch::UNRELAXED, n as u64));
    }
}

/// This is also the way that a corridor takes when its sums might outgrow the lanes.
#[test]
fn narrowing_alone_finds_what_the_bounds_leave() {
    let unbounded = Branch { thin_cells_per_root: 0, ..Branch::TUNED };
    for n in (1..=90).chain([206, 242, 314, 459]) {
        assert_eq!(solve(unbounded, n), solve(Branch::TUNED, n), "n = {n}");
    }
}
