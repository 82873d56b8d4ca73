//! The records, in sled.
//!
//! Values are stored in small pieces, since sled puts large ones in files that it never syncs and
//! is slow to free. sled also keeps the space of deleted records, so a database that is mostly
//! garbage is copied to a new *generation*.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use ntown_common::span::Span;

use super::Ledger;
use super::folder::{self, Folder, RECORDS};
use super::layout::{self, IDENTITY, Write};
use crate::model::{Change, Recovered, RunId};

const PIECE_BYTES: usize = 4096;
/// A piece's key is its value's key, then its number and the number of pieces.
const SUFFIX_BYTES: usize = 8;
/// This file marks a generation as whole.
const COMPLETE: &str = "complete";
/// A database is copied when it is larger than this plus a multiple of its content.
const SLACK_BYTES: u64 = 4 << 20;
const SLACK_FACTOR: u64 = 8;

pub(super) struct Database {
    db: sled::Db,
    generation: u64,
    cache_bytes: u64,
    live_bytes: u64,
    folder: Folder,
}

impl Database {
    /// Returns the database, its identity and its content.
    pub(super) fn open(folder: Folder, cache_bytes: u64) -> Result<(Database, u64, Recovered)> {
        let cache_bytes = cache_bytes.clamp(1 << 20, 64 << 20);
        let names = fs::read_dir(&folder.path)?
            .map(|entry| Ok(entry?.file_name()))
            .collect::<Result<Vec<_>>>()?;
        let generations: BTreeSet<u64> = names
            .iter()
            .filter_map(|name| name.to_str()?.strip_prefix(RECORDS)?.parse().ok())
            .collect();
        let is_whole = |generation: &u64| {
            !folder.is_new && path_of(&folder, *generation).join(COMPLETE).exists()
        };
        let current = generations.iter().copied().rfind(is_whole);
        ensure!(
            current.is_some() || folder.is_new,
            "its records are missing. Restore the folder from a backup"
        );
        for &other in generations.iter().filter(|&&other| Some(other) != current) {
            fs::remove_dir_all(path_of(&folder, other))?;
        }
        let generation = current.unwrap_or(1);
        let path = path_of(&folder, generation);
        ensure!(
            folder.is_new || path.join("db").metadata().is_ok_and(|file| file.len() > 0),
            "its records are missing. Restore the folder from a backup"
        );
        let mut database = Database {
            db: open_sled(&path, cache_bytes)?,
            generation,
            cache_bytes,
            live_bytes: 0,
            folder,
        };
        if database.folder.is_new {
            database.write([Write {
                key: IDENTITY.into(),
                value: Some(fastrand::u64(1..).to_be_bytes().into()),
            }])?;
            mark_complete(&path)?;
            database.folder.commit()?;
        }

        let (mut recovered, mut identity, mut live_bytes) = (Recovered::default(), None, 0);
        for entry in database.entries_from(Vec::new()) {
            let (key, value) = entry?;
            live_bytes += footprint(&key, &value);
            layout::load(&mut recovered, &key, &value).context("a record is damaged")?;
            if key == IDENTITY {
                identity = Some(layout::number(&value)?.0);
            }
        }
        database.live_bytes = live_bytes;
        Ok((
            database,
            identity.context("its records are damaged. Restore the folder from a backup")?,
            recovered,
        ))
    }

    /// Keys and whole values, in order.
    fn entries_from(
        &self,
        start: Vec<u8>,
    ) -> impl Iterator<Item = Result<(Vec<u8>, Vec<u8>)>> + use<> {
        let mut pieces = self.db.range(start..);
        let mut next = move || {
            let mut value = Vec::new();
            for expected in 0u64.. {
                let Some((key, piece)) = pieces.next().transpose()? else {
                    ensure!(expected == 0, "a record is cut short");
                    break;
                };
                let (key, suffix) =
                    key.split_last_chunk::<SUFFIX_BYTES>().context("a key is cut short")?;
                let suffix = u64::from_be_bytes(*suffix);
                ensure!(suffix >> 32 == expected, "a piece of a record is missing");
                value.extend_from_slice(&piece);
                if expected + 1 == suffix & u64::from(u32::MAX) {
                    return Ok(Some((key.to_vec(), value)));
                }
            }
            Ok(None)
        };
        std::iter::from_fn(move || next().transpose())
    }

