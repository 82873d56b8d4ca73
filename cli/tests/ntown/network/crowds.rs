//! More connections than the limit on open files has room for.

use std::net::TcpStream;

use super::through;
use crate::support::{Cluster, Process, run, wait_until};

fn limited(cluster: &Cluster, files: u32) -> std::process::Command {
    let script = format!("ulimit -n {files} && exec \"$@\"");
    through(&["sh", "-c", &script, "sh"], &cluster.coordinator_command())
}

fn start_with_64_files(options: &str) -> Cluster {
    let mut cluster = Cluster::stopped(options);
    cluster.start_as(limited(&cluster, 64));
    cluster
}

#[test]
fn workers_past_the_file_limit_wait_their_turn_while_runs_and_clients_go_on() {
    let cluster = start_with_64_files("--task-seconds 0.01");
    let problem = "600 --method dp";
    let room: usize =
        cluster.wait_for_log("max_workers=").split(' ').next().unwrap().parse().unwrap();
    let mut workers: Vec<Process> = (0..41).map(|_| cluster.spawn("worker --threads 1")).collect();
    cluster.wait_for_log("no room for more workers: raise its `ulimit -n`");
    for run in [cluster.submit(problem), cluster.submit(problem)] {
        cluster.assert_ends_right(run, problem);
    }
    assert!((4..=room).contains(&cluster.workers().len()), "room for {room}");

    let has_joined = |worker: &Process| worker.log().contains("joined the coordinator");
    workers.retain(|worker| !has_joined(worker));
    wait_until("a worker to be told why", || {
        workers.iter().any(|one| one.log().contains("`ulimit -n`"))
    });
    wait_until("another worker to get in", || workers.iter().any(has_joined));
    assert!(!cluster.log().contains("Too many open files"));
}

#[test]
fn idle_connections_to_either_port_leave_the_store_its_files() {
    let cluster = start_with_64_files("--task-seconds 0.01 --metrics 127.0.0.1:0");
    let _worker = cluster.worker("");
    let problem = "600 --method dp";
    let run = cluster.submit(problem);
    let addresses = [cluster.address(), cluster.wait_for_log("serving metrics address=")];
    let idle: Vec<_> =
        addresses.iter().cycle().take(140).map(|to| TcpStream::connect(to).unwrap()).collect();
    cluster.wait_for_log("no room for more connections: raise its `ulimit -n`");
    cluster.wait_for_run(run, |run| run.settled == 1);
    drop(idle);
    cluster.assert_ends_right(run, problem);
    assert!(!cluster.log().contains("Too many open files"));
}

#[test]
fn a_file_limit_with_no_room_at_all_is_refused_at_the_start() {
    let cluster = Cluster::stopped("");
    run(&mut limited(&cluster, 24), b"").fails(1, "raise `ulimit -n` to");
}
