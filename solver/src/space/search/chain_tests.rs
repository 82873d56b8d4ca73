//! The coarse chain of 16 bits against a plain one, which visits every number and rounds nothing.

use super::bound::Bounder;
use super::node::{Axis, Frame, Node};
use super::tests::{VERY_COARSE, parcels};
use super::{SpaceBranch, parcel};

const NO_PATH: i64 = 1 << 60;

/// For each gap and each number of points before it, the least that a path through there pays.
fn least_paths(n: i32, axis: &Axis, own: &[i32], mut others: Vec<i32>) -> Vec<Vec<(i32, i64)>> {
    others.sort_unstable();
    let mut lightest = vec![0];
    others
        .iter()
        .for_each(|&weight| lightest.push(lightest[lightest.len() - 1] + i64::from(weight)));
    let rungs = |gap: usize| {
        let line = axis.line_at(gap);
        let tail = axis.padded[line].tail;
        let before = |points: i32| if line % 2 == 1 { points } else { n - points };
        let pays = |x: i32| 3 * i64::from((x - tail.lo) * (tail.hi - x) + tail.lo * tail.hi);
        Vec::from_iter((tail.lo..=tail.hi).map(|x| (before(x), pays(x))))
    };
    let gaps = Vec::from_iter((0..=own.len()).map(rungs));
    let slice = |gap: usize, count: i32| {
        let line = Some(axis.line_at(gap)).map(|it| if it % 2 == 1 { it } else { it - 2 })?;
        let allowed = axis.padded[line].count;
        let others =
            lightest.get(count as usize).filter(|_| (allowed.lo..=allowed.hi).contains(&count))?;
        Some(others + i64::from(count * own[line]))
    };
    let mut forwards = gaps.clone();
    let mut backwards = gaps.clone();
    for gap in 1..gaps.len() {
        let earlier = forwards[gap - 1].clone();
        for (to, paid) in &mut forwards[gap] {
            let paths =
                earlier.iter().filter_map(|&(from, paid)| Some(paid + slice(gap, *to - from)?));
            *paid += paths.fold(NO_PATH, i64::min);
        }
        let gap = gaps.len() - gap;
        let later = backwards[gap].clone();
        for (from, paid) in &mut backwards[gap - 1] {
            let paths = later.iter().filter_map(|&(to, paid)| Some(paid + slice(gap, to - *from)?));
            *paid += paths.fold(NO_PATH, i64::min);
        }
    }
    for (gap, rungs) in forwards.iter_mut().enumerate() {
        for (rung, (_, paid)) in rungs.iter_mut().enumerate() {
            *paid += backwards[gap][rung].1 - gaps[gap][rung].1;
        }
    }
    forwards
}

fn all_least_paths(n: i32, node: &Node) -> [Vec<Vec<(i32, i64)>>; 3] {
    let weights = node.axes.each_ref().map(|axis| {
        let mut weights = Vec::new();
        axis.sum_outwards(|tail| n - tail.lo - tail.hi, &mut weights);
        weights
    });
    [0, 1, 2].map(|axis| {
        let row =
            |row: &i32| Vec::from_iter(weights[(axis + 2) % 3].iter().map(|column| row + column));
        least_paths(
            n,
            &node.axes[axis],
            &weights[axis],
            weights[(axis + 1) % 3].iter().flat_map(row).collect(),
        )
    })
}

#[test]
fn no_chain_bounds_higher_or_shaves_more_than_the_plain_one() {
    let mut shaved = 0;
    let mut shaved_after_rounding = 0;
    for n in [30, 200, 1500] {
        let frame = Frame::new(n as u64);
        let boxes =
            parcels(n as u64).into_iter().flat_map(|it| parcel::unpack(frame, &it).unwrap());
        for node in boxes.step_by(3).take(60).map(|node| Node { bound: 0, ..node }) {
            let paths = all_least_paths(n, &node);
            let least = paths.each_ref().map(|gaps| gaps[0][0].1.min(NO_PATH));
            let total: i64 = least.iter().sum();
            let variants =
                [SpaceBranch::TUNED, VERY_COARSE].into_iter().filter(|_| total < NO_PATH);
            for (rules, slack) in
                variants.flat_map(|rules| [0, 9, 300, 25_000].map(|it| (rules, it)))
            {
                let best = (total + 2) / 3 + slack;
                let mut narrowed = node.clone();
                assert!(Bounder::default().bound(rules, frame, &mut narrowed, best), "{node:?}");
                assert!(narrowed.bound <= best - slack, "{node:?}");
                for (index, axis) in narrowed.axes.iter().enumerate() {
                    for (gap, rungs) in paths[index].iter().enumerate() {
                        let line = axis.line_at(gap);
                        let tail = axis.padded[line].tail;
                        for &(before, paid) in rungs {
                            let points = if line % 2 == 1 { before } else { n - before };
                            let stays = (tail.lo..=tail.hi).contains(&points);
                            assert!(stays || total - least[index] + paid > 3 * best, "{node:?}");
                            shaved += usize::from(!stays);
                            shaved_after_rounding += usize::from(!stays && 3 * slack > 1 << 16);
                        }
                    }
                }
            }
        }
    }
    assert!(shaved > 10_000 && shaved_after_rounding > 0, "{shaved}, {shaved_after_rounding}");
}
