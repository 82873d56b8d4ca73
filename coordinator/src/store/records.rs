//! The records of one generation, with a tally that every commit keeps true.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::layout::{self, LAST_RUN, TALLY, Write};
use super::piece::{self, CHECKED, Piece, Record};
use super::seal::Tally;
use super::tree::Tree;
use crate::model::Recovered;

type Key = Vec<u8>;

pub(super) struct Records {
    pub tree: Tree,
    pub tally: Tally,
    pub live_bytes: u64,
}

/// The digest and the size of some pieces.
#[derive(Default)]
struct Sum {
    digest: u64,
    bytes: u64,
}

impl Sum {
    fn add(&mut self, address: &[u8], stored: &[u8]) {
        if !address.starts_with(TALLY) {
            self.digest = self.digest.wrapping_add(piece::weight(stored));
            self.bytes += (address.len() + stored.len()) as u64;
        }
    }
}

impl Records {
    pub(super) fn create(path: &Path, cache_bytes: u64, identity: u64) -> Result<Records> {
        let tally = Tally { identity, ..Tally::default() };
        Ok(Records { tree: Tree::open(path, cache_bytes)?, tally, live_bytes: 0 })
    }

    /// There is none in format 1.
    pub(super) fn tally_in(tree: &Tree) -> Result<Option<Tally>> {
        let record =
            tree.run(|db| piece::records(db.scan_prefix(TALLY), CHECKED).next().transpose());
        record?.map(|(_, value)| Tally::decode(&value).context("the tally is damaged")).transpose()
    }

    /// Takes up a database that holds exactly what its tally says.
    pub(super) fn verify(tree: Tree, tally: Tally) -> Result<Records> {
        let sum = tree.run(|db| {
            let mut sum = Sum::default();
            for entry in db.iter() {
                let (address, stored) = entry?;
                sum.add(&address, &stored);
            }
            Ok(sum)
        })?;
        ensure!(sum.digest == tally.digest, "some records are missing or out of date");
        Ok(Records { tree, tally, live_bytes: sum.bytes })
    }

    pub(super) fn load(&self) -> Result<Recovered> {
        self.tree.run(|db| {
            let mut recovered = Recovered::default();
            for record in piece::records(db.iter(), CHECKED) {
                let (key, value) = record?;
                layout::load(&mut recovered, &key, &value).context("a record is unreadable")?;
            }
            Ok(recovered)
        })
    }

    pub(super) fn first_from(&self, start: Vec<u8>) -> Result<Option<Record>> {
        piece::records(self.tree.db().range(start..), CHECKED).next().transpose()
    }

    /// Stores all of `writes` or none, and syncs them.
    pub(super) fn commit(&mut self, writes: impl IntoIterator<Item = Write>) -> Result<()> {
        let (cleared, values) = net_effect(writes);
        let mut tally = Tally { commit: self.tally.commit + 1, ..self.tally };
        if let Some(last_run) = values.get(LAST_RUN) {
            tally.last_run = layout::number(last_run)?.0;
        }
        let live_bytes = self.live_bytes;
        (self.tally, self.live_bytes) = self.tree.run(move |db| {
            let mut batch = sled::Batch::default();
            let mut removed = Sum::default();
            let mut added = Sum::default();
            for entry in cleared.iter().flat_map(|prefix| db.scan_prefix(prefix)) {
                let (address, stored) = entry?;
                removed.add(&address, &stored);
                batch.remove(address);
            }
            for piece in values.iter().flat_map(|(key, value)| Piece::cut(key, value, tally.commit))
            {
                let address = piece.address();
                let stored = piece.encode();
                added.add(&address, &stored);
                batch.insert(address, stored);
            }
            tally.digest = tally.digest.wrapping_add(added.digest).wrapping_sub(removed.digest);
            for piece in Piece::cut(TALLY, &tally.encode(), tally.commit) {
                batch.insert(piece.address(), piece.encode());
            }
            db.apply_batch(batch)?;
            Ok((tally, (live_bytes + added.bytes).saturating_sub(removed.bytes)))
        })?;
        self.tree.sync()
    }

    /// Fills a draft, in commits that are small enough for memory.
    pub(super) fn fill(&mut self, writes: impl Iterator<Item = Result<Write>>) -> Result<()> {
        const COMMIT_BYTES: usize = 4 << 20;
        let mut pending = Vec::new();
        let mut bytes = 0;
        for write in writes {
            let write = write?;
            bytes += write.key.len() + write.value.as_ref().map_or(0, Vec::len);
            pending.push(write);
            if bytes > COMMIT_BYTES {
                self.commit(std::mem::take(&mut pending))?;
                bytes = 0;
            }
        }
        self.commit(pending)
    }

    /// Copies the records, without the garbage, into an empty database.
    pub(super) fn copy_into(&self, copy: &Tree) -> Result<()> {
        let source = self.tree.db().clone();
        let sum = copy.run(move |copy| {
            let mut sum = Sum::default();
            for entry in source.iter() {
                let (address, stored) = entry?;
                sum.add(&address, &stored);
                copy.insert(address, stored)?;
            }
            Ok(sum)
        })?;
        ensure!(sum.digest == self.tally.digest, "some records are missing or out of date");
        copy.sync()
    }
}

/// The prefixes to clear, none within another, and the values to store then. What is written and
/// removed within one commit never reaches the disk.
fn net_effect(writes: impl IntoIterator<Item = Write>) -> (Vec<Key>, BTreeMap<Key, Vec<u8>>) {
    let mut cleared = BTreeSet::new();
    let mut values = BTreeMap::<Vec<u8>, Vec<u8>>::new();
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
    (cleared, values)
}
