//! Where chunks are kept: inline while they are small and few, and otherwise in *packs*.
//!
//! A pack is an append-only file with the output of one layer. Only the index says which of its
//! bytes count, so an upload that breaks off needs no clean-up.

use std::collections::{BTreeSet, HashMap};
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::unix::fs::FileExt;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bytes::Bytes;
use ntown_common::{disk, text};
use rustix::io::Errno;

use super::folder;
use crate::model::{PackId, Place};

/// The longest chunk that goes into sled, and the most of them in all.
const DURABLE_INLINE: (u64, u64) = (1 << 10, 4 << 20);
/// Chunks stop at this much free space, which leaves the records room to go on.
pub(super) const RESERVE_BYTES: u64 = 16 << 20;
/// The records stop here. sled does not recover from a full disk without a restart.
const RECORDS_RESERVE_BYTES: u64 = 4 << 20;
/// A writer this far ahead of the disk waits for it.
const UNSYNCED_BYTES: u64 = 32 << 20;

#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error("a stored chunk is {0}")]
    Damaged(&'static str),
    #[error("cannot read a stored chunk: {0}")]
    Other(io::Error),
}

pub struct Packs {
    folder: PathBuf,
    /// Otherwise the files have no name, and vanish with the process.
    durable: bool,
    inline_limits: (u64, u64),
    inline_bytes: Arc<AtomicU64>,
    known: Mutex<HashMap<PackId, Arc<Pack>>>,
}

pub struct Pack {
    id: PackId,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    file: Option<Arc<File>>,
    length: u64,
    synced: u64,
    freed: bool,
}

/// Inline bytes, which count against the limit for as long as they live.
struct Counted(Box<[u8]>, Arc<AtomicU64>);

