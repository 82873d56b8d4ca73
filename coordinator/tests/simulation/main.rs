//! The real scheduler, upload checks, record layout and solvers, under random faults and a
//! simulated clock. `NTOWN_SEEDS=17..18` replays one schedule, and a wider range tries more.

mod disk;
mod events;
mod problems;
mod scenarios;
mod script;
mod world;

use std::collections::BTreeMap;

use world::World;

fn seeds() -> std::ops::Range<u64> {
    let Ok(range) = std::env::var("NTOWN_SEEDS") else { return 0..2000 };
    let (first, end) = range.split_once("..").expect("NTOWN_SEEDS is FIRST..END");
    first.parse().unwrap()..end.parse().unwrap()
}

#[test]
fn random_faults_lose_nothing_and_change_no_result() {
    let mut seen = BTreeMap::new();
    for seed in seeds() {
        let outcome = std::panic::catch_unwind(|| World::new(seed).live());
        for (event, count) in outcome.unwrap_or_else(|_| panic!("seed {seed} fails")) {
            *seen.entry(event).or_insert(0) += count;
        }
    }
    println!("{seen:#?}");
    if seeds().count() >= 1000 {
        let every_method = problems::CATALOG.profiles().map(world::finished_by);
        for event in world::NOTABLE.map(String::from).into_iter().chain(every_method) {
            assert!(seen.get(&event).is_some_and(|&count| count >= 10), "too rare: {event}");
        }
    }
}

#[test]
fn a_seed_fixes_its_schedule() {
    for seed in 0..20 {
        assert_eq!(World::new(seed).live(), World::new(seed).live());
    }
}
