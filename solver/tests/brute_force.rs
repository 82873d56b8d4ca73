//! All point sets of a 5 × 5 and of a 3 × 3 × 3 grid, costed pair by pair. It assumes nothing about
//! their shape.

use std::collections::BTreeSet;

use ntown_solver::engine::{Space, enumerate};
use ntown_solver::{Method, Objective, solve, space};

type Point = [i64; 3];

/// For each size from 1, the least tripled cost and the normal forms of the sets that have it.
type Table = Vec<(u128, BTreeSet<Vec<Point>>)>;

struct Enumeration<const CELLS: usize> {
    /// Three times what each pair of cells costs.
    pairs: [[u16; CELLS]; CELLS],
    /// For each size, the least cost and the sets that have it.
    best: Vec<(u16, Vec<u32>)>,
}

impl<const CELLS: usize> Enumeration<CELLS> {
    fn run(side: usize, objective: Objective) -> Table {
        let point =
            |cell: usize| [cell % side, cell / side % side, cell / side / side].map(|it| it as i64);
        // Two squares in one line are 1/3 apart along the other axis. A square alone costs 1/3.
        let city = u16::from(objective == Objective::City);
        let along = |a: i64, b: i64| if a == b { city } else { 3 * a.abs_diff(b) as u16 };
        let pair = |p: Point, q: Point| {
            along(p[0], q[0]) + along(p[1], q[1]) + 3 * p[2].abs_diff(q[2]) as u16
        };
        let pairs = std::array::from_fn(|p| std::array::from_fn(|q| pair(point(p), point(q))));
        let mut all = Enumeration { pairs, best: vec![(u16::MAX, Vec::new()); CELLS + 1] };
        all.extend(0, 0, 0, [city; CELLS]);
        let form =
            |set: u32| normal_form((0..CELLS).filter(|cell| set >> cell & 1 == 1).map(point));
        let rows = all.best.into_iter().skip(1);
        rows.map(|(cost_x3, sets)| (cost_x3.into(), sets.into_iter().map(form).collect())).collect()
    }

    fn extend(&mut self, set: u32, cost: u16, from: usize, prices: [u16; CELLS]) {
        let (least, sets) = &mut self.best[set.count_ones() as usize];
        if cost < *least {
            *least = cost;
            *sets = Vec::new();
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

/// The least of the 48 rotations and reflections, moved to the origin.
fn normal_form(points: impl Iterator<Item = Point>) -> Vec<Point> {
    const ORDERS: [[usize; 3]; 6] =
        [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
    let points: Vec<Point> = points.collect();
    let image = |symmetry: usize| -> Vec<Point> {
        let moved = |point: &Point| {
            ORDERS[symmetry / 8]
                .map(|axis| point[axis] * if symmetry >> axis & 1 == 0 { 1 } else { -1 })
        };
        let mut image: Vec<Point> = points.iter().map(moved).collect();
        image.sort_unstable();
        image.iter().map(|point| [0, 1, 2].map(|axis| point[axis] - image[0][axis])).collect()
    };
    (0..48).map(image).min().unwrap()
}

/// A shape that is found twice does not match.
fn matches(found: impl Iterator<Item = Vec<Point>>, expected: &BTreeSet<Vec<Point>>) -> bool {
    let mut found: Vec<_> = found.collect();
    found.sort();
    found.iter().eq(expected)
}

#[test]
fn every_method_finds_exactly_the_best_point_sets() {
    for objective in Objective::ALL {
        // The grid holds every optimal town up to 21, and the test would fail if it did not.
        for (n, (cost_x3, sets)) in (1..=21).zip(Enumeration::<25>::run(5, objective)) {
            for &method in Method::ALL {
                let optimum = solve(n, objective, method).unwrap();
                let found =
                    optimum.shapes().map(|it| normal_form(it.points().map(|(x, y)| [x, y, 0])));
                assert_eq!(optimum.cost_x3(), cost_x3, "{method} {objective} {n}");
                assert!(matches(found, &sets), "{method} {objective} {n}");
            }
        }
    }
}

#[test]
fn both_methods_in_space_find_exactly_the_best_point_sets() {
    let table = Enumeration::<27>::run(3, Objective::Town);
    let enumerated = enumerate(27).unwrap();
    assert_eq!(enumerated.all().len(), table.len());
    let mut compared = 0;
    for (leader, (cost_x3, sets)) in enumerated.all().zip(table) {
        let n = leader.n;
        let optimum = space::solve(leader.n).unwrap();
        // A few optimal towns are four points long. Those must be at least as cheap.
        let fits = |shape: &&space::Shape| shape.slices().iter().all(|slices| slices.len() <= 3);
        let found =
            optimum.shapes().filter(fits).map(|it| normal_form(it.points().map(Point::from)));
        assert!(3 * optimum.cost() <= cost_x3, "{n}");
        let expected = if 3 * optimum.cost() == cost_x3 { sets } else { BTreeSet::new() };
        assert!(matches(found, &expected), "{n}");
        compared += usize::from(!expected.is_empty());
        assert_eq!(Space::optimum(leader).unwrap(), optimum);
    }
    assert!(compared >= 24, "the grid holds an optimum of only {compared} sizes");
}
