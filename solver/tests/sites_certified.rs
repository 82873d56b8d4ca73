//! The search on sites against the checker: each reference size is solved, proved and checked.
//!
//! This takes the slow sizes too, and prints the time of each stage and the size of each tree:
//!
//!     cargo test --release -p ntown-solver --test sites_certified -- --ignored --nocapture

use std::time::Instant;

use ntown_check::file::Certificate;
use ntown_solver::Objective;
use ntown_solver::engine::{Finding, Goal, Prover, Unwatched, solve_whole};
use ntown_solver::sites::Sites;

fn rows(file: &str) -> Vec<Vec<String>> {
    let text = std::fs::read_to_string(format!("{}/tests/data/{file}", env!("CARGO_MANIFEST_DIR")));
    text.unwrap().lines().skip(1).map(|line| line.split(',').map(String::from).collect()).collect()
}

fn sites_of(points: &[Vec<String>]) -> Sites {
    let at = |point: &[String], axis: usize| point[axis].parse().unwrap();
    let sites = if points[0].len() == 2 {
        Sites::in_plane(&Vec::from_iter(points.iter().map(|it| (at(it, 0), at(it, 1)))))
    } else {
        Sites::in_space(&Vec::from_iter(points.iter().map(|it| (at(it, 0), at(it, 1), at(it, 2)))))
    };
    sites.unwrap()
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64())
}

fn certify(row: &[String]) {
    let [name, n, cost] = row else { panic!("{row:?}") };
    let n: u64 = n.parse().unwrap();
    let points = rows(&format!("sites/{name}"));
    let (best, solving) = timed(|| sites_of(&points).solve(n).unwrap());
    let given = Vec::from_iter(points.iter().map(|point| point.join(" ")));
    let chosen = Vec::from_iter(best.indices().iter().map(|&index| given[index].as_str()));
    let head = format!("given 0\n{}\nsites {n} {cost}\n{}\n", given.join(";"), chosen.join(";"));
    let file = |tree: &[u8]| {
        let start = format!("ntown certificate 1\n{head}tree {}\n", tree.len());
        [start.as_bytes(), tree, b"\nend\n"].concat()
    };
    let prover = Prover::of(file(&[])).unwrap();
    let goal = Goal::new(vec![n], vec![Objective::Town]);
    let (leaders, proving) = timed(|| solve_whole(&prover, &goal, &mut Unwatched).unwrap());
    let solutions = Vec::from_iter(leaders.into_all().next().unwrap().solutions);
    let Ok(Finding::Tree(tree)) = Finding::of(&solutions) else { panic!("{row:?} is refuted") };
    let certificate = Certificate::read(file(&tree)).unwrap();
    let (verdict, checking) = timed(|| ntown_check::tree::check(&certificate, 0, 1, 1));
    assert_eq!(verdict, Ok(()), "{row:?}");
    let times = format!("solve {solving:.3} s, prove {proving:.3} s, check {checking:.3} s");
    println!("{name} at {n}: {times}, tree {} bytes", tree.len());
}

#[test]
fn the_quick_reference_sizes_are_certified() {
    let is_quick = |row: &&Vec<String>| {
        ["mesh12.csv", "mesh32.csv", "scatter1000.csv", "jobs64.csv"].contains(&row[0].as_str())
            || row[1] == "16"
    };
    rows("sites.csv").iter().filter(is_quick).for_each(|row| certify(row));
}

#[test]
#[ignore = "takes minutes"]
fn all_reference_sizes_are_certified() {
    rows("sites.csv").iter().for_each(|row| certify(row));
}
