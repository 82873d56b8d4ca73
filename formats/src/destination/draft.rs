//! A file's new content, in a file with no name, so that no signal can leave it behind.
//!
//! Once whole, it gets a name beside the file and is renamed over it. Where that is refused, or would
//! change more than the content, it is copied into the file.

use std::fs::{self, File, Permissions};
use std::io::{self, Read, Seek, SeekFrom};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;

use ntown_common::disk;
use rustix::fs::{AtFlags, CWD, linkat};
use rustix::io::Errno;
use tempfile::{Builder, TempPath};

use super::attributes;
use super::target::{folder_of, open_in_place};

/// As for `>`. The umask takes from it.
const NEW_FILE_MODE: u32 = 0o666;
/// After these, writing into the old file could only spoil it.
const DISK_FAULTS: [Errno; 4] = [Errno::NOSPC, Errno::DQUOT, Errno::FBIG, Errno::IO];

pub fn create_in(folder: &Path) -> io::Result<File> {
    #[cfg(target_os = "linux")]
    {
        use rustix::fs::OFlags;
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        if let Ok(draft) = rustix::fs::open(folder, flags, NEW_FILE_MODE.into()) {
            return Ok(draft.into());
        }
    }
    tempfile::tempfile_in(folder)
}

/// Gives the file at `path` the draft's content.
pub fn publish(draft: &File, path: &Path) -> io::Result<()> {
    // A rename would leave the file's other names with the old content.
    if fs::metadata(path).is_ok_and(|old| old.nlink() > 1 || !old.is_file()) {
        return overwrite(draft, path);
    }
    match replace(draft, path) {
        Err(error) if !is_disk_fault(&error) => overwrite(draft, path),
        outcome => outcome,
    }
}

fn is_disk_fault(error: &io::Error) -> bool {
    DISK_FAULTS.iter().any(|fault| error.raw_os_error() == Some(fault.raw_os_error()))
}

fn replace(draft: &File, path: &Path) -> io::Result<()> {
    let whole = match link_beside(draft, path) {
        Err(error) if !is_disk_fault(&error) => copy_beside(draft, path)?,
        linked => linked?,
    };
    whole.persist(path)?;
    // The file is in place, and not every folder can be opened or synced.
    let _ = File::open(folder_of(path)).and_then(|folder| disk::sync(&folder));
    Ok(())
}

/// The name lasts a moment. It is not hidden, in case the process ends just then.
fn passing_name() -> Builder<'static, 'static> {
    let mut builder = Builder::new();
    builder.prefix("ntown-").suffix(".part");
    builder
}

/// Works on Linux, for a draft that never had a name.
fn link_beside(draft: &File, path: &Path) -> io::Result<TempPath> {
    let source = format!("/proc/self/fd/{}", draft.as_raw_fd());
    attributes::copy(path, draft)?;
    disk::sync(draft)?;
    let link = |name: &Path| Ok(linkat(CWD, &source, CWD, name, AtFlags::SYMLINK_FOLLOW)?);
    Ok(passing_name().make_in(folder_of(path), link)?.into_temp_path())
}

fn copy_beside(mut draft: &File, path: &Path) -> io::Result<TempPath> {
    let mode = Permissions::from_mode(NEW_FILE_MODE);
    let (mut copy, name) =
        passing_name().permissions(mode).tempfile_in(folder_of(path))?.into_parts();
    attributes::copy(path, &copy)?;
    draft.rewind()?;
    io::copy(&mut draft, &mut copy)?;
    disk::sync(&copy)?;
    Ok(name)
}

fn overwrite(draft: &File, path: &Path) -> io::Result<()> {
    let file = open_in_place(path)?;
    let old_length = file.metadata()?.len();
    let new_length = draft.metadata()?.len();
    let copy = |start: u64, length: u64| {
        for mut each in [draft, &file] {
            each.seek(SeekFrom::Start(start))?;
        }
        io::copy(&mut draft.take(length), &mut &file)?;
        disk::sync(&file)
    };
    // The part that needs new room goes first, so that a full disk leaves the old content.
    if let Err(error) = copy(old_length, new_length.saturating_sub(old_length)) {
        let _ = file.set_len(old_length);
        return Err(error);
    }
    file.set_len(new_length)?;
    copy(0, old_length.min(new_length))
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_draft_that_cannot_be_linked_still_replaces_the_file_whole() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("table");
        fs::write(&path, "old").unwrap();
        fs::set_permissions(&path, Permissions::from_mode(0o640)).unwrap();
        let reader = File::open(&path).unwrap();
        // As on systems other than Linux: it had a name, and has lost it.
        let mut draft = tempfile::NamedTempFile::new_in(&folder).unwrap().into_file();
        draft.write_all(b"new").unwrap();
        assert!(link_beside(&draft, &path).is_err());

        publish(&draft, &path).unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "new");
        assert_eq!(io::read_to_string(reader).unwrap(), "old");
        assert_eq!(fs::metadata(&path).unwrap().mode() & 0o777, 0o640);
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }
}
