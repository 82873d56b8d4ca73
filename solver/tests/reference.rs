//! Every method against results that were obtained elsewhere. `data/README.md` has the sources.

use ntown_solver::engine::{Goal, Unwatched, recount_cost_x3, solve_whole};
use ntown_solver::{Error, Method, Objective, Shape, cost_x3_of_points, solve};

fn rows(table: &str) -> impl Iterator<Item = Vec<&str>> {
    table.lines().skip(1).map(|line| line.split(',').collect())
}

fn check_published(method: Method, largest: u64) {
    let goal = Goal::new((1..=largest).collect(), Objective::ALL.to_vec());
    let found = solve_whole(method.implementation(), &goal, &mut Unwatched).unwrap();
    let found: Vec<_> = found.all().map(|o| (o.cost_x3, o.solutions.len() as u128)).collect();
    let published =
        rows(include_str!("data/published.csv")).take(largest as usize).flat_map(|row| {
            let number = |column: usize| row[column].parse::<u128>().unwrap();
            [(3 * number(1), number(2)), (number(3), number(4))]
        });
    assert_eq!(found, published.collect::<Vec<_>>());
}

#[test]
fn branch_gives_the_published_table() {
    check_published(Method::Branch, 80);
}

#[test]
fn dp_gives_the_published_table() {
    check_published(Method::Dp, 80);
}

#[test]
fn paper_gives_the_start_of_the_published_table() {
    check_published(Method::Paper, 56);
}

#[test]
fn shapes_match_the_prototypes() {
    for row in rows(include_str!("data/computed.csv")) {
        let n: u64 = row[0].parse().unwrap();
        let objective = Objective::ALL[usize::from(row[1] == "city")];
        let heights =
            |shape: &str| shape.split(' ').map(|height| height.parse().unwrap()).collect();
        let shapes: Vec<Shape> =
            row[4].split(';').map(|shape| Shape::new(heights(shape)).unwrap()).collect();
        for (method, reach) in [(Method::Branch, 5000), (Method::Dp, 1000), (Method::Paper, 36)] {
            if n <= reach {
                let optimum = solve(n, objective, method).unwrap();
                assert_eq!(optimum.cost_x3().to_string(), row[2], "{method} {objective} {n}");
                assert!(optimum.shapes().eq(&shapes), "{method} {objective} {n}");
            }
        }
    }
}

#[test]
fn branch_matches_the_prototypes_at_powers_of_ten() {
    for (n, costs_x3) in [
        (100_000, [3084371871297, 3084402061756]),
        (1_000_000, [975368438288637, 975369393000819]),
        (10_000_000, [308438722197294954, 308438752388050186]),
        (100_000_000, [97536892462652029026, 97536893417368552172]),
    ] {
        let goal = Goal::new(vec![n], Objective::ALL.to_vec());
        let found = solve_whole(Method::Branch.implementation(), &goal, &mut Unwatched).unwrap();
        let found: Vec<_> = found.all().map(|o| (o.cost_x3, o.solutions.len())).collect();
        assert_eq!(found, costs_x3.map(|cost| (cost, 1)));
    }
}

#[test]
fn the_three_cost_formulas_agree() {
    let shape = Shape::new(vec![9, 7, 7, 4, 2, 1, 1]).unwrap();
    let points: Vec<_> = shape.points().map(|(x, y)| (x as i32 + 1000, y as i32)).collect();
    for objective in Objective::ALL {
        assert_eq!(shape.cost_x3(objective), cost_x3_of_points(&points, objective));
        assert_eq!(shape.cost_x3(objective), recount_cost_x3(&shape, objective));
    }
}

#[test]
fn sizes_out_of_range_are_refused() {
    for &method in Method::ALL {
        for n in [0, method.max_size() + 1, u64::MAX] {
            assert_eq!(solve(n, Objective::Town, method), Err(Error::SizeOutOfRange { n, method }));
        }
    }
}
