//! Crashes of the coordinator, and faults of its disk.

mod attachments;
mod damage;
// Its faults are planted through LD_PRELOAD.
#[cfg(target_os = "linux")]
mod failed_writes;
mod panics;
mod sample;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use ntown_common::pb::RunState;
use rustix::process::Signal;

use crate::support::{Cluster, Fault, Mock, Process, Proxy, SITES, files_under};

const LAYERED: &str = "1500 --method dp";

#[test]
fn what_a_client_was_told_survives_any_kill() {
    let mut cluster = Cluster::start("--task-seconds 0.02");
    let problem = "1..1200";
    let _worker = cluster.worker("");
    let run = cluster.submit(problem);
    for round in 0..6 {
        let start = cluster.status(run).settled;
        let told = cluster.wait_for_run(run, |run| run.settled > start || run.settled == run.sizes);
        let paused = cluster.submit("1e9");
        cluster.ntown(&format!("pause {paused}")).success();
        cluster.kill();
        // These die while they open the store and recover.
        for moment in ["", "run recovered"].into_iter().take(round % 3) {
            let dying = Process::start(&mut cluster.coordinator_command());
            (!moment.is_empty()).then(|| dying.wait_for_log(moment));
        }
        cluster.restart();
        assert!(cluster.status(run).settled >= told.settled);
        assert_eq!(cluster.status(paused).state(), RunState::Paused);
    }
    cluster.assert_ends_right(run, problem);
}

#[test]
fn a_submission_whose_reply_is_lost_makes_one_run() {
    let cluster = Cluster::start("");
    let proxy = Proxy::start(&cluster, Fault::LoseReplyWith("marked-name"));
    assert_eq!(cluster.submit(&format!("9 --name marked-name --coordinator {}", proxy.address)), 1);
    assert_eq!((proxy.fault(), cluster.ntown("runs").success().lines().count()), (Fault::None, 2));
}

#[test]
fn a_damaged_chunk_is_found_and_computed_again() {
    type Damage = fn(&Path);
    let cases: [(Damage, &str); 3] = [
        (|pack| fs::write(pack, &fs::read(pack).unwrap()[..100]).unwrap(), "cut short"),
        (
            |pack| fs::write(pack, vec![0; fs::read(pack).unwrap().len()]).unwrap(),
            "checksum does not match",
        ),
        (|pack| fs::remove_file(pack).unwrap(), "missing"),
    ];
    for (damage, cause) in cases {
        let mut cluster = Cluster::start("--task-seconds 0.1");
        let problem = "1..9 2500 --method dp";
        let run = cluster.submit(problem);
        Mock::join(&cluster).work_until(|task| task.layer == 3);
        let coordinator = cluster.coordinator.take().unwrap();
        coordinator.signal(Signal::TERM);
        coordinator.finish().success();
        assert!(!cluster.path("address").exists());
        cluster.packs().iter().for_each(|pack| damage(pack));
        cluster.restart();
        assert_eq!(cluster.status(run).settled, 9);
        let _worker = cluster.worker("");
        cluster.assert_ends_right(run, problem);
        cluster.wait_for_log(cause);
        cluster.wait_for_no_packs();
    }
}

#[test]
fn a_chunk_that_cannot_be_written_fails_its_run_until_that_is_mended() {
    let cluster = Cluster::start("--task-seconds 0.01");
    let _worker = cluster.worker("");
    fs::remove_dir(cluster.path("data/chunks")).unwrap();
    let run = cluster.submit(LAYERED);
    cluster.ntown("watch 1 --quiet").fails(1, "cannot write in data/chunks");
    fs::create_dir(cluster.path("data/chunks")).unwrap();
    cluster.ntown("resume 1").success();
    cluster.assert_ends_right(run, LAYERED);
}

#[test]
fn a_chunk_that_cannot_be_opened_holds_its_run_and_blames_no_worker() {
    let mut cluster = Cluster::start("--task-seconds 0.01");
    let run = cluster.submit(LAYERED);
    Mock::join(&cluster).work_until(|task| task.layer == 3);
    let coordinator = cluster.coordinator.take().unwrap();
    coordinator.signal(Signal::TERM);
    coordinator.finish().success();
    cluster.restart();
    let chunks = cluster.path("data/chunks");
    let aside = cluster.path("aside");
    fs::rename(&chunks, &aside).and_then(|()| fs::write(&chunks, "no folder")).unwrap();
    let _worker = cluster.worker("");
    cluster.wait_for_run(run, |run| run.detail.contains("cannot read a stored chunk"));
    cluster.kill();
    fs::remove_file(&chunks).and_then(|()| fs::rename(&aside, &chunks)).unwrap();
    cluster.restart();
    cluster.assert_ends_right(run, LAYERED);
}

