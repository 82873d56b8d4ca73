//! The folders of the database. A *generation* is made as a draft, and one rename makes it count.
//!
//! The highest complete generation is the store. So whatever stops the making of the next one,
//! the last is as it was.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::folder::{self, RECORDS};

const COMPLETE: &str = "complete";
/// Becomes [`COMPLETE`]. A generation with this file holds nothing that is not elsewhere.
const DRAFT: &str = "draft";
/// sled's folder of large values.
pub(super) const BLOBS: &str = "blobs";

fn numbered(folder: &Path) -> io::Result<Vec<(u64, PathBuf)>> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name();
        let number = name.to_str().and_then(|name| name.strip_prefix(RECORDS)?.parse().ok());
        found.extend(number.map(|number| (number, entry.path())));
    }
    found.sort();
    Ok(found)
}

/// All generations in a data folder, the oldest first.
pub(super) fn all(folder: &Path) -> io::Result<Vec<PathBuf>> {
    Ok(numbered(folder)?.into_iter().map(|(_, path)| path).collect())
}

pub(super) fn current(folder: &Path) -> io::Result<Option<PathBuf>> {
    Ok(all(folder)?.into_iter().rfind(|path| path.join(COMPLETE).exists()))
}

/// Removes what killed processes were making, and says how many there were.
pub(super) fn remove_drafts(folder: &Path) -> io::Result<usize> {
    let mut drafts = all(folder)?;
    drafts.retain(|path| path.join(DRAFT).exists());
    drafts.iter().try_for_each(fs::remove_dir_all).map(|()| drafts.len())
}

pub(super) fn remove_all_but(folder: &Path, kept: &Path) {
    for path in all(folder).into_iter().flatten().filter(|path| path != kept) {
        // What stays behind is removed at the next start.
        let _ = fs::remove_dir_all(path);
    }
}

/// The next generation. It is removed when dropped, unless it is complete.
pub(super) struct Draft {
    pub path: PathBuf,
    is_complete: bool,
}

impl Draft {
    pub(super) fn empty(folder: &Path) -> io::Result<Draft> {
        let next = numbered(folder)?.last().map_or(1, |(last, _)| last.saturating_add(1));
        let path = folder.join(format!("{RECORDS}{next}"));
        fs::create_dir(&path)?;
        let draft = Draft { path, is_complete: false };
        File::create(draft.path.join(DRAFT))?;
        Ok(draft)
    }

    /// A copy of sled's files in `source`, for sled to open: opening writes.
    pub(super) fn copy_of(source: &Path, folder: &Path) -> io::Result<Draft> {
        let draft = Draft::empty(folder)?;
        copy_files(source, &draft.path)?;
        if source.join(BLOBS).exists() {
            fs::create_dir(draft.path.join(BLOBS))?;
            copy_files(&source.join(BLOBS), &draft.path.join(BLOBS))?;
        }
        Ok(draft)
    }

    /// After an error the generation may count or not, so nothing more may be written to the last.
    pub(super) fn complete(mut self) -> io::Result<()> {
        fs::rename(self.path.join(DRAFT), self.path.join(COMPLETE))?;
        self.is_complete = true;
        folder::sync(&self.path)?;
        folder::sync(&self.path.join(".."))
    }

    /// Makes its files survive a power cut. It comes before [`Self::complete`].
    pub(super) fn sync(&self) -> io::Result<()> {
        for folder in [self.path.join(BLOBS), self.path.clone()] {
            for entry in fs::read_dir(&folder)? {
                match folder::sync(&entry?.path()) {
                    // sled removes the blobs that it no longer needs.
                    Err(error) if error.kind() == ErrorKind::NotFound => {}
                    synced => synced?,
                }
            }
        }
        folder::sync(&self.path)
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        if !self.is_complete {
            let _ = fs::remove_dir_all(&self.path);
        }
    }
}

fn copy_files(from: &Path, to: &Path) -> io::Result<()> {
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        let name = entry.file_name();
        // sled would take a snapshot that it had not finished for the latest.
        let is_torn = name.to_string_lossy().ends_with(".generating");
        if entry.path().is_file()
            && name != COMPLETE
            && !is_torn
            && !folder::is_the_systems(&name.to_string_lossy())
        {
            // Not `fs::copy`, which would pass on the mode of a read-only backup.
            io::copy(&mut File::open(entry.path())?, &mut File::create(to.join(name))?)?;
        }
    }
    Ok(())
}
