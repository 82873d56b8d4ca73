//! Sites with `--wrap` and `--allow-repeats`.

use std::fs;

use ntown_common::pb::{self, sites_client::SitesClient};
use serde_json::json;

use super::{assert_unproven, on, rows};
use crate::support::{Cluster, SITES, block_on, ntown, run};

const TORUS: &str = include_str!("../../data/sites/torus.txt");
const ROUTER: &str = include_str!("../../data/sites/shared-router.csv");
/// Three nodes at x = 0 and two at x = 7, out of order.
const NODES: &str = "host,x,y\nc,0,0\nb,0,0\nm,3,0\nq,7,0\na,0,0\np,7,0\n";

fn cost(sites: &str, arguments: &str) -> String {
    let found = rows(&on(sites, &format!("{arguments} --format json")).success());
    found[0]["cost"].as_str().unwrap().into()
}

#[test]
fn distances_go_the_shorter_way_round() {
    assert_eq!(cost(TORUS, "solve 4"), "21");
    for call in ["solve 4", "solve 4 --verify", "approx 4"] {
        assert_eq!(cost(TORUS, &format!("{call} --wrap 8,0")), "8", "{call}");
    }
    assert_eq!(cost(TORUS, "solve 4 --wrap 8.25,0"), "9");
    assert_eq!(cost("x,y,z\n0,0,4\n7,0,4\n", "solve 2 --wrap 8,8,8"), "1");
    assert!(on(TORUS, "solve 4 --wrap 8,0").stderr.contains("6 points, x wraps at 8\n"));
}

#[test]
fn sites_share_a_place_only_if_asked_and_names_break_ties() {
    on(ROUTER, "solve 2").fails(1, "from line 2. If sites may share a place, pass --allow-repeats");
    assert_eq!(cost(ROUTER, "solve 2 --allow-repeats"), "0");
    let names = |call: &str| on(NODES, &format!("{call} --allow-repeats --format names")).success();
    assert_eq!(names("solve 2"), "b\na\n");
    assert_eq!(names("solve 4 --wrap 8,0 --verify"), "c\nb\na\np\n");
}

#[test]
fn what_does_not_fit_the_wiring_is_refused_with_the_cause() {
    for (arguments, cause) in [
        ("solve 4 --wrap 8", "--wrap needs 2 periods, for x and y, and has 1"),
        ("solve 4 --wrap 8,8,8", "and has 3"),
        ("solve 4 --wrap -8,0", "cannot be negative"),
        ("solve 4 --wrap 8x8", "write a period for each axis"),
        ("solve 4 --wrap 1e30,0", "too long"),
        ("solve 4 --wrap 8,0 --method dp", "neither wrapped axes nor repeats"),
        ("solve 4 --allow-repeats --method dp", "neither wrapped axes nor repeats"),
        ("certify 4 --wrap 8,0 -o never.cert", "no rule for rings"),
        ("solve 4 --wrap 8,0 --verify --by certificate", "no rule for rings"),
    ] {
        on(TORUS, arguments).fails(2, cause);
    }
    on(TORUS, "solve 4 --wrap 7,0").fails(1, "line 2: x = 7 is a whole period of 7 or more from");
    on(TORUS, "solve 4 --wrap 9e18,0").fails(1, "--wrap takes periods of up to");
    ntown("solve 4 --wrap 8,0").fails(2, "--sites");
    ntown("solve 4 --allow-repeats").fails(2, "--sites");
    for (wiring, limit) in
        [("--wrap 8,0", "no wrapped axes"), ("--allow-repeats", "--by certificate")]
    {
        let report = on(TORUS, &format!("solve 4 --verify {wiring}")).stderr;
        assert!(report.contains(limit), "{report}");
    }
}

#[test]
fn check_takes_a_place_as_often_as_it_has_sites() {
    let folder = Cluster::stopped("");
    fs::write(folder.path("nodes.csv"), NODES).unwrap();
    let call = "check --sites nodes.csv --wrap 8,0 --allow-repeats --format json";
    let check = |choice: &str| run(&mut folder.command(call), choice.as_bytes());
    let scored = &rows(&check("7,0\n0,0\n7,0\n").success())[0];
    assert_eq!(["cost", "optimum"].map(|name| &scored[name]), ["2", "0"]);
    check("7,0\n7,0\n7,0\n").fails(1, "line 3: the point (7, 0) is chosen more often than the 2");
}

