//! Living under `ulimit -v`.
//!
//! glibc reserves 64 MiB of address space for each thread that allocates, used or not, so a few
//! idle threads can exhaust the limit. It takes its settings from the environment at the start,
//! which is why the process replaces itself.

use std::os::unix::process::CommandExt;
use std::process::Command;

use rustix::process::{Resource, getrlimit};

const ARENAS: &str = "MALLOC_ARENA_MAX";

/// Call it before any thread starts. It returns only if this process is the one to carry on.
pub fn share_one_heap_if_limited() {
    let is_needed = cfg!(target_env = "gnu")
        && getrlimit(Resource::As).current.is_some()
        && std::env::var_os(ARENAS).is_none();
    if let Some(program) = std::env::current_exe().ok().filter(|_| is_needed) {
        let _ = Command::new(program).args(std::env::args_os().skip(1)).env(ARENAS, "1").exec();
    }
}
