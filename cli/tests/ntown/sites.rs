//! The best n of given sites, through every command.

mod cut_short;
mod wired;

use std::fs;

use ntown_common::pb::{self, RunState, sites_client::SitesClient};
use serde_json::{Value, json};
use tonic::Code;

use crate::support::{Cluster, Outcome, SITES, block_on, command, ntown, run, undisturbed};

const PLOTS: &str = "name,x,y\nfar,9,9\n=a;b,0,0.5\n<b>&\u{1b}[2J,0.25,0\nc,1,1\n";

fn on(sites: &str, arguments: &str) -> Outcome {
    run(&mut command(&format!("{arguments} --sites -")), sites.as_bytes())
}

fn rows(json: &str) -> Vec<Value> {
    serde_json::from_str(json).unwrap()
}

#[test]
fn every_format_says_which_sites_were_chosen_and_names_stay_text() {
    assert_eq!(
        rows(&on(PLOTS, "solve 2 --format json").success()),
        [json!({"n": 2, "objective": "town", "cost": "0.75", "cost_x3": "2.25", "shapes": null,
            "proven": true, "lower_bound": "0.75", "gap": "0", "gap_percent": 0.0,
            "points": [[0, 0.5], [0.25, 0]], "lines": [3, 4], "names": ["=a;b", "<b>&\u{1b}[2J"]})]
    );
    let csv = on(PLOTS, "solve 2 --format csv").success();
    assert!(csv.ends_with(",0 0.5;0.25 0,3;4,'=a\\;b;<b>&\\u{1b}[2J\n"), "{csv}");
    let table = on(PLOTS, "solve 2").success();
    assert!(table.ends_with("   3     0  0.5  =a;b\n   4  0.25    0  <b>&\\u{1b}[2J\n"), "{table}");
    let svg = on(PLOTS, "draw 2 --format svg").success();
    assert!(svg.contains("&lt;b&gt;&amp;\\u{1b}[2J (0.25, 0), line 4"), "{svg}");
    assert!(
        on(PLOTS, "draw 2 --format points").success().contains("2,town,1,0,0.5,3,'=a;b,true\n")
    );
    let text = on("#.##\n..#.\n", "draw 3").success();
    assert!(text.starts_with("n = 3 of 4 sites, cost 4\n··  ████\n    ██\n"), "{text}");
}

#[test]
fn what_does_not_apply_is_refused_with_the_cause() {
    for (arguments, cause) in [
        ("solve 5", "cannot choose 5 sites: there are only 4"),
        ("solve 2 --objective city", "no cities"),
        ("solve 2 --method paper", "needs the whole grid"),
        ("solve 2 --format bfile", "have decimals"),
        ("solve 2 --method dp --dimensions 3", "in the plane only"),
        ("draw 2 --axes", "only to shapes in the plane"),
        ("plot 2", "does not apply to sites"),
        ("check", "cannot both come from standard input"),
    ] {
        on(PLOTS, arguments).fails(2, cause);
    }
    on("0,0\n1,1\n0.0,0\n", "solve 2").fails(1, "line 3: the site (0, 0) is repeated, from line 1");
    ntown(&format!("solve 256 --method dp --sites {SITES}/scatter1000.csv")).fails(2, "too long");
    let unconfirmed = ntown(&format!("solve 20 --verify --sites {SITES}/scatter1000.csv")).stderr;
    assert!(
        unconfirmed.contains("by branch alone: 1 results (dp would take long"),
        "{unconfirmed}"
    );
    ntown("solve 5 --time-limit 1").fails(2, "--sites");
}

#[test]
fn the_set_is_the_same_whatever_the_method_the_threads_or_the_order_of_rows() {
    let text = fs::read_to_string(format!("{SITES}/mesh12.csv")).unwrap();
    let reversed: String = text.lines().rev().take(85).map(|line| format!("{line}\n")).collect();
    let sets = |sites: &str, options: &str| -> Vec<Vec<String>> {
        let found = rows(&on(sites, &format!("solve 1..24 --format json {options}")).success());
        let sorted = |row: &Value| {
            let mut points =
                Vec::from_iter(row["points"].as_array().unwrap().iter().map(Value::to_string));
            points.sort();
            points
        };
        found.iter().map(sorted).collect()
    };
    let expected = sets(&text, "--threads 1");
    assert_eq!(sets(&reversed, "--threads 3"), expected);
    assert_eq!(sets(&reversed, "--threads 3 --method dp"), expected);
    let report = on(&text, "solve 20..22 --verify").stderr;
    assert!(report.contains("confirmed by dp, cost and the set: 3 results"), "{report}");
}

