//! The live page, as HTTP. `.ci/test-dashboard` tries it in a browser.

mod access;
mod cost;
mod http;

use std::fs;

use http::Page;
use ntown_common::pb;

use crate::support::{Cluster, Mock, SITES, block_on, wait_for};

const OPTION: &str = "--dashboard 127.0.0.1:0";

fn start() -> (Cluster, Page) {
    let cluster = Cluster::start(OPTION);
    let page = Page::of(&cluster);
    (cluster, page)
}

fn submit_tables(cluster: &Cluster, count: usize) {
    let sizes = vec![pb::SizeRange { first: 1, last: 1_000_000 }];
    let spec = Some(pb::RunSpec { sizes, ..Default::default() });
    for _ in 0..count {
        let request = pb::SubmitRequest { spec: spec.clone(), ..Default::default() };
        block_on(cluster.api().submit(request)).unwrap();
    }
}

#[test]
fn names_stay_text_also_in_pictures() {
    let (cluster, page) = start();
    let _worker = cluster.worker("--name <b>worker");
    fs::write(cluster.path("sites.csv"), "x,y,name\n0,0,<b>site\n1,0,b\n9,9,c\n").unwrap();
    cluster.ntown("submit 2 --sites sites.csv --name <b>run --wait").success();
    for (path, name) in [
        ("/", "run"),
        ("/runs", "run"),
        ("/runs/1", "run"),
        ("/workers", "worker"),
        ("/runs/1/2/town.svg", "site"),
    ] {
        assert!(!page.showing(path, &format!("&lt;b&gt;{name}")).contains("<b>"), "{path}");
        assert!(page.get(path).header("content-security-policy").starts_with("default-src 'none'"));
    }
}

#[test]
fn downloads_and_pictures_are_those_of_the_command() {
    let (cluster, page) = start();
    let _worker = cluster.worker("");
    cluster.ntown("submit 1..30 100..400 --objective both --wait").success();
    for format in ["csv", "json"] {
        let download = page.get(&format!("/runs/1/results.{format}"));
        assert!(download.body == cluster.ntown(&format!("results 1 --format {format}")).success());
        assert!(download.header("content-disposition").contains(&format!("run-1.{format}")));
    }
    let drawn = cluster.ntown("draw 21 --objective city --format svg").success();
    assert_eq!(page.get("/runs/1/21/city.svg").body, drawn);
    let found = page.get("/runs/1?n=50").body;
    assert!(found.contains("Page 3 of 28") && found.contains("/runs/1/100/city.svg"));
    for path in ["/runs/2", "/runs/2/results.csv", "/runs/1/50/town.svg", "/runs/1/0/x", "/x"] {
        assert_eq!(page.get(path).status, 404, "{path}");
    }
    let largest = format!("/runs/1/{}/town.svg", u64::MAX);
    assert_eq!([page.get(&largest).status, page.get("/runs/x").status], [404, 400]);
}

#[test]
fn a_proof_has_a_page_but_no_results() {
    let (cluster, page) = start();
    let worker = cluster.worker("");
    cluster.ntown("submit 21 --wait").success();
    drop(worker);
    let _client = cluster.spawn("certify --run 1 -o 21.cert");
    assert!(!page.showing("/runs/2", "Run 2").contains("Results"));
    assert_eq!(page.get("/runs/2/results.csv").status, 404);
}

#[test]
fn long_lists_come_in_pages() {
    let (cluster, page) = start();
    submit_tables(&cluster, 60);
    let rows = |body: String| body.matches("<tbody").count();
    assert!(page.showing("/runs", "60 runs").contains("waiting for workers"));
    for (query, count) in
        [("", 50), ("page=2", 10), ("page=99", 10), ("page=0", 50), ("page=%", 50)]
    {
        assert_eq!(rows(page.get(&format!("/runs?{query}")).body), count, "{query}");
    }
    let _workers: Vec<_> = (0..51).map(|_| Mock::join(&cluster)).collect();
    assert_eq!(rows(page.showing("/workers?page=2", "51 workers")), 1);
    assert_eq!(rows(page.get("/").body), 16);
}

