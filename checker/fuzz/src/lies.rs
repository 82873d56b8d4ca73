//! No input may make the checker panic, or accept a claim that brute force refutes.
//!
//! An input that starts with `n` is a whole file. In any other, two bytes choose a false claim, and
//! the rest is its tree. From `checker/`, this writes the seeds and then fuzzes:
//!
//!     mkdir -p fuzz/corpus/lies
//!     SEEDS=fuzz/corpus/lies cargo +nightly fuzz run --sanitizer none lies -- -max_len=2048

#![no_main]

#[path = "../../tests/lies/brute.rs"]
mod brute;
#[path = "../../tests/lies/forge.rs"]
mod forge;

use std::path::Path;
use std::sync::LazyLock;

use brute::{Point, Set, Shape, Truth, ranked_choices};
use forge::{Head, check, lies};
use ntown_check::file::{Certificate, Problem, Statement};
use ntown_check::tree::LISTED;

const MAX_SITES: usize = 12;
const SITES: [&[Point]; 4] = [
    &[[0, 0, 0], [0, 0, 1], [0, 1, 0], [0, 1, 2], [0, 2, 1], [0, 3, 3]],
    &[[0, -7, 2], [0, -1, 0], [0, 0, 5], [0, 2, -3], [0, 3, 3], [0, 9, 4], [0, 9, 5]],
    &[[0, 0, 0], [1, 0, 2], [1, 1, 1], [2, -1, 0], [2, 2, 2], [3, 0, 1]],
    &[[0, 0, 0], [0, 0, 0], [0, 1, 2], [0, 1, 2], [0, 1, 2], [0, 2, 0], [0, 4, 1]],
];

static TRUTHS: LazyLock<Vec<Truth>> = LazyLock::new(|| {
    let sizes = [(Problem::Town, 20), (Problem::City, 20), (Problem::Space, 10)];
    sizes.into_iter().flat_map(|(problem, most)| (1..=most).map(move |n| Truth::find(problem, n))).collect()
});

static LIES: LazyLock<Vec<Head>> = LazyLock::new(|| {
    let on_grid = TRUTHS.iter().flat_map(|truth| lies(truth, 1));
    on_grid.chain(claims_on_sites(|cost, least| cost > least)).collect()
});

/// For each list of sites and each size, the cheapest choice that passes the test.
fn claims_on_sites(is_wanted: fn(i128, i128) -> bool) -> Vec<Head> {
    let mut heads = Vec::new();
    for (decimals, sites) in SITES.into_iter().enumerate() {
        for n in 1..=sites.len() {
            let ranked = ranked_choices(sites, n);
            let found = ranked.iter().find(|(cost, _)| is_wanted(*cost, ranked[0].0));
            heads.extend(found.map(|(_, chosen)| Head::on_sites(sites, chosen, decimals)));
        }
    }
    heads
}

fn write_seeds(folder: &Path) {
    let true_heads = TRUTHS.iter().map(Head::of).chain(claims_on_sites(|cost, least| cost == least));
    let trees_of = |head: &Head| [head.tree(), head.tree_by(Some(1), &[LISTED])];
    let files = true_heads.flat_map(|head| trees_of(&head).map(|tree| head.with(&tree)));
    let numbered = LIES.iter().zip(0u16..);
    let trees = numbered.flat_map(|(lie, index)| trees_of(lie).map(|tree| [&index.to_be_bytes()[..], &tree].concat()));
    for (index, seed) in files.chain(trees).enumerate() {
        std::fs::write(folder.join(format!("seed-{index}")), seed).unwrap();
    }
}

/// Claims too large for brute force get the benefit of the doubt.
fn may_be_true(file: &Certificate, statement: &Statement) -> bool {
    let n = statement.n.0 as usize;
    if let Some(sites) = &file.sites {
        let sites = Set::from_iter(sites.points.iter().map(|site| site.map(|at| at.0)));
        return sites.len() > MAX_SITES || ranked_choices(&sites, n)[0].0 == statement.cost.0;
    }
    let Some(truth) = TRUTHS.iter().find(|truth| truth.problem == statement.problem && truth.n == n) else {
        return true;
    };
    let shapes = str::from_utf8(&file.bytes[statement.sets.clone()]).unwrap();
    truth.bears_out(statement.cost.0, &Vec::from_iter(shapes.split(';').map(Shape::parse)))
}

fn try_input(input: &[u8]) {
    match input {
        [b'n', ..] if check(input).is_ok() => {
            let file = Certificate::read(input.to_vec()).unwrap();
            assert!(file.statements.iter().all(|statement| may_be_true(&file, statement)), "a lie passed");
        }
        [b'n', ..] | [] | [_] => {}
        [high, low, tree @ ..] => {
            let lie = &LIES[usize::from(u16::from_be_bytes([*high, *low])) % LIES.len()];
            assert!(check(&lie.with(tree)).is_err(), "a lie passed: {lie:?}");
        }
    }
}

libfuzzer_sys::fuzz_target!(
    init: if let Some(folder) = std::env::var_os("SEEDS") {
        write_seeds(Path::new(&folder));
    },
    |input: &[u8]| try_input(input)
);