#[test]
fn a_restored_backup_does_not_pass_another_run_off_as_the_one_awaited() {
    let mut cluster = Cluster::start("");
    cluster.kill();
    let backup = contents(&cluster.path("data"));
    cluster.restart();
    let waiting = cluster.spawn("submit 1..3 --wait");
    waiting.wait_for_log("submitted run 1");
    waiting.signal(Signal::STOP);
    cluster.kill();
    fs::remove_dir_all(cluster.path("data")).unwrap();
    backup.iter().for_each(|(file, bytes)| restore(file, bytes));
    cluster.restart();
    let _worker = cluster.worker("");
    cluster.assert_ends_right(cluster.submit("7..9"), "7..9");
    waiting.signal(Signal::CONT);
    waiting.finish().fails(1, "is not this run");
}

fn restore(file: &Path, bytes: &[u8]) {
    fs::create_dir_all(file.parent().unwrap()).and_then(|()| fs::write(file, bytes)).unwrap();
}

fn contents(folder: &Path) -> Vec<(PathBuf, Vec<u8>)> {
    files_under(folder).into_iter().map(|file| (file.clone(), fs::read(file).unwrap())).collect()
}

#[test]
fn a_folder_that_cannot_be_used_is_refused_and_left_untouched() {
    let mut cluster = Cluster::start("");
    let refused = |cluster: &Cluster, message: &str| {
        let before = contents(&cluster.path("data"));
        Process::start(&mut cluster.coordinator_command()).finish().fails(1, message);
        cluster.ntown("solve 5 --data-dir data").fails(1, message);
        assert!(contents(&cluster.path("data")) == before);
    };
    cluster.submit("5");
    refused(&cluster, "in use by another ntown process");
    cluster.kill();
    fs::write(cluster.path("data/format"), "ntown store 99\n").unwrap();
    refused(&cluster, "Use a newer ntown");
    fs::write(cluster.path("data/format"), "ntown store 4\n").unwrap();
    fs::remove_dir_all(cluster.path("data/records-1")).unwrap();
    refused(&cluster, "its records are missing");
    fs::remove_dir_all(cluster.path("data")).unwrap();
    fs::create_dir(cluster.path("data")).unwrap();
    fs::write(cluster.path("data/thesis.tex"), "mine").unwrap();
    refused(&cluster, "neither empty nor an ntown store");
}

#[test]
fn what_a_mac_leaves_in_a_folder_does_not_count() {
    let mut cluster = Cluster::stopped("");
    restore(&cluster.path("data/.DS_Store"), b"Bud1");
    cluster.restart();
    let run = cluster.submit("5");
    cluster.kill();
    for folder in ["records-1", "records-1/blobs", "chunks"] {
        restore(&cluster.path("data").join(folder).join(".DS_Store"), b"Bud1");
    }
    cluster.restart();
    let _worker = cluster.worker("");
    cluster.assert_ends_right(run, "5");
}

/// A coordinator on a copy of one of the stores that `data/README.md` describes.
fn start_on(store: &str) -> Cluster {
    let kept = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(store);
    let mut cluster = Cluster::stopped("");
    for (file, bytes) in contents(&kept) {
        restore(&cluster.path("data").join(file.strip_prefix(&kept).unwrap()), &bytes);
    }
    cluster.restart();
    cluster
}

/// `branch` on sites has changed its encoding since these stores were written, and `dp` has not.
fn assert_only_the_search_starts_again(cluster: &Cluster, search: u64, sweep: u64) {
    let search = cluster.status(search);
    assert_eq!((search.settled, search.layer.map_or(0, |layer| layer.bytes)), (1, 0));
    assert!(cluster.status(sweep).layer.unwrap().bytes > 0);
}

#[test]
fn a_store_of_format_4_opens_whole_with_its_sites_and_the_best_set_of_a_cancelled_run() {
    let cluster = start_on("store-4");
    let best = cluster.ntown("results 3 --unproven --format csv").success();
    assert!(best.contains("400,town,652164,"), "{best}");
    let _worker = cluster.worker("");
    cluster.assert_ends_right(1, "1..80 --objective both");
    cluster.assert_ends_right(2, &format!("1..9 --sites {SITES}/mesh12.csv"));
    assert_only_the_search_starts_again(&cluster, 5, 4);
    for (run, problem) in [(4, "mesh12.csv 1 55..58"), (5, "mesh32.csv 1 128")] {
        cluster.ntown(&format!("resume {run}")).success();
        cluster.assert_ends_right(run, &format!("--sites {SITES}/{problem}"));
    }
}

