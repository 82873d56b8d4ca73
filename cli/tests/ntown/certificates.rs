//! `certify`, here and on a cluster. The checker's own tests try to make it accept lies.

use std::path::Path;

use ntown_check::file::Certificate;
use ntown_common::pb;
use ntown_common::report::{RunningCheck, solutions_to_pb};
use ntown_solver::engine::{Leaders, Plane};
use ntown_solver::{Objective, Shape};

use crate::support::{Cluster, Mock, ntown};

const MESH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../solver/tests/data/sites/mesh12.csv");

/// The size and cost of each claim, if the checker accepts the file.
fn proved(path: &Path) -> Vec<String> {
    let file = Certificate::read(std::fs::read(path).unwrap()).unwrap();
    ntown_check::tree::check(&file, 0, 1, 2).unwrap();
    file.statements.iter().map(|it| format!("{} {}", it.n.0, it.written_cost)).collect()
}

#[test]
fn each_problem_is_certified_with_the_costs_that_solve_prints() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("x.cert");
    let on_sites = format!("1..30 --sites {MESH}");
    for problem in ["1..60", "1..60 --objective city", "1e4", "1..40 --dimensions 3", &on_sites] {
        ntown(&format!("certify {problem} -o {}", file.display())).success();
        let terms = ntown(&format!("solve {problem} --format bfile")).success();
        assert_eq!(proved(&file), terms.lines().collect::<Vec<_>>(), "{problem}");
    }
    ntown(&format!("certify 3 4 --objective both --no-check -o {}", file.display())).success();
    assert_eq!(proved(&file), ["3 4", "4 8", "3 17", "4 32"]);
    ntown(&format!("certify {on_sites} --time-limit 1 -o {}", file.display()))
        .fails(2, "no --time-limit");
}

#[test]
fn the_example_of_the_manual_is_valid() {
    assert_eq!(
        proved(Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/example.cert"))).len(),
        1
    );
}

#[test]
fn a_certificate_is_a_second_method_for_every_problem() {
    for problem in ["1..30 --objective both", "40 --dimensions 3", &format!("9 --sites {MESH}")] {
        let outcome = ntown(&format!("solve {problem} --verify --by certificate"));
        assert!(outcome.stderr.contains("confirmed by certificate"), "{}", outcome.stderr);
        assert!(!outcome.stderr.contains("alone"));
        outcome.success();
    }
}

#[test]
fn a_proof_on_a_cluster_survives_the_death_of_every_process() {
    let mut cluster = Cluster::start("--task-seconds 0.01");
    let worker = cluster.worker("--threads 2");
    let run = cluster.submit("1000 --dimensions 3");
    cluster.ntown(&format!("watch {run}")).success();
    let file = cluster.path("x.cert");
    let certify = format!("certify --run {run} -o {}", file.display());
    let client = cluster.spawn(&certify);
    client.wait_for_log("submitted run");
    cluster.wait_for_run(run + 1, |proof| proof.states > 0);
    drop((client, worker));
    cluster.kill();
    cluster.restart();
    let _worker = cluster.worker("--threads 2");
    let outcome = cluster.ntown(&certify);
    assert!(outcome.stderr.contains(&format!("submitted run {}", run + 1)), "{}", outcome.stderr);
    outcome.success();
    assert_eq!(proved(&file).len(), 1);
    cluster.ntown(&format!("results {}", run + 1)).fails(1, "has no results of its own");
}

#[test]
fn what_a_worker_has_hidden_is_shown() {
    let cluster = Cluster::start("");
    let mut liar = Mock::join(&cluster);
    for columns in [vec![3, 1], vec![3]] {
        let shape = Shape::new(columns).unwrap();
        cluster.submit(&shape.size().to_string());
        let mut found = Leaders::default();
        found.offer(Plane::solution(Objective::Town, shape));
        let towns = solutions_to_pb(&found).collect();
        let mut part = pb::ReportPart { lease: liar.task().lease, towns, ..Default::default() };
        let mut check = RunningCheck::default();
        check.add(&part);
        part.trailer = Some(check.trailer(1, 0.0));
        liar.report(vec![part]).unwrap();
    }
    cluster.ntown("watch 2").success();
    drop(liar);
    let _worker = cluster.worker("");
    let file = cluster.path("x.cert");
    let certify = format!("certify --run 1 -o {}", file.display());
    cluster.ntown(&certify).fails(1, "a better set: cost_x3 24, 1 shape(s) [2, 2]");
    cluster
        .ntown("verify 2 --by certificate")
        .fails(1, "a missing tie: cost_x3 12, 1 shape(s) [2, 1]");
    assert!(!file.exists());
}

#[test]
fn a_stored_run_of_cities_does_not_stand_in_for_towns() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("x.cert");
    let stored = format!("3 4 --data-dir {}", folder.path().join("data").display());
    ntown(&format!("solve {stored} --objective city")).success();
    ntown(&format!("certify {stored} -o {}", file.display())).success();
    assert_eq!(proved(&file), ["3 4", "4 8"]);
}
