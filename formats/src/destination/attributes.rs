//! What a file keeps when another takes its place: owner, mode, and on Linux extended attributes,
//! which hold access lists.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::{MetadataExt, fchown};
use std::path::Path;

/// Fails if `new` cannot become like the file at `old`. If there is none, it stays as it is.
pub fn copy(old: &Path, new: &File) -> io::Result<()> {
    let Ok(wanted) = fs::metadata(old) else { return Ok(()) };
    let own = new.metadata()?;
    if own.uid() != wanted.uid() || own.gid() != wanted.gid() {
        fchown(new, Some(wanted.uid()), Some(wanted.gid()))?;
    }
    #[cfg(target_os = "linux")]
    copy_extended(old, new)?;
    new.set_permissions(wanted.permissions())
}

#[cfg(target_os = "linux")]
fn copy_extended(old: &Path, new: &File) -> io::Result<()> {
    use rustix::fs::{XattrFlags, fremovexattr, fsetxattr, getxattr, listxattr};

    /// The kernel's limit for a list of names, and for a value.
    const MOST_BYTES: usize = 64 << 10;

    // The folder may have given the new file an access list that the old one lacks.
    let _ = fremovexattr(new, "system.posix_acl_access");
    let mut names = vec![0; MOST_BYTES];
    let mut value = vec![0; MOST_BYTES];
    // Some volumes have no such attributes.
    let listed = listxattr(old, &mut names[..]).unwrap_or(0);
    for name in names[..listed].split(|&byte| byte == 0).filter(|name| !name.is_empty()) {
        let length = getxattr(old, name, &mut value[..])?;
        fsetxattr(new, name, &value[..length], XattrFlags::empty())?;
    }
    Ok(())
}
