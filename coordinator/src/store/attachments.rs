//! The attachments of runs: one file for each distinct one, named by its digest.
//!
//! A file reaches the disk before the first run that names it, and leaves after the last. While a
//! submission is under way, a [`Claim`] keeps its file. What a crash leaves is swept at the next start.

use std::collections::{BTreeSet, HashMap};
use std::fs::{self, File, Permissions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ntown_common::attachment::{Attachment, Digest};
use ntown_common::{disk, text};
use tempfile::NamedTempFile;

use super::folder::{self, ATTACHMENTS};
use super::packs::RESERVE_BYTES;
use crate::model::{Recovered, RunId};

const EXTENSION: &str = "data";
const DRAFT_EXTENSION: &str = "draft";

pub struct Attachments {
    folder: PathBuf,
    users: Mutex<HashMap<Digest, Users>>,
}

#[derive(Default)]
struct Users {
    runs: BTreeSet<RunId>,
    claims: usize,
}

/// Keeps a file for as long as it lives.
pub struct Claim {
    attachments: Arc<Attachments>,
    digest: Digest,
}

/// An attachment as it is written. Unless it is kept, it leaves nothing behind.
///
/// For as long as its bytes are those of a stored file, it only counts them. So the same
/// attachment never takes room twice.
pub struct Arrival {
    attachments: Arc<Attachments>,
    length: u64,
    bytes: ArrivingBytes,
}

enum ArrivingBytes {
    SameAs(Attachment, Claim),
    Own(BufWriter<NamedTempFile>),
}

pub(super) fn path_of(data_dir: &Path, digest: &[u8]) -> PathBuf {
    file_in(&data_dir.join(ATTACHMENTS), digest)
}

fn file_in(folder: &Path, digest: &[u8]) -> PathBuf {
    let name: String = digest.iter().map(|byte| format!("{byte:02x}")).collect();
    folder.join(format!("{name}.{EXTENSION}"))
}

/// Adds an attachment to a store that is not open yet.
pub(super) fn add(data_dir: &Path, digest: &[u8], attachment: &Attachment) -> io::Result<()> {
    let folder = data_dir.join(ATTACHMENTS);
    let mut file = new_file(&folder)?;
    copy(attachment, attachment.length(), &mut file)?;
    disk::sync(file.as_file())?;
    file.persist(file_in(&folder, digest))?;
    folder::sync(&folder)
}

fn new_file(folder: &Path) -> io::Result<NamedTempFile> {
    if !folder.exists() {
        fs::create_dir_all(folder)?;
        folder::sync(&folder.join(".."))?;
    }
    let suffix = format!(".{DRAFT_EXTENSION}");
    // As for the store's other files, the umask decides.
    let permissions = Permissions::from_mode(0o666);
    tempfile::Builder::new()
        .prefix("new-")
        .suffix(&suffix)
        .permissions(permissions)
        .tempfile_in(folder)
}

/// Writes the first `length` bytes of an attachment.
fn copy(from: &Attachment, length: u64, to: &mut dyn Write) -> io::Result<()> {
    let mut pieces = from.pieces().take_while(|piece| piece.start < length);
    pieces.try_for_each(|piece| to.write_all(&from.read(piece.start..piece.end.min(length))?))
}

impl Attachments {
    /// Removes the files that none of the runs names.
    pub(super) fn open(data_dir: &Path, recovered: &Recovered) -> io::Result<Arc<Attachments>> {
        let folder = data_dir.join(ATTACHMENTS);
        let attachments = Attachments { folder, users: Mutex::default() };
        let mut named = BTreeSet::new();
        for (&id, run) in &recovered.runs {
            if let Some(digest) = run.header.attachment() {
                attachments.add_user(digest, id);
                named.insert(attachments.path(digest));
            }
        }
        for entry in fs::read_dir(&attachments.folder).into_iter().flatten() {
            let path = entry?.path();
            let is_ours =
                path.extension().is_some_and(|it| it == EXTENSION || it == DRAFT_EXTENSION);
            if is_ours && !named.contains(&path) {
                fs::remove_file(path)?;
            }
        }
        Ok(Arc::new(attachments))
    }

    fn users(&self) -> MutexGuard<'_, HashMap<Digest, Users>> {
        self.users.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn path(&self, digest: &Digest) -> PathBuf {
        file_in(&self.folder, digest)
    }

    pub fn get(&self, digest: &Digest) -> io::Result<Attachment> {
        Attachment::in_file(File::open(self.path(digest))?)
    }

    pub fn is_used(&self, digest: &Digest) -> bool {
        self.users().contains_key(digest)
    }

    /// Call it as soon as the run's creation is queued.
    pub(super) fn add_user(&self, digest: &Digest, run: RunId) {
        self.users().entry(digest.clone()).or_default().runs.insert(run);
    }

    /// Call it once the run's deletion is stored.
    pub(super) fn remove_user(&self, run: RunId) {
        self.release(|_, users| users.runs.retain(|&other| other != run));
    }

    fn release(&self, mut change: impl FnMut(&Digest, &mut Users)) {
        self.users().retain(|digest, users| {
            change(digest, users);
            let is_used = users.claims > 0 || !users.runs.is_empty();
            if !is_used {
                // A file that stays behind is removed at the next start.
                let _ = fs::remove_file(self.path(digest));
            }
            is_used
        });
    }

    fn claim(self: &Arc<Self>, digest: &Digest) -> Claim {
        self.users().entry(digest.clone()).or_default().claims += 1;
        Claim { attachments: self.clone(), digest: digest.clone() }
    }

    /// Starts an attachment that is likely to have the `expected` digest, which may be any bytes.
    pub fn expect(self: &Arc<Self>, expected: &Digest) -> io::Result<Arrival> {
        let claim = self.claim(expected);
        let bytes = match self.get(expected) {
            Ok(stored) => ArrivingBytes::SameAs(stored, claim),
            Err(_) => ArrivingBytes::Own(BufWriter::new(new_file(&self.folder)?)),
        };
        Ok(Arrival { attachments: self.clone(), length: 0, bytes })
    }

    /// Leaves the records and the runs under way their room.
    fn check_room(&self, bytes: u64) -> io::Result<()> {
        if folder::free_bytes(&self.folder) >= RESERVE_BYTES + bytes {
            return Ok(());
        }
        let reserve = text::bytes(RESERVE_BYTES);
        let message = format!("the disk is full, but for {reserve} that are kept for other runs");
        Err(io::Error::new(ErrorKind::StorageFull, message))
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        self.attachments.release(|digest, users| {
            users.claims -= usize::from(*digest == self.digest);
        });
    }
}

impl Arrival {
    /// Parts from the stored file, unless it goes on with `next`, or ends here if that is `None`.
    fn compare(&mut self, next: Option<&[u8]>) -> io::Result<()> {
        let ArrivingBytes::SameAs(stored, _) = &self.bytes else { return Ok(()) };
        let is_same = match next {
            Some(next) => {
                let range = self.length..self.length + next.len() as u64;
                stored.read(range).is_ok_and(|bytes| bytes == next)
            }
            None => stored.length() == self.length,
        };
        if !is_same {
            self.attachments.check_room(self.length)?;
            let mut file = BufWriter::new(new_file(&self.attachments.folder)?);
            copy(stored, self.length, &mut file)?;
            self.bytes = ArrivingBytes::Own(file);
        }
        Ok(())
    }

    /// What has been written.
    pub fn written(&mut self) -> io::Result<Attachment> {
        self.compare(None)?;
        match &mut self.bytes {
            ArrivingBytes::SameAs(_, claim) => self.attachments.get(&claim.digest),
            ArrivingBytes::Own(file) => {
                file.flush()?;
                Attachment::in_file(file.get_ref().as_file().try_clone()?)
            }
        }
    }

    /// Stores it under its digest, in place of any file of that name.
    pub fn keep(mut self, digest: &Digest) -> io::Result<Claim> {
        self.compare(None)?;
        match self.bytes {
            ArrivingBytes::SameAs(_, claim) if claim.digest == *digest => Ok(claim),
            ArrivingBytes::SameAs(..) => Err(io::Error::other("a stored file has another's name")),
            ArrivingBytes::Own(file) => {
                let claim = self.attachments.claim(digest);
                let file = file.into_inner()?;
                disk::sync(file.as_file())?;
                file.persist(self.attachments.path(digest))?;
                folder::sync(&self.attachments.folder).map(|()| claim)
            }
        }
    }
}

impl Write for Arrival {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.compare(Some(bytes))?;
        if let ArrivingBytes::Own(file) = &mut self.bytes {
            // Free space is asked for only when the disk is written to.
            if self.length == 0 || file.buffer().len() + bytes.len() >= file.capacity() {
                self.attachments.check_room(bytes.len() as u64)?;
            }
            file.write_all(bytes)?;
        }
        self.length += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn store(attachments: &Arc<Attachments>, pieces: &[&str]) -> Claim {
        let digest = Digest::from("digest");
        let mut arrival = attachments.expect(&digest).unwrap();
        pieces.iter().for_each(|piece| arrival.write_all(piece.as_bytes()).unwrap());
        let written = arrival.written().unwrap();
        assert_eq!(written.read(0..written.length()).unwrap(), pieces.concat());
        arrival.keep(&digest).unwrap()
    }

    #[test]
    fn a_file_lasts_as_long_as_a_run_or_a_claim_and_is_mended_by_the_right_bytes() {
        let folder = tempfile::tempdir().unwrap();
        let attachments = Attachments::open(folder.path(), &Recovered::default()).unwrap();
        let claim = store(&attachments, &["ab", "cd"]);
        let path = attachments.path(&claim.digest);
        for damaged in ["abcd", "abXd", "ab", "abcdef"] {
            fs::write(&path, damaged).unwrap();
            drop(store(&attachments, &["ab", "cd"]));
            assert_eq!(fs::read_to_string(&path).unwrap(), "abcd");
        }
        attachments.add_user(&claim.digest, 1);
        attachments.add_user(&claim.digest, 2);
        drop(claim);
        attachments.remove_user(1);
        assert!(path.exists());
        attachments.remove_user(2);
        assert_eq!(fs::read_dir(&attachments.folder).unwrap().count(), 0);
    }
}
