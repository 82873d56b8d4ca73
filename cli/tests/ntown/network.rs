//! Addresses, and networks that fail.

mod crowds;
mod greetings;
mod recipes;
mod stopping;
mod unread_logs;

use std::process::Command;
use std::sync::atomic::Ordering::Relaxed;

use crate::support::{Cluster, Fault, Proxy, ntown, run, wait_until};

/// `command`, as the last arguments of another that prepares for it.
fn through(wrapper: &[&str], command: &Command) -> Command {
    let mut wrapped = Command::new(wrapper[0]);
    wrapped.args(&wrapper[1..]).arg(command.get_program()).args(command.get_args()).env_clear();
    wrapped.envs(std::env::var_os("PATH").map(|path| ("PATH", path)));
    wrapped.envs(command.get_envs().filter_map(|(name, value)| Some((name, value?))));
    wrapped.current_dir(command.get_current_dir().unwrap_or(".".as_ref()));
    wrapped
}

#[test]
#[ignore = "runs hundreds of tasks"]
fn a_silent_partition_is_noticed_on_both_sides_and_heals() {
    let cluster = Cluster::start("--worker-timeout 2 --task-seconds 0.01");
    let problem = "2000 --method dp";
    let proxy = Proxy::start(&cluster, Fault::None);
    let worker = cluster.worker(&format!("--coordinator {}", proxy.address));
    let run = cluster.submit(problem);
    cluster.wait_for_run(run, |run| run.tasks_done > 3);
    proxy.set(Fault::Partition);
    cluster.wait_for_log("worker lost: silent");
    worker.wait_for_log("it has gone silent");
    assert!(cluster.status(run).detail.contains("waiting for workers"));
    let before = proxy.bytes.load(Relaxed);
    proxy.set(Fault::None);
    wait_until("traffic to flow again", || proxy.bytes.load(Relaxed) > before);
    cluster.assert_ends_right(run, problem);
}

#[test]
fn an_unreachable_coordinator_and_a_busy_port_are_named() {
    // A bound socket that does not listen refuses connections, and keeps others off its port.
    let closed = tokio::net::TcpSocket::new_v4().unwrap();
    closed.bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let address = closed.local_addr().unwrap();
    for command in ["runs", "watch 1", "submit 5 --wait", "health"] {
        ntown(&format!("{command} --coordinator {address}"))
            .fails(1, &format!("cannot reach a coordinator at {address}"));
    }
    let cluster = Cluster::start("");
    cluster
        .ntown(&format!("coordinator --data-dir other --listen {}", cluster.address()))
        .fails(1, "is in use");
    assert!(!cluster.path("other").exists());
    assert_eq!(
        ntown(&format!("health --coordinator http://{}/", cluster.address())).success(),
        "serving\n"
    );
}

#[test]
#[ignore = "needs IPv6 on loopback"]
fn ipv6_loopback_needs_no_token() {
    let cluster = Cluster::start("--listen [::1]:0");
    assert!(cluster.address().starts_with("[::1]:"));
    let _worker = cluster.worker(&format!("--coordinator {}", cluster.address()));
    wait_until("the worker", || {
        cluster.workers().iter().any(|worker| worker.address.starts_with("[::1]"))
    });
    cluster.assert_ends_right(cluster.submit("20"), "20");
}

#[test]
#[ignore = "replaces /etc/hosts in a mount namespace, which needs root"]
fn a_name_with_both_families_reaches_the_one_that_listens() {
    for listen in ["127.0.0.1:0", "[::1]:0"] {
        let cluster = Cluster::start(&format!("--listen {listen}"));
        std::fs::write(cluster.path("hosts"), "::1 both\n127.0.0.1 both\n").unwrap();
        let address = format!("both:{}", cluster.address().rsplit(':').next().unwrap());
        let script = "mount --bind \"$1\" /etc/hosts && exec \"$2\" submit 5 --coordinator \"$3\"";
        let mut command = Command::new("unshare");
        command.args(["--mount", "sh", "-c", script, "sh"]).arg(cluster.path("hosts"));
        assert_eq!(
            run(command.args([env!("CARGO_BIN_EXE_ntown"), &address]), b"").success(),
            "1\n"
        );
    }
}
