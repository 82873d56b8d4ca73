//! Standard error is a pipe that nobody reads.

use std::io::{BufRead, BufReader, PipeReader, Write};
use std::process::Command;

use ntown_common::pb::{self, coordinator_client::CoordinatorClient};
use rustix::fs::{OFlags, fcntl_setfl};
use rustix::process::Signal;

use crate::support::{Cluster, Process, block_on, wait_until};

/// Starts a process whose pipe is full from the first line on.
fn start_unread(mut command: Command) -> (Process, PipeReader) {
    let (reader, mut writer) = std::io::pipe().unwrap();
    fcntl_setfl(&writer, OFlags::NONBLOCK).unwrap();
    while writer.write(&[b'\n'; 1024]).is_ok() {}
    fcntl_setfl(&writer, OFlags::empty()).unwrap();
    (Process::start_logging_to(&mut command, writer.into()), reader)
}

#[test]
fn a_coordinator_and_a_worker_serve_and_stop_with_their_logs_unread() {
    let cluster = Cluster::stopped("");
    let daemons =
        [cluster.command("worker --threads 1"), cluster.coordinator_command()].map(start_unread);
    wait_until("the address", || cluster.path("address").exists());
    assert_eq!(cluster.ntown("submit 9 --wait --format bfile").success(), "9 72\n");
    let (failing, _pipe) = start_unread(cluster.command("worker --token-file missing"));
    daemons.iter().for_each(|(process, _)| process.signal(Signal::TERM));
    for (process, _pipe) in daemons {
        process.finish().success();
    }
    assert_eq!(failing.finish().code, Some(1));
}

#[test]
fn dropped_lines_are_counted_once_the_pipe_flows_again() {
    let cluster = Cluster::stopped("--log-format json");
    let mut command = cluster.coordinator_command();
    command.env("RUST_LOG", "trace");
    let (coordinator, pipe) = start_unread(command);
    wait_until("the address", || cluster.path("address").exists());
    let mut api = CoordinatorClient::new(block_on(cluster.dialer().connect()).unwrap());
    // Each call logs tens of kilobytes at this level.
    for _ in 0..150 {
        block_on(api.list_runs(pb::ListRunsRequest {})).unwrap();
    }
    let reader = std::thread::spawn(move || {
        let lines =
            BufReader::new(pipe).lines().map(Result::unwrap).filter(|line| !line.is_empty());
        let mut events =
            lines.map(|line| serde_json::from_str::<serde_json::Value>(&line).unwrap());
        events.find_map(|event| event["lines"].as_u64())
    });
    wait_until("the count", || reader.is_finished());
    assert!(reader.join().unwrap() > Some(0));
    // The pipe is closed now.
    cluster.ntown("health").success();
    coordinator.signal(Signal::TERM);
    coordinator.finish().success();
}
