//! Settings for glibc's allocator, where its defaults do harm.
//!
//! It takes them from the environment at the start, which is why the process replaces itself.

use std::os::unix::process::CommandExt;
use std::process::Command;

use rustix::process::{Resource, getrlimit};

/// A variable and its value.
type Setting = (&'static str, &'static str);

/// glibc reserves 64 MiB of address space for each thread that allocates, used or not, so a few
/// idle threads can exhaust `ulimit -v`.
const ONE_HEAP: &[Setting] = &[("MALLOC_ARENA_MAX", "1")];
/// Once a large block has been freed, glibc keeps later ones of its size for good. Fixed thresholds,
/// above the size of any message, give the memory of large sites back.
const GIVE_BACK: &[Setting] =
    &[("MALLOC_MMAP_THRESHOLD_", "2097152"), ("MALLOC_TRIM_THRESHOLD_", "8388608")];

/// Call it before any thread starts. It returns only if this process is the one to carry on.
pub fn tune(is_coordinator: bool) {
    let is_limited = getrlimit(Resource::As).current.is_some();
    let wanted = [(is_limited, ONE_HEAP), (is_coordinator, GIVE_BACK)];
    let wanted = wanted.into_iter().filter(|it| it.0).flat_map(|it| it.1.iter().copied());
    let missing: Vec<Setting> = wanted.filter(|it| std::env::var_os(it.0).is_none()).collect();
    if !cfg!(target_env = "gnu") || missing.is_empty() {
        return;
    }
    let mut arguments = std::env::args_os();
    if let (Ok(program), Some(name)) = (std::env::current_exe(), arguments.next()) {
        let _ = Command::new(program).arg0(name).args(arguments).envs(missing).exec();
    }
}
