//! Processes that are frozen, asked to stop, or waiting for another to stop.

use std::time::{Duration, Instant};

use rustix::process::Signal;
#[cfg(target_os = "linux")]
use {
    super::through,
    crate::support::{Process, wait_for},
    rustix::process::{Pid, kill_process},
};

use crate::support::{Cluster, wait_until};

#[test]
#[ignore = "takes 40 s"]
fn a_long_worker_timeout_outlasts_the_pings_at_both_ends() {
    let clusters = [(); 2].map(|()| Cluster::start("--worker-timeout 300"));
    let workers = clusters.each_ref().map(|cluster| cluster.worker(""));
    let frozen = [&workers[0], clusters[1].coordinator.as_ref().unwrap()];
    frozen.iter().for_each(|process| process.signal(Signal::STOP));
    // Pings with the default timeout would end the connections after 30 s.
    let since = Instant::now();
    wait_until("the pings to be overdue", || since.elapsed() > Duration::from_secs(38));
    frozen.iter().for_each(|process| process.signal(Signal::CONT));
    for (cluster, worker) in clusters.iter().zip(&workers) {
        assert_eq!(cluster.ntown("submit 9 --wait --format bfile").success(), "9 72\n");
        let logs = cluster.log() + &worker.log();
        assert!(!logs.contains("lost") && !logs.contains("failed"), "{logs}");
    }
}

/// The child of `unshare`, once it is ntown and catches both signals.
#[cfg(target_os = "linux")]
fn process_one(parent: &Process) -> Option<Pid> {
    let read = |path: String| std::fs::read_to_string(path).ok();
    let child = read(format!("/proc/{0}/task/{0}/children", parent.id()))?.trim().parse().ok()?;
    let status =
        read(format!("/proc/{child}/status")).filter(|status| status.contains("\tntown\n"))?;
    let caught = status.lines().find_map(|line| line.strip_prefix("SigCgt:\t"))?;
    let wanted = 1 << (Signal::INT.as_raw() - 1) | 1 << (Signal::TERM.as_raw() - 1);
    Pid::from_raw(child).filter(|_| u64::from_str_radix(caught, 16).unwrap() & wanted == wanted)
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "makes a PID namespace, which needs root"]
fn every_command_stops_as_process_1() {
    let cluster = Cluster::start("");
    cluster.submit("9");
    for signal in [Signal::INT, Signal::TERM] {
        let killed = 128 + signal.as_raw();
        for (arguments, ready, code) in [
            ("solve 20000 --method dp --threads 1", "", killed),
            ("draw 1e10 --threads 1", "", killed),
            ("watch 1", "", killed),
            ("check fifo", "", killed),
            ("coordinator --data-dir other --listen 127.0.0.1:0", "listening", 0),
            ("worker --threads 1 --coordinator-file missing", "worker started", 0),
        ] {
            let _ = rustix::fs::mkfifoat(rustix::fs::CWD, cluster.path("fifo"), 0o600.into());
            let wrapper = ["unshare", "--pid", "--fork", "--kill-child"];
            let parent = Process::start(&mut through(&wrapper, &cluster.command(arguments)));
            parent.wait_for_log(ready);
            kill_process(wait_for("the handlers", || process_one(&parent)), signal).unwrap();
            assert_eq!(parent.finish().code, Some(code), "{arguments}");
        }
    }
}

#[test]
fn a_coordinator_can_wait_for_the_one_before_it() {
    let mut cluster = Cluster::start("");
    let run = cluster.submit("9");
    let successor = |cluster: &Cluster, listen: &str, seconds: &str| {
        cluster.spawn(&format!(
            "coordinator --data-dir data --address-file address --listen {listen} --wait-for-data-dir {seconds}"
        ))
    };
    let impatient = successor(&cluster, "127.0.0.1:0", "0.1");
    let stopped = successor(&cluster, &cluster.address(), "1000");
    let next = successor(&cluster, "127.0.0.1:0", "1000");
    stopped.wait_for_log(&format!("to give up {}", cluster.address()));
    stopped.signal(Signal::TERM);
    stopped.finish().success();
    impatient.finish().fails(1, "in use by another ntown process");

    next.wait_for_log("to give up the data folder");
    let first = cluster.coordinator.replace(next).unwrap();
    first.signal(Signal::TERM);
    first.finish().success();
    cluster.wait_for_log("coordinator listening");
    let _worker = cluster.worker("");
    cluster.assert_ends_right(run, "9");
}
