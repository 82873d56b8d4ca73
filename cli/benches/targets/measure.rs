//! Clocks, and what Linux tells of a process.

use std::time::Instant;

use ntown_common::pb::{self, RunState};

use crate::support::{Cluster, Process, RUNTIME};

pub fn header(columns: &[&str]) {
    println!("\n| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

pub fn timed<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let started = Instant::now();
    let value = work();
    (started.elapsed().as_secs_f64(), value)
}

/// The processor time of the calling thread, which other processes do not disturb.
pub fn own_seconds() -> f64 {
    let time = rustix::time::clock_gettime(rustix::time::ClockId::ThreadCPUTime);
    time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
}

/// The median of each figure. Figures that are compared take turns, so that drift hits all alike.
pub fn medians<const N: usize>(rounds: usize, mut round: impl FnMut() -> [f64; N]) -> [f64; N] {
    let mut samples: Vec<[f64; N]> = (0..rounds).map(|_| round()).collect();
    std::array::from_fn(|index| {
        samples.sort_by(|a, b| a[index].total_cmp(&b[index]));
        samples[rounds / 2][index]
    })
}

pub fn seconds(value: f64) -> String {
    match value {
        ..0.01 => format!("{:.1} ms", value * 1e3),
        ..1.0 => format!("{:.0} ms", value * 1e3),
        ..100.0 => format!("{value:.1} s"),
        _ => format!("{value:.0} s"),
    }
}

pub fn megabytes(bytes: u64) -> String {
    format!("{:.0} MB", bytes as f64 / 1e6)
}

/// The most that it has had in memory. `None` once it has exited.
pub fn peak_bytes(process: &Process) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{}/status", process.id())).ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.trim().trim_end_matches(" kB").parse::<u64>().ok()? << 10)
}

/// User and system time.
pub fn cpu_seconds(process: &Process) -> f64 {
    seconds_in(&std::fs::read_to_string(format!("/proc/{}/stat", process.id())).unwrap())
}

/// The same for the threads of one name.
pub fn thread_seconds(process: &Process, name: &str) -> f64 {
    let threads = std::fs::read_dir(format!("/proc/{}/task", process.id())).unwrap().flatten();
    let stats =
        threads.filter_map(|thread| std::fs::read_to_string(thread.path().join("stat")).ok());
    stats.filter(|stat| stat.contains(&format!("({name})"))).map(|stat| seconds_in(&stat)).sum()
}

fn seconds_in(stat: &str) -> f64 {
    let ticks = stat.rsplit_once(')').unwrap().1.split(' ').skip(12).take(2);
    ticks.map(|ticks| ticks.parse::<f64>().unwrap()).sum::<f64>() / 100.0
}

/// Waits, with no deadline and no polling, until a run has finished.
pub fn finished(cluster: &Cluster, run: u64) -> pb::Run {
    RUNTIME.block_on(async {
        let mut updates = cluster.api().watch(pb::RunRequest { run }).await.unwrap().into_inner();
        while updates.message().await.unwrap().is_some() {}
    });
    let status = cluster.status(run);
    assert_eq!(status.state(), RunState::Finished, "{}", status.detail);
    status
}
