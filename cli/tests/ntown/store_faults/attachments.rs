//! The stored sites of runs: one file for each distinct list, for as long as a run names it.

use std::fs;
use std::path::PathBuf;

use ntown_common::pb::{self, sites_client::SitesClient};

use super::{SmallDisk, contents, restore};
use crate::support::{Cluster, SITES, block_on, files_under, undisturbed};

fn attachments(cluster: &Cluster) -> Vec<PathBuf> {
    files_under(&cluster.path("data/attachments"))
}

fn stored_bytes(cluster: &Cluster) -> usize {
    contents(&cluster.path("data")).iter().map(|(_, bytes)| bytes.len()).sum()
}

/// Writes a row of sites that take about 500 bytes each.
fn write_long_names(cluster: &Cluster, count: u32) -> &'static str {
    let name = "x".repeat(490);
    let rows: String = (0..count).map(|x| format!("{name},{x},0\n")).collect();
    fs::write(cluster.path("long.csv"), format!("name,x,y\n{rows}")).unwrap();
    "--sites long.csv"
}

#[test]
fn runs_share_one_file_which_goes_with_the_last_of_them() {
    let mut cluster = Cluster::start("");
    let sites = write_long_names(&cluster, 8000);
    for n in 1..=4 {
        cluster.submit(&format!("{n} {sites}"));
    }
    assert_eq!(attachments(&cluster).len(), 1);
    assert!(stored_bytes(&cluster) < 6 << 20, "{}", stored_bytes(&cluster));
    for run in 1..=3 {
        cluster.ntown(&format!("delete {run}")).success();
    }
    fs::write(cluster.path("data/attachments/new-left-by-a-crash.draft"), "half").unwrap();
    cluster.restart();
    assert_eq!(attachments(&cluster).len(), 1);
    let _worker = cluster.worker("");
    cluster.ntown("watch 4").success();
    assert_eq!(cluster.ntown("results 4 --format bfile").success(), "4 10\n");
    cluster.ntown("delete 4").success();
    assert_eq!(attachments(&cluster), [""; 0].map(PathBuf::from));
}

#[test]
fn a_damaged_file_fails_only_its_runs_and_the_same_sites_mend_it() {
    let mut cluster = Cluster::start("");
    let problem = format!("9 --sites {SITES}/mesh12.csv");
    let run = cluster.submit(&problem);
    cluster.kill();
    let file = attachments(&cluster).remove(0);
    let mut bytes = fs::read(&file).unwrap();
    bytes[100] ^= 2;
    fs::write(&file, bytes).unwrap();
    cluster.restart();
    let _worker = cluster.worker("");
    cluster.ntown("watch 1 --quiet").fails(1, "Submitting the same sites again mends it");
    cluster.assert_ends_right(cluster.submit("5"), "5");
    cluster.assert_ends_right(cluster.submit(&problem), &problem);
    cluster.ntown("resume 1").success();
    cluster.assert_ends_right(run, &problem);
}

#[test]
fn sites_may_come_in_any_order_and_a_refused_upload_leaves_no_file() {
    let cluster = Cluster::start("");
    let submit = |xs: [i64; 3]| {
        let info = pb::SitesInfo { count: 3, ..Default::default() };
        let sizes = vec![pb::SizeRange { first: 2, last: 2 }];
        let spec = pb::RunSpec { sizes, sites: Some(info), ..Default::default() };
        let request = pb::SubmitRequest { extended_spec: Some(spec), ..Default::default() };
        let sites = xs.map(|x| pb::Site { x, line: x as u32, ..Default::default() }).into();
        let messages =
            tokio_stream::iter([pb::SubmitSitesRequest { request: Some(request), sites }]);
        block_on(SitesClient::new(cluster.connection()).submit(messages))
    };
    assert!(submit([7, 1, 7]).unwrap_err().message().contains("the site (7, 0) is repeated"));
    assert_eq!(attachments(&cluster).len(), 0);
    let unsorted = submit([7, 1, 5]).unwrap().into_inner();
    assert_eq!(unsorted.spec, submit([1, 5, 7]).unwrap().into_inner().spec);
    assert_eq!(attachments(&cluster).len(), 1);
    let _worker = cluster.worker("");
    cluster.ntown("watch 1").success();
    assert!(cluster.ntown("results 1 --format csv").success().ends_with(",5 0;7 0,5;7,\n"));
}

#[test]
fn salvage_takes_the_sites_out_of_a_store_of_format_3() {
    let kept = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/data/store-3");
    let mut cluster = Cluster::stopped("");
    for (file, bytes) in contents(&kept) {
        restore(&cluster.path("old").join(file.strip_prefix(&kept).unwrap()), &bytes);
    }
    cluster.ntown("salvage old data").success();
    cluster.restart();
    let expected = undisturbed(&format!("1 --sites {SITES}/mesh32.csv"));
    assert_eq!(cluster.ntown("results 3 1 --format json").success(), expected);
}

#[test]
#[ignore = "mounts a tmpfs, which needs root"]
fn an_upload_that_does_not_fit_the_disk_is_refused_and_the_coordinator_serves_on() {
    let mut cluster = Cluster::stopped("");
    let _disk = SmallDisk::mount(cluster.path("data"), "40m");
    cluster.restart();
    let _worker = cluster.worker("");
    let sites = write_long_names(&cluster, 90_000);
    cluster
        .ntown(&format!("submit 2 {sites}"))
        .fails(1, "cannot store the sites: the disk is full");
    assert_eq!(attachments(&cluster).len(), 0);
    cluster.assert_ends_right(cluster.submit("1..9"), "1..9");
    cluster.restart();
    cluster.assert_ends_right(1, "1..9");
}