impl AsRef<[u8]> for Counted {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl Drop for Counted {
    fn drop(&mut self) {
        self.1.fetch_sub(self.0.len() as u64, Relaxed);
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Packs {
    /// Removes the packs in `folder` that are not `wanted`.
    pub(super) fn durable(folder: PathBuf, wanted: BTreeSet<PackId>) -> io::Result<Packs> {
        fs::create_dir_all(&folder)?;
        let packs =
            Packs { folder, durable: true, inline_limits: DURABLE_INLINE, ..Packs::temporary(0) };
        let kept: BTreeSet<PathBuf> =
            wanted.into_iter().map(|id| packs.path_of(packs.get(id).id)).collect();
        for entry in fs::read_dir(&packs.folder)? {
            let path = entry?.path();
            if path.extension().is_some_and(|extension| extension == "pack")
                && !kept.contains(&path)
            {
                fs::remove_file(path)?;
            }
        }
        Ok(packs)
    }

    pub(super) fn temporary(memory: u64) -> Packs {
        let inline_limits = (u64::MAX, memory);
        Packs {
            folder: std::env::temp_dir(),
            durable: false,
            inline_limits,
            inline_bytes: Arc::default(),
            known: Mutex::default(),
        }
    }

    pub(super) fn is_durable(&self) -> bool {
        self.durable
    }

    fn path_of(&self, id: PackId) -> PathBuf {
        self.folder.join(format!("{id:016x}.pack"))
    }

    /// A handle to write through. Once the pack is freed, the handle no longer writes.
    pub fn get(&self, id: PackId) -> Arc<Pack> {
        lock(&self.known)
            .entry(id)
            .or_insert_with(|| Arc::new(Pack { id, state: Mutex::default() }))
            .clone()
    }

    pub fn put(&self, pack: &Pack, bytes: &[u8]) -> io::Result<Place> {
        self.append(pack, bytes).map_err(|error| match Errno::from_io_error(&error) {
            Some(Errno::MFILE | Errno::NFILE) => io::Error::new(
                ErrorKind::ResourceBusy,
                "no file can be opened for chunks: raise `ulimit -n`",
            ),
            Some(_) => io::Error::new(
                error.kind(),
                format!("cannot write in {}: {error}", self.folder.display()),
            ),
            None => error,
        })
    }

    fn append(&self, pack: &Pack, bytes: &[u8]) -> io::Result<Place> {
        let length = bytes.len() as u64;
        if length <= self.inline_limits.0
            && self.inline_bytes.load(Relaxed) + length <= self.inline_limits.1
        {
            self.inline_bytes.fetch_add(length, Relaxed);
            return Ok(Place::inline(Bytes::from_owner(Counted(
                bytes.into(),
                self.inline_bytes.clone(),
            ))));
        }
        let mut state = lock(&pack.state);
        let offset = state.length;
        if state.freed {
            return Err(ErrorKind::Interrupted.into());
        } else if offset == 0 || offset >> 20 != (offset + length) >> 20 {
            self.check_room(RESERVE_BYTES)?;
        }
        let file = match &state.file {
            Some(file) => file.clone(),
            None if self.durable => Arc::new(File::create_new(self.path_of(pack.id))?),
            None => Arc::new(tempfile::tempfile_in(&self.folder)?),
        };
        state.file = Some(file.clone());
        file.write_all_at(bytes, offset)?;
        state.length += length;
        let is_ahead = state.length - state.synced > UNSYNCED_BYTES;
        drop(state);
        if is_ahead {
            self.sync(pack.id)?;
        }
        Ok(Place {
            length,
            checksum: crc32fast::hash(bytes),
            pack: Some(pack.id),
            offset,
            inline: Bytes::new(),
        })
    }

    pub fn read(&self, place: &Place) -> Result<Bytes, ReadError> {
        let Some(id) = place.pack else { return Ok(place.inline.clone()) };
        let read = || {
            let pack = lock(&self.known).get(&id).cloned().ok_or(ErrorKind::NotFound)?;
            let mut state = lock(&pack.state);
            let file = state
                .file
                .clone()
                .map_or_else(|| File::open(self.path_of(pack.id)).map(Arc::new), Ok)?;
            state.file = Some(file.clone());
            drop(state);
            let mut bytes = vec![0; place.length as usize];
            file.read_exact_at(&mut bytes, place.offset).map(|()| bytes)
        };
        match read() {
            Ok(bytes) if crc32fast::hash(&bytes) == place.checksum => Ok(bytes.into()),
            Ok(_) => Err(ReadError::Damaged("damaged (its checksum does not match)")),
            Err(error) if error.kind() == ErrorKind::NotFound => Err(ReadError::Damaged("missing")),
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => {
                Err(ReadError::Damaged("cut short"))
            }
            Err(error) if Errno::from_io_error(&error) == Some(Errno::IO) => {
                Err(ReadError::Damaged("unreadable"))
            }
            Err(error) => Err(ReadError::Other(error)),
        }
    }

    /// Makes all that was put in a pack survive a power cut.
    pub(super) fn sync(&self, id: PackId) -> io::Result<()> {
        let Some(pack) = lock(&self.known).get(&id).filter(|_| self.durable).cloned() else {
            return Ok(());
        };
        let state = lock(&pack.state);
        let length = state.length;
        let synced = state.synced;
        let Some(file) = state.file.clone().filter(|_| length > synced) else { return Ok(()) };
        drop(state);
        disk::sync_data(&file)?;
        if synced == 0 {
            folder::sync(&self.folder)?;
        }
        let mut state = lock(&pack.state);
        state.synced = state.synced.max(length);
        Ok(())
    }

    pub(super) fn free(&self, id: PackId) {
        let Some(pack) = lock(&self.known).remove(&id) else { return };
        *lock(&pack.state) = State { freed: true, ..State::default() };
        if self.durable {
            // A pack that stays behind is removed at the next start.
            let _ = fs::remove_file(self.path_of(id));
        }
    }

    fn check_room(&self, needed: u64) -> io::Result<()> {
        if folder::free_bytes(&self.folder) >= needed {
            return Ok(());
        }
        let message = format!(
            "the disk of {} is full. Free {} or more, and the run goes on",
            self.folder.display(),
            text::bytes(2 * RESERVE_BYTES)
        );
        Err(io::Error::new(ErrorKind::StorageFull, message))
    }

    /// Whether there is room enough to start tasks again.
    pub fn has_room(&self) -> bool {
        self.check_room(2 * RESERVE_BYTES).is_ok()
    }

    pub(super) fn check_room_for_records(&self) -> io::Result<()> {
        if self.durable { self.check_room(RECORDS_RESERVE_BYTES) } else { Ok(()) }
    }
}