    fn write(&mut self, writes: impl IntoIterator<Item = Write>) -> Result<()> {
        // What is written and removed within one batch never reaches the disk.
        let (mut cleared, mut values) = (BTreeSet::new(), BTreeMap::<Vec<u8>, Vec<u8>>::new());
        for Write { key, value } in writes {
            while let Some(old) = values
                .range(key.clone()..)
                .next()
                .map(|(old, _)| old.clone())
                .filter(|old| old.starts_with(&key))
            {
                values.remove(&old);
            }
            values.extend(value.map(|value| (key.clone(), value)));
            cleared.insert(key);
        }
        let mut cleared: Vec<Vec<u8>> = cleared.into_iter().collect();
        cleared.dedup_by(|longer, kept| longer.starts_with(kept));

        let mut batch = sled::Batch::default();
        for entry in cleared.iter().flat_map(|prefix| self.db.scan_prefix(prefix)) {
            let (key, piece) = entry?;
            self.live_bytes = self.live_bytes.saturating_sub((key.len() + piece.len()) as u64);
            batch.remove(key);
        }
        for (key, value) in &values {
            let count = piece_count(value);
            for index in 0..count {
                let piece = &value[index * PIECE_BYTES..value.len().min((index + 1) * PIECE_BYTES)];
                batch.insert(
                    [key, &((index as u64) << 32 | count as u64).to_be_bytes()[..]].concat(),
                    piece,
                );
            }
            self.live_bytes += footprint(key, value);
        }
        self.db.apply_batch(batch)?;
        flush(&self.db, &path_of(&self.folder, self.generation))
    }

    fn copy_to(&self, path: &Path) -> Result<sled::Db> {
        let copy = open_sled(path, self.cache_bytes)?;
        for entry in self.db.iter() {
            let (key, piece) = entry?;
            copy.insert(key, piece)?;
        }
        flush(&copy, path)?;
        mark_complete(path)?;
        folder::sync(&self.folder.path)?;
        Ok(copy)
    }
}

impl Ledger for Database {
    fn apply(&mut self, changes: &[Change]) -> Result<()> {
        self.write(changes.iter().flat_map(layout::writes))
    }

    fn results(&self, run: RunId, from_n: u64) -> Result<Option<(Span, Vec<u8>)>> {
        let (prefix, start) = layout::results_keys(run, from_n);
        let entry = self
            .entries_from(start)
            .next()
            .transpose()?
            .filter(|(key, _)| key.starts_with(&prefix));
        entry.map(|(key, value)| Ok((layout::results_window(&key)?, value))).transpose()
    }

    fn tidy(&mut self) -> Result<()> {
        let (old, new) =
            (path_of(&self.folder, self.generation), path_of(&self.folder, self.generation + 1));
        if folder::size_of(&old) <= SLACK_BYTES + SLACK_FACTOR * self.live_bytes {
            return Ok(());
        }
        match self.copy_to(&new) {
            Ok(copy) => {
                (self.db, self.generation) = (copy, self.generation + 1);
                // What stays behind is removed at the next start.
                let _ = fs::remove_dir_all(old);
            }
            Err(error) => {
                tracing::warn!("cannot compact the store: {error:#}");
                // A whole copy left behind would replace later records at the next start.
                fs::remove_dir_all(&new)
                    .or_else(|error| if new.exists() { Err(error) } else { Ok(()) })?;
            }
        }
        Ok(())
    }
}

fn piece_count(value: &[u8]) -> usize {
    value.len().div_ceil(PIECE_BYTES).max(1)
}

fn footprint(key: &[u8], value: &[u8]) -> u64 {
    (piece_count(value) * (key.len() + SUFFIX_BYTES) + value.len()) as u64
}

fn path_of(folder: &Folder, generation: u64) -> PathBuf {
    folder.path.join(format!("{RECORDS}{generation}"))
}

fn open_sled(path: &Path, cache_bytes: u64) -> Result<sled::Db> {
    let config = sled::Config::new().path(path).cache_capacity(cache_bytes).flush_every_ms(None);
    let opened = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| config.open()));
    Ok(opened
        .map_err(|_| anyhow!("its records are damaged. Restore the folder from a backup"))??)
}

fn flush(db: &sled::Db, path: &Path) -> Result<()> {
    db.flush()?;
    // On Linux, sled's own flush does not outlast a power cut.
    Ok(File::open(path.join("db"))?.sync_data()?)
}

fn mark_complete(path: &Path) -> std::io::Result<()> {
    folder::sync(&path.join("conf"))?;
    File::create(path.join(COMPLETE))?;
    folder::sync(path)
}
