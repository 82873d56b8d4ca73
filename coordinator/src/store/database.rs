//! The ledger of a data folder: each commit goes to the records, and then to the seal.
//!
//! sled keeps the space of deleted records, so a database that is mostly garbage is copied to a
//! new generation.

use anyhow::{Result, ensure};
use ntown_common::span::Span;

use super::folder::{self, Folder};
use super::generation::{self, Draft};
use super::records::Records;
use super::seal::Seal;
use super::tree::Tree;
use super::{Ledger, layout};
use crate::model::{Change, RunId};

/// A database is copied when it is larger than this plus a multiple of its content.
const SLACK_BYTES: u64 = 4 << 20;
const SLACK_FACTOR: u64 = 8;

pub(super) struct Database {
    records: Records,
    seal: Seal,
    /// If not, a commit has failed, and sled may show what is not on disk.
    is_sealed: bool,
    cache_bytes: u64,
    folder: Folder,
}

impl Database {
    /// Makes a draft the store, in the current format.
    pub(super) fn adopt(
        folder: Folder,
        draft: Draft,
        records: Records,
        cache_bytes: u64,
    ) -> Result<Database> {
        records.tree.sync()?;
        draft.sync()?;
        draft.complete()?;
        // After a kill the records may be a commit ahead, and clients are about to see that one.
        let seal = Seal::open(&folder.path)?;
        seal.write_both(&records.tally)?;
        if folder.is_new() {
            folder.write_format()?;
        }
        generation::remove_all_but(&folder.path, &records.tree.path);
        Ok(Database { records, seal, is_sealed: true, cache_bytes, folder })
    }

    pub(super) fn identity(&self) -> u64 {
        self.records.tally.identity
    }

    fn compacted(&self) -> Result<(Draft, Tree)> {
        let draft = Draft::empty(&self.folder.path)?;
        let copy = Tree::open(&draft.path, self.cache_bytes)?;
        match self.records.copy_into(&copy).and_then(|()| Ok(draft.sync()?)) {
            Ok(()) => Ok((draft, copy)),
            Err(error) => {
                drop(draft);
                copy.close();
                Err(error)
            }
        }
    }
}

impl Ledger for Database {
    fn apply(&mut self, changes: &[Change]) -> Result<()> {
        let removals = changes.iter().filter_map(|change| match change {
            Change::Deleted(run) => Some(layout::removal(*run)),
            _ => None,
        });
        self.is_sealed = false;
        self.records.commit(changes.iter().flat_map(layout::writes).chain(removals))?;
        self.seal.write(&self.records.tally)?;
        self.is_sealed = true;
        Ok(())
    }

    fn results(&self, run: RunId, from_n: u64) -> Result<Option<(Span, Vec<u8>)>> {
        ensure!(self.is_sealed, "a write to the store has failed");
        let (prefix, start) = layout::results_keys(run, from_n);
        let record = self.records.first_from(start)?.filter(|(key, _)| key.starts_with(&prefix));
        record.map(|(key, value)| Ok((layout::results_window(&key)?, value))).transpose()
    }

    fn tidy(&mut self) -> Result<()> {
        let limit = SLACK_BYTES + SLACK_FACTOR * self.records.live_bytes;
        if folder::size_of(&self.records.tree.path) <= limit {
            return Ok(());
        }
        match self.compacted() {
            Ok((draft, copy)) => {
                draft.complete()?;
                generation::remove_all_but(&self.folder.path, &copy.path);
                std::mem::replace(&mut self.records.tree, copy).close();
            }
            Err(error) => tracing::warn!("cannot compact the store: {error:#}"),
        }
        Ok(())
    }
}
