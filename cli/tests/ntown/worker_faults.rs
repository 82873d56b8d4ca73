//! Workers that die, freeze, stall, lie or do not belong.

use ntown_common::pb::{self, RunState, worker_message::Kind};
use rustix::process::Signal;
use tonic::Code;

use crate::support::{Cluster, Fault, Mock, Proxy, block_on, wait_until};

const LAYERED: &str = "1500 --method dp";
const SHORT_TASKS: &str = "--task-seconds 0.01";

#[test]
fn a_worker_may_die_at_any_step_of_a_task() {
    let cluster = Cluster::start(SHORT_TASKS);
    let run = cluster.submit(LAYERED);
    for step in 0..5 {
        let mut mock = Mock::join(&cluster);
        let task =
            mock.work_until(|task| task.layer > step / 2 && task.kind() == pb::TaskKind::Range);
        let mut parts = match step {
            0 => continue,
            1 => {
                block_on(mock.client.fetch(pb::FetchRequest { lease: task.lease, sites: false }))
                    .unwrap();
                continue;
            }
            _ => mock.compute(task),
        };
        if step == 3 {
            parts.last_mut().unwrap().trailer = None;
            assert!(mock.report(parts).unwrap_err().message().contains("without its trailer"));
        } else if step == 4 {
            mock.report(parts.clone()).unwrap();
            assert_eq!(mock.report(parts).unwrap_err().code(), Code::Aborted);
        }
    }
    cluster.wait_for_run(run, |run| {
        run.detail.starts_with("waiting for workers") && run.tasks_retried >= 4
    });
    assert!(cluster.ntown("status 1").success().contains("waiting for workers"));
    cluster.wait_for_log("run is waiting for workers");
    let _worker = cluster.worker("");
    cluster.assert_ends_right(run, LAYERED);
}

#[test]
fn an_upload_that_is_cut_off_is_done_again() {
    let cluster = Cluster::start(SHORT_TASKS);
    let proxy = Proxy::start(&cluster, Fault::CutUploadAt(300_000));
    let _worker = cluster.worker(&format!("--coordinator {}", proxy.address));
    cluster.assert_ends_right(cluster.submit(LAYERED), LAYERED);
    assert!(proxy.fault() == Fault::None && cluster.status(1).tasks_retried > 0);
}

#[test]
fn a_broken_data_connection_fails_no_run_and_no_task() {
    let cluster = Cluster::start(SHORT_TASKS);
    let proxy = Proxy::start(&cluster, Fault::None);
    let _worker = cluster.worker(&format!("--coordinator {}", proxy.address));
    proxy.set(Fault::CutAllButFirst);
    let run = cluster.submit(LAYERED);
    let held = cluster.wait_for_run(run, |run| run.tasks_retried > 5 || !run.detail.is_empty());
    assert_eq!(held.state(), RunState::Running, "{}", held.detail);
    proxy.set(Fault::None);
    cluster.assert_ends_right(run, LAYERED);
    assert!(!cluster.log().contains("a task failed") && cluster.workers()[0].id == 1);
}

#[test]
fn only_workers_that_stay_away_count_against_a_task() {
    let cluster = Cluster::start("");
    let hello = Mock::hello();
    let run = cluster.submit("13");
    let lose = |hello: pb::Hello| {
        Mock::join_as(&cluster, hello).unwrap().task();
        wait_until("the worker to be lost", || cluster.workers().is_empty());
    };
    (0..25).for_each(|_| lose(hello.clone()));
    assert_eq!(cluster.status(run).state(), RunState::Running);
    (0..19).for_each(|_| lose(Mock::hello()));
    cluster.ntown("watch 1").fails(1, "20 workers were lost");
}

