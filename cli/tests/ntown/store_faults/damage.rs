//! Damage at every block of a store: it opens with everything, or is refused untouched and salvaged.

use std::fs;
use std::path::Path;

use ntown_common::pb::RunState;

use super::contents;
use super::sample::{PROBLEMS, Sample, listens, told};
use crate::support::{Cluster, Process};

const BLOCK: usize = 4096;

#[derive(Clone, Copy, Debug)]
enum Damage {
    Zeroed,
    Flipped,
    CutShort,
}

impl Damage {
    fn to_block(self, block: usize, bytes: &[u8]) -> Vec<u8> {
        let mut bytes = bytes.to_vec();
        let start = block * BLOCK;
        let end = bytes.len().min(start + BLOCK);
        match self {
            Damage::Zeroed => bytes[start..end].fill(0),
            Damage::Flipped => bytes[start + (end - start).min(40) / 2] ^= 0x10,
            Damage::CutShort => bytes.truncate(start),
        }
        bytes
    }
}

/// Whether the coordinator starts. If it does not, it has left the folder as it was.
fn opens(cluster: &mut Cluster) -> bool {
    let before = contents(&cluster.path("data"));
    let coordinator = Process::start(&mut cluster.coordinator_command());
    if listens(&coordinator) {
        cluster.coordinator = Some(coordinator);
        return true;
    }
    coordinator.finish().fails(1, "`ntown salvage data NEW`");
    assert!(contents(&cluster.path("data")) == before);
    false
}

/// Starts a coordinator on what is salvaged, and returns the report.
fn salvage(cluster: &mut Cluster) -> String {
    fs::rename(cluster.path("data"), cluster.path("old")).unwrap();
    let before = contents(&cluster.path("old"));
    let report = cluster.ntown("salvage old data").success();
    assert!(contents(&cluster.path("old")) == before);
    cluster.restart();
    report
}

/// Every run is as it was told, or the report says what it lacks. Returns how many are whole.
fn assert_honest(sample: &Sample, cluster: &Cluster, report: &str) -> usize {
    let now = told(cluster);
    let is_warned = report.contains("latest changes may be gone");
    for old in &sample.told {
        let line = report.lines().find(|line| line.starts_with(&format!("run {}:", old.id)));
        match now.iter().find(|run| run.id == old.id) {
            Some(run) if run.settled == old.settled => assert_eq!(run.results, old.results),
            Some(run) => {
                assert_ne!(run.state, RunState::Finished);
                assert!(is_warned || line.unwrap().contains("are gone"), "{report}");
            }
            None => assert!(report.contains(": gone"), "{report}"),
        }
    }
    assert!(cluster.submit("2") > PROBLEMS.len() as u64, "{report}");
    sample.told.iter().filter(|run| now.contains(run)).count()
}

fn sweep(damage: Damage, wanted: impl Fn(&[u8]) -> bool) {
    let sample = Sample::small();
    let mut refusals = 0;
    for (file, bytes) in &sample.files {
        for (block, _) in bytes.chunks(BLOCK).enumerate().filter(|(_, block)| wanted(block)) {
            println!("{damage:?}: block {block} of {}", file.display());
            let mut cluster = sample.cluster();
            fs::write(cluster.path("data").join(file), damage.to_block(block, bytes)).unwrap();
            if opens(&mut cluster) {
                assert!(told(&cluster) == sample.told);
                continue;
            }
            refusals += 1;
            let report = salvage(&mut cluster);
            let whole = assert_honest(&sample, &cluster, &report);
            match damage {
                _ if !file.ends_with("db") => assert!(whole == 6 && !report.contains("run 3")),
                // What lies behind the block is found too.
                Damage::Flipped => assert!(whole >= 5, "{report}"),
                Damage::Zeroed => assert!(whole >= 2, "{report}"),
                Damage::CutShort => {}
            }
        }
    }
    assert!(refusals > 3);
}

/// Most of a small store's log is padding.
fn is_used(block: &[u8]) -> bool {
    block.iter().any(|&byte| byte != 0)
}

