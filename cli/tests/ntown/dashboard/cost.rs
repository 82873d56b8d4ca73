//! What ten open pages cost the coordinator. docs/dashboard.md has the figures.

use std::time::{Duration, Instant};

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use super::http::Page;
use super::{OPTION, submit_tables};
use crate::support::{Cluster, Mock};

/// As in the page's script.
const INTERVAL: Duration = Duration::from_secs(2);
const ROUNDS: u32 = 8;
const PAGES: [&str; 5] = ["/", "/runs", "/workers", "/runs/1", "/runs/1?n=1e6"];

/// The processor time of the coordinator, which Linux counts in hundredths of a second.
fn cpu_seconds(cluster: &Cluster) -> f64 {
    let id = cluster.coordinator.as_ref().unwrap().id();
    let stat = std::fs::read_to_string(format!("/proc/{id}/stat")).unwrap();
    let ticks = stat.split(' ').skip(13).take(2).map(|ticks| ticks.parse::<f64>().unwrap());
    ticks.sum::<f64>() / 100.0
}

/// The coordinator's share of one core, in percent. The pages take turns, which shares the least.
fn load(cluster: &Cluster, pages_are_open: bool) -> f64 {
    let page = Page::of(cluster);
    let started = Instant::now();
    let before = cpu_seconds(cluster);
    for (turn, path) in (1..=10 * ROUNDS).zip(PAGES.iter().cycle()) {
        assert!(!pages_are_open || page.get(path).status == 200);
        std::thread::sleep((turn * INTERVAL / 10).saturating_sub(started.elapsed()));
    }
    100.0 * (cpu_seconds(cluster) - before) / started.elapsed().as_secs_f64()
}

fn compare(cluster: &Cluster, what: &str) {
    let without = load(cluster, false);
    let with = load(cluster, true);
    println!("{what}: {without:.1} % of a core with no page, {with:.1} % with ten");
    // Loose, for a debug build on a busy machine.
    assert!(with - without < 10.0);
}

#[test]
#[ignore = "measures for half a minute"]
fn ten_pages_cost_little_beside_a_table() {
    let cluster = Cluster::start(OPTION);
    let _worker = cluster.worker("");
    submit_tables(&cluster, 1);
    cluster.wait_for_run(1, |run| run.settled > 2000);
    compare(&cluster, "1 table and 1 worker");
}

#[test]
#[ignore = "measures for a minute"]
fn ten_pages_cost_little_on_a_large_cluster() {
    let files = getrlimit(Resource::Nofile).maximum;
    setrlimit(Resource::Nofile, Rlimit { current: files, maximum: files }).unwrap();
    // These workers hold a task each, and say nothing more.
    let cluster = Cluster::start(&format!("{OPTION} --worker-timeout 999 --stall-timeout 999"));
    submit_tables(&cluster, 1000);
    let _workers: Vec<_> = (0..1000).map(|_| Mock::join(&cluster)).collect();
    let last = Page::of(&cluster).showing("/workers?page=20", "1,000 workers");
    assert_eq!(last.matches("<tbody").count(), 50);
    compare(&cluster, "1,000 tables and 1,000 workers");
}
