//! A coordinator, its workers and its clients, when little goes wrong.

use std::io::{Read, Write};

use ntown_common::pb::{self, RunState};
use ntown_worker::{Patience, Threads};
use serde_json::Value;
use tokio_util::sync::CancellationToken;

use crate::support::{Cluster, Mock, RUNTIME, block_on, ntown, undisturbed, wait_until};

#[test]
#[ignore = "runs hundreds of tasks"]
fn a_run_survives_the_death_of_a_worker_and_then_of_the_coordinator() {
    let mut cluster = Cluster::start("--task-seconds 0.02");
    let problem = "3000 --objective both --method dp";
    let doomed = cluster.worker("");
    let _survivor = cluster.worker("");
    let waiting = cluster.spawn(&format!("submit {problem} --wait --format json"));
    waiting.wait_for_log("submitted run 1");
    cluster.wait_for_run(1, |run| run.tasks_done > 10);
    drop(doomed);
    cluster.wait_for_log("worker lost");
    let watching = cluster.spawn("watch 1");
    watching.wait_for_log("sizes settled");
    let before = cluster.wait_for_run(1, |run| run.tasks_done > 30);
    assert_eq!(before.state(), RunState::Running);

    cluster.restart();
    assert!(!cluster.wait_for_log("run recovered").contains(" layer=0 "));
    assert!(cluster.status(1).tasks_done >= before.tasks_done);
    assert_eq!(waiting.finish().success(), undisturbed(problem));
    watching.finish().success();
    cluster.wait_for_no_packs();
}

#[test]
fn a_search_shows_its_progress_and_carries_on_from_its_saves() {
    let mut cluster = Cluster::start("--task-seconds 0.02");
    let problem = "2e9 --objective both";
    let doomed = cluster.worker("");
    let _survivor = cluster.worker("");
    let run = cluster.submit(problem);
    let has_bound = |run: &pb::Run| run.progress.as_ref().is_some_and(|it| !it.bound_x3.is_empty());
    let seen = cluster.wait_for_run(run, has_bound).progress.unwrap();
    drop(doomed);
    cluster.restart();
    assert!(!cluster.wait_for_log("run recovered").contains(" layer=0 "));
    cluster.assert_ends_right(run, problem);
    cluster.wait_for_no_packs();

    let results: Value = serde_json::from_str(&undisturbed(problem)).unwrap();
    let costs = [&seen.bound_x3, results[0]["cost_x3"].as_str().unwrap(), &seen.best_x3];
    assert!(costs.map(|cost| cost.parse::<u128>().unwrap()).is_sorted(), "{costs:?}");
    assert!(!seen.phase.is_empty() && seen.open_boxes > 0);
}

#[test]
fn a_large_size_and_a_table_are_each_spread_over_the_workers() {
    for problem in ["1e8", "1..800", "1500 --method dp", "1..55 --method paper"] {
        let mut cluster = Cluster::stopped("--task-seconds 0.05");
        let early = cluster.spawn("worker --threads 1");
        early.wait_for_log("waiting for the coordinator");
        cluster.restart();
        let _late = cluster.worker("");
        early.wait_for_log("joined the coordinator");
        cluster.assert_ends_right(cluster.submit(problem), problem);
        assert!(cluster.workers().iter().all(|worker| worker.states > 0), "{problem}");
    }
}

#[test]
fn a_short_run_does_not_wait_for_a_long_one() {
    let cluster = Cluster::start("--task-seconds 0.05");
    let _worker = cluster.worker("");
    let long = cluster.submit("1..1000000");
    cluster.wait_for_run(long, |run| run.settled > 0);
    cluster.assert_ends_right(cluster.submit("1..200"), "1..200");
    let settled = cluster.status(long).settled;
    cluster.wait_for_run(long, |run| run.settled > settled);

    cluster.ntown("cancel 1").success();
    let search = cluster.submit("1e11");
    cluster.wait_for_run(search, |run| run.tasks_running > 0);
    cluster.assert_ends_right(cluster.submit("1..200"), "1..200");
    assert_eq!(cluster.status(search).state(), RunState::Running);
}

#[test]
fn settled_sizes_are_read_while_a_run_goes_on() {
    let cluster = Cluster::start("--task-seconds 0.01");
    let run = cluster.submit("1..400 --objective both");
    let mut first = Mock::join(&cluster);
    let mut second = Mock::join(&cluster);
    let held = first.work_until(|task| task.spec.as_ref().unwrap().sizes[0].first > 1);
    let missing = held.spec.unwrap().sizes[0];
    second.work_until(|task| task.spec.as_ref().unwrap().sizes[0].first > missing.last + 100);
    cluster.wait_for_run(run, |run| run.settled >= missing.first + 99);

    let csv = cluster.ntown("results 1 --format csv");
    assert!(csv.stderr.contains("run 1 is running"));
    let all = ntown("solve 1..400 --objective both --format csv").success();
    assert!(
        csv.stdout.lines().count() > 200
            && csv.stdout.lines().all(|line| all.lines().any(|own| own == line))
    );
    let expected =
        ntown(&format!("solve 1..{} --objective city --format bfile", missing.first - 1)).success();
    assert_eq!(cluster.ntown("results 1 --objective city --format bfile").success(), expected);
    cluster.ntown("draw --run 1").fails(1, "not finished");
}