#[test]
fn a_frozen_worker_is_replaced_and_its_stale_result_does_not_count() {
    let cluster = Cluster::start("--worker-timeout 2 --task-seconds 0.01");
    let problem = "2000 --method dp";
    let frozen = cluster.worker("");
    let run = cluster.submit(problem);
    cluster.wait_for_run(run, |run| run.tasks_done > 5);
    frozen.signal(Signal::STOP);
    cluster.wait_for_log("worker lost: silent for 2 s");
    let _replacement = cluster.worker("");
    let done = cluster.status(run).tasks_done;
    cluster.wait_for_run(run, |run| run.tasks_done > done + 3);
    frozen.signal(Signal::CONT);
    cluster.assert_ends_right(run, problem);
    wait_until("the woken worker to join again", || cluster.workers().len() == 2);
    cluster.assert_ends_right(cluster.submit("1..300"), "1..300");
}

#[test]
fn a_slow_worker_does_not_hold_up_a_layer() {
    let cluster = Cluster::start("--task-seconds 0.01 --worker-timeout 1000 --stall-timeout 1000");
    let run = cluster.submit(LAYERED);
    let mut slow = Mock::join(&cluster);
    let task = slow.work_until(|task| task.layer == 3);
    let late = slow.compute(task);
    let _idle = cluster.worker("");
    cluster.assert_ends_right(run, LAYERED);
    assert_eq!(slow.report(late).unwrap_err().code(), Code::Aborted);
    assert_eq!(cluster.workers().len(), 2);
}

#[test]
fn a_worker_that_is_busy_on_all_cores_is_not_taken_for_dead() {
    let cluster = Cluster::start("--worker-timeout 3 --stall-timeout 30 --task-seconds 1000");
    let busy = cluster.spawn("worker --memory 64G");
    busy.wait_for_log("joined the coordinator");
    let run = cluster.submit("200000000000..200000000999");
    cluster.wait_for_run(run, |run| run.tasks_running > 0);
    // When this one is dropped for its silence, the timeout has passed for the busy one too.
    let _silent =
        Mock::join_as(&cluster, pb::Hello { encodings: Default::default(), ..Mock::hello() });
    assert!(cluster.wait_for_log("worker lost").contains("mock"));
    assert_eq!((cluster.workers()[0].id, cluster.status(run).tasks_retried), (1, 0));

    busy.signal(Signal::TERM);
    busy.signal(Signal::TERM);
    busy.finish().success();
    assert!(!cluster.wait_for_log("worker left").contains("tasks=0"));
}

#[test]
fn a_task_that_makes_no_progress_is_taken_back() {
    let cluster = Cluster::start("--stall-timeout 2");
    let run = cluster.submit("50");
    let mut stuck = Mock::join(&cluster);
    let progress = [(stuck.task().lease, 1)].into();
    let heartbeat = pb::Heartbeat { progress, memory_used: None };
    wait_until("the task to be taken back", || {
        stuck.say(Kind::Heartbeat(heartbeat.clone()));
        cluster.log().contains("it made no progress for 2 s")
    });
    let _worker = cluster.worker("");
    cluster.assert_ends_right(run, "50");
}

#[test]
fn a_worker_from_another_data_folder_starts_afresh() {
    let mut cluster = Cluster::start(SHORT_TASKS);
    let proxy = Proxy::start(&cluster, Fault::None);
    let worker = cluster.worker(&format!("--coordinator {}", proxy.address));
    cluster.wait_for_run(cluster.submit("9000 --method dp"), |run| run.tasks_running > 0);
    let watching = cluster.spawn(&format!("watch 1 --coordinator {}", proxy.address));
    watching.wait_for_log("sizes settled");
    watching.signal(Signal::STOP);
    cluster.kill();
    std::fs::remove_dir_all(cluster.path("data")).unwrap();
    cluster.restart();
    cluster.assert_ends_right(cluster.submit(LAYERED), LAYERED);
    worker.wait_for_log("another data folder: dropping cached state");
    watching.signal(Signal::CONT);
    watching.finish().fails(1, "another data folder");
}

