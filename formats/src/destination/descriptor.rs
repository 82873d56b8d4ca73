//! Names of open descriptors, such as `/dev/stdout` and `/dev/fd/3`.
//!
//! Others write to the file behind one too. It is never replaced or emptied, and output goes through
//! a copy of the descriptor, so that their next write comes after it.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use super::target::folder_of;

pub fn is_named_by(path: &Path) -> bool {
    fs::canonicalize(folder_of(path)).is_ok_and(|folder| {
        folder == Path::new("/dev/fd") || folder.starts_with("/proc") && folder.ends_with("fd")
    })
}

pub fn open(path: &Path) -> io::Result<File> {
    // On other systems, opening the name makes the copy.
    #[cfg(target_os = "linux")]
    if let Some(copy) = linux::copy_if_own(path)? {
        return Ok(copy.into());
    }
    File::options().append(true).open(path)
}

#[cfg(target_os = "linux")]
mod linux {
    use std::os::fd::{AsFd, OwnedFd, RawFd};
    use std::path::Path;
    use std::{fs, io};

    use rustix::fs::OFlags;
    use rustix::io::Errno;
    use rustix::process::{PidfdFlags, PidfdGetfdFlags, getpid, pidfd_getfd, pidfd_open};

    /// None for another process's descriptor, and where the kernel gives no copy.
    pub fn copy_if_own(path: &Path) -> io::Result<Option<OwnedFd>> {
        if fs::canonicalize(super::folder_of(path))? != fs::canonicalize("/proc/self/fd")? {
            return Ok(None);
        }
        let number = path.file_name().and_then(|name| name.to_str()?.parse().ok());
        let number = number.filter(|&number| is_inherited_for_writing(number));
        Ok(match number.ok_or(Errno::BADF)? {
            1 => Some(io::stdout().as_fd().try_clone_to_owned()?),
            2 => Some(io::stderr().as_fd().try_clone_to_owned()?),
            number => pidfd_open(getpid(), PidfdFlags::empty())
                .and_then(|process| pidfd_getfd(process, number, PidfdGetfdFlags::empty()))
                .ok(),
        })
    }

    /// What ntown has opened itself, such as its store, closes on exec. A wrong number must not hit it.
    fn is_inherited_for_writing(number: RawFd) -> bool {
        let info = fs::read_to_string(format!("/proc/self/fdinfo/{number}")).unwrap_or_default();
        let octal = info.lines().find_map(|line| line.strip_prefix("flags:"));
        let bits = octal.and_then(|octal| u32::from_str_radix(octal.trim(), 8).ok());
        bits.map(OFlags::from_bits_retain).is_some_and(|flags| {
            flags.intersects(OFlags::WRONLY | OFlags::RDWR) && !flags.contains(OFlags::CLOEXEC)
        })
    }
}
