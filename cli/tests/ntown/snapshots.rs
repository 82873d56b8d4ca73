//! Tables and pictures, compared byte for byte with the reviewed files in `tests/data/snapshots`.
//!
//! After a change that is meant, run this test with `NTOWN_UPDATE_SNAPSHOTS=1`. Then read every
//! table and look at every picture that has changed: a snapshot is only as right as its review.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use crate::support::{SITES, command, run};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/snapshots");
const UPDATE: &str = "NTOWN_UPDATE_SNAPSHOTS";

/// An optimal town, but not an optimal city.
const SHAPE: &str = "###\n###\n###\n##.\n";

/// Five sites of `mesh12.csv` that are not the best five.
const ALLOCATION: &str = "0,0\n0,1\n0,4\n1,1\n2,4\n";

/// Sites with decimals, and with names that each format must escape in its own way.
const NODES: &str = "name,x,y\n\
    R&D <1>,0.5,0\n\
    far,9,7.25\n\
    a;b_50%,2,1.5\n\
    =Zürich,3.25,0.5\n\
    \"Hall \"\"B\"\", west\",1,3\n\
    edge,7.5,1\n";

/// Four sites so close that they need a detail.
const HAMLET: &str = "name,x,y\n\
    Mill,1.5,2.75\n\
    Church,2.25,3.5\n\
    School,3,2.5\n\
    Inn,2.5,1.25\n\
    Farm,0.5,12.25\n\
    Lighthouse,1250.5,409.75\n\
    Quarry,-7.5,8.125\n";

/// Named sites in space.
const RACKS: &str = "host,x,y,z\n\
    n0,0,0,0\n\
    n1,1,0,0\n\
    n2,3,2,0\n\
    n3,0,1,1\n\
    n4,1,0,1\n\
    n5,1,1,1\n\
    n6,3,0,2\n\
    n7,0,2,2\n";

/// Each snapshot's file, the arguments that make it, and their standard input.
const SNAPSHOTS: &[(&str, &str, &str)] = &[
    ("plane-table.txt", "solve 1..12 72 --objective both --shapes", ""),
    ("plane-measures.txt", "solve 20..22 79..80 1e6 --objective both --measures", ""),
    ("plane.csv", "solve 1..21 72 --objective both --shapes --measures --format csv", ""),
    ("plane.json", "solve 2..3 11 --objective both --measures --format json", ""),
    ("plane-town-bfile.txt", "solve 1..20 --format bfile", ""),
    ("plane-city-bfile.txt", "solve 1..20 --objective city --format bfile", ""),
    ("plane-check.txt", "check", SHAPE),
    ("plane-check.json", "check --format json", SHAPE),
    ("plane-approx.txt", "approx 12 21 72 --objective both --gap", ""),
    ("plane-approx.csv", "approx 12 21 --gap --shapes --format csv", ""),
    ("plane-draw.txt", "draw 1..12", ""),
    ("plane-axes.txt", "draw 5 12 72 --objective both --axes", ""),
    ("plane-points.csv", "draw 3 6 --objective both --format points", ""),
    ("plane-draw.svg", "draw 2..12 --format svg", ""),
    ("plane-axes.svg", "draw 12 72 --objective both --axes --format svg", ""),
    ("plane-continuous.svg", "draw 80 --continuous --format svg", ""),
    ("plane-outline.svg", "draw 1e6 --continuous --axes --format svg", ""),
    ("plane-draw.tex", "draw 3 11 --objective both --axes --format tikz", ""),
    ("plane-continuous.tex", "draw 21 --objective city --continuous --format tikz", ""),
    ("plane-plot.svg", "plot 1..80", ""),
    ("plane-residuals.svg", "plot 10 100 1e3 1e4 --objective town --kind residuals", ""),
    ("space-table.txt", "solve 1..12 27 --dimensions 3 --shapes --measures", ""),
    ("space.csv", "solve 1..20 81 --dimensions 3 --shapes --measures --format csv", ""),
    ("space.json", "solve 7..8 --dimensions 3 --measures --format json", ""),
    ("space-bfile.txt", "solve 1..20 --dimensions 3 --format bfile", ""),
    ("space-draw.txt", "draw 7 33 --dimensions 3", ""),
    ("space-points.csv", "draw 7 --dimensions 3 --format points", ""),
    ("space-draw.svg", "draw 7 27 81 --dimensions 3 --format svg", ""),
    ("space-draw.tex", "draw 12 --dimensions 3 --format tikz", ""),
    ("space-plot.svg", "plot 1..40 --dimensions 3", ""),
    ("sites-table.txt", "solve 3 5 8 --sites mesh12.csv --shapes", ""),
    ("sites-named.txt", "solve 4 --sites -", NODES),
    ("sites.csv", "solve 1..4 --sites - --shapes --format csv", NODES),
    ("sites.json", "solve 4 --sites - --format json", NODES),
    ("sites-bfile.txt", "solve 1..13 --sites mesh12.csv --format bfile", ""),
    ("sites-names.txt", "solve 4 --sites - --format names", NODES),
    ("sites-check.txt", "check --sites mesh12.csv", ALLOCATION),
    ("sites-approx.txt", "approx 13 21 34 --sites mesh12.csv --gap", ""),
    ("sites-draw.txt", "draw 13 --sites mesh12.csv", ""),
    ("sites-points.csv", "draw 4 --sites - --format points", NODES),
    ("sites-draw.svg", "draw 13 --sites mesh12.csv --format svg", ""),
    ("sites-named.svg", "draw 4 --sites - --format svg", NODES),
    ("sites-named.tex", "draw 4 --sites - --format tikz", NODES),
    ("sites-detail.svg", "draw 4 --sites - --format svg", HAMLET),
    ("sites-detail.tex", "draw 4 --sites - --format tikz", HAMLET),
    ("sites-space-table.txt", "solve 4 --sites -", RACKS),
    ("sites-space-draw.txt", "draw 4 --sites -", RACKS),
    ("sites-space-draw.svg", "draw 4 --sites - --format svg", RACKS),
];

