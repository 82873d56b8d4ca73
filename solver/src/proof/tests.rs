//! The prover against the checker, alone and in a team that shares, saves and crashes.

use ntown_check::file::Certificate;

use super::{Finding, Prover, pieces, regions, steps};
use crate::engine::fickle::{Fickle, Input};
use crate::engine::varint;
use crate::engine::{
    Appraiser, Goal, Leaders, Plane, Solution, Space, Unwatched, pack_numbers, solve_whole,
    unpack_numbers,
};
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

fn claim_in_space(shapes: &[&space::Shape]) -> String {
    let listed = Space::solution(shapes[0].clone());
    let slice =
        |heights: &Vec<u32>| heights.iter().map(u32::to_string).collect::<Vec<_>>().join(" ");
    let shape =
        |shape: &space::Shape| shape.heights().iter().map(slice).collect::<Vec<_>>().join("/");
    let shapes: Vec<String> = shapes.iter().copied().map(shape).collect();
    format!("space {} {}\n{}\n", listed.n, listed.cost_x3 / 3, shapes.join(";"))
}

fn true_claim_in_space(n: u64) -> String {
    claim_in_space(&Vec::from_iter(space::solve(n).unwrap().shapes()))
}

fn refutation_in_space(claim: &str) -> Solution {
    let Finding::Refutation(bytes) = prove(claim) else { panic!("{claim} is proved") };
    Space.appraise(Objective::Town, &bytes).unwrap()
}

#[test]
fn chains_keep_a_tree_in_space_small() {
    let claim = true_claim_in_space(1000);
    let Finding::Tree(tree) = prove(&claim) else { panic!("a true claim is refuted") };
    assert!(tree.len() < 20_000, "{}", tree.len());
    assert!(passes(&claim, &tree));
}

#[test]
fn in_space_each_tie_that_is_left_out_is_found() {
    let mut found = 0;
    for n in 1..=100 {
        let optimum = space::solve(n).unwrap();
        let shapes = Vec::from_iter(optimum.shapes());
        let claim = claim_in_space(&shapes);
        assert!(matches!(prove(&claim), Finding::Tree(tree) if passes(&claim, &tree)), "{n}");
        for left_out in (0..shapes.len()).filter(|_| shapes.len() > 1) {
            let mut listed = shapes.clone();
            let tie = Space::solution(listed.remove(left_out).clone());
            assert_eq!(refutation_in_space(&claim_in_space(&listed)), tie);
            found += 1;
        }
    }
    assert!(found > 20, "{found}");
}

#[test]
fn in_space_a_cube_is_refuted_by_a_better_set() {
    for side in 4..=12 {
        let cube = space::Shape::new(vec![vec![side as u32; side]; side]).unwrap();
        let found = refutation_in_space(&claim_in_space(&[&cube]));
        let cube = Space::solution(cube);
        assert!(found.n == cube.n && found.cost_x3 < cube.cost_x3, "{side}");
    }
}

