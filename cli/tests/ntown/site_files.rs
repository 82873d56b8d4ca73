//! The files in `data/sites`, which are easy to misread, and the options that say what they mean.

use std::fs;

use serde_json::{Value, json};

use crate::support::{Cluster, Outcome, SITES, command, run};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/sites");

fn with_input(arguments: &str, input: &str) -> Outcome {
    run(command(arguments).current_dir(FOLDER), input.as_bytes())
}

fn here(arguments: &str) -> Outcome {
    with_input(arguments, "")
}

/// The first row of JSON, and standard error.
#[track_caller]
fn row_and_notes(arguments: &str, input: &str) -> (Value, String) {
    let outcome = with_input(&format!("{arguments} --format json"), input);
    let notes = outcome.stderr.clone();
    let rows: Value = serde_json::from_str(&outcome.success()).unwrap();
    (rows[0].clone(), notes)
}

#[test]
fn each_file_gives_its_cost_and_says_what_bears_on_it() {
    for (file, cost, note) in [
        ("commented.csv", "1", "warning: line 2: '#n0,0,0' may be commented out"),
        ("xyzt.txt", "1", "warning: line 1: 4 columns of 0 and 1 are read as a matrix"),
        ("xyzt.txt --columns x,y,z,c4", "1", "ignored: 'c4'): 8 points in three dimensions"),
        ("state.csv", "1", "ignored: 'state'"),
        ("state.csv --quiet", "1", "ignored: 'state'"),
        ("state.csv --where state=idle", "2", "2 rows left out by --where"),
        ("tofu.csv", "1", "ignored: 'a', 'b', 'c'"),
        ("rowcol.csv", "1", "x is 'col', y is 'row'"),
        ("latlon.csv", "0.2", "degrees are not lengths"),
        ("easting.csv", "1", "x is 'easting', y is 'northing'"),
        ("posx.csv", "1", "x is 'PosX', y is 'PosY'; ignored: 'Ref', 'Side'"),
        ("nodename.txt", "1", "names are 'NodeName'"),
        ("floats.csv --round 6", "1", "rounded to 6 decimals"),
        ("wafer.txt --marks 1", "1", "11 points"),
        ("display.tsp", "1", "display data: 3 points"),
        ("points.geojson", "1", "degrees are not lengths"),
    ] {
        let (row, notes) = row_and_notes(&format!("solve 2 --sites {file}"), "");
        assert!(row["cost"] == cost && notes.contains(note), "{file}: {row} {notes}");
    }
}

#[test]
fn a_refusal_names_its_remedy() {
    for (file, remedy) in [
        ("thousand.csv", "line 4: '1,000' and '0.5' mix the marks ',' and '.'"),
        ("floats.csv", "--round"),
        ("wafer.txt", "--marks"),
        ("latlon.csv --round 0", "with --round 0: line 3: the site (10, 60) is repeated"),
    ] {
        here(&format!("solve 2 --sites {file}")).fails(1, remedy);
    }
    here("solve 2 --sites state.csv --where state!=down").fails(2, "repeat --where");
    here("solve 2 --where state=idle").fails(2, "--sites");
}

#[test]
fn the_chosen_sites_have_their_own_coordinates_and_names_in_the_order_of_the_file() {
    for (call, field, expected) in [
        ("solve 2 --sites rowcol.csv", "points", json!([[5, 0], [6, 0]])),
        ("solve 2 --sites latlon.csv", "points", json!([[10, 60], [10, 60.2]])),
        ("solve 2 --sites nodename.txt", "names", json!(["n01", "n02"])),
        ("solve 2 --sites points.geojson", "names", json!(["a", "b"])),
        ("solve 2 --sites posx.csv --names ref", "names", json!(["R1", "R2"])),
        ("solve 3 --sites oneline.json", "points", json!([[9, 9], [9, 8], [8, 9]])),
        ("approx 3 --sites oneline.json", "points", json!([[9, 9], [9, 8], [8, 9]])),
    ] {
        assert_eq!(row_and_notes(call, "").0[field], expected, "{call}");
    }
    let export = here("draw 3 --sites oneline.json --format points").success();
    assert!(
        export.ends_with("9,9,1,,true\n3,town,1,9,8,1,,true\n3,town,1,8,9,1,,true\n"),
        "{export}"
    );
}