#[test]
fn check_and_approx_compare_with_the_optimum() {
    let folder = Cluster::stopped("");
    fs::write(folder.path("plots.csv"), PLOTS).unwrap();
    let check = |choice: &str| {
        run(&mut folder.command("check --sites plots.csv --format json"), choice.as_bytes())
    };
    let scored = &rows(&check("0,0.50\n1,1\n").success())[0];
    assert_eq!(["cost", "optimum", "gap"].map(|name| &scored[name]), ["1.5", "0.75", "0.75"]);
    for export in ["solve 2 3 --format json", "solve 2 3 --format csv", "draw 2 3 --format points"]
    {
        let scored = rows(&check(&on(PLOTS, export).success()).success());
        assert!(scored.len() == 2 && scored.iter().all(|row| row["optimal"] == true), "{export}");
    }
    check("1,1\n0,0.501\n").fails(1, "line 2: the point (0, 0.501) is not one of the sites");
    folder.ntown("solve 2 --sites plots.csv -o ./plots.csv").fails(1, "this command's input");
    check("1,1\n1,1\n").fails(1, "is repeated, from line 1");
    let guess = &rows(
        &ntown(&format!("approx 21 --gap --format json --sites {SITES}/mesh12.csv")).success(),
    )[0];
    assert_eq!(["heuristic", "optimum"].map(|name| &guess[name]), ["median", "686"]);
    assert_eq!((&guess["proven"], guess["lines"].as_array().unwrap().len()), (&json!(false), 21));
}

#[test]
fn an_edited_file_never_gets_the_old_result() {
    let folder = Cluster::stopped("");
    for (sites, cost) in [("0,0\n5,0\n", 5), ("0,0\n4,0\n", 4), ("0,0\n5,0\n", 5)] {
        fs::write(folder.path("s.csv"), sites).unwrap();
        let options = "2 --sites s.csv --data-dir data";
        assert_eq!(
            folder.ntown(&format!("solve {options} --format bfile")).success(),
            format!("2 {cost}\n")
        );
        assert!(
            folder.ntown(&format!("draw {options}")).success().contains(&format!("cost {cost}\n"))
        );
    }
    assert_eq!(folder.ntown("solve 2 --data-dir data --format bfile").success(), "2 1\n");
}

/// It takes far longer than any test waits.
fn endless() -> String {
    format!("1000 --sites {SITES}/cube24.csv")
}

fn assert_unproven(row: &Value) {
    let [cost, bound, gap] = ["cost", "lower_bound", "gap"]
        .map(|name| row[name].as_str().unwrap().parse::<u64>().unwrap());
    assert!(row["proven"] == false && bound > 0 && gap > 0 && cost == bound + gap, "{row}");
    assert_eq!(row["n"], row["points"].as_array().unwrap().len());
}

#[test]
fn a_time_limit_gives_the_best_so_far_as_not_proven_in_every_format() {
    let limited = |call: &str| {
        ntown(&format!("{call} {} --time-limit 0.01 --threads 1", endless())).success()
    };
    assert_unproven(&rows(&limited("solve --format json"))[0]);
    assert!(limited("solve --format bfile").lines().all(|line| line.starts_with('#')));
    for call in ["solve", "draw --format svg"] {
        assert!(limited(call).contains("NOT PROVEN"), "{call}");
    }
}

#[test]
fn a_cluster_shows_the_best_so_far() {
    let cluster = Cluster::start("");
    let _worker = cluster.worker("");
    let run = cluster.submit(&format!("2 {}", endless()));
    let watch = cluster.spawn("watch 1");
    watch.wait_for_log("NOT PROVEN: lower bound");
    let best = cluster.wait_for_run(run, |run| {
        run.settled == 1 && run.progress.as_ref().is_some_and(|it| !it.best_x3.is_empty())
    });
    let logged = cluster.wait_for_log(" best_x3=\"");
    let logged_x3: u64 = logged.split('"').next().unwrap().parse().unwrap();
    assert!(logged.contains(&format!(" best=\"{}\" lower_bound=\"", logged_x3 / 3)), "{logged}");
    let found = rows(&cluster.ntown("results 1 --unproven --format json").success());
    assert_eq!(found[0]["proven"], true);
    assert_unproven(&found[1]);
    let cost_x3 = |text: &str| text.parse::<u64>().unwrap();
    assert!(
        cost_x3(found[1]["cost_x3"].as_str().unwrap()) <= cost_x3(&best.progress.unwrap().best_x3)
    );
    assert_eq!(rows(&cluster.ntown("results 1 --format json").success()).len(), 1);
    assert!(cluster.ntown("status 1").success().contains("NOT PROVEN"));
    let limited = cluster.ntown(&format!("submit {} --time-limit 0.01 --format json", endless()));
    assert_unproven(&rows(&limited.success())[0]);
    assert_eq!(cluster.status(2).state(), RunState::Paused);
}

