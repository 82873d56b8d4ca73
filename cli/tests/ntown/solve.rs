//! `ntown solve`: its formats, its mistakes, and its data folder.

use std::process::Stdio;

use rustix::process::Signal;
use serde_json::{Value, json};

use crate::support::{Cluster, command, files_under, ntown, run, undisturbed, wait_until};

#[test]
fn costs_shapes_and_error_columns_equal_the_published_table() {
    let csv = ntown("solve 1..80 --objective both --measures --format csv").success();
    let rows: Vec<Vec<&str>> = csv.lines().skip(1).map(|line| line.split(',').collect()).collect();
    let as_published = |[town, city]: &[Vec<&str>; 2]| {
        [town[0], town[2], town[4], city[3], city[4], town[9], city[10], city[11]].join(",")
    };
    let found: Vec<String> = rows.as_chunks().0.iter().map(as_published).collect();
    assert_eq!(
        found,
        include_str!("../../../solver/tests/data/published.csv")
            .lines()
            .skip(1)
            .collect::<Vec<_>>()
    );

    let first_where = |column: usize, value: &str| {
        rows.iter().find(|row| row[1] == "town" && row[column] == value).map(|row| row[0])
    };
    assert_eq!([first_where(13, "0"), first_where(14, "false")], [Some("72"), Some("35")]);
}

#[test]
fn the_four_formats() {
    let solve = |options: &str| ntown(&format!("solve 3 2 {options}")).success();
    assert_eq!(
        solve("--objective both --format csv"),
        "n,objective,cost,cost_x3,shapes\n2,town,1,3,1\n2,city,2,6,1\n3,town,4,12,2\n3,city,5.666667,17,1\n"
    );
    assert_eq!(
        solve("--objective city").lines().last().unwrap().split_whitespace().collect::<Vec<_>>(),
        ["3", "city", "5", "2/3", "17", "1"]
    );
    assert_eq!(
        [solve("--format bfile"), solve("--format bfile --objective city")],
        ["2 1\n3 4\n", "2 6\n3 17\n"]
    );
    assert_eq!(
        serde_json::from_str::<Value>(&solve("--format json")).unwrap()[1],
        json!({"n": 3, "objective": "town", "cost": "4", "cost_x3": "12", "shapes": 2, "columns": [[2, 1], [3]]})
    );
    let long: Value = serde_json::from_str(&undisturbed("1..500")).unwrap();
    assert_eq!(long[499]["n"], 500);
}

#[test]
fn wrong_calls_name_their_cause() {
    for (arguments, message) in [
        ("solve 0", "sizes start at 1"),
        ("solve -4", "from 1 up"),
        ("solve 9..3", "write 3..9"),
        ("solve 1,200", "two ways"),
        ("solve 200 --method paper", "up to 120, not 200. Use --method branch"),
        ("solve 2e12", "No method reaches further"),
        ("solve 1..1e12", "at most 10,000,000"),
        ("solve 1e12 --objective both --format bfile", "one objective"),
        ("solve 1 1e12 --format bfile", "unbroken range"),
        ("solve 50000 --method dp --memory 16M", "needs --memory"),
        ("solve 5 --threads 0", "--threads"),
        ("solve 5 --up-to 3", "--verify"),
        ("solve 5 --verify --by branch", "another method"),
        ("submit 5 --format csv", "--wait"),
        ("runs --coordinator a:b:c", "is not an address"),
    ] {
        ntown(arguments).fails(2, message);
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    for arguments in [
        "solve 1..99 --format csv",
        "solve 1..99 --format bfile",
        "draw 99 --format points",
        "completions bash",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = command(arguments).stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{arguments}: {output:?}");
    }
}

#[test]
fn results_do_not_depend_on_method_threads_or_memory() {
    for problem in
        ["3000000 --objective both", "1200 --objective both --method dp", "1..58 --method paper"]
    {
        let expected = undisturbed(problem);
        for machine in ["--threads 5", "--threads 2 --memory 16M"] {
            assert!(
                ntown(&format!("solve {problem} {machine} --format json")).success() == expected,
                "{problem} {machine}"
            );
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_solve_fits_itself_into_a_limited_address_space() {
    let script =
        "ulimit -v 250000 && exec \"$0\" solve 1..76 --method paper --threads 2 --format json";
    let mut shell = std::process::Command::new("sh");
    let outcome = run(shell.args(["-c", script, env!("CARGO_BIN_EXE_ntown")]), b"");
    assert!(outcome.success() == undisturbed("1..76"));
}

#[test]
fn verify_says_what_confirmed_which_result() {
    let outcome =
        ntown("solve 1..60 60000 --objective both --verify --up-to 40 --sample 5 --format csv");
    for line in [
        "costs recomputed from shapes: 122 results",
        "confirmed by dp, cost and every shape: 90 results",
        "proven by branch alone: 30 results (left out by --up-to)",
        "proven by branch alone: 2 results (dp stops at n = 50,000)",
    ] {
        assert!(outcome.stderr.contains(line), "{}", outcome.stderr);
    }
    assert_eq!(outcome.success().lines().count(), 123);
}

#[test]
fn the_same_command_continues_after_ctrl_c_and_kill() {
    let folder = Cluster::stopped("");
    let problem = "9000 --method dp";
    let arguments = format!("solve {problem} --data-dir data --threads 2 --format json");
    let wait_for_layers = |count: usize| {
        let mut seen = std::collections::BTreeSet::new();
        wait_until("layers to be stored", || {
            seen.extend(folder.packs());
            seen.len() >= count
        });
    };
    let tasks_kept = |log: &str| -> u64 {
        log.split_once("sizes settled, ").unwrap().1.split(' ').next().unwrap().parse().unwrap()
    };

    let first = folder.spawn(&arguments);
    wait_for_layers(3);
    first.signal(Signal::INT);
    first.finish().fails(1, "the same command continues");
    // Another run in the same folder neither waits for that one nor disturbs it.
    assert_eq!(folder.ntown("solve 9 --data-dir data --format bfile").success(), "9 72\n");

    let second = folder.spawn(&arguments);
    wait_for_layers(folder.packs().len() + 3);
    let kept_once = tasks_kept(&second.log());
    drop(second);

    let third = folder.ntown(&arguments);
    assert!(0 < kept_once && kept_once < tasks_kept(&third.stderr), "{}", third.stderr);
    assert_eq!(third.success(), undisturbed(problem));
    assert!(files_under(&folder.path("data/chunks")).is_empty());
}
