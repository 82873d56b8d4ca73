//! What the command prints, and how it exits.

use std::process::Command;

use ntown_check::file::Problem::{City, Space, Town};
use tempfile::NamedTempFile;

use crate::brute::Truth;
use crate::forge::{Head, lies};

const CHECKER: &str = env!("CARGO_BIN_EXE_ntown-check");

#[derive(Debug)]
struct Outcome {
    status: Option<i32>,
    output: String,
    errors: String,
}

impl Outcome {
    fn of(command: &mut Command) -> Outcome {
        let ended = command.output().unwrap();
        let [output, errors] = [ended.stdout, ended.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Outcome { status: ended.status.code(), output, errors }
    }

    #[track_caller]
    fn assert_fails(&self, status: i32, start: &str) {
        assert_eq!((self.status, &*self.output), (Some(status), ""), "{self:?}");
        assert!(self.errors.starts_with(start) && !self.errors.contains("PROVED"), "{self:?}");
    }
}

fn saved(head: &Head) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, head.with(&head.tree())).unwrap();
    file
}

fn run(head: &Head, options: &[&str]) -> Outcome {
    Outcome::of(Command::new(CHECKER).arg(saved(head).path()).args(options))
}

#[test]
fn the_verdict_says_what_is_proved() {
    let sites = [[0, 0, 0], [0, 5, -10], [0, 90, 0]];
    for (head, verdict) in [
        (
            Head::of(&Truth::find(Town, 3)),
            "3 points of the plane grid cost at least 4, and the optimal shapes are exactly the 2 listed",
        ),
        (Head::of(&Truth::find(City, 4)), "4 unit squares of the plane grid cost at least 32/3,"),
        (Head::of(&Truth::find(Space, 8)), "8 points of the grid in space cost at least 48,"),
        (Head::on_sites(&sites, &sites[..2], 1), "2 of the 3 sites cost at least 1.5,"),
    ] {
        let outcome = run(&head, &[]);
        assert_eq!((outcome.status, &*outcome.errors), (Some(0), ""));
        assert!(outcome.output.starts_with(&format!("PROVED: any {verdict}")), "{outcome:?}");
        assert!(outcome.output.contains("NOT proved"), "{outcome:?}");
    }
}

#[test]
fn a_lie_fails_whole_and_in_some_part_and_no_part_says_proved() {
    let truth = Truth::find(Town, 11);
    let lie = lies(&truth, 0).remove(0);
    run(&lie, &[]).assert_fails(1, "REFUSED");
    for (head, is_true) in [(Head::of(&truth), true), (lie, false)] {
        let outcomes = Vec::from_iter((1..=30).map(|part| run(&head, &["--part", &format!("{part}/30")])));
        assert_eq!(outcomes.iter().all(|outcome| outcome.status == Some(0)), is_true);
        for outcome in outcomes {
            match outcome.status {
                Some(0) => assert!(outcome.output.contains("NOTHING") && !outcome.output.contains("PROVED")),
                _ => outcome.assert_fails(1, "REFUSED"),
            }
        }
    }
}

#[test]
fn a_wrong_call_proves_nothing() {
    let head = Head::of(&Truth::find(Town, 2));
    let wrong_parts = ["--part", "--part 1", "--part 0/1", "--part 2/1", "--part 0/0"];
    for options in wrong_parts.into_iter().chain(["--threads 0", "--threads 1025", "--help", "another-file"]) {
        run(&head, &Vec::from_iter(options.split(' '))).assert_fails(2, "Usage");
    }
    Outcome::of(&mut Command::new(CHECKER)).assert_fails(2, "Usage");
    let help = Outcome::of(Command::new(CHECKER).arg("--help"));
    assert!(help.status == Some(0) && help.output.starts_with("Usage"), "{help:?}");
}

#[test]
fn what_is_no_file_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    Outcome::of(Command::new(CHECKER).arg(folder.path())).assert_fails(1, "REFUSED: that is no ordinary file");
    Outcome::of(Command::new(CHECKER).arg(folder.path().join("absent"))).assert_fails(1, "REFUSED: cannot read");
}

#[test]
#[cfg(target_os = "linux")]
fn a_tiny_file_with_a_huge_size_takes_little_memory() {
    for head in ["town 1000000000000 0\n1\n", "city 1000000000000 0\n1000000000000\n", "space 1000000000 0\n1/1\n"] {
        let file = saved(&Head(head.into()));
        let within_50_megabytes = r#"ulimit -v 50000 && exec "$0" "$1" --threads 1"#;
        let outcome = Outcome::of(Command::new("sh").args(["-c", within_50_megabytes, CHECKER]).arg(file.path()));
        outcome.assert_fails(1, "REFUSED: in the claim");
    }
}
