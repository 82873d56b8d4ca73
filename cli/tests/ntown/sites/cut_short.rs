//! A run on sites that ends early, by a limit, a signal or a command, still gives its best set.

use std::fs;

use ntown_common::pb::{self, RunState};
use rustix::process::Signal;
use serde_json::Value;

use super::{assert_unproven, endless, rows};
use crate::support::{Cluster, SITES, ntown};

fn number(row: &Value, name: &str) -> u128 {
    row[name].as_str().unwrap().parse().unwrap()
}

/// The tripled cost of the best set, once there is one.
fn wait_for_best(cluster: &Cluster, run: u64) -> u128 {
    let best = |run: &pb::Run| run.progress.as_ref()?.best_x3.parse().ok();
    best(&cluster.wait_for_run(run, |run| best(run).is_some())).unwrap()
}

/// A cluster whose run 1 is paused, with the best set of a search that is well under way.
fn paused_cluster() -> (Cluster, Value) {
    let cluster = Cluster::start("");
    let _worker = cluster.worker("");
    cluster.submit(&format!("{} --name job", endless()));
    wait_for_best(&cluster, 1);
    cluster.ntown("pause 1").success();
    let best = rows(&cluster.ntown("results 1 --unproven --format json").success()).remove(0);
    (cluster, best)
}

fn candidate(cluster: &Cluster) -> Vec<pb::Candidate> {
    use tokio_stream::StreamExt;
    crate::support::block_on(async {
        let mut api = pb::sites_client::SitesClient::new(cluster.connection());
        let stream = api.candidates(pb::RunRequest { run: 1 }).await.unwrap().into_inner();
        stream.map(Result::unwrap).collect().await
    })
}

#[test]
fn a_cancelled_run_keeps_its_best_set_and_can_be_drawn() {
    let (mut cluster, best) = paused_cluster();
    let found = candidate(&cluster);
    assert_eq!(found[0].positions.len(), 1000);
    let picture = cluster.ntown("draw --run 1").success();
    assert!(picture.contains("NOT PROVEN"), "{picture}");
    cluster.ntown("cancel 1").success();
    cluster.restart();
    assert_eq!(candidate(&cluster), found);
    assert_eq!(rows(&cluster.ntown("results job --unproven --format json").success()), [best]);
    assert_eq!(cluster.ntown("draw --run job").success(), picture);
}

#[test]
fn a_signal_writes_the_best_set_and_then_ends_the_process() {
    let folder = Cluster::stopped("");
    for (signal, options) in [(Signal::INT, ""), (Signal::TERM, "--data-dir data")] {
        let solve =
            folder.spawn(&format!("solve {} {options} --threads 1 -o best.json", endless()));
        solve.wait_for_log("% of the gap closed");
        solve.signal(signal);
        let outcome = solve.finish();
        assert_eq!(outcome.signal, Some(signal.as_raw()), "{outcome:?}");
        let written = rows(&fs::read_to_string(folder.path("best.json")).unwrap()).remove(0);
        assert_unproven(&written);
        let shown = outcome.stderr.split("best so far ").nth(1).unwrap().split(',').next().unwrap();
        assert!(number(&written, "cost") <= shown.parse().unwrap());
        fs::remove_file(folder.path("best.json")).unwrap();
    }
}

#[test]
fn a_time_limit_gives_no_worse_a_set_than_approx() {
    // dp has no set at all until it is nearly done, and a glance finds a worse one than approx.
    let problem = format!("150 --sites {SITES}/mesh128.csv --format json");
    let guess = rows(&ntown(&format!("approx {problem}")).success()).remove(0);
    let cluster = Cluster::start("");
    let _worker = cluster.worker("");
    for call in [
        format!("submit {problem} --method dp --time-limit 4"),
        "results 1 --unproven --format json".into(),
    ] {
        let limited = rows(&cluster.ntown(&call).success()).remove(0);
        assert!(number(&limited, "cost") <= number(&guess, "cost"), "{limited} {guess}");
    }
}

