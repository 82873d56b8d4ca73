//! Random kills of real processes, while runs of every method go on.

use std::time::Duration;

use ntown_common::pb::RunState;

use crate::support::{Cluster, Process, SITES};

const KILLS: u32 = 120;
const WORKERS: usize = 3;

/// A problem for a method from 0 to 5 that takes a few seconds at most.
fn problem(method: usize, rng: &mut fastrand::Rng) -> String {
    let objective = ["town", "city", "both"][rng.usize(..3)];
    let (sizes, method) = match method {
        0 => (format!("1..{} {}", rng.u32(100..600), rng.u32(1_000_000..40_000_000)), "branch"),
        3 => return format!("1..{} {} --dimensions 3", rng.u32(10..60), rng.u32(200..900)),
        4 => return format!("--sites {SITES}/mesh32.csv 1..5 {}", rng.u32(20..100)),
        5 => return format!("--sites {SITES}/mesh32.csv {} --method dp", rng.u32(10..40)),
        1 => (format!("{} {}", rng.u32(1..300), rng.u32(1000..3000)), "dp"),
        _ => (format!("1..{}", rng.u32(45..62)), "paper"),
    };
    format!("{sizes} --objective {objective} --method {method}")
}

#[test]
#[ignore = "takes a minute or two"]
fn soak() {
    let seed = std::env::var("NTOWN_SEED").map_or(1, |seed| seed.parse().unwrap());
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut cluster = Cluster::start("--task-seconds 0.05");
    let worker = |cluster: &Cluster| cluster.spawn("worker --threads 1");
    let mut workers: Vec<Process> = (0..WORKERS).map(|_| worker(&cluster)).collect();
    let mut runs = Vec::new();
    let mut open = [None; 6];
    let mut of_coordinator = 0;
    let mut during_start = 0;
    for _ in 0..KILLS {
        for (method, slot) in open.iter_mut().enumerate() {
            if slot.is_none_or(|run| cluster.status(run).state() != RunState::Running) {
                let problem = problem(method, &mut rng);
                runs.push((*slot.insert(cluster.submit(&problem)), problem));
            }
        }
        // This only picks the moment of the kill.
        std::thread::sleep(Duration::from_millis(rng.u64(..400)));
        if rng.u32(..3) > 0 {
            workers[rng.usize(..WORKERS)] = worker(&cluster);
            continue;
        }
        let told: Vec<_> = runs.iter().map(|&(run, _)| cluster.status(run)).collect();
        cluster.kill();
        of_coordinator += 1;
        if rng.u32(..3) == 0 {
            let _starting = Process::start(&mut cluster.coordinator_command());
            std::thread::sleep(Duration::from_micros(rng.u64(..30_000)));
            during_start += 1;
        }
        cluster.restart();
        for before in told {
            let after = cluster.status(before.id);
            let kept = after.settled >= before.settled && after.tasks_done >= before.tasks_done;
            assert!(kept, "stored work is lost: {before:?} became {after:?}");
        }
    }
    for (run, problem) in &runs {
        cluster.assert_ends_right(*run, problem);
    }
    cluster.wait_for_no_packs();
    println!(
        "seed {seed}: {} workers and {of_coordinator} coordinators killed, and {during_start} more while starting; all {} runs are right",
        KILLS - of_coordinator,
        runs.len()
    );
}
