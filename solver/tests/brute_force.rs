//! All 2²⁵ point sets of a 5 × 5 grid, costed pair by pair. It assumes nothing about their shape.

use std::collections::BTreeSet;

use ntown_solver::{Method, Objective, solve};

const SIDE: usize = 5;
const CELLS: usize = SIDE * SIDE;
/// The grid holds every optimal town up to here, and the test would fail if it did not.
const LARGEST: usize = 21;

type Points = Vec<(i64, i64)>;

fn point(cell: usize) -> (i64, i64) {
    ((cell / SIDE) as i64, (cell % SIDE) as i64)
}

struct Enumeration {
    /// Three times what each pair of cells costs.
    pairs: [[u16; CELLS]; CELLS],
    /// For each size, the least cost and the sets that have it.
    best: Vec<(u16, Vec<u32>)>,
}

impl Enumeration {
    fn run(objective: Objective) -> Vec<(u16, Vec<u32>)> {
        // Two squares in one line are 1/3 apart along the other axis. A square alone costs 1/3.
        let city = u16::from(objective == Objective::City);
        let along = |a: i64, b: i64| if a == b { city } else { 3 * a.abs_diff(b) as u16 };
        let pair = |p: (i64, i64), q: (i64, i64)| along(p.0, q.0) + along(p.1, q.1);
        let pairs = std::array::from_fn(|p| std::array::from_fn(|q| pair(point(p), point(q))));
        let mut all = Enumeration { pairs, best: vec![(u16::MAX, Vec::new()); CELLS + 1] };
        all.extend(0, 0, 0, [city; CELLS]);
        all.best
    }

    fn extend(&mut self, set: u32, cost: u16, from: usize, prices: [u16; CELLS]) {
        let (least, sets) = &mut self.best[set.count_ones() as usize];
        if cost < *least {
            (*least, *sets) = (cost, Vec::new());
        }
        if cost == *least {
            sets.push(set);
        }
        for cell in from..CELLS {
            let raised =
                std::array::from_fn(|other| prices[other].wrapping_add(self.pairs[cell][other]));
            self.extend(set | 1 << cell, cost + prices[cell], cell + 1, raised);
        }
    }
}

/// The least of the eight rotations and reflections, moved to the origin.
fn normal_form(points: Points) -> Points {
    let image = |symmetry: u8| {
        let sign = |bit: u8| if symmetry & bit == 0 { 1 } else { -1 };
        let swap = |&(x, y): &(i64, i64)| if symmetry & 4 == 0 { (x, y) } else { (y, x) };
        let mut image: Points =
            points.iter().map(swap).map(|(x, y)| (x * sign(1), y * sign(2))).collect();
        image.sort_unstable();
        image.iter().map(|&(x, y)| (x - image[0].0, y - image[0].1)).collect()
    };
    (0..8).map(image).min().unwrap()
}

#[test]
fn every_method_finds_exactly_the_best_point_sets() {
    for objective in Objective::ALL {
        for (n, (cost_x3, sets)) in
            Enumeration::run(objective).into_iter().enumerate().take(LARGEST + 1).skip(1)
        {
            let points =
                |set: u32| (0..CELLS).filter(|cell| set >> cell & 1 == 1).map(point).collect();
            let expected: BTreeSet<Points> =
                sets.into_iter().map(points).map(normal_form).collect();
            for &method in Method::ALL {
                let optimum = solve(n as u64, objective, method).unwrap();
                let mut found: Vec<Points> =
                    optimum.shapes().map(|shape| normal_form(shape.points().collect())).collect();
                found.sort();
                assert_eq!(optimum.cost_x3(), cost_x3.into(), "{method} {objective} {n}");
                assert!(found.iter().eq(&expected), "{method} {objective} {n}");
            }
        }
    }
}
