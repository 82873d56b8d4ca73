mod cluster;
mod mock;
mod process;
mod proxy;

use std::sync::LazyLock;
use std::time::{Duration, Instant};

pub use cluster::{Cluster, files_under};
pub use mock::Mock;
pub use process::{Outcome, Process, command, ntown, run};
pub use proxy::{Fault, Proxy};

/// The folder of the sample sites.
pub const SITES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../solver/tests/data/sites");

/// Only a failing test waits this long.
pub const DEADLINE: Duration = Duration::from_secs(120);

pub static RUNTIME: LazyLock<tokio::runtime::Runtime> = LazyLock::new(|| {
    tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build().unwrap()
});

#[track_caller]
pub fn block_on<T>(future: impl Future<Output = T>) -> T {
    RUNTIME.block_on(async { tokio::time::timeout(DEADLINE, future).await }).expect("timed out")
}

#[track_caller]
pub fn wait_for<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(value) = probe() {
            return value;
        }
        assert!(started.elapsed() < DEADLINE, "timed out waiting for {what}");
        std::thread::sleep(Duration::from_millis(4));
    }
}

#[track_caller]
pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    wait_for(what, || holds().then_some(()));
}

/// What an undisturbed `solve` by `branch` prints as JSON, for a problem with any method.
pub fn undisturbed(problem: &str) -> String {
    let problem = problem.split(" --method").next().unwrap();
    ntown(&format!("solve {problem} --format json")).success()
}

pub fn catalog() -> ntown_common::catalog::Catalog {
    ntown_formats::problems::Registry::standard().catalog
}
