//! Tables that grow, and where and how they are printed.

use std::fs;

use crate::support::{Cluster, command, ntown, run, undisturbed};

#[test]
fn a_folder_is_reused_for_the_same_problem_and_method_only() {
    let folder = Cluster::stopped("");
    for (problem, reused) in [
        ("1..30 40 --objective both", None),
        ("1..31 --objective both", Some("30 of 31")),
        ("20..45 --objective city", Some("13 of 26")),
        ("2..29", Some("28 of 28")),
        ("20..45", Some("13 of 26")),
        ("20..46 --objective both", Some("13 of 27")),
        ("1..9 --method dp", None),
        ("1..9 --dimensions 3", None),
    ] {
        let outcome = folder.ntown(&format!("solve {problem} --data-dir data --format json"));
        let said = outcome.stderr.split_once("reusing ").and_then(|it| it.1.split(" sizes").next());
        assert_eq!(said, reused, "{problem}");
        assert_eq!(outcome.success(), undisturbed(problem));
    }
    let drawn = folder.ntown("draw 45..47 --data-dir data");
    assert!(drawn.stderr.contains("reusing 2 of 3 sizes"), "{}", drawn.stderr);
    assert_eq!(drawn.success(), ntown("draw 45..47").success());
}

#[test]
fn an_unfinished_run_is_reused_and_verification_reuses_nothing() {
    let mut cluster = Cluster::start("");
    let worker = cluster.worker("");
    cluster.wait_for_run(cluster.submit("1..20 --method dp"), |run| run.settled == 20);
    cluster.wait_for_run(cluster.submit("1..20 1e12"), |run| run.settled == 20);
    assert_eq!(
        cluster.ntown("results 2 3, 5 .. 6 --format csv").success(),
        ntown("solve 3 5 6 --format csv").success()
    );
    cluster.ntown("results 2 21").fails(1, "does not have all of that");
    cluster.ntown("pause 2").success();
    drop(worker);
    cluster.kill();
    let outcome = cluster.ntown("solve 1..20 --data-dir data --verify");
    assert_eq!(outcome.stderr.matches("reusing 20 of 20").count(), 1, "{}", outcome.stderr);
    cluster.restart();
    let reused = cluster.status(3);
    let second = cluster.status(4);
    assert!(reused.tasks_done == 0 && second.tasks_done > 0 && second.name == "verification");
}

#[test]
fn a_file_gets_whole_output_in_the_format_of_its_name() {
    let folder = Cluster::stopped("");
    for call in ["solve 1..9", "approx 9"] {
        assert_eq!(folder.ntown(&format!("{call} -o out.csv")).success(), "");
        assert_eq!(
            fs::read_to_string(folder.path("out.csv")).unwrap(),
            ntown(&format!("{call} --format csv")).success()
        );
    }
    folder.ntown("solve 1e12 -o missing/out.csv").fails(1, "cannot write missing/out.csv");
    folder.ntown("draw 12 --objective both -o 12.tex").success();
    let tikz = fs::read_to_string(folder.path("12.tex")).unwrap();
    assert!(tikz.contains("{$n = 12$}") && tikz.ends_with("\\end{tikzpicture}\n"), "{tikz}");
}

#[test]
fn tables_for_people_fit_eighty_columns() {
    let checked = run(&mut command("check"), b".#.\n###\n.#.\n").success();
    let measured = ntown("solve 79..80 1e6 --objective both --measures").success();
    assert!(checked.lines().count() == 3 && measured.contains("extends_previous"));
    for line in checked.lines().chain(measured.lines()) {
        assert!(line.chars().count() <= 80, "{line}");
    }
}

#[test]
fn every_command_has_a_man_page() {
    let folder = Cluster::stopped("");
    folder.ntown("man pages").success();
    let page = |name: &str| fs::read_to_string(folder.path(&format!("pages/{name}.1"))).unwrap();
    assert!(page("ntown").contains("ntown\\-solve(1)"));
    assert!(
        page("ntown-solve").contains("\\-\\-time\\-limit")
            && page("ntown-solve").contains(".SH EXAMPLES")
    );
}