#[test]
fn any_team_writes_a_tree_that_the_checker_accepts() {
    let claim = true_claim_in_space(200);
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

fn cost_of(sites: &[Vec<i64>], chosen: &[u32]) -> i64 {
    let points = || chosen.iter().map(|&number| &sites[number as usize]);
    let distance = |a: &[i64], b: &[i64]| a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum::<i64>();
    points().flat_map(|a| points().map(|b| distance(a, b))).sum::<i64>() / 2
}

fn claim_on(sites: &[Vec<i64>], chosen: &[u32]) -> String {
    let text = |site: &Vec<i64>| Vec::from_iter(site.iter().map(i64::to_string)).join(" ");
    let given = Vec::from_iter(sites.iter().map(text)).join(";");
    let listed = Vec::from_iter(chosen.iter().map(|&it| text(&sites[it as usize]))).join(";");
    format!("given 0\n{given}\nsites {} {}\n{listed}\n", chosen.len(), cost_of(sites, chosen))
}

/// Narrow ranges make many sites share a place.
#[test]
fn on_sites_any_team_proves_the_optimum_and_refutes_a_dearer_set() {
    let mut rng = fastrand::Rng::with_seed(2);
    for seed in 1..600 {
        let reach = rng.choice([1, 2, 3, 6, 1000]).unwrap();
        let dimensions = rng.usize(2..=3);
        let count = rng.u32(1..=11);
        let n = rng.u32(1..=count);
        let site = |_| Vec::from_iter((0..dimensions).map(|_| rng.i64(0..reach)));
        let mut sites = Vec::from_iter((0..count).map(site));
        sites.sort();
        let masks = (0..1_u32 << count).filter(|mask| mask.count_ones() == n);
        let set = |mask: u32| Vec::from_iter((0..count).filter(|it| mask >> it & 1 == 1));
        let mut sets = Vec::from_iter(masks.map(set));
        sets.sort_by_cached_key(|set| cost_of(&sites, set));
        let claim = claim_on(&sites, &sets[0]);
        let (prover, goal) = prover_and_goal(&claim);
        let mut team = Fickle::new(&goal, seed, 3);
        team.search(&prover);
        let finding = finding_in(team.result);
        assert!(matches!(finding, Finding::Tree(tree) if passes(&claim, &tree)), "{claim}");
        let dearer = sets.iter().filter(|set| cost_of(&sites, set) > cost_of(&sites, &sets[0]));
        for set in dearer.clone().next().into_iter().chain(dearer.clone().next_back()) {
            let claim = claim_on(&sites, set);
            let Finding::Refutation(bytes) = prove(&claim) else { panic!("{claim} is proved") };
            let better = unpack_numbers(&bytes).unwrap();
            assert!(sets.contains(&better), "{claim}");
            assert!(cost_of(&sites, &better) < cost_of(&sites, set), "{claim}");
        }
    }
}

#[test]
fn no_bytes_make_a_task_panic() {
    let claims = [true_claim_in_space(9), format!("{SITES}sites 3 4\n4 4;5 4;4 5\n")];
    let provers = claims.map(|claim| prover_and_goal(&claim));
    let mut rng = fastrand::Rng::with_seed(1);
    for (prover, goal) in provers.iter().cycle().take(4000) {
        let mut bytes: Vec<u8> = (0..rng.u8(..12)).map(|_| rng.u8(..9)).collect();
        bytes.insert(0, bytes.len() as u8);
        let _ =
            Input::Parcel([&bytes[..], &[0]].concat()).run(prover, 0, &mut Fickle::steady(goal));
        let _ = Input::HandedOn(vec![bytes]).run(prover, 1, &mut Fickle::steady(goal));
    }
}

#[test]
fn regions_travel_whole_and_damaged_ones_cause_no_panic() {
    let in_plane = "town 9 72\n3 3 3\n".to_string();
    let mut rng = fastrand::Rng::with_seed(1);
    let mut travelled = 0;
    for claim in [true_claim_in_space(20), in_plane, format!("{SITES}sites 3 4\n4 4;5 4;4 5\n")] {
        let (prover, goal) = prover_and_goal(&claim);
        let mut team = Fickle::new(&goal, 1, 3);
        team.search(&prover);
        let claim = prover.claim(goal.n()).unwrap();
        for (_, input) in team.log.into_iter().take(40) {
            let Input::Parcel(parcel) = input else { continue };
            let mut rest = &parcel[..];
            let Ok(path) = varint::read_bytes(&mut rest) else { continue };
            let Some(region) = regions::unpack(varint::read_bytes(&mut rest).unwrap(), &claim)
            else {
                continue;
            };
            let followed = steps::follow(path, &claim, &mut Unwatched).unwrap();
            assert_eq!(format!("{followed:?}"), format!("{:?}", Some(region)));
            travelled += 1;
            for _ in 0..50 {
                let mut damaged = parcel.clone();
                damaged[rng.usize(..parcel.len())] ^= 1 << rng.u8(..4);
                let mut team = Fickle::steady(&goal);
                team.ticks_left = Some(20);
                let _ = Input::Parcel(damaged).run(&prover, 0, &mut team);
            }
        }
    }
    assert!(travelled > 10, "{travelled}");
}
