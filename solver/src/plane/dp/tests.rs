use super::*;
use crate::engine::{Unwatched, solve_whole};
use crate::plane::sweep::testing::Cutter;

/// Far above the total of any walk at the sizes here.
const NO_CEILING: i64 = 1 << 40;

fn both(n: u64) -> Goal {
    Goal::new(vec![n], Objective::ALL.to_vec())
}

fn solved(n: u64) -> Leaders {
    let found = solve_whole(&Dp, &both(n), &mut Unwatched).unwrap();
    assert_eq!(found.all().len(), 2);
    found
}

#[test]
fn the_bound_loses_no_optimal_shape() {
    for n in (1..=60).chain([72, 88, 150, 206]) {
        let table = |objective| {
            Some(Allowance::build(Moves::new(n, objective), NO_CEILING, &mut Unwatched).unwrap())
        };
        let every_column = Pacing { stride: 1, batch_walks: usize::MAX, front_walks: usize::MAX };
        let unbounded = Tails::new(n, Objective::ALL.map(table), every_column);
        assert_eq!(Cutter::new(0).run(&unbounded).0, solved(n), "{n}");
    }
}

#[test]
fn no_cut_changes_the_result() {
    let mut cutter = Cutter::new(1);
    for n in (1..=130).chain([206, 333, 500]) {
        let tails = Tails::new(n, allowances(&both(n), &mut Unwatched).unwrap(), cutter.pacing());
        assert_eq!(cutter.run(&tails).0, solved(n), "{n}");
    }
}

#[test]
fn small_sizes_have_layers_to_share_out() {
    for (n, least) in [(20, 2), (1500, 4)] {
        let goal = Goal::new(vec![n], vec![Objective::Town]);
        let (_, layers) = Cutter::new(2).run(&*Dp.prepare(&goal, &mut Unwatched).unwrap());
        assert!(layers.iter().filter(|&&records| records > 1).count() >= least, "{layers:?}");
    }
}

/// Ahead and behind for every (w, c, s), straight from their definitions.
#[test]
fn the_band_agrees_with_the_whole_table() {
    for (n, objective) in [(7, Objective::City), (90, Objective::City), (600, Objective::Town)] {
        let moves = Moves::new(n as u64, objective);
        let side = i64::from(max_side(n as u64));
        let index = |(w, c, s): (i64, i64, i64)| ((w * (side + 1) + c) * (n + 1) + s) as usize;
        let positions = (0..=side).flat_map(|w| (0..=side).rev().map(move |c| (w, c)));
        let cells = positions.flat_map(|(w, c)| (0..=n - w * c).map(move |s| (w, c, s)));
        let moves_from = |(w, c, s): (i64, i64, i64)| {
            let place =
                (c > 0 && w < side && s >= c).then(|| ((w + 1, c, s - c), moves.least(s, c)));
            let close = (c > 0).then(|| ((w, c - 1, s), moves.least(n - s - w * (c - 1), w)));
            place.into_iter().chain(close)
        };
        let mut behind = vec![NO_CEILING; index((side + 1, 0, 0))];
        let mut ahead = behind.clone();
        behind[index((0, side, n))] = 0;
        (0..=side).for_each(|w| ahead[index((w, 0, 0))] = 0);
        for cell in cells.clone() {
            for (to, cost) in moves_from(cell) {
                behind[index(to)] = behind[index(to)].min(behind[index(cell)] + cost);
            }
        }
        for cell in cells.clone().rev() {
            for (to, cost) in moves_from(cell) {
                ahead[index(cell)] = ahead[index(cell)].min(ahead[index(to)] + cost);
            }
        }
        let least = ahead[index((0, side, n))];
        for ceiling in [least, least + least / 1000, least + least / 20] {
            let table = Allowance::build(moves, ceiling, &mut Unwatched).unwrap();
            for cell @ (w, c, s) in cells.clone() {
                let cost = behind[index(cell)];
                let allowed = ceiling - ahead[index(cell)];
                let passable = table.at(w, c, s).filter(|&allowed| cost <= allowed);
                assert_eq!(passable, (cost <= allowed).then_some(allowed), "{n} {cell:?}");
            }
        }
    }
}

#[test]
fn a_rank_holds_the_largest_size() {
    let good = good_towns(MAX_SIZE).unwrap().cost_x3(MAX_SIZE, Objective::City).unwrap();
    assert!(Moves::new(MAX_SIZE, Objective::City).total_of(good) < 1 << tails::COST_BITS);
    assert!(i64::from(max_side(MAX_SIZE)) < tails::ZERO);
}
