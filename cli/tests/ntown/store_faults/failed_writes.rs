//! A kill, a full disk and a single failure at each write in turn. `faulty_disk.c` plants them.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use ntown_common::pb::{RunRequest, RunState, coordinator_client::CoordinatorClient};
use rustix::process::Signal;

use super::sample::{Sample, listens, told};
use crate::support::{Cluster, Mock, Outcome, Process, block_on, files_under, wait_until};

const FAULTS: [&str; 2] = ["kill", "full"];

static FAULTY_DISK: LazyLock<PathBuf> = LazyLock::new(|| {
    let library = Path::new(env!("CARGO_TARGET_TMPDIR")).join("faulty_disk.so");
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/ntown/store_faults/faulty_disk.c");
    // Another run of the tests may have the library loaded.
    let built = library.with_extension(std::process::id().to_string());
    let mut cc = Command::new("cc");
    cc.args(["-shared", "-fPIC", "-o"]).arg(&built).args([source, "-ldl"]);
    assert!(cc.status().unwrap().success());
    fs::rename(built, &library).unwrap();
    library
});

fn start_faulty(cluster: &Cluster, fault: &str, at: usize) -> Process {
    let folder = cluster.path("").canonicalize().unwrap().join("data");
    let mut command = cluster.coordinator_command();
    command.env("LD_PRELOAD", &*FAULTY_DISK).env("FAULT_FOLDER", folder);
    Process::start(command.env("FAULT", fault).env("FAULT_AT", at.to_string()))
}

fn arm(cluster: &Cluster) {
    fs::write(cluster.path("armed"), "").unwrap();
}

/// Stops the coordinator, and says whether the fault has struck. An exit for it names its cause.
fn stop(coordinator: Process, fault: &str) -> bool {
    coordinator.signal(Signal::TERM);
    let Outcome { code, stderr, .. } = coordinator.finish();
    let strike = stderr.lines().find(|line| line.contains("fault struck"));
    println!("{fault}: {strike:?}");
    let last_line = stderr.lines().rfind(|line| line.starts_with("error: ")).unwrap_or_default();
    let has_cause = ["No space left", "Input/output error"].iter().any(|c| last_line.contains(c));
    match code {
        None => assert!(fault == "kill" && strike.is_some(), "{stderr}"),
        Some(0) => {}
        Some(code) => assert!(code == 1 && has_cause && !stderr.contains("damaged"), "{stderr}"),
    }
    strike.is_some()
}

/// Tries write 1, 2, 3 and so on, until there is no such write.
fn at_each_write(faults: &[&str], fewest: usize, strikes: impl Fn(&str, usize) -> bool) {
    for fault in faults {
        let writes = (1..).take_while(|&at| strikes(fault, at)).count();
        assert!(writes >= fewest, "{fault} has struck only {writes} writes");
    }
}

fn generations(cluster: &Cluster) -> Vec<PathBuf> {
    let logs = files_under(&cluster.path("data")).into_iter().filter(|file| file.ends_with("db"));
    logs.map(|log| log.parent().unwrap().into()).collect()
}

fn sweep_start(sample: &Sample) {
    at_each_write(&FAULTS, 20, |fault, at| {
        let mut cluster = sample.cluster();
        arm(&cluster);
        let coordinator = start_faulty(&cluster, fault, at);
        listens(&coordinator);
        let has_struck = stop(coordinator, fault);
        cluster.restart();
        assert!(told(&cluster) == sample.told);
        assert_eq!(generations(&cluster).len(), 1);
        has_struck
    });
}

#[test]
fn a_torn_snapshot_that_an_older_release_has_left_is_ignored() {
    let sample = Sample::format_1();
    let mut cluster = sample.cluster();
    fs::write(cluster.path("data/records-1/snap.00000000000F0000.generating"), "torn").unwrap();
    cluster.restart();
    assert!(told(&cluster) == sample.told);
}

#[test]
#[ignore = "starts hundreds of coordinators"]
fn a_start_survives_a_kill_or_a_full_disk_at_each_write() {
    sweep_start(&Sample::small());
}

#[test]
#[ignore = "starts hundreds of coordinators"]
fn a_first_start_survives_a_fault_at_each_write() {
    sweep_start(&Sample::empty());
}

#[test]
#[ignore = "starts hundreds of coordinators"]
fn the_conversion_of_format_1_survives_a_fault_at_each_write() {
    sweep_start(&Sample::format_1());
}

#[test]
#[ignore = "starts hundreds of coordinators"]
fn a_compaction_survives_a_fault_at_each_write() {
    let sample = Sample::small();
    at_each_write(&FAULTS, 25, |fault, at| {
        let mut cluster = sample.cluster();
        let coordinator = start_faulty(&cluster, fault, at);
        assert!(listens(&coordinator));
        let bloated = generations(&cluster).remove(0);
        fs::File::create(bloated.join("garbage")).unwrap().set_len(6 << 20).unwrap();
        let mut api = CoordinatorClient::new(block_on(cluster.dialer().connect()).unwrap());
        arm(&cluster);
        let was_told = block_on(api.cancel(RunRequest { run: 7 })).is_ok();
        let has_struck = stop(coordinator, fault);
        assert!(has_struck || !bloated.exists());
        cluster.restart();
        let now = told(&cluster);
        assert!(now[..5] == sample.told[..5]);
        assert!(now[5].state == RunState::Cancelled || !was_told && now[5] == sample.told[5]);
        has_struck
    });
}

#[test]
fn the_last_commit_before_a_stop_survives_a_fault_at_each_write() {
    at_each_write(&FAULTS, 5, |fault, at| {
        let mut cluster = Cluster::stopped("");
        let coordinator = start_faulty(&cluster, fault, at);
        assert!(listens(&coordinator));
        let run = cluster.submit("9");
        let mut mock = Mock::join(&cluster);
        let task = mock.task();
        let upload = mock.compute(task);
        arm(&cluster);
        // The coordinator may die before it replies.
        let _ = mock.report(upload);
        let has_struck = stop(coordinator, fault);
        cluster.restart();
        assert!(cluster.status(run).settled == 1 || has_struck);
        has_struck
    });
}

#[test]
fn one_failed_write_of_a_commit_ends_the_coordinator_with_its_cause() {
    at_each_write(&["once"], 5, |fault, at| {
        let cluster = Cluster::stopped("");
        let coordinator = start_faulty(&cluster, fault, at);
        assert!(listens(&coordinator));
        arm(&cluster);
        let client = cluster.spawn("submit 9 --wait");
        wait_until("the fault or the commit", || {
            coordinator.log().contains("fault struck") || client.log().contains("submitted run")
        });
        drop(client);
        if !coordinator.log().contains("fault struck") {
            return false;
        }
        coordinator.finish().fails(1, "Input/output error");
        true
    });
}

#[test]
#[ignore = "waits 10 s for the disk"]
fn sigterm_ends_a_coordinator_whose_disk_hangs() {
    let cluster = Cluster::stopped("");
    let coordinator = start_faulty(&cluster, "hang", 1);
    assert!(listens(&coordinator));
    arm(&cluster);
    let _client = cluster.spawn("submit 9");
    coordinator.wait_for_log("fault struck");
    coordinator.signal(Signal::TERM);
    coordinator.finish().fails(1, "the disk has not answered");
}