#[test]
fn pictures_show_the_seams_and_how_many_sites_are_taken() {
    let draw = |format: &str| {
        on(NODES, &format!("draw 4 --wrap 8,0 --allow-repeats --format {format}")).success()
    };
    let text = draw("text");
    assert!(
        text.starts_with("n = 4 of 6 sites, cost 3, x wraps at 8\n┊█3    ··      ▒1┊\n"),
        "{text}"
    );
    assert!(draw("svg").contains("1 of 2 sites here are taken"));
    for picture in [draw("svg"), draw("tikz")] {
        for phrase in ["x wraps at 8", "opposite edges meet", "number taken"] {
            assert!(picture.contains(phrase), "{picture}");
        }
    }
}

#[test]
fn a_data_folder_tells_one_wiring_from_another() {
    let folder = Cluster::stopped("");
    fs::write(folder.path("torus.txt"), TORUS).unwrap();
    for (wrap, cost) in [("0,0", 21), ("8,0", 8), ("9,0", 12), ("0,0", 21)] {
        let options = format!("4 --sites torus.txt --wrap {wrap} --data-dir data");
        let solved = folder.ntown(&format!("solve {options} --format bfile")).success();
        assert_eq!(solved, format!("4 {cost}\n"));
        assert!(
            folder.ntown(&format!("draw {options}")).success().contains(&format!("cost {cost}"))
        );
    }
}

#[test]
fn wired_runs_outlast_the_coordinator() {
    let mut cluster = Cluster::start("--task-seconds 0.01");
    fs::write(cluster.path("nodes.csv"), NODES).unwrap();
    let problems = [
        format!("1..16 32 --sites {SITES}/torus16.csv --wrap 16,16"),
        format!("1..6 --sites {} --wrap 8,0 --allow-repeats", cluster.path("nodes.csv").display()),
    ];
    let runs = problems.each_ref().map(|problem| cluster.submit(problem));
    let _worker = cluster.worker("");
    cluster.wait_for_run(runs[0], |run| run.settled > 0);
    cluster.restart();
    for (run, problem) in runs.into_iter().zip(&problems) {
        cluster.assert_ends_right(run, problem);
    }
    let found = rows(&cluster.ntown("results 1 --format json").success());
    assert_eq!([&found[15]["cost"], &found[16]["cost"]], ["330", "2007"]);
    assert!(cluster.ntown("runs").success().contains("of 6 sites wrapped at 8,0 with repeats"));
}

#[test]
fn wiring_comes_only_in_a_field_that_older_coordinators_do_not_see() {
    let cluster = Cluster::start("");
    let _worker = cluster.worker("");
    let info =
        pb::SitesInfo { count: 3, periods: vec![8, 0], allows_repeats: true, ..Default::default() };
    let sizes = vec![pb::SizeRange { first: 1, last: 1 }];
    let spec = Some(pb::RunSpec { sizes, sites: Some(info), ..Default::default() });
    let submit = |extended_spec, wired_spec| {
        let request = Some(pb::SubmitRequest { extended_spec, wired_spec, ..Default::default() });
        let site = |(x, name): (i64, &str)| pb::Site { x, name: name.into(), ..Default::default() };
        let sites = [(0, "b"), (0, "a"), (7, "c")].map(site).into();
        let pieces = tokio_stream::iter([pb::SubmitSitesRequest { request, sites }]);
        block_on(SitesClient::new(cluster.connection()).submit(pieces))
    };
    assert!(submit(spec.clone(), None).unwrap_err().message().contains("go into wired_spec"));
    assert!(submit(spec.clone(), spec.clone()).unwrap_err().message().contains("wired_spec alone"));
    submit(None, spec).unwrap();
    cluster.ntown("watch 1").success();
    assert_eq!(rows(&cluster.ntown("results 1 --format json").success())[0]["names"], json!(["a"]));
}

#[test]
fn a_time_limit_on_a_hopeless_ring_gives_a_set_and_a_bound() {
    let problem = format!("2500 --sites {SITES}/scatter10k.csv --wrap 1e6,1e6");
    let limited = ntown(&format!("solve {problem} --time-limit 0.5 --threads 1 --format json"));
    assert_unproven(&rows(&limited.success())[0]);
}
