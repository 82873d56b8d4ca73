//! A real coordinator with real workers, of one thread each.

use std::time::{Duration, Instant};

use ntown_common::pb::RunState;

use crate::laptop::solve_seconds;
use crate::measure::{finished, header, medians, megabytes, peak_bytes, seconds, timed};
use crate::support::{Cluster, Process, files_under, undisturbed};

fn start(workers: usize, options: &str) -> (Cluster, Vec<Process>) {
    let cluster = Cluster::start(options);
    let workers = (0..workers).map(|_| cluster.worker(options)).collect();
    (cluster, workers)
}

fn peaks(cluster: &Cluster, workers: &[Process]) -> String {
    let worker = workers.iter().filter_map(peak_bytes).max().unwrap();
    let coordinator = cluster.coordinator.as_ref().and_then(peak_bytes).unwrap();
    format!("{} | {}", megabytes(coordinator), megabytes(worker))
}

fn disk_bytes(cluster: &Cluster) -> u64 {
    let files = files_under(&cluster.path("data"));
    files.iter().filter_map(|file| Some(file.metadata().ok()?.len())).sum()
}

pub fn layers() {
    header(&[
        "Two workers",
        "Time",
        "Coordinator",
        "Worker",
        "Widest layer",
        "Most disk",
        "Disk after",
        "Work redone",
    ]);
    for (problem, options) in [("10000 --method dp", ""), ("1..90 --method paper", "--memory 256M")]
    {
        let states = layered_run(problem, options, None);
        layered_run(problem, options, Some(states / 2));
    }
}

/// Prints a row, and returns the states handled. Kills the coordinator after `kill_at` states.
fn layered_run(problem: &str, options: &str, mut kill_at: Option<u64>) -> u64 {
    let (mut cluster, workers) = start(2, options);
    let label = if kill_at.is_some() { ", `kill -9` half-way" } else { "" };
    let started = Instant::now();
    let run = cluster.submit(problem);
    let mut widest = 0;
    let mut most_disk = 0;
    let mut redone = String::new();
    let status = loop {
        let status = cluster.status(run);
        widest = widest.max(status.layer.map_or(0, |layer| layer.bytes));
        most_disk = most_disk.max(disk_bytes(&cluster));
        if status.state() != RunState::Running {
            break status;
        } else if kill_at.take_if(|states| status.states >= *states).is_some() {
            cluster.restart();
            let lost = status.work_seconds - cluster.status(run).work_seconds;
            redone =
                format!("{} running, {} finished", status.tasks_running, seconds(lost.max(0.0)));
        }
        std::thread::sleep(Duration::from_millis(25));
    };
    let time = seconds(started.elapsed().as_secs_f64());
    cluster.assert_ends_right(run, problem);
    let sizes = [widest, most_disk, disk_bytes(&cluster)].map(megabytes).join(" | ");
    let work = format!("{problem} {options}");
    let peaks = peaks(&cluster, &workers);
    println!("| `{}`{label} | {time} | {peaks} | {sizes} | {redone} |", work.trim_end());
    status.states
}

fn cluster_seconds(workers: usize, problem: &str) -> f64 {
    let (cluster, _workers) = start(workers, "");
    timed(|| cluster.ntown(&format!("submit {problem} --wait --format csv")).success()).0
}

pub fn speedup() {
    header(&[
        "Work",
        "One worker",
        "Two workers",
        "Speed-up",
        "`solve`, one thread",
        "Two threads",
        "Speed-up",
        "Two workers / two threads",
    ]);
    for problem in ["1..10000", "1e9", "1e11", "20000 --method dp", "1..90 --method paper"] {
        let times @ [one, two, alone, local] = medians(3, || {
            let solve = |threads: u32| solve_seconds(&format!("{problem} --threads {threads}"));
            [cluster_seconds(1, problem), cluster_seconds(2, problem), solve(1), solve(2)]
        });
        let [a, b, c, d] = times.map(seconds);
        let workers = one / two;
        let threads = alone / local;
        let overhead = two / local;
        println!(
            "| `{problem}` | {a} | {b} | {workers:.2} | {c} | {d} | {threads:.2} | {overhead:.2} |"
        );
    }
}

pub fn growth() {
    header(&["Two workers", "Time", "Coordinator", "Worker", "Town cost", "Shapes"]);
    let by_dp = ["20000 --method dp"];
    for problem in ["1e6", "1e7", "1e8", "1e9", "1e10", "1e11", "1e12", "1e5 --dimensions 3"]
        .into_iter()
        .chain(by_dp)
    {
        let (cluster, workers) = start(2, "");
        let (time, run) = timed(|| finished(&cluster, cluster.submit(problem)).id);
        let peaks = peaks(&cluster, &workers);
        let results = |format| cluster.ntown(&format!("results {run} --format {format}")).success();
        assert!(!by_dp.contains(&problem) || results("json") == undisturbed(problem));
        let csv = results("csv");
        let row: Vec<&str> = csv.lines().nth(1).unwrap().split(',').collect();
        println!("| `{problem}` | {} | {peaks} | {} | {} |", seconds(time), row[2], row[4]);
    }
}
