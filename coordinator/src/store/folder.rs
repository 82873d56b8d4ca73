//! The data folder: whether it is a store that this build can open, and who has it.

use std::fs::{self, DirBuilder, File, TryLockError};
use std::io::{self, ErrorKind, Read, Write};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use ntown_common::disk;

use super::seal::SEAL;

pub(super) const ATTACHMENTS: &str = "attachments";
pub(super) const CHUNKS: &str = "chunks";
/// The database is in the folder of this name and a number.
pub(super) const RECORDS: &str = "records-";
pub(super) const FORMAT_VERSION: u64 = 4;
const FORMAT_PREFIX: &str = "ntown store ";
const FORMAT: &str = "format";
/// Becomes the format file once a store is whole.
const DRAFT: &str = "format.new";
const LOCK: &str = "lock";

/// A folder that this process alone uses.
pub(super) struct Folder {
    pub path: PathBuf,
    /// That of its store when it was claimed, if it had one.
    pub format: Option<u64>,
    _lock: File,
}

impl Folder {
    /// Changes nothing in a folder that it refuses.
    pub(super) fn claim(path: &Path) -> Result<Folder> {
        let unusable = || format!("cannot use {} as a data folder", path.display());
        DirBuilder::new().recursive(true).mode(0o700).create(path).with_context(unusable)?;
        format_of(path).with_context(unusable)?;
        let lock = File::options().create(true).append(true).open(path.join(LOCK));
        let lock =
            take_lock(lock.with_context(unusable)?, File::try_lock).with_context(unusable)?;
        // sled asks for a full sync, and has nothing to fall back on.
        ensure!(
            !lock.sync_all().is_err_and(|error| disk::is_refusal(&error)),
            "{}: its volume cannot sync fully, as a Mac's network volumes cannot. Give a folder on a local disk",
            unusable()
        );
        // Another process may have made the store while this one waited.
        let format = format_of(path).with_context(unusable)?;
        if format.is_none() {
            // It shows that the files made next are ntown's.
            File::create(path.join(DRAFT)).and_then(|_| sync(path)).with_context(unusable)?;
        }
        Ok(Folder { path: path.to_owned(), format, _lock: lock })
    }

    pub(super) fn is_new(&self) -> bool {
        self.format.is_none()
    }

    /// Marks the folder as a store of the current format.
    pub(super) fn write_format(&self) -> io::Result<()> {
        let mut draft = File::create(self.path.join(DRAFT))?;
        draft.write_all(format!("{FORMAT_PREFIX}{FORMAT_VERSION}\n").as_bytes())?;
        disk::sync(&draft)?;
        // The seal's name must be on disk first.
        sync(&self.path)?;
        fs::rename(self.path.join(DRAFT), self.path.join(FORMAT))?;
        sync(&self.path)
    }
}

/// Keeps writers out of a folder that may be damaged, and changes nothing in it. Returns its
/// format, if that is readable, and the lock.
pub(super) fn hold(path: &Path) -> Result<(Option<u64>, Option<File>)> {
    let format = stated_format(path).ok().flatten().map(readable).transpose()?;
    let lock = File::open(path.join(LOCK)).ok();
    Ok((format, lock.map(|lock| take_lock(lock, File::try_lock_shared)).transpose()?))
}

fn stated_format(path: &Path) -> io::Result<Option<u64>> {
    let mut format = Vec::new();
    File::open(path.join(FORMAT))?.take(100).read_to_end(&mut format)?;
    let text = String::from_utf8_lossy(&format);
    Ok(text.strip_prefix(FORMAT_PREFIX).and_then(|number| number.trim().parse().ok()))
}

fn readable(version: u64) -> Result<u64> {
    ensure!(
        version <= FORMAT_VERSION,
        "its store has format {version}, and this ntown reads up to {FORMAT_VERSION}. Use a newer ntown"
    );
    Ok(version)
}

/// `None` if a new store may start there.
fn format_of(path: &Path) -> Result<Option<u64>> {
    let has_format_file = match stated_format(path) {
        Ok(Some(version)) => return readable(version).map(Some),
        Ok(None) => true,
        Err(error) if error.kind() == ErrorKind::NotFound => false,
        Err(error) => return Err(error.into()),
    };
    let half_made = !has_format_file && path.join(DRAFT).exists();
    let mut is_empty = true;
    for entry in fs::read_dir(path)? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        ensure!(
            half_made || !name.starts_with(RECORDS),
            "it is damaged (its file `{FORMAT}` is missing or unreadable), and is left as it was. Restore a backup, or `ntown salvage {} NEW` copies what is readable",
            path.display()
        );
        is_empty &= is_the_systems(&name)
            || [LOCK, DRAFT].contains(&name.as_str())
            || half_made && (name.starts_with(RECORDS) || name == SEAL || name == ATTACHMENTS);
    }
    ensure!(is_empty, "it is neither empty nor an ntown store. Give a new or empty folder");
    Ok(None)
}

/// Whether a file system or a Mac puts such a file into a folder that its user takes to be empty.
pub(super) fn is_the_systems(name: &str) -> bool {
    let names = ["lost+found", ".DS_Store", ".Trashes", ".fseventsd", ".Spotlight-V100"];
    names.contains(&name) || name.starts_with("._")
}

fn take_lock(lock: File, try_lock: fn(&File) -> Result<(), TryLockError>) -> Result<File> {
    // A process that was just killed holds its lock for a moment longer.
    for _ in 0..20 {
        match try_lock(&lock) {
            Ok(()) => return Ok(lock),
            Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(25)),
            Err(TryLockError::Error(error)) => bail!("its file system cannot lock files ({error})"),
        }
    }
    bail!("it is in use by another ntown process. Stop that one, or give another --data-dir")
}

/// Makes a file, or the names in a folder, survive a power cut.
pub(super) fn sync(path: &Path) -> io::Result<()> {
    disk::sync(&File::open(path)?)
}

/// The length of all files in and below `path`.
pub(super) fn size_of(path: &Path) -> u64 {
    let size = |entry: fs::DirEntry| {
        Some(
            entry
                .metadata()
                .ok()
                .filter(|data| !data.is_dir())
                .map_or_else(|| size_of(&entry.path()), |data| data.len()),
        )
    };
    fs::read_dir(path).into_iter().flatten().flatten().filter_map(size).sum()
}

/// The room on the disk of `path`. Where that cannot be asked for, a write itself will tell.
pub(super) fn free_bytes(path: &Path) -> u64 {
    let disk = rustix::fs::statvfs(path).ok().filter(|disk| disk.f_blocks > 0);
    disk.map_or(u64::MAX, |disk| disk.f_bavail.saturating_mul(disk.f_frsize))
}