/// The first line in which two texts differ, counted from 1, with both versions of it.
fn first_difference(kept: &str, printed: &str) -> Option<String> {
    let show = |line: Option<&str>| line.map_or("the end".into(), |line| format!("{line:?}"));
    let mut kept = kept.split_inclusive('\n');
    let mut printed = printed.split_inclusive('\n');
    (1..)
        .map(|number| (number, kept.next(), printed.next()))
        .take_while(|(_, kept, printed)| kept.is_some() || printed.is_some())
        .find(|(_, kept, printed)| kept != printed)
        .map(|(number, kept, printed)| {
            format!("line {number}\n  kept:    {}\n  printed: {}", show(kept), show(printed))
        })
}

#[test]
fn tables_and_pictures_match_their_snapshots() {
    let should_update = std::env::var_os(UPDATE).is_some_and(|value| value == "1");
    let mut failures = Vec::new();
    for (name, arguments, input) in SNAPSHOTS {
        let outcome = run(command(arguments).current_dir(SITES), input.as_bytes());
        assert_eq!(outcome.code, Some(0), "`ntown {arguments}` failed: {}", outcome.stderr);
        let path = Path::new(FOLDER).join(name);
        if should_update {
            fs::write(&path, &outcome.stdout).unwrap();
        }
        let failure = match fs::read_to_string(&path) {
            Ok(kept) => first_difference(&kept, &outcome.stdout).map(|difference| {
                format!("`ntown {arguments}` differs from {name} in {difference}")
            }),
            Err(error) => Some(format!("cannot read {name} for `ntown {arguments}`: {error}")),
        };
        failures.extend(failure);
    }
    assert!(
        failures.is_empty(),
        "{}\nIf that is meant, run this test with {UPDATE}=1, and review the files that change.",
        failures.join("\n")
    );
}

#[test]
fn each_file_is_made_by_one_command() {
    let names: BTreeSet<&str> = SNAPSHOTS.iter().map(|(name, ..)| *name).collect();
    assert_eq!(names.len(), SNAPSHOTS.len(), "two commands have the same file");
    let strays: Vec<String> = fs::read_dir(FOLDER)
        .unwrap()
        .map(|entry| entry.unwrap().file_name().to_string_lossy().into_owned())
        .filter(|name| !names.contains(name.as_str()))
        .collect();
    assert!(strays.is_empty(), "no command makes these snapshots, so remove them: {strays:?}");
}
