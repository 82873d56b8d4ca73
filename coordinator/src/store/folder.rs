//! The data folder: whether it is a store that this build can open, and who has it.

use std::fs::{self, DirBuilder, File, TryLockError};
use std::io::{self, ErrorKind, Read, Write};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};

pub(super) const CHUNKS: &str = "chunks";
/// The database is in the folder of this name and a number.
pub(super) const RECORDS: &str = "records-";
const FORMAT_VERSION: u64 = 1;
const FORMAT_PREFIX: &str = "ntown store ";
const FORMAT: &str = "format";
/// Becomes the format file once a new store is whole.
const DRAFT: &str = "format.new";
const LOCK: &str = "lock";

/// A folder that this process alone uses.
pub(super) struct Folder {
    pub path: PathBuf,
    /// It holds no store yet.
    pub is_new: bool,
    _lock: File,
}

impl Folder {
    /// Changes nothing in a folder that it refuses.
    pub(super) fn claim(path: &Path) -> Result<Folder> {
        let unusable = || format!("cannot use {} as a data folder", path.display());
        DirBuilder::new().recursive(true).mode(0o700).create(path).with_context(unusable)?;
        is_new(path).with_context(unusable)?;
        let lock = take_lock(path).with_context(unusable)?;
        // Another process may have made the store while this one waited.
        let is_new = is_new(path).with_context(unusable)?;
        if is_new {
            let mut draft = File::create(path.join(DRAFT)).with_context(unusable)?;
            writeln!(draft, "{FORMAT_PREFIX}{FORMAT_VERSION}")
                .and_then(|()| draft.sync_all())
                .with_context(unusable)?;
        }
        Ok(Folder { path: path.to_owned(), is_new, _lock: lock })
    }

    /// Marks a new store as whole.
    pub(super) fn commit(&self) -> io::Result<()> {
        fs::rename(self.path.join(DRAFT), self.path.join(FORMAT))?;
        sync(&self.path)
    }
}

fn is_new(path: &Path) -> Result<bool> {
    const NO_STORE: &str = "it is neither empty nor an ntown store. Give a new or empty folder";
    let mut format = Vec::new();
    match File::open(path.join(FORMAT)).and_then(|file| file.take(100).read_to_end(&mut format)) {
        Ok(_) => {
            let text = String::from_utf8_lossy(&format);
            let version: u64 = text
                .strip_prefix(FORMAT_PREFIX)
                .and_then(|number| number.trim().parse().ok())
                .context(NO_STORE)?;
            ensure!(
                version <= FORMAT_VERSION,
                "its store has format {version}, and this ntown reads up to {FORMAT_VERSION}. Use a newer ntown"
            );
            Ok(false)
        }
        Err(error) if error.kind() == ErrorKind::NotFound => {
            let half_made = path.join(DRAFT).exists();
            for entry in fs::read_dir(path)? {
                let name = entry?.file_name().to_string_lossy().into_owned();
                ensure!(
                    ["lost+found", LOCK, DRAFT].contains(&name.as_str())
                        || half_made && name.starts_with(RECORDS),
                    NO_STORE
                );
            }
            Ok(true)
        }
        Err(error) => Err(error.into()),
    }
}

fn take_lock(path: &Path) -> Result<File> {
    let lock = File::options().create(true).append(true).open(path.join(LOCK))?;
    // A process that was just killed holds its lock for a moment longer.
    for _ in 0..20 {
        match lock.try_lock() {
            Ok(()) => return Ok(lock),
            Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(25)),
            Err(TryLockError::Error(error)) => bail!("its file system cannot lock files ({error})"),
        }
    }
    bail!("it is in use by another ntown process. Stop that one, or give another --data-dir")
}

/// Makes a file, or the names in a folder, survive a power cut.
pub(super) fn sync(path: &Path) -> io::Result<()> {
    File::open(path)?.sync_all()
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
