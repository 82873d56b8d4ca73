//! Memory budgets.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use rustix::process::{Resource, getrlimit};

/// The least budget that a process takes.
const MIN_BUDGET: u64 = 16 << 20;
/// The address space that code, libraries and a few stacks take.
const ADDRESS_OVERHEAD: u64 = 64 << 20;
/// Assumed where the system does not tell.
const FALLBACK_TOTAL: u64 = 4 << 30;

/// Reads `256M`, `1.5G`, `2GiB` or a number of bytes. Units are powers of 1024.
pub fn parse_budget(text: &str) -> Result<u64> {
    let upper = text.trim().to_ascii_uppercase();
    let bare = upper.trim_end_matches('B').trim_end_matches('I');
    let unit = ['K', 'M', 'G', 'T'].iter().position(|&unit| bare.ends_with(unit));
    let number = bare[..bare.len() - usize::from(unit.is_some())].trim().parse::<f64>().ok();
    let number =
        number.filter(|number| number.is_finite()).context("write an amount such as 256M or 4G")?;
    let budget = (number * 1024f64.powi(unit.map_or(0, |unit| unit as i32 + 1))) as u64;
    ensure!(budget >= MIN_BUDGET, "the least budget is 16M; a number with no unit is bytes");
    Ok(budget)
}

/// The most that a budget can be under `ulimit -v` and `ulimit -d`, if either is set.
pub fn largest_budget() -> Option<u64> {
    let limits = [Resource::As, Resource::Data].map(|resource| getrlimit(resource).current);
    let limit = limits.into_iter().flatten().min()?;
    Some((limit.saturating_sub(ADDRESS_OVERHEAD) / 2).max(MIN_BUDGET))
}

/// Half of the machine's memory, or of this process's cgroup limit if that is less.
pub fn default_budget() -> u64 {
    let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let limit = cgroup_limit(&groups, Path::new("/sys/fs/cgroup")).unwrap_or(u64::MAX);
    (physical_memory().unwrap_or(FALLBACK_TOTAL).min(limit) / 2).max(MIN_BUDGET)
}

fn physical_memory() -> Option<u64> {
    if cfg!(target_os = "macos") {
        // By its full name, since a service's PATH may lack that folder.
        return number_printed_by(Command::new("/usr/sbin/sysctl").args(["-n", "hw.memsize"]));
    }
    let info = std::fs::read_to_string("/proc/meminfo").ok()?;
    let kibibytes = info.lines().find_map(|line| line.strip_prefix("MemTotal:"))?;
    Some(kibibytes.trim().trim_end_matches("kB").trim().parse::<u64>().ok()? << 10)
}

fn number_printed_by(command: &mut Command) -> Option<u64> {
    let output = command.output().ok().filter(|output| output.status.success())?;
    String::from_utf8(output.stdout).ok()?.trim().parse().ok()
}

/// The least limit on the way up from this process's group. Slurm sets it on a parent.
fn cgroup_limit(groups: &str, mount: &Path) -> Option<u64> {
    let limit_in = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, file) = match controllers {
            "" => (mount.to_owned(), "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                (mount.join("memory"), "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let read = |group: &Path| {
            std::fs::read_to_string(root.join(group).join(file)).ok()?.trim().parse::<u64>().ok()
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(read).min()
    };
    groups.lines().filter_map(limit_in).min()
}

/// The bytes that this process holds in memory, where the system tells.
pub fn resident() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
    line.trim().strip_suffix(" kB")?.parse::<u64>().ok()?.checked_mul(1024)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn budgets_are_read_with_any_usual_unit() {
        for text in ["512M", "512mb", "512Mi", "0.5 GiB", "536870912"] {
            assert_eq!(parse_budget(text).unwrap(), 512 << 20, "{text}");
        }
        assert!(["256", "lots", "-1G", "infG", ""].iter().all(|text| parse_budget(text).is_err()));
    }

    #[test]
    fn the_system_tells_its_memory() {
        assert!(physical_memory() > Some(MIN_BUDGET));
        let printed_by = |script| number_printed_by(Command::new("sh").args(["-c", script]));
        assert_eq!(printed_by("echo 17179869184"), Some(16 << 30));
        assert_eq!(printed_by("echo 1; exit 1"), None);
        assert_eq!(printed_by("echo unknown oid"), None);
    }

    #[test]
    fn the_tightest_cgroup_above_the_process_counts() {
        let mount = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("job/memory.max", "700\n"),
            ("job/step/memory.max", "max\n"),
            ("memory/memory.limit_in_bytes", "900\n"),
        ] {
            let path = mount.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, limit).unwrap();
        }
        assert_eq!(cgroup_limit("0::/job/step\n", mount.path()), Some(700));
        assert_eq!(cgroup_limit("3:cpu:/job\n4:memory:/docker/abc\n", mount.path()), Some(900));
        assert_eq!(cgroup_limit("0::/\n", mount.path()), None);
    }
}
