//! The records that can still be found in a damaged store, wherever they lie in its files.
//!
//! They are the latest whole versions. Records that were removed are among them.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io;
use std::os::unix::fs::FileExt;
use std::path::Path;

use anyhow::Result;

use super::generation::{self, BLOBS, Draft};
use super::piece::{self, BARE, Piece};
use super::tree::{LOG, SEGMENT_BYTES, Tree};

const BLOCK_BYTES: usize = 4096;

#[derive(Default)]
pub(super) struct Remains {
    /// By key: the commit that wrote it, and its value.
    whole: BTreeMap<Vec<u8>, (u64, Vec<u8>)>,
    /// By key and commit, and then by index.
    partial: BTreeMap<(Vec<u8>, u64), BTreeMap<u32, Vec<u8>>>,
}

impl Remains {
    /// Searches every generation in `folder` for pieces.
    pub(super) fn search(folder: &Path) -> io::Result<Remains> {
        let mut remains = Remains::default();
        let mut search = |bytes: &[u8]| Piece::find_all(bytes).for_each(|piece| remains.add(piece));
        for path in generation::all(folder)? {
            match read_segments(&path.join(LOG), &mut search) {
                Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                read => read?,
            }
            let blobs = fs::read_dir(path.join(BLOBS)).into_iter().flatten().flatten();
            blobs.filter_map(|blob| fs::read(blob.path()).ok()).for_each(|bytes| search(&bytes));
        }
        Ok(remains)
    }

    /// Pieces of format 1 have no mark. This adds those that sled still reads, from a copy that it
    /// makes in `scratch`.
    pub(super) fn add_format_1(&mut self, folder: &Path, scratch: &Path) -> Result<()> {
        let Some(current) = generation::current(folder)? else { return Ok(()) };
        // sled does not open a log that is damaged before its snapshot, except without that.
        for keeps_snapshot in [false, true] {
            let copy = Draft::copy_of(&current, scratch)?;
            for entry in fs::read_dir(&copy.path)? {
                let entry = entry?;
                if !keeps_snapshot && entry.file_name().to_string_lossy().starts_with("snap.") {
                    fs::remove_file(entry.path())?;
                }
            }
            let read = |db: &sled::Db| {
                Ok(piece::records(db.iter(), BARE).map_while(Result::ok).collect::<Vec<_>>())
            };
            let records = Tree::open(&copy.path, 1 << 20).and_then(|tree| tree.run(read));
            for (key, value) in records.unwrap_or_default() {
                // Otherwise it is of format 2 after all, and has been found already.
                if Piece::find_all(&value).next().is_none() {
                    self.whole.insert(key, (0, value));
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, piece: Piece) {
        if self.whole.get(piece.key).is_some_and(|(commit, _)| *commit >= piece.commit) {
            return;
        }
        let version = (piece.key.to_vec(), piece.commit);
        let mut pieces = self.partial.remove(&version).unwrap_or_default();
        pieces.insert(piece.index, piece.data.to_vec());
        if pieces.len() == piece.count as usize {
            self.whole.insert(version.0, (piece.commit, pieces.into_values().flatten().collect()));
        } else {
            self.partial.insert(version, pieces);
        }
    }

    pub(super) fn get(&self, key: &[u8]) -> Option<&[u8]> {
        self.whole.get(key).map(|(_, value)| &value[..])
    }

    /// The records whose keys start with `prefix`, in order.
    pub(super) fn under<'a>(&'a self, prefix: &[u8]) -> impl Iterator<Item = (&'a [u8], &'a [u8])> {
        let records = self.whole.range(prefix.to_vec()..);
        records
            .take_while(move |(key, _)| key.starts_with(prefix))
            .map(|(key, (_, value))| (&key[..], &value[..]))
    }
}

/// Passes on each segment of a log. A block that the disk cannot read counts as zeros.
pub(super) fn read_segments(log: &Path, mut take: impl FnMut(&[u8])) -> io::Result<()> {
    let file = File::open(log)?;
    let length = file.metadata()?.len();
    for start in (0..length).step_by(SEGMENT_BYTES as usize) {
        let mut segment = vec![0; SEGMENT_BYTES.min(length - start) as usize];
        for (block, offset) in segment.chunks_mut(BLOCK_BYTES).zip((start..).step_by(BLOCK_BYTES)) {
            let _ = file.read_exact_at(block, offset);
        }
        take(&segment);
    }
    Ok(())
}