#[test]
fn check_gives_each_option_to_the_files_that_it_fits() {
    let swapped = "state.csv --x y --y x --where state=idle";
    let export = |format: &str| here(&format!("{format} --sites {swapped}")).success();
    for (sites, choice, cost) in [
        (swapped, "(5,5) (7,5)".into(), "2"),
        (swapped, "x,y\n5,5\n5,7\n".into(), "2"),
        (swapped, export("draw 2 --format points"), "2"),
        (swapped, export("solve 2 --format csv"), "2"),
        (swapped, export("solve 2 --format json"), "2"),
        ("tofu.csv --x a --y b --where y=0", "x,y\n0,0\n1,2\n".into(), "3"),
        ("wafer.txt --marks 1", "1 1\n2 0\n".into(), "2"),
        ("wafer.txt --marks 1", "..11\n".into(), "1"),
        ("wafer.txt --marks 1", "..#.\n.#..\n".into(), "2"),
        ("wafer.txt --marks 1 --x u --y v", "k,u,v\na,1,1\nb,2,0\n".into(), "2"),
        ("floats.csv --round 1", "0.30000000000000004 12.5\n100 3\n".into(), "109.2"),
    ] {
        let (row, notes) = row_and_notes(&format!("check --sites {sites}"), &choice);
        assert_eq!(row["cost"], cost, "{sites}: {choice} {notes}");
    }
    let dead = "host,x,y,state\nn1,1,0,down\nn2,5,5,idle\n";
    with_input("check --sites state.csv --where state=idle", dead).fails(1, "not one of the sites");
    with_input("check --sites state.csv --x typo", dead).fails(1, "--x names 'typo'");
    with_input("check --sites state.csv --marks F", dead).fails(1, "--marks");
}

#[test]
fn names_make_a_host_file() {
    for call in ["solve", "approx"] {
        let idle = "2 --sites state.csv --where state=idle --format names";
        assert_eq!(here(&format!("{call} {idle}")).success(), "n2\nn3\n");
        let odd = "name,x,y\n\"a\nb\",0,0\n-c;\u{1b}[2J,1,0\n";
        let names = with_input(&format!("{call} 2 --sites - --format names"), odd).success();
        assert_eq!(names, "a\\nb\n-c;\\u{1b}[2J\n");
        for (problem, cause) in [
            ("2", "without --sites"),
            ("2 3 --sites state.csv", "give one size"),
            ("2 --sites posx.csv", "with --names"),
            ("2 --sites -", "line 3 has none"),
        ] {
            with_input(&format!("{call} {problem} --format names"), "name,x,y\na,0,0\n,1,1\n")
                .fails(2, cause);
        }
    }
    here("solve 2 --sites state.csv --format names --measures").fails(2, "no room");
    here("approx 2 --sites state.csv --format names --gap").fails(2, "no room");
}

#[test]
fn a_cluster_gives_names_and_flags_those_that_are_not_proven() {
    let cluster = Cluster::start("");
    fs::copy(format!("{FOLDER}/state.csv"), cluster.path("state.csv")).unwrap();
    cluster.submit(&format!("400 --sites {SITES}/cube12.csv --names x"));
    cluster.ntown("pause 1").success();
    cluster.ntown("results 1 --format names").fails(1, "--unproven");
    let so_far = cluster.ntown("results 1 --format names --unproven");
    assert!(so_far.stderr.contains("NOT PROVEN"), "{}", so_far.stderr);
    assert_eq!(so_far.success().lines().count(), 400);

    let _worker = cluster.worker("");
    let submit = "submit 2 --sites state.csv --where state=idle --wait --format names";
    assert_eq!(cluster.ntown(submit).success(), "n2\nn3\n");
    let proven = cluster.ntown("results 2 --format names");
    assert_eq!(proven.stderr, "");
    assert_eq!(proven.success(), "n2\nn3\n");
}