#[test]
fn a_table_shows_its_settled_sizes_also_once_cancelled_and_after_a_restart() {
    let (mut cluster, page) = start();
    let worker = cluster.worker("");
    let run = cluster.submit("1..1000000");
    cluster.wait_for_run(run, |run| run.settled > 12 && run.expected_end_at.is_some());
    cluster.ntown("cancel 1").success();
    drop(worker);
    let before = cluster.status(run);
    assert!(before.started_at >= Some(before.submitted_at) && before.ended_at >= before.started_at);
    let settled = format!("Settled: 1 to {}<", ntown_common::text::grouped(before.settled));
    let shown = page.get("/runs/1").body;
    assert!(shown.contains(&settled) && shown.contains("<title>not settled: n = "), "{shown}");
    assert!(!shown.contains(">waiting"), "{shown}");
    cluster.restart();
    let after = cluster.status(run);
    assert_eq!((after.started_at, after.ended_at), (before.started_at, before.ended_at));
    let last = Page::of(&cluster).get("/runs/1?n=1e6").body;
    assert!(last.contains(&settled) && last.contains("Page 83,334 of 83,334"));
    assert!(last.len() < 10_000);
}

#[test]
fn a_cancelled_search_shows_its_stored_best_also_after_a_restart() {
    let (mut cluster, page) = start();
    let _worker = cluster.worker("");
    cluster.submit(&format!("1000 --sites {SITES}/cube24.csv"));
    page.showing("/runs/1", "Best, NOT PROVEN");
    cluster.ntown("pause 1").success();
    let best_x3: u128 = cluster.status(1).progress.unwrap().best_x3.parse().unwrap();
    cluster.ntown("cancel 1").success();
    let best = format!("Best, NOT PROVEN</dt><dd>{}</dd>", best_x3 / 3);
    let shown = page.get("/runs/1").body;
    assert!(shown.contains(&best), "{best} {shown}");
    cluster.restart();
    assert!(Page::of(&cluster).get("/runs/1").body.contains(&best));
}

#[test]
fn a_run_of_silent_workers_says_so_everywhere_and_has_no_end() {
    let (cluster, page) = start();
    let hello = pb::Hello { name: "a`b`c".into(), ..Mock::hello() };
    let mut silent = Mock::join_as(&cluster, hello).unwrap();
    submit_tables(&cluster, 1);
    silent.task();
    let reason = "waiting for a silent worker: a`b`c holds a task";
    let held = cluster.wait_for_run(1, |run| run.detail == reason);
    assert_eq!(held.expected_end_at, None);
    assert!(cluster.ntown("runs --format csv").success().contains(reason));
    for path in ["/", "/runs", "/runs/1"] {
        page.showing(path, reason);
    }
    let _worker = cluster.worker("");
    cluster.wait_for_run(1, |run| run.detail.is_empty() && run.expected_end_at.is_some());
    page.showing("/runs/1", "a`b`c holds a task, and has been silent for");
}

#[test]
fn workers_and_metrics_have_the_facts_of_the_page() {
    let cluster = Cluster::start("--metrics 127.0.0.1:0");
    let _worker = cluster.worker("");
    cluster.submit("1e12");
    let is_told = |worker: &pb::Worker| worker.memory_used.is_some() && worker.busy() > 0.0;
    wait_for("a busy worker", || cluster.workers().pop().filter(is_told));
    let workers = cluster.ntown("workers --format csv").success();
    assert!(workers.contains(",states,memory_used,busy,silent_seconds,task\n"), "{workers}");
    assert!(workers.contains("run 1: n = 1,000,000,000,000"), "{workers}");
    let runs = cluster.ntown("runs --format csv").success();
    assert!(runs.contains(",sites,started_at,ended_at,expected_end_at\n"), "{runs}");
    let metrics = Page::logged(&cluster, "serving metrics").get("/metrics").body;
    for name in ["worker_busy_ratio{worker=\"1\"}", "run_start_time_seconds{run=\"1\"}"] {
        assert!(metrics.contains(&format!("ntown_{name} ")), "{metrics}");
    }
}
