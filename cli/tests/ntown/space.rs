//! Towns in three dimensions, through every command.

use ntown_common::pb::{self, RunState};
use serde_json::{Value, json};
use tonic::Code;

use crate::support::{Cluster, block_on, command, ntown, run, undisturbed};

fn in_space(arguments: &str) -> String {
    ntown(&format!("{arguments} --dimensions 3")).success()
}

fn check(options: &str, input: &str) -> Vec<Value> {
    let outcome = run(&mut command(&format!("check --format json {options}")), input.as_bytes());
    serde_json::from_str(&outcome.success()).unwrap()
}

#[test]
fn every_format_has_costs_and_heights() {
    assert_eq!(
        in_space("solve 3 8 --format csv --shapes"),
        "n,objective,cost,cost_x3,shapes,heights\n3,town,4,12,2,2 1;3\n8,town,48,144,1,2 2/2 2\n"
    );
    assert_eq!(in_space("solve 7..8 --format bfile"), "7 36\n8 48\n");
    assert_eq!(
        serde_json::from_str::<Value>(&in_space("solve 8 --format json")).unwrap(),
        json!([{"n": 8, "objective": "town", "cost": "48", "cost_x3": "144", "shapes": 1, "heights": [[[2, 2], [2, 2]]]}])
    );
}

#[test]
fn what_does_not_apply_is_refused_with_the_reason() {
    for (arguments, reason) in [
        ("solve 9 --objective both", "not linear in the cells"),
        ("solve 9 --method dp", "follows an outline"),
        ("submit 9 --method paper", "follows an outline"),
        ("solve 1e9", "sizes up to"),
        ("solve 9 --verify --by dp", "enumeration"),
        ("draw 9 --axes", "only to shapes in the plane"),
        ("plot 9 --kind residuals", "none is known"),
    ] {
        ntown(&format!("{arguments} --dimensions 3")).fails(2, reason);
    }
    ntown("solve 9 --dimensions 4").fails(2, "2 and 3 dimensions");
}

#[test]
fn the_optimal_lattice_balls_are_the_published_ones() {
    let rows: Vec<Value> =
        serde_json::from_str(&in_space("solve 1..90 --measures --format json")).unwrap();
    let balls = rows.iter().filter(|row| row["lattice_ball"] == true).map(|row| &row["n"]);
    assert!(balls.eq(&[1, 7, 19, 27, 81]));
    assert_eq!(
        [&rows[0], &rows[7]].map(|row| &row["extends_previous"]),
        [&Value::Null, &json!(true)]
    );
    assert_eq!((&rows[26]["outside_ball"], &rows[7]["phi"]), (&json!(0.0), &json!(0.75)));
}

#[test]
fn verify_says_what_confirmed_what() {
    let outcome = ntown("solve 1..22 50 --dimensions 3 --verify");
    for line in [
        "costs recomputed from shapes: 23 results",
        "each shape is its own level set",
        "confirmed by enumeration, cost and every shape: 22 results",
        "proven by branch alone: 1 results (enumeration stops at n = 34)",
    ] {
        assert!(outcome.stderr.contains(line), "{}", outcome.stderr);
    }
}

#[test]
fn check_scores_points_in_space_and_reads_the_exports_back() {
    let tripod = check("", "x,y,z\n0,0,0\n1,0,0\n0,1,0\n0,0,1\n");
    assert_eq!(tripod.len(), 1);
    assert_eq!(["cost", "optimum", "gap"].map(|name| &tripod[0][name]), ["9", "8", "1"]);
    assert_eq!(check("--dimensions 3", "###\n###\n###\n")[0]["optimal"], false);
    for export in
        ["draw 3 100 --format points", "solve 3 100 --shapes", "solve 3 100 --format json"]
    {
        let rows = check("", &in_space(export));
        assert!(rows.len() >= 3 && rows.iter().all(|row| row["optimal"] == true), "{export}");
    }
    run(&mut command("check"), in_space("draw 20").as_bytes()).fails(1, "--format points");
    run(&mut command("check --dimensions 2"), b"(0,0,0) (0,0,2)").fails(2, "z varies");
}

#[test]
fn pictures_show_every_point_or_every_visible_face() {
    let text = in_space("draw 27");
    assert!(text.starts_with("n = 27, cost 972\n") && text.contains("z = -1"), "{text}");
    assert_eq!(text.matches("██").count(), 27);
    // The faces, and then each point once more in its slice.
    assert_eq!(in_space("draw 27 --format svg").matches('M').count(), 3 * 9 + 27);
    assert!(in_space("plot 1..30").contains("a ball"));
}

#[test]
fn a_run_in_space_is_paused_and_outlasts_a_worker_and_the_coordinator() {
    let mut cluster = Cluster::start("--task-seconds 0.01");
    let problem = "1..30 1500 --dimensions 3";
    let doomed = cluster.worker("");
    let _survivor = cluster.worker("");
    let run = cluster.submit(problem);
    cluster.wait_for_run(run, |run| run.settled >= 30);
    block_on(cluster.api().pause(pb::RunRequest { run })).unwrap();
    assert_eq!(
        cluster.ntown("results 1 --format json").success(),
        undisturbed("1..30 --dimensions 3")
    );
    cluster.ntown("resume 1").success();
    drop(doomed);
    cluster.restart();
    cluster.assert_ends_right(run, problem);
    assert!(cluster.ntown("runs").success().contains("town in space"));
    assert_eq!(cluster.ntown("draw 20 --run 1").success(), in_space("draw 20"));
    assert_eq!(cluster.status(run).state(), RunState::Finished);
}

#[test]
fn a_run_in_space_is_never_taken_for_one_in_the_plane() {
    let mut cluster = Cluster::stopped("");
    for (dimensions, cost) in [(3, 48), (2, 54), (3, 48)] {
        let options = format!("8 --dimensions {dimensions} --data-dir data");
        assert_eq!(
            cluster.ntown(&format!("solve {options} --format bfile")).success(),
            format!("8 {cost}\n")
        );
        assert!(
            cluster.ntown(&format!("draw {options}")).success().contains(&format!(" {cost}\n"))
        );
    }
    // An older coordinator would not see `dimensions`, so no client may come to rely on this call.
    cluster.restart();
    let spec = cluster.status(1).spec;
    let refusal = block_on(cluster.api().submit(pb::SubmitRequest { spec, ..Default::default() }));
    assert_eq!(refusal.unwrap_err().code(), Code::InvalidArgument);
}