#[test]
fn a_sweep_whose_forecast_is_wrong_keeps_its_work_and_starves_no_other_run() {
    let cluster = Cluster::start("--task-seconds 0.05");
    let _worker = cluster.worker("");
    let run = cluster.submit(&format!("256 --sites {SITES}/mesh64.csv --method dp"));
    for _ in 0..3 {
        let before = cluster.status(run).tasks_done;
        cluster.wait_for_run(run, |run| run.tasks_done > before + 3);
        cluster.assert_ends_right(cluster.submit("1..20"), "1..20");
    }
}

#[test]
fn a_sweep_that_is_always_out_of_time_finds_the_same_sets() {
    let cluster = Cluster::start("--task-seconds 0.001");
    let _worker = cluster.worker("");
    let problem = format!("40 --sites {SITES}/mesh32.csv --method dp");
    cluster.assert_ends_right(cluster.submit(&problem), &problem);
}

#[test]
fn runs_on_sites_outlast_their_file_a_worker_and_the_coordinator() {
    let mut cluster = Cluster::start("--task-seconds 0.01");
    let problems =
        ["1..9 64", "1..9 30 --method dp"].map(|it| format!("--sites {SITES}/mesh32.csv {it}"));
    fs::copy(format!("{SITES}/mesh32.csv"), cluster.path("gone.csv")).unwrap();
    let runs = problems
        .each_ref()
        .map(|problem| cluster.submit(&problem.replace(&format!("{SITES}/mesh32"), "gone")));
    fs::remove_file(cluster.path("gone.csv")).unwrap();
    let doomed = cluster.worker("");
    let survivor = cluster.worker("");
    cluster.wait_for_run(runs[0], |run| run.settled >= 9);
    drop(doomed);
    cluster.restart();
    for (run, problem) in runs.into_iter().zip(&problems) {
        cluster.assert_ends_right(run, problem);
    }
    assert_eq!(survivor.log().matches("sites fetched").count(), 1);
    assert!(cluster.ntown("verify 2").success().contains("confirmed by branch"));
    assert!(cluster.ntown("runs").success().contains("of 746 sites"));
    let drawn = ntown(&format!("draw 9 --sites {SITES}/mesh32.csv")).success();
    assert_eq!(cluster.ntown("draw 9 --run 1").success(), drawn);
    cluster.kill();
    cluster.ntown("salvage data saved").success();
    let again = cluster.ntown(&format!("solve {} --data-dir saved --format json", problems[0]));
    assert_eq!(again.success(), undisturbed(&problems[0]));
}

#[test]
fn sites_may_be_larger_than_a_message() {
    let cluster = Cluster::start("");
    let _worker = cluster.worker("");
    let name = "x".repeat(490);
    let sites: String = (0..9000).map(|x| format!("{name},{x},0\n")).collect();
    let submit = "submit 9000 --sites - --columns name,x,y --wait --format json";
    let found = &rows(&run(&mut cluster.command(submit), sites.as_bytes()).success())[0];
    assert_eq!(found["cost"], ((9000u64.pow(3) - 9000) / 6).to_string());
    assert_eq!((&found["lines"][8999], &found["names"][8999]), (&json!(9000), &json!(name)));
}

#[test]
fn no_caller_gets_a_town_for_sites_or_a_run_on_half_of_them() {
    let cluster = Cluster::start("");
    cluster.submit(&format!("3 --sites {SITES}/mesh12.csv"));
    let request = pb::SubmitRequest { extended_spec: cluster.status(1).spec, ..Default::default() };
    assert_eq!(
        block_on(cluster.api().submit(request.clone())).unwrap_err().code(),
        Code::InvalidArgument
    );
    let cut_off =
        pb::SubmitSitesRequest { request: Some(request), sites: vec![pb::Site::default()] };
    let refusal =
        block_on(SitesClient::new(cluster.connection()).submit(tokio_stream::iter([cut_off])));
    assert!(refusal.unwrap_err().message().contains("announces 85 sites, and 1 came"));
    let unaware =
        block_on(cluster.api().results(pb::ResultsRequest { run: 1, ..Default::default() }));
    assert_eq!(unaware.unwrap_err().code(), Code::FailedPrecondition);
}

#[test]
fn a_column_of_names_beats_one_that_only_mentions_nodes() {
    let sites = "NodeName,node_state,x,y\nn1,idle,0,0\nn2,idle,0,1\n";
    assert_eq!(on(sites, "solve 2 --format names").success(), "n1\nn2\n");
}