#[test]
fn pause_cancel_and_delete_win_against_results_in_flight() {
    let cluster = Cluster::start("--task-seconds 0.01");
    let problem = "1500 --method dp";
    let mut mock = Mock::join(&cluster);
    for (run, action, state) in
        [(1, "delete", None), (2, "cancel", Some("cancelled")), (3, "pause", Some("paused"))]
    {
        assert_eq!(cluster.submit(problem), run);
        let task = mock.work_until(|task| task.layer == 3);
        let output = mock.compute(task);
        assert!(!cluster.packs().is_empty());
        cluster.ntown(&format!("{action} {run}")).success();
        assert_eq!(mock.report(output).unwrap_err().code(), tonic::Code::Aborted);
        match state {
            Some(state) => {
                assert!(cluster.ntown(&format!("status {run}")).success().contains(state))
            }
            None => cluster.ntown("status 1").fails(1, "there is no run 1"),
        }
        assert_eq!(cluster.packs().is_empty(), action != "pause");
    }
    cluster.ntown("watch 2").fails(1, "run 2 is cancelled");
    cluster.ntown("resume 2").fails(1, "cannot resume run 2");
    cluster.ntown("resume 3").success();
    assert_eq!(mock.task().layer, 3);
    drop(mock);
    let _worker = cluster.worker("");
    cluster.assert_ends_right(3, problem);
}

#[test]
fn a_finished_run_is_verified_drawn_and_plotted_without_solving_it_again() {
    let cluster = Cluster::start("");
    let worker = cluster.worker("");
    cluster.assert_ends_right(cluster.submit("1..80 --objective both"), "1..80 --objective both");
    assert!(
        cluster
            .ntown("verify 1 --on-cluster")
            .success()
            .contains("confirmed by dp, cost and every shape: 160 results")
    );
    assert_eq!(cluster.status(2).spec.unwrap().method, "dp");
    drop(worker);
    assert!(
        cluster
            .ntown("verify 1 --by paper --up-to 30")
            .success()
            .contains("confirmed by paper, cost and every shape: 60 results")
    );
    assert_eq!(
        cluster.ntown("draw 72 --run 1").success(),
        ntown("draw 72 --objective both").success()
    );
    assert_eq!(cluster.ntown("plot --run 1").success(), ntown("plot 1..80").success());
    cluster.ntown("draw 81 --run 1").fails(1, "does not have");
}

#[test]
fn logs_and_metrics_tell_an_operator_what_goes_on() {
    let cluster = Cluster::start("--log-format json --metrics 127.0.0.1:0 --task-seconds 0.01");
    let run = cluster.submit("1500 --method dp");
    cluster.wait_for_log("run is waiting for workers");
    let mut mock = Mock::join(&cluster);
    mock.work_until(|task| task.layer == 3);
    cluster.wait_for_log("\"layer\":3");
    let lines: Vec<Value> =
        cluster.log().lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let last = |message: &str| lines.iter().rfind(|line| line["message"] == message).unwrap();
    assert_eq!(last("worker joined")["name"], "mock");
    let progress = last("progress");
    assert!(
        progress["run"] == run
            && progress["layer_states"].as_u64() > Some(0)
            && progress["states_per_second"].is_u64()
    );

    let mut socket =
        std::net::TcpStream::connect(last("serving metrics")["address"].as_str().unwrap()).unwrap();
    socket.write_all(b"GET /metrics HTTP/1.0\r\n\r\n").unwrap();
    let mut page = String::new();
    socket.read_to_string(&mut page).unwrap();
    for line in [
        "ntown_workers 1\n",
        "ntown_run_layer{run=\"1\"} 3",
        "ntown_run_tasks_running{run=\"1\"} 1",
        "ntown_tasks_retried_total 0\n",
        "ntown_disk_bytes ",
    ] {
        assert!(page.contains(line), "{line}: {page}");
    }
}

#[test]
#[ignore = "runs hundreds of tasks"]
fn two_hundred_workers_stay_connected_through_a_run() {
    let cluster = Cluster::start("--task-seconds 0.05");
    let stop = CancellationToken::new();
    let _stop_at_the_end = stop.clone().drop_guard();
    for _ in 0..200 {
        let dialer = cluster.dialer();
        let stop = stop.clone();
        let pool = Threads::start(1, 64 << 20, crate::support::catalog()).unwrap();
        let patience = Patience { idle: None, orphaned: None };
        RUNTIME.spawn(async move {
            ntown_worker::serve(&dialer, &pool, "one of many", patience, &stop).await
        });
    }
    wait_until("all to join", || cluster.workers().len() == 200);
    cluster.assert_ends_right(cluster.submit("1..1500"), "1..1500");
    let workers = cluster.workers();
    assert!(workers.iter().map(|worker| worker.id).eq(1..=200));
    assert!(workers.iter().filter(|worker| worker.tasks_done > 0).count() > 100);
}

#[test]
fn a_request_id_makes_one_run_and_shapes_come_only_on_request() {
    let cluster = Cluster::start("");
    let _worker = cluster.worker("");
    assert_eq!(
        [
            cluster.submit("7 --request-id a"),
            cluster.submit("7 --request-id a"),
            cluster.submit("7")
        ],
        [1, 1, 2]
    );
    cluster.ntown("submit 8 --request-id a").fails(2, "another spec");
    cluster.assert_ends_right(1, "7");
    let request = pb::ResultsRequest { run: 1, from_n: 0, ..Default::default() };
    let optimum =
        block_on(async { cluster.api().results(request).await?.into_inner().message().await })
            .unwrap()
            .unwrap();
    assert_eq!(
        (optimum.cost_x3.as_str(), optimum.shape_count, optimum.shapes.len()),
        ("114", 1, 0)
    );
}
