//! `ntown solve`, and the solver alone.

use std::time::Duration;

use ntown_solver::Objective;
use ntown_solver::engine::{Branch, Goal, Unwatched, solve_whole};

use crate::measure::{header, medians, megabytes, peak_bytes, seconds, timed};
use crate::support::{Process, command, ntown, undisturbed};

pub fn solve_seconds(problem: &str) -> f64 {
    timed(|| ntown(&format!("solve {problem} --format csv")).success()).0
}

fn peak_and_output(problem: &str) -> (u64, String) {
    let process = Process::start(&mut command(&format!("solve {problem} --format json")));
    let mut peak = 0;
    while let Some(bytes) = peak_bytes(&process) {
        peak = bytes;
        std::thread::sleep(Duration::from_millis(1));
    }
    (peak, process.finish().success())
}

pub fn solves() {
    header(&["`ntown solve`", "Time", "Memory"]);
    for (problem, rounds) in [
        ("1..80 --objective both", 21),
        ("1e6 --threads 1", 21),
        ("1e8 --threads 1", 7),
        ("1..10000 --threads 2", 3),
        ("3000 --method dp --threads 1", 7),
        ("1..1000 2000 5000 --objective both --method dp", 1),
        ("1..80 --method paper", 3),
    ] {
        let [time] = medians(rounds, || [solve_seconds(problem)]);
        let (peak, output) = peak_and_output(problem);
        assert!(!problem.contains("--method") || output == undisturbed(problem));
        println!("| `{problem}` | {} | {} |", seconds(time), megabytes(peak));
    }
    header(&["One thread", "`town`", "`both`", "Ratio"]);
    for (sizes, rounds) in [("1..2000", 3), ("1e6", 21), ("1e8", 9), ("1000001..1000050", 3)] {
        let time =
            |objective| solve_seconds(&format!("{sizes} --threads 1 --objective {objective}"));
        let [one, both] = medians(rounds, || ["town", "both"].map(time));
        println!("| `{sizes}` | {} | {} | {:.2} |", seconds(one), seconds(both), both / one);
    }
}

pub fn passes() {
    header(&["n", "Tuned", "Plain pass", "No relaxation"]);
    for exponent in 4..=7 {
        let goal = Goal::new(vec![10u64.pow(exponent)], vec![Objective::Town]);
        let expected = solve_whole(&Branch::TUNED, &goal, &mut Unwatched).unwrap();
        let time = |variant: Branch| {
            let (time, found) = timed(|| solve_whole(&variant, &goal, &mut Unwatched).unwrap());
            assert!(found == expected, "{variant:?} disagrees");
            time
        };
        let times = medians(3, || [Branch::TUNED, Branch::PLAIN, Branch::UNRELAXED].map(time));
        println!("| 1e{exponent} | {} |", times.map(seconds).join(" | "));
    }
}

pub fn space() {
    header(&["`ntown solve --dimensions 3 --threads 1`", "Time"]);
    for sizes in ["1..200", "1000", "2000", "5000"] {
        let [time] = medians(3, || [solve_seconds(&format!("{sizes} --dimensions 3 --threads 1"))]);
        println!("| `{sizes}` | {} |", seconds(time));
    }
}
