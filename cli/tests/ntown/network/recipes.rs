//! What the job scripts and address options make of their surroundings.

use std::fs;
use std::path::Path;
use std::process::Command;

use super::through;
use crate::support::{Cluster, Process};

#[test]
fn the_slurm_worker_script_follows_its_allocation_and_its_arguments() {
    let cluster = Cluster::stopped("");
    fs::write(cluster.path("token"), "a-secret-of-this-test").unwrap();
    let programs = Path::new(env!("CARGO_BIN_EXE_ntown")).parent().unwrap();
    for (allocation, arguments, wanted) in [
        ("SLURM_MEM_PER_NODE=900", "", "threads=2 memory=\"600 MiB\""),
        ("SLURM_MEM_PER_CPU=300", "", "threads=2 memory=\"400 MiB\""),
        ("SLURM_MEM_PER_NODE=0", "--threads 1", "threads=1"),
        ("SLURM_MEM_PER_CPU=300", "--threads 4 --memory 128M", "threads=4 memory=\"128 MiB\""),
        ("SLURM_MEM_PER_CPU=300", "--coordinator-file other --exit-when-idle 5", "from other"),
    ] {
        let mut script = Command::new("/bin/sh");
        script.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/../deploy/slurm/workers.sbatch"));
        script.args(arguments.split_whitespace()).current_dir(cluster.path("")).env_clear();
        script
            .env("PATH", programs)
            .env("SLURM_CPUS_PER_TASK", "2")
            .envs(allocation.split_once('='));
        let worker = Process::start(&mut script);
        worker.wait_for_log("waiting for the coordinator");
        assert!(worker.log().contains(wanted), "{allocation} {arguments}");
    }
}

#[test]
#[ignore = "replaces /etc/hosts in a mount namespace, which needs root"]
fn a_name_that_resolves_to_loopback_gets_a_warning() {
    for (host, warns) in [("head", true), ("localhost", false), ("127.0.0.1", false)] {
        let mut cluster = Cluster::stopped(&format!("--listen {host}:0"));
        fs::write(cluster.path("hosts"), "127.0.0.1 localhost head\n").unwrap();
        let script = "mount --bind hosts /etc/hosts && exec \"$@\"";
        let wrapper = ["unshare", "--mount", "sh", "-c", script, "sh"];
        cluster.start_as(through(&wrapper, &cluster.coordinator_command()));
        assert_eq!(cluster.log().contains("resolves to 127.0.0.1 here"), warns, "{host}");
    }
}
