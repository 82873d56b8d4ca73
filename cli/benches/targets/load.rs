//! What tasks, bytes, results and connections cost the coordinator.

use std::sync::atomic::Ordering::Relaxed;

use ntown_common::pb;
use ntown_common::report::{Tally, towns_to_pb};
use ntown_common::spec::RunSpec;
use ntown_solver::Objective;
use ntown_solver::engine::{Leaders, disc};

use crate::measure::{
    cpu_seconds, finished, header, megabytes, peak_bytes, seconds, thread_seconds, timed,
};
use crate::support::{Cluster, Fault, Mock, Proxy, wait_until};

/// Seconds of the coordinator's CPU.
pub struct Costs {
    pub per_task: f64,
    pub per_byte: f64,
    /// For the result of size n, divided by √n.
    pub to_check: f64,
    pub to_store: f64,
}

impl Costs {
    pub fn measure() -> Costs {
        header(&["Two workers", "Tasks", "Coordinator CPU per task", "Bytes per task"]);
        let (per_task, _) = cost_of("1..3000", "--task-seconds 0.002");
        cost_of("1..3000", "");
        cost_of("1e10", "");
        let (cpu, bytes) = cost_of("6000 --method dp", "");
        let [check, store] = cost_of_a_result_near_a_million();
        println!(
            "\nA result near n = 1e6 takes {:.0} µs to check and {:.0} µs to store.",
            check * 1e6,
            store * 1e6
        );
        let per_byte = (cpu - per_task) / bytes;
        Costs { per_task, per_byte, to_check: check / 1000.0, to_store: store / 1000.0 }
    }
}

/// Prints and returns the CPU time and the bytes of a mean task.
fn cost_of(problem: &str, options: &str) -> (f64, f64) {
    let cluster = Cluster::start(options);
    let proxy = Proxy::start(&cluster, Fault::None);
    let _workers = [0, 1].map(|_| cluster.worker(&format!("--coordinator {}", proxy.address)));
    let tasks = finished(&cluster, cluster.submit(problem)).tasks_done as f64;
    let cpu = cpu_seconds(cluster.coordinator.as_ref().unwrap()) / tasks;
    let bytes = proxy.bytes.load(Relaxed) as f64 / tasks;
    let work = format!("{problem} {options}");
    println!("| `{}` | {tasks} | {:.2} ms | {bytes:.0} |", work.trim_end(), cpu * 1e3);
    (cpu, bytes)
}

/// Two cores cannot solve fast enough to load the coordinator, so a mock answers with discs.
fn cost_of_a_result_near_a_million() -> [f64; 2] {
    const SIZES: u64 = 20_000;
    let cluster = Cluster::start("");
    let (mut mock, mut answered) = (Mock::join(&cluster), 0);
    let run = cluster.submit(&format!("{}..1e6", 1_000_001 - SIZES));
    while answered < SIZES {
        let (task, mut found) = (mock.task(), Leaders::default());
        for n in RunSpec::from_pb(task.spec.as_ref()).unwrap().sizes.iter() {
            found.offer(Objective::Town, disc(n, [1, 2]).unwrap());
            answered += 1;
        }
        let towns = towns_to_pb(&found).collect();
        let mut part = pb::ReportPart { lease: task.lease, towns, ..Default::default() };
        let mut tally = Tally::default();
        tally.add(&part);
        part.trailer = Some(tally.trailer(0, 1.0));
        mock.report(vec![part]).unwrap();
    }
    finished(&cluster, run);
    let coordinator = cluster.coordinator.as_ref().unwrap();
    let storing = thread_seconds(coordinator, "store");
    [cpu_seconds(coordinator) - storing, storing].map(|time| time / SIZES as f64)
}

pub fn connections() {
    const WORKERS: usize = 200;
    let (cluster, problem) = (Cluster::start(""), "1..10000");
    let _workers: Vec<_> = (0..WORKERS).map(|_| cluster.spawn("worker --threads 1")).collect();
    wait_until("all workers", || cluster.workers().len() == WORKERS);
    let (time, run) = timed(|| finished(&cluster, cluster.submit(problem)));
    let coordinator = cluster.coordinator.as_ref().unwrap();
    let (cpu, peak) = (cpu_seconds(coordinator), peak_bytes(coordinator).unwrap());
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
