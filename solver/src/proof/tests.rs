//! The prover against the checker, alone and in a team that shares, saves and crashes.

use ntown_check::file::Certificate;

use super::{Finding, Prover, pieces};
use crate::engine::fickle::{Fickle, Input};
use crate::engine::{Appraiser, Goal, Leaders, Plane, Space, Unwatched, pack_numbers, solve_whole};
use crate::{Objective, Shape, space};

const SITES: &str = "given 1\n0 0;1 0;0 1.5;4 4;5 4;4 5;9 0\n";

fn file(claim: &str, tree: &[u8]) -> Vec<u8> {
    let start = format!("ntown certificate 1\n{claim}tree {}\n", tree.len());
    [start.as_bytes(), tree, b"\nend\n"].concat()
}

fn passes(claim: &str, tree: &[u8]) -> bool {
    ntown_check::tree::check(&Certificate::read(file(claim, tree)).unwrap(), 0, 1, 1).is_ok()
}

fn finding_in(leaders: Leaders) -> Finding {
    Finding::of(&Vec::from_iter(leaders.into_all().next().unwrap().solutions)).unwrap()
}

fn prover_and_goal(claim: &str) -> (Prover, Goal) {
    let prover = Prover::of(file(claim, &[])).unwrap();
    let n = prover.claims.statements[0].n.0 as u64;
    (prover, Goal::new(vec![n], vec![Objective::Town]))
}

fn prove(claim: &str) -> Finding {
    let (prover, goal) = prover_and_goal(claim);
    finding_in(solve_whole(&prover, &goal, &mut Unwatched).unwrap())
}

fn true_claim_in_space(n: u64) -> String {
    let optimum = space::solve(n).unwrap();
    let slice =
        |heights: &Vec<u32>| heights.iter().map(u32::to_string).collect::<Vec<_>>().join(" ");
    let shape =
        |shape: &space::Shape| shape.heights().iter().map(slice).collect::<Vec<_>>().join("/");
    let shapes: Vec<String> = optimum.shapes().map(shape).collect();
    format!("space {n} {}\n{}\n", optimum.cost(), shapes.join(";"))
}

#[test]
fn any_team_writes_a_tree_that_the_checker_accepts() {
    let claim = true_claim_in_space(30);
    let (prover, goal) = prover_and_goal(&claim);
    let mut tasks = 0;
    for seed in 1..8 {
        let mut team = Fickle::new(&goal, seed, 30);
        team.search(&prover);
        tasks += team.log.len();
        let Finding::Tree(tree) = finding_in(team.result) else {
            panic!("a true claim is refuted")
        };
        assert!(passes(&claim, &tree), "seed {seed}");
    }
    assert!(tasks > 50, "{tasks}");
}

#[test]
fn a_worker_that_skips_regions_leaves_no_valid_tree() {
    let claim = true_claim_in_space(30);
    let (prover, goal) = prover_and_goal(&claim);
    let mut team = Fickle::new(&goal, 1, 30);
    team.search(&prover);
    let Some((1, Input::HandedOn(all))) = team.log.pop() else { panic!("nothing was joined") };
    assert!(all.len() > 5 && passes(&claim, &pieces::join(&all).unwrap()));
    for skipped in 0..all.len() {
        let mut rest = all.clone();
        rest.remove(skipped);
        assert!(!pieces::join(&rest).is_ok_and(|tree| passes(&claim, &tree)), "{skipped}");
    }
}

#[test]
fn a_false_claim_gives_the_better_set_or_the_missing_tie() {
    let in_plane = |columns: Vec<u32>| {
        Finding::Refutation(Plane::solution(Objective::Town, Shape::new(columns).unwrap()).bytes)
    };
    assert_eq!(prove("town 3 4\n3\n"), in_plane(vec![2, 1]));
    assert_eq!(prove("town 3 4\n2 1\n"), in_plane(vec![3]));
    // Both a better set and a tie that is not listed refute these.
    let refutation = |claim: &str| match prove(claim) {
        Finding::Refutation(bytes) => bytes,
        Finding::Tree(_) => panic!("a false claim is proved"),
    };
    let found = Plane.appraise(Objective::Town, &refutation("town 4 10\n4\n")).unwrap();
    assert!(found.n == 4 && found.cost_x3 < 3 * 10);
    let listed = Space::solution(space::Shape::new(vec![vec![2, 1], vec![1]]).unwrap());
    let found = Space.appraise(Objective::Town, &refutation("space 4 9\n2 1/1\n")).unwrap();
    assert!(found.n == 4 && found.cost_x3 <= 3 * 9 && found != listed);
    let dearer = format!("{SITES}sites 3 5\n0 0;1 0;0 1.5\n");
    assert_eq!(prove(&dearer), Finding::Refutation(pack_numbers(&[3, 4, 5])));
    let best = format!("{SITES}sites 3 4\n4 4;5 4;4 5\n");
    assert!(matches!(prove(&best), Finding::Tree(tree) if passes(&best, &tree)));
}

#[test]
fn no_bytes_make_a_task_panic() {
    let (prover, goal) = prover_and_goal(&true_claim_in_space(9));
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..2000 {
        let mut bytes: Vec<u8> = (0..rng.u8(..12)).map(|_| rng.u8(..7)).collect();
        bytes.insert(0, bytes.len() as u8);
        let _ = Input::Parcel(bytes.clone()).run(&prover, 0, &mut Fickle::steady(&goal));
        let _ = Input::HandedOn(vec![bytes]).run(&prover, 1, &mut Fickle::steady(&goal));
    }
}
