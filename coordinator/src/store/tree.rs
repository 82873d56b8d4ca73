//! A sled database whose failures end in an error, never in a hang or a panic.
//!
//! After some failed writes sled notes the error and wakes nobody. So whatever writes runs on a
//! thread of its own, which the caller leaves behind once sled has noted an error.

use std::fs::File;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use anyhow::{Result, bail};

/// The file of sled's log.
pub(super) const LOG: &str = "db";
/// sled's default. Nothing in the log crosses a multiple of it.
pub(super) const SEGMENT_BYTES: u64 = 512 << 10;
const ERROR_POLL: Duration = Duration::from_millis(50);

pub(super) struct Tree {
    /// Dropping it flushes, which may hang or panic, and all that counts is flushed already.
    db: ManuallyDrop<sled::Db>,
    config: sled::Config,
    pub path: PathBuf,
}

impl Tree {
    pub(super) fn open(path: &Path, cache_bytes: u64) -> Result<Tree> {
        let config =
            sled::Config::new().path(path).cache_capacity(cache_bytes).flush_every_ms(None);
        let opener = config.clone();
        let db = watch(&config, move || Ok(ManuallyDrop::new(opener.open()?)))?;
        Ok(Tree { db, config, path: path.to_owned() })
    }

    pub(super) fn db(&self) -> &sled::Db {
        &self.db
    }

    pub(super) fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&sled::Db) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let db = self.db().clone();
        watch(&self.config, move || work(&db))
    }

    /// Makes all that was written survive a power cut.
    pub(super) fn sync(&self) -> Result<()> {
        self.run(|db| Ok(db.flush()?))?;
        // On Linux, sled's own flush does not.
        Ok(ntown_common::disk::sync_data(&File::open(self.path.join(LOG))?)?)
    }

    /// Gives back the memory and disk space of a database whose files are removed.
    pub(super) fn close(self) {
        let db = self.db;
        let _ = std::thread::Builder::new().spawn(move || drop(ManuallyDrop::into_inner(db)));
    }
}

fn watch<T: Send + 'static>(
    config: &sled::Config,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    let (sender, outcome) = mpsc::channel();
    std::thread::Builder::new().name("sled".into()).spawn(move || drop(sender.send(work())))?;
    loop {
        match outcome.recv_timeout(ERROR_POLL) {
            Ok(outcome) => return outcome,
            Err(RecvTimeoutError::Timeout) => config.global_error()?,
            Err(RecvTimeoutError::Disconnected) => {
                config.global_error()?;
                bail!("the database failed");
            }
        }
    }
}