#[test]
fn a_zeroed_block_is_harmless_or_noticed() {
    sweep(Damage::Zeroed, is_used);
}

#[test]
fn a_flipped_bit_is_harmless_or_noticed() {
    sweep(Damage::Flipped, is_used);
}

#[test]
fn a_file_cut_short_is_harmless_or_noticed() {
    sweep(Damage::CutShort, is_used);
}

#[test]
#[ignore = "starts hundreds of coordinators"]
fn damage_to_the_padding_is_harmless_or_noticed() {
    sweep(Damage::Flipped, |_| true);
}

#[test]
fn a_missing_file_is_harmless_or_noticed() {
    let sample = Sample::small();
    for (file, _) in sample.files.iter().filter(|(file, _)| file != Path::new("lock")) {
        println!("without {}", file.display());
        let mut cluster = sample.cluster();
        fs::remove_file(cluster.path("data").join(file)).unwrap();
        if !opens(&mut cluster) {
            let report = salvage(&mut cluster);
            assert_eq!(report.contains("runs 1 to 7: gone"), file.ends_with("db"), "{report}");
        }
        assert!(file.ends_with("db") || told(&cluster) == sample.told);
    }
}

#[test]
fn sizes_whose_results_are_gone_are_solved_again() {
    let sample = Sample::small();
    let mut cluster = sample.cluster();
    let (file, log) = sample.files.iter().find(|(file, _)| file.ends_with("db")).unwrap();
    let mut log = log.clone();
    let key = ntown_coordinator::layout::results_keys(5, 900).1;
    for at in 0..log.len() {
        log[at] ^= u8::from(log[at..].starts_with(&key));
    }
    fs::write(cluster.path("data").join(file), log).unwrap();
    assert!(!opens(&mut cluster));
    let report = salvage(&mut cluster);
    assert!(report.contains("run 5: running, 0 of 1 sizes kept, the results of 1 are gone"));
    assert!(report.contains("next run is 8") && !report.contains("run 3"), "{report}");
    let _worker = cluster.worker("");
    cluster.assert_ends_right(5, PROBLEMS[4]);
}

#[test]
fn damage_within_a_store_of_format_1_is_noticed_and_salvaged() {
    let sample = Sample::format_1();
    for block in [5, 200] {
        let mut cluster = sample.cluster();
        let file = "data/records-1/db";
        let damaged = Damage::Zeroed.to_block(block, &fs::read(cluster.path(file)).unwrap());
        fs::write(cluster.path(file), damaged).unwrap();
        assert!(!opens(&mut cluster), "{block}");
        let report = salvage(&mut cluster);
        assert!(report.contains("later runs may be gone"), "{report}");
        assert!(block < 200 || told(&cluster)[0] == sample.told[0], "{report}");
        assert!(cluster.submit("2") > 4);
    }
}

#[test]
fn a_store_of_format_1_is_salvaged_without_a_snapshot_that_does_not_fit() {
    let sample = Sample::format_1();
    let mut cluster = sample.cluster();
    fs::write(cluster.path("data/records-1/snap.00000000000F0000"), [7; 99]).unwrap();
    assert!(!opens(&mut cluster));
    salvage(&mut cluster);
    assert!(told(&cluster) == sample.told);
}

#[test]
fn salvage_refuses_folders_that_it_would_harm_or_misread() {
    let mut cluster = Cluster::start("");
    cluster.ntown("salvage data new").fails(1, "in use by another ntown process");
    cluster.kill();
    cluster.ntown("salvage data data/new").fails(1, "must stay as it is");
    cluster.ntown("salvage nothing new").fails(1, "cannot salvage nothing");
    cluster.ntown("salvage data new").success();
    cluster.ntown("salvage data new").fails(1, "holds a store");
    fs::write(cluster.path("data/format"), "ntown store 99\n").unwrap();
    cluster.ntown("salvage data newer").fails(1, "Use a newer ntown");
}
