//! Prints the tables of docs/performance.md. `cargo bench -p ntown -- SECTION` runs one. Linux only.

mod cluster;
mod laptop;
mod load;
mod measure;
mod scale;
#[allow(dead_code, unused_imports, reason = "the tests use the rest")]
#[path = "../../tests/ntown/support/mod.rs"]
mod support;

/// The name, whether it runs by default, and the work.
const SECTIONS: [(&str, bool, fn()); 7] = [
    ("laptop", true, laptop::solves),
    ("passes", true, laptop::passes),
    ("layers", true, cluster::layers),
    ("speedup", true, cluster::speedup),
    ("connections", true, load::connections),
    ("scale", true, scale::efficiency),
    ("growth", false, cluster::growth),
];

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    // `cargo test --all-targets` starts this too, with no such flag.
    if !arguments.iter().any(|argument| argument == "--bench") {
        return;
    }
    let wanted: Vec<&String> = arguments.iter().filter(|word| !word.starts_with('-')).collect();
    let names = SECTIONS.map(|(name, ..)| name);
    assert!(wanted.iter().all(|word| names.contains(&word.as_str())), "choose from {names:?}");
    for (name, by_default, work) in SECTIONS {
        if wanted.iter().any(|word| *word == name) || wanted.is_empty() && by_default {
            println!("\n## {name}");
            work();
        }
    }
}
