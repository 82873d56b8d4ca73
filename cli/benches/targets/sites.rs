//! The best n of the sample sites.

use std::fs;
use std::sync::Arc;

use ntown_common::pb;
use ntown_common::site_list::GivenSites;
use serde_json::Value;

use crate::measure::{header, medians, seconds, timed};
use crate::support::{SITES, ntown};

const SAMPLES: [(&str, u64); 10] = [
    ("mesh12", 21),
    ("mesh32", 64),
    ("mesh64", 64),
    ("mesh64", 256),
    ("mesh128", 1000),
    ("scatter10k", 2500),
    ("cube12", 64),
    ("cube12", 256),
    ("scatter3d", 100),
    ("cube24", 64),
];

pub fn sample(name: &str) -> Arc<GivenSites> {
    let text = fs::read_to_string(format!("{SITES}/{name}.csv")).unwrap();
    let site = |line: &str| {
        let mut numbers = line.split(',').map(|it| it.parse().unwrap());
        let [x, y, z] = [(); 3].map(|()| numbers.next().unwrap_or(0));
        pb::Site { x, y, z, ..Default::default() }
    };
    let dimensions = if text.starts_with("x,y,z") { 3 } else { 2 };
    GivenSites::new(text.lines().skip(1).map(site).collect(), dimensions, &Default::default())
        .unwrap()
}

fn row(call: &str) -> Value {
    serde_json::from_str::<Value>(&ntown(&format!("{call} --format json")).success()).unwrap()[0]
        .take()
}

fn reference(name: &str, n: u64) -> u64 {
    let all = fs::read_to_string(format!("{SITES}.csv")).unwrap();
    all.lines()
        .find_map(|line| line.strip_prefix(&format!("{name}.csv,{n},")))
        .unwrap()
        .parse()
        .unwrap()
}

pub fn solves() {
    header(&["Sites", "n", "Options", "Cost", "Time"]);
    let measure = |name: &str, file: &str, n: u64, options: &str, cost: u64| {
        let time = || {
            let (time, found) = timed(|| row(&format!("solve {n} --sites {file} {options}")));
            assert_eq!(found["cost"], cost.to_string());
            [time]
        };
        println!("| {name} | {n} | `{options}` | {cost} | {} |", seconds(medians(3, time)[0]));
    };
    let by_dp = [(("mesh32", 64), "--method dp --threads 2")];
    for ((name, n), options) in
        SAMPLES.map(|sample| (sample, "--threads 1")).into_iter().chain(by_dp)
    {
        measure(name, &format!("{SITES}/{name}.csv"), n, options, reference(name, n));
    }
    for line in fs::read_to_string(format!("{SITES}/../wrapped.csv")).unwrap().lines().skip(1) {
        let [file, periods, rest] = line.split('"').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let (n, cost) = rest[1..].split_once(',').unwrap();
        let file = file.trim_end_matches(',');
        let options = format!("--wrap {periods} --threads 1");
        measure(
            file,
            &format!("{SITES}/{file}"),
            n.parse().unwrap(),
            &options,
            cost.parse().unwrap(),
        );
    }
    let full = tempfile::NamedTempFile::new().unwrap();
    fs::write(&full, ("#".repeat(1000) + "\n").repeat(1000)).unwrap();
    let town = row("solve 100")["cost"].as_str().unwrap().parse().unwrap();
    measure("A full 1,000 × 1,000 grid", full.path().to_str().unwrap(), 100, "--threads 2", town);
}

pub fn heuristic() {
    header(&["Sites", "n", "Above the optimum", "Time"]);
    for (name, n) in SAMPLES {
        let (time, found) = timed(|| row(&format!("approx {n} --sites {SITES}/{name}.csv")));
        let ratio =
            found["cost"].as_str().unwrap().parse::<f64>().unwrap() / reference(name, n) as f64;
        println!("| {name} | {n} | {:.2} % | {} |", 100.0 * (ratio - 1.0), seconds(time));
    }
}