#[test]
fn a_store_of_format_3_opens_whole_and_its_runs_on_sites_go_on() {
    let mut cluster = start_on("store-3");
    // The sites have moved to files, where the next start finds them.
    assert_eq!(files_under(&cluster.path("data/attachments")).len(), 3);
    cluster.restart();
    let named = cluster.ntown("results 2 2 --format csv").success();
    assert!(named.ends_with("2,town,0.75,2.25,,true,0.75,0,0.0000,0 0.5;0.25 0,3;4,near;next\n"));
    let _worker = cluster.worker("");
    cluster.assert_ends_right(1, "1..80 --objective both");
    assert_only_the_search_starts_again(&cluster, 3, 4);
    for (run, problem) in [(3, "mesh32.csv 1 64"), (4, "mesh12.csv 1 55..58")] {
        cluster.ntown(&format!("resume {run}")).success();
        cluster.assert_ends_right(run, &format!("--sites {SITES}/{problem}"));
    }
    assert!(!cluster.log().contains("again"), "{}", cluster.log());
}

#[test]
fn a_store_of_format_2_opens_whole_and_its_runs_go_on_where_they_stood() {
    let cluster = start_on("store-2");
    assert_eq!(fs::read_to_string(cluster.path("data/format")).unwrap(), "ntown store 4\n");
    let finished = cluster.status(1);
    assert_eq!((finished.state(), finished.name.as_str()), (RunState::Finished, "table"));
    cluster.ntown("status 2").fails(1, "there is no run 2");
    for run in 3..=6 {
        let paused = cluster.status(run);
        assert_eq!(paused.state(), RunState::Paused);
        // The search in space has a new encoding. It starts again, and keeps what was settled.
        assert!(
            if run == 6 { paused.settled == 9 } else { paused.layer.unwrap().bytes > 0 },
            "{run}"
        );
        cluster.ntown(&format!("resume {run}")).success();
    }
    let _worker = cluster.worker("");
    let problems = ["1..9 1000", "1e7 --objective both", "1..60", "1..9 900 --dimensions 3"];
    cluster.assert_ends_right(1, "1..80 --objective both");
    (3..).zip(problems).for_each(|(run, problem)| cluster.assert_ends_right(run, problem));
    let log = cluster.log();
    assert!(
        log.lines().filter(|line| line.contains("again")).all(|line| line.contains("run=6")),
        "{log}"
    );
}

#[test]
fn a_store_of_format_1_opens_whole_and_its_runs_finish() {
    let cluster = start_on("store-1");
    let finished = cluster.status(1);
    assert_eq!((finished.state(), finished.name.as_str()), (RunState::Finished, "table"));
    assert_eq!(cluster.status(4).state(), RunState::Paused);
    // The sizes that were under way are in older encodings, and start again.
    assert_eq!(cluster.status(2).settled, 9);
    cluster.ntown("resume 4").success();
    let _worker = cluster.worker("");
    for (run, problem) in
        (1..).zip(["1..80 --objective both", "1..9 1000", "1e7 --objective both", "1..45"])
    {
        cluster.assert_ends_right(run, problem);
    }
    cluster.wait_for_no_packs();
}

struct SmallDisk(PathBuf);

impl SmallDisk {
    fn mount(path: PathBuf, size: &str) -> SmallDisk {
        fs::create_dir(&path).unwrap();
        let options = ["-t", "tmpfs", "-o", &format!("size={size}"), "tmpfs"];
        assert!(Command::new("mount").args(options).arg(&path).status().unwrap().success());
        SmallDisk(path)
    }
}

impl Drop for SmallDisk {
    fn drop(&mut self) {
        let _ = Command::new("umount").arg("--lazy").arg(&self.0).status();
    }
}

#[test]
#[ignore = "mounts a tmpfs, which needs root"]
fn a_full_disk_holds_a_run_until_space_is_freed() {
    // With some room left the chunks stop, and with none the records do too.
    for room in [8 << 20, 0] {
        let mut cluster = Cluster::stopped("--task-seconds 0.01");
        let disk = SmallDisk::mount(cluster.path("data"), "64m");
        cluster.restart();
        let run = cluster.submit(LAYERED);
        let filler = disk.0.join("filler");
        let mut mock = Mock::join(&cluster);
        mock.work_until(|task| task.layer == 2);
        cluster.submit("3");
        assert!(fs::write(&filler, vec![0; 65 << 20]).is_err());
        let file = fs::File::options().write(true).open(&filler).unwrap();
        file.set_len(file.metadata().unwrap().len() - room).unwrap();
        drop((mock, file));
        let _worker = cluster.worker("");
        cluster.wait_for_run(run, |run| run.detail.contains("is full"));
        cluster.wait_for_log("is full");
        if room == 0 {
            cluster.ntown("submit 4").fails(1, "is full");
        }
        fs::remove_file(filler).unwrap();
        cluster.assert_ends_right(run, LAYERED);
        cluster.restart();
        cluster.assert_ends_right(run, LAYERED);
    }
}