#[test]
fn another_protocol_is_refused_and_another_build_is_not() {
    let cluster = Cluster::start("");
    let refusal = Mock::join_as(
        &cluster,
        pb::Hello { protocol: 1, version: "0.0.7".into(), ..Mock::hello() },
    )
    .err()
    .unwrap();
    assert_eq!(refusal.code(), Code::FailedPrecondition);
    let versions = ["ntown 0.0.7", "protocol 1", ntown_common::VERSION, "protocol 2"];
    assert!(versions.iter().all(|version| refusal.message().contains(version)), "{refusal}");

    let mut hello = pb::Hello { version: "9.9.9".into(), ..Mock::hello() };
    hello.encodings.extend([("dp".into(), 77), ("future".into(), 1)]);
    let mut other_build = Mock::join_as(&cluster, hello).unwrap();
    assert!(cluster.status(cluster.submit("30 --method dp")).detail.contains("encoding 2 of dp"));
    let run = cluster.submit("30");
    let task = other_build.task();
    other_build.report(other_build.compute(task)).unwrap();
    cluster.assert_ends_right(run, "30");
}

#[test]
fn damaged_or_false_output_is_rejected() {
    type Spoil = fn(&mut pb::ReportPart);
    let cases: [(&str, Spoil, &str); 5] = [
        (
            LAYERED,
            |part| part.chunks[0] = [&part.chunks[0][..40], b"x"].concat().into(),
            "checksum does not match",
        ),
        (LAYERED, |part| drop(part.chunks.pop()), "count or checksum"),
        ("30", |part| part.towns[0].cost_x3 = "3".into(), "wrong cost"),
        ("30", |part| part.towns[0].outline = vec![9, 1].into(), "size 9 was not asked for"),
        ("30", |part| part.towns[0].outline = vec![255].into(), "malformed"),
    ];
    let cluster = Cluster::start(SHORT_TASKS);
    for (problem, spoil, reason) in cases {
        let run = cluster.submit(problem);
        let mut mock = Mock::join(&cluster);
        let task = mock.task();
        let mut parts = mock.compute(task);
        spoil(&mut parts[0]);
        let refusal = mock.report(parts).unwrap_err();
        assert!(
            refusal.code() == Code::InvalidArgument && refusal.message().contains(reason),
            "{refusal}"
        );
        drop(mock);
        let worker = cluster.worker("");
        cluster.assert_ends_right(run, problem);
        drop(worker);
        wait_until("no worker", || cluster.workers().is_empty());
    }
}

#[test]
fn a_task_that_fails_everywhere_fails_its_own_run_only() {
    let cluster = Cluster::start("");
    let bad = cluster.submit("13");
    let good = cluster.submit("14");
    let mut mock = Mock::join(&cluster);
    for _ in 0..4 {
        match mock.task() {
            task if task.run == good => mock.report(mock.compute(task)).unwrap(),
            task => mock.say(Kind::Failed(pb::TaskFailed {
                lease: task.lease,
                reason: "bad luck".into(),
                interrupted: false,
            })),
        }
    }
    cluster
        .ntown("watch 1")
        .fails(1, "run 1 failed: a task failed 3 times on 1 worker(s): bad luck");
    assert_eq!(cluster.status(bad).state(), RunState::Failed);
    drop(mock);
    let _worker = cluster.worker("");
    cluster.assert_ends_right(good, "14");
    cluster.ntown("resume 1").success();
    cluster.assert_ends_right(bad, "13");
}

#[test]
fn a_size_is_solved_in_one_task_only_by_a_worker_that_has_room_for_its_layers() {
    let cluster = Cluster::start("--task-seconds 600");
    let run = cluster.submit("110 --method paper");
    assert_eq!(Mock::join(&cluster).task().kind(), pb::TaskKind::Whole);
    cluster.wait_for_run(run, |run| run.tasks_retried == 1);
    let mut small =
        Mock::join_as(&cluster, pb::Hello { memory: 16 << 20, ..Mock::hello() }).unwrap();
    assert_eq!(small.task().kind(), pb::TaskKind::Range);
}

#[test]
fn a_worker_can_exit_when_idle_or_orphaned() {
    let mut cluster = Cluster::start("");
    let orphan = cluster.worker("--exit-when-orphaned 2");
    let idle = cluster.worker("--exit-when-idle 0.1").finish();
    assert!(idle.stderr.contains("no task came") && idle.code == Some(0));
    cluster.kill();
    let orphan = orphan.finish();
    assert!(orphan.stderr.contains("no coordinator was reached") && orphan.code == Some(0));
}
