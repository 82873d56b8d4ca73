//! Tries to make the checker accept a lie. Nothing here uses ntown's solver or prover.
//!
//! `.ci/test-mutants` shows that these tests notice unsound changes to the checker.

mod brute;
mod chains;
mod claims;
mod command;
mod files;
mod forge;
mod kernel;
mod trees;

use std::collections::BTreeSet;

use brute::{Set, Truth};
use fastrand::Rng;
use ntown_check::file::Problem;

/// All sizes up to these, the small ones first so that a fault shows early and in a small case.
fn truths(most_in_plane: usize, most_in_space: usize) -> impl Iterator<Item = Truth> {
    let problems = [(Problem::Town, most_in_plane), (Problem::City, most_in_plane), (Problem::Space, most_in_space)];
    let of_size = move |n| problems.into_iter().filter(move |&(_, most)| n <= most).map(move |it| Truth::find(it.0, n));
    (1..=most_in_plane.max(most_in_space)).flat_map(of_size)
}

/// A few sites in any order. Narrow ranges give ties and shared lines, and wide ones uneven gaps.
/// In a third of the lists, sites share places.
fn random_sites(random: &mut Rng) -> Set {
    let reach = random.choice([1, 2, 4, 30, 100_000]).unwrap();
    let depth = if random.bool() { reach } else { 0 };
    let count = random.usize(1..=10);
    let site = |_| [depth, reach, reach].map(|reach| random.i64(-reach..=reach));
    let mut sites = Set::from_iter(BTreeSet::from_iter((0..count).map(site)));
    if random.u8(..3) == 0 {
        sites.truncate(6);
        (0..random.usize(1..=4)).for_each(|_| sites.push(sites[random.usize(..sites.len())]));
    }
    random.shuffle(&mut sites);
    sites
}

/// Changes, adds or removes one byte.
fn altered(bytes: &[u8], random: &mut Rng) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    let at = random.usize(..bytes.len());
    match random.u8(..5) {
        0 => bytes[at] ^= 1 << random.u8(..8),
        1 => bytes[at] = random.u8(..9),
        2 => bytes[at] = bytes[at].wrapping_add(1),
        3 => bytes.insert(at, random.u8(..9)),
        _ => drop(bytes.remove(at)),
    }
    bytes
}

#[track_caller]
fn assert_refused(bytes: &[u8], cause: &str) {
    let outcome = forge::check(bytes);
    let is_refused = outcome.as_ref().is_err_and(|refusal| refusal.contains(cause));
    assert!(is_refused, "expected {cause:?}, got {outcome:?} for {:?}", String::from_utf8_lossy(bytes));
}
