//! What tasks, bytes, results and connections cost the coordinator.

use std::sync::atomic::Ordering::Relaxed;

use ntown_common::pb;
use ntown_common::report::{RunningCheck, solutions_to_pb};

use ntown_solver::Objective;
use ntown_solver::engine::{Leaders, Plane, disc};

use crate::measure::{
    cpu_seconds, finished, header, megabytes, peak_bytes, seconds, thread_seconds, timed,
};
use crate::support::{Cluster, Fault, Mock, Proxy, catalog, wait_until};

pub fn costs() {
    header(&[
        "Two workers",
        "Tasks",
        "Coordinator CPU",
        "Bytes",
        "Work",
        "Bytes for each second of work",
    ]);
    traffic("1..3000", "--task-seconds 0.002");
    for problem in ["1..3000", "1e10", "20000 --method dp", "1..90 --method paper"] {
        traffic(problem, "");
    }
    let [check, store] = cost_of_a_result_near_a_million().map(|time| time * 1e6);
    println!("\nA result near n = 1e6 takes {check:.0} µs to check and {store:.0} µs to store.");
}

fn traffic(problem: &str, options: &str) {
    let cluster = Cluster::start(options);
    let proxy = Proxy::start(&cluster, Fault::None);
    let _workers = [0, 1].map(|_| cluster.worker(&format!("--coordinator {}", proxy.address)));
    let run = finished(&cluster, cluster.submit(problem));
    let cpu = seconds(cpu_seconds(cluster.coordinator.as_ref().unwrap()));
    let bytes = proxy.bytes.load(Relaxed) as f64 / 1e6;
    let work = run.work_seconds;
    let name = format!("{problem} {options}");
    let tasks = run.tasks_done;
    let name = name.trim_end();
    let rate = bytes / work;
    println!("| `{name}` | {tasks} | {cpu} | {bytes:.1} MB | {} | {rate:.1} MB |", seconds(work));
}

/// Two cores cannot solve fast enough to load the coordinator, so a mock answers with discs.
fn cost_of_a_result_near_a_million() -> [f64; 2] {
    const SIZES: u64 = 20_000;
    let cluster = Cluster::start("");
    let mut mock = Mock::join(&cluster);
    let mut answered = 0;
    let run = cluster.submit(&format!("{}..1e6", 1_000_001 - SIZES));
    while answered < SIZES {
        let task = mock.task();
        let mut found = Leaders::default();
        for n in catalog().spec(task.spec.as_ref().unwrap()).unwrap().sizes.iter() {
            found.offer(Plane::solution(Objective::Town, disc(n, [1, 2]).unwrap()));
            answered += 1;
        }
        let towns = solutions_to_pb(&found).collect();
        let mut part = pb::ReportPart { lease: task.lease, towns, ..Default::default() };
        let mut check = RunningCheck::default();
        check.add(&part);
        part.trailer = Some(check.trailer(0, 1.0));
        mock.report(vec![part]).unwrap();
    }
    finished(&cluster, run);
    let coordinator = cluster.coordinator.as_ref().unwrap();
    let storing = thread_seconds(coordinator, "store");
    [cpu_seconds(coordinator) - storing, storing].map(|time| time / SIZES as f64)
}

pub fn connections() {
    const WORKERS: usize = 200;
    let cluster = Cluster::start("");
    let problem = "1..10000";
    let _workers: Vec<_> = (0..WORKERS).map(|_| cluster.spawn("worker --threads 1")).collect();
    wait_until("all workers", || cluster.workers().len() == WORKERS);
    let (time, run) = timed(|| finished(&cluster, cluster.submit(problem)));
    let coordinator = cluster.coordinator.as_ref().unwrap();
    let cpu = cpu_seconds(coordinator);
    let peak = peak_bytes(coordinator).unwrap();
    cluster.assert_ends_right(run.id, problem);
    assert!(!cluster.log().contains("worker lost"));
    let working = cluster.workers().iter().filter(|worker| worker.tasks_done > 0).count();
    println!(
        "\n{working} of {WORKERS} workers did {} tasks of `{problem}` in {}, and none was lost. The coordinator took {} of CPU and {}.",
        run.tasks_done,
        seconds(time),
        seconds(cpu),
        megabytes(peak)
    );
}
