//! The truth, by trying everything. Costs are summed pair by pair, with no code of the checker.

use std::collections::{BTreeMap, BTreeSet};

use ntown_check::file::Problem;

/// In the plane, the first coordinate is 0.
pub type Point = [i64; 3];
pub type Set = Vec<Point>;

pub const AXIS_ORDERS: [[usize; 3]; 6] = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];

pub fn distance(a: &Point, b: &Point) -> i128 {
    (0..3).map(|axis| i128::from(a[axis].abs_diff(b[axis]))).sum()
}

/// A city's is tripled.
pub fn cost(problem: Problem, set: &[Point]) -> i128 {
    let pairs = || set.iter().flat_map(|a| set.iter().map(move |b| (a, b)));
    let town = pairs().map(|(a, b)| distance(a, b)).sum::<i128>() / 2;
    if problem != Problem::City {
        return town;
    }
    let aligned: i128 = pairs().map(|(a, b)| i128::from(a[1] == b[1]) + i128::from(a[2] == b[2])).sum();
    3 * town + aligned / 2
}

/// The lines 0, 1, 2, … stand at 0, −1, 1, ….
pub fn place(line: usize) -> i64 {
    if line.is_multiple_of(2) { line as i64 / 2 } else { -(line as i64 + 1) / 2 }
}

/// The same for two sets just if they are congruent.
pub fn canonical(set: &[Point]) -> Set {
    let image = |order: [usize; 3], mirrors: usize| {
        let turn = |point: &Point| order.map(|axis| if mirrors >> axis & 1 == 1 { -point[axis] } else { point[axis] });
        let mut turned: Set = set.iter().map(turn).collect();
        turned.sort();
        Set::from_iter(turned.iter().map(|point| [0, 1, 2].map(|axis| point[axis] - turned[0][axis])))
    };
    AXIS_ORDERS.iter().flat_map(|&order| (0..8).map(move |mirrors| image(order, mirrors))).min().unwrap()
}

/// The heights of each slice.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shape(pub Vec<Vec<usize>>);

impl Shape {
    pub fn parse(text: &str) -> Shape {
        let heights = |slice: &str| slice.split(' ').map(|it| it.trim_end_matches('.').parse().unwrap()).collect();
        Shape(text.split('/').map(heights).collect())
    }

    pub fn text(&self) -> String {
        let slice = |heights: &Vec<usize>| Vec::from_iter(heights.iter().map(usize::to_string)).join(" ");
        Vec::from_iter(self.0.iter().map(slice)).join("/")
    }

    pub fn cells(&self) -> Vec<[usize; 3]> {
        let mut cells = Vec::new();
        for (i, slice) in self.0.iter().enumerate() {
            for (j, &height) in slice.iter().enumerate() {
                cells.extend((0..height).map(|k| [i, j, k]));
            }
        }
        cells
    }

    pub fn points(&self) -> Set {
        self.cells().iter().map(|cell| cell.map(place)).collect()
    }
}

/// All descending heights that sum to n and stay under a roof.
fn slices(n: usize, tallest: usize, roof: &[usize]) -> Vec<Vec<usize>> {
    if n == 0 {
        return vec![Vec::new()];
    }
    let mut found = Vec::new();
    for first in 1..=roof.first().map_or(0, |&limit| limit.min(n).min(tallest)) {
        found.extend(slices(n - first, first, &roof[1..]).into_iter().map(|rest| [vec![first], rest].concat()));
    }
    found
}

fn stacks(n: usize, roof: &[usize]) -> Vec<Vec<Vec<usize>>> {
    if n == 0 {
        return vec![Vec::new()];
    }
    let mut found = Vec::new();
    for size in 1..=n {
        for first in slices(size, size, roof) {
            found.extend(stacks(n - size, &first).into_iter().map(|rest| [vec![first.clone()], rest].concat()));
        }
    }
    found
}

pub fn down_sets(problem: Problem, n: usize) -> Vec<Shape> {
    let roof = vec![n; n];
    match problem {
        Problem::Space => stacks(n, &roof).into_iter().map(Shape).collect(),
        _ => slices(n, n, &roof).into_iter().map(|slice| Shape(vec![slice])).collect(),
    }
}

pub struct Truth {
    pub problem: Problem,
    pub n: usize,
    pub cost: i128,
    /// Every down-set with its cost, the cheapest first.
    pub ranked: Vec<(i128, Shape)>,
    /// One optimal shape of each congruence class, under its canonical form.
    pub optima: BTreeMap<Set, Shape>,
}

impl Truth {
    pub fn find(problem: Problem, n: usize) -> Truth {
        let costed = |shape: Shape| (cost(problem, &shape.points()), shape);
        let mut ranked = Vec::from_iter(down_sets(problem, n).into_iter().map(costed));
        ranked.sort_by_key(|&(cost, _)| cost);
        let cost = ranked[0].0;
        let tied = ranked.iter().take_while(|(other, _)| *other == cost);
        let optima = tied.map(|(_, shape)| (canonical(&shape.points()), shape.clone())).collect();
        Truth { problem, n, cost, ranked, optima }
    }

    pub fn shapes(&self) -> Vec<Shape> {
        self.optima.values().cloned().collect()
    }

    /// Whether this is the least cost, and these are the optimal shapes, each once.
    pub fn bears_out(&self, cost: i128, shapes: &[Shape]) -> bool {
        let classes = BTreeSet::from_iter(shapes.iter().map(|shape| canonical(&shape.points())));
        cost == self.cost && classes.len() == shapes.len() && classes.iter().eq(self.optima.keys())
    }
}

pub fn for_each_subset(points: &[Point], n: usize, chosen: &mut Set, visit: &mut impl FnMut(&[Point])) {
    if chosen.len() == n {
        return visit(chosen);
    }
    for (index, &point) in points.iter().enumerate() {
        chosen.push(point);
        for_each_subset(&points[index + 1..], n, chosen, visit);
        chosen.pop();
    }
}

/// Every choice of n sites with its cost, the cheapest first.
pub fn ranked_choices(sites: &[Point], n: usize) -> Vec<(i128, Set)> {
    let mut ranked = Vec::new();
    for_each_subset(sites, n, &mut Vec::new(), &mut |set| ranked.push((cost(Problem::Sites, set), set.to_vec())));
    ranked.sort();
    ranked
}