#[test]
fn a_start_without_the_sites_loses_neither_the_search_nor_its_best_set() {
    let (mut cluster, _) = paused_cluster();
    let before = candidate(&cluster);
    cluster.kill();
    fs::rename(cluster.path("data/attachments"), cluster.path("aside")).unwrap();
    cluster.restart();
    cluster.ntown("results 1 --unproven").fails(1, "is damaged (it is missing)");
    fs::rename(cluster.path("aside"), cluster.path("data/attachments")).unwrap();
    assert_eq!(candidate(&cluster)[0].positions, before[0].positions);
    assert!(!cluster.log().contains("again"), "{}", cluster.log());
}

#[test]
fn a_run_keeps_its_time_limit_without_its_client_and_a_repeat_continues_it() {
    let cluster = Cluster::start("");
    let _worker = cluster.worker("");
    let submit = format!("submit {} --request-id once --format json", endless());
    let killed = cluster.spawn(&format!("{submit} --time-limit 0.5"));
    killed.wait_for_log("submitted run 1");
    drop(killed);
    let paused = cluster.wait_for_run(1, |run| run.state() == RunState::Paused);
    let again = cluster.spawn(&format!("{submit} --time-limit 1000"));
    cluster.wait_for_run(1, |run| run.state() == RunState::Running && run.states > paused.states);
    again.wait_for_log("best so far");
    again.signal(Signal::INT);
    let outcome = again.finish();
    assert_eq!(outcome.signal, Some(Signal::INT.as_raw()));
    assert_unproven(&rows(&outcome.stdout)[0]);
    assert_eq!(cluster.status(1).state(), RunState::Paused);
}

#[test]
fn a_time_limit_ends_the_command_while_the_coordinator_is_away() {
    let mut cluster = Cluster::start("");
    let waiting = cluster.spawn(&format!("submit {} --time-limit 2", endless()));
    waiting.wait_for_log("submitted run 1");
    cluster.kill();
    waiting.finish().fails(1, "`ntown results 1 --unproven` prints its best sets");
    cluster.restart();
    cluster.wait_for_run(1, |run| run.state() == RunState::Paused);
}

#[test]
fn check_and_approx_bracket_an_optimum_that_is_not_proven_in_time() {
    let folder = Cluster::stopped("");
    let sites = fs::read_to_string(format!("{SITES}/cube24.csv")).unwrap();
    let mine: String = sites.lines().take(1001).map(|line| format!("{line}\n")).collect();
    fs::write(folder.path("mine.csv"), mine).unwrap();
    let check = format!("check mine.csv --sites {SITES}/cube24.csv --format json");
    let own: u128 = folder.spawn(&check).wait_for_log("your 1000 sites cost ").parse().unwrap();
    let limited = |call: &str| rows(&folder.ntown(&format!("{call} --time-limit 0.05")).success());
    let checked = limited(&check).remove(0);
    assert_eq!((number(&checked, "cost"), &checked["optimal"]), (own, &Value::Bool(false)));
    let guessed = limited(&format!("approx {} --gap --format json", endless())).remove(0);
    for row in [checked, guessed] {
        assert!(row["optimum"].is_null() && row["gap"].is_null(), "{row}");
        assert!(number(&row, "optimum_at_least") < number(&row, "optimum_at_most"));
        assert!(number(&row, "optimum_at_most") <= number(&row, "cost"));
    }
    let proven =
        format!("approx 21 --gap --sites {SITES}/mesh12.csv --time-limit 1000 --format json");
    let proven = rows(&ntown(&proven).success()).remove(0);
    assert_eq!(
        ["optimum", "optimum_at_least", "optimum_at_most"].map(|it| number(&proven, it)),
        [686; 3]
    );
}

#[test]
fn a_name_stands_for_an_id_unless_two_runs_have_it() {
    let cluster = Cluster::start("");
    cluster.submit("5 --name first");
    cluster.submit("6 --name 1");
    assert!(cluster.ntown("pause first").stderr.contains("run 1 is paused"));
    cluster.ntown("status second").fails(1, "no run has the name 'second'");
    cluster.submit("7 --name first");
    cluster
        .ntown("delete first")
        .fails(1, "2 runs have the name 'first': give an id, such as 1 or 3");
    cluster.ntown("delete 1").success();
    cluster.ntown("delete 1").fails(1, "there is no run 1");
}
