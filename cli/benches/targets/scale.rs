//! Speed-ups on more workers than this machine has cores, by simulation.

use std::io::Write;

use ntown_common::problem::proof::Claims;
use ntown_common::sizes::{Sizes, parse_span};
use ntown_common::spec::{LoadedSpec, method_named};
use ntown_solver::engine::{Unwatched, solve_whole};

use crate::measure::{header, seconds};
use crate::simulation::Simulation;
use crate::sites::sample;
use crate::support::catalog;

pub fn curves() {
    table(&["1e11", "20000 --method dp", "1..90 --method paper"], &[1, 2]);
    let large = ["1..1e6", "1e12", "50000 --method dp", "1..100 --method paper"];
    table(&large, &[1, 16, 1000]);
}

/// Each speed-up is against the first number of workers.
pub fn table(problems: &[&str], workers: &[u32]) {
    let names: Vec<String> = workers.iter().map(|count| format!("{count} worker(s)")).collect();
    header(&["Simulated"].into_iter().chain(names.iter().map(String::as_str)).collect::<Vec<_>>());
    for problem in problems {
        let simulation = Simulation::of(
            problem.strip_prefix("certify ").map_or_else(|| spec_of(problem), proof_of),
        );
        let mut first = None;
        print!("| `{problem}` |");
        for &count in workers {
            let time = simulation.seconds_on(count);
            print!(" {}, {:.2}× |", seconds(time), *first.get_or_insert(time) / time);
            std::io::stdout().flush().unwrap();
        }
        println!();
    }
}

/// The run that proves the results of a problem.
fn proof_of(problem: &str) -> LoadedSpec {
    let spec = spec_of(problem);
    let verifiable = spec.instance.verifiable().unwrap();
    let mut claims = format!("ntown certificate 1\n{}", verifiable.premise().unwrap());
    for leader in
        solve_whole(spec.implementation(), &spec.goal(), &mut Unwatched).unwrap().into_all()
    {
        claims += &(verifiable.claim(&spec.instance.row(leader).unwrap()).unwrap() + "tree 0\n\n");
    }
    let claims = Claims::new((claims + "end\n").into()).unwrap();
    LoadedSpec::new(claims, spec.sizes.clone(), &[], spec.method).unwrap()
}

/// Reads `SIZES`, then perhaps `--method M`, then `--dimensions 3` or `--sites NAME` of a sample.
fn spec_of(problem: &str) -> LoadedSpec {
    let (problem, instance) =
        match (problem.strip_suffix(" --dimensions 3"), problem.split_once(" --sites ")) {
            (Some(rest), _) => (rest, catalog().grid(3).unwrap()),
            (_, Some((rest, name))) => (rest, sample(name) as _),
            _ => (problem, catalog().grid(2).unwrap()),
        };
    let (sizes, method) = problem.split_once(" --method ").unwrap_or((problem, "branch"));
    let sizes = Sizes::new(vec![parse_span(sizes).unwrap()]).unwrap();
    LoadedSpec::new(instance, sizes, &[], method_named(method).unwrap()).unwrap()
}
