//! The seal: a witness, outside sled, of the last commit that clients may have been told of.
//!
//! sled takes a damaged block for the end of its log, and opens as it was at an earlier commit.
//! Only something kept elsewhere can tell. Commits take turns between two slots in different
//! blocks, so a torn write leaves the one before.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::path::Path;

use crate::model::RunId;

pub(super) const SEAL: &str = "seal";
const SLOT_BYTES: u64 = 4096;
const TALLY_BYTES: usize = 36;

/// What a database holds after a commit. The commit itself stores it, and then the seal does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Tally {
    pub identity: u64,
    /// 0 until the records are in the current format.
    pub commit: u64,
    pub last_run: RunId,
    /// The wrapping sum of the weights of all pieces but the tally's own.
    pub digest: u64,
}

impl Tally {
    pub(super) fn encode(&self) -> Vec<u8> {
        let numbers = [self.identity, self.commit, self.last_run, self.digest];
        let bytes = numbers.map(u64::to_be_bytes).concat();
        [&bytes[..], &crc32fast::hash(&bytes).to_be_bytes()].concat()
    }

    pub(super) fn decode(bytes: &[u8]) -> Option<Tally> {
        let number = |index: usize| bytes.get(8 * index..)?.first_chunk().copied();
        let [identity, commit, last_run, digest] =
            [number(0)?, number(1)?, number(2)?, number(3)?].map(u64::from_be_bytes);
        Some(Tally { identity, commit, last_run, digest }).filter(|tally| tally.encode() == bytes)
    }
}

pub(super) struct Seal(File);

impl Seal {
    /// The tallies of the slots that are whole, the latest last.
    pub(super) fn read(folder: &Path) -> io::Result<Vec<Tally>> {
        let file = match File::open(folder.join(SEAL)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
            file => file?,
        };
        let slot = |offset| {
            let mut bytes = [0; TALLY_BYTES];
            file.read_exact_at(&mut bytes, offset).ok().and_then(|()| Tally::decode(&bytes))
        };
        let mut tallies: Vec<_> = [0, SLOT_BYTES].into_iter().filter_map(slot).collect();
        tallies.sort_by_key(|tally| tally.commit);
        Ok(tallies)
    }

    pub(super) fn open(folder: &Path) -> io::Result<Seal> {
        File::options().write(true).create(true).truncate(false).open(folder.join(SEAL)).map(Seal)
    }

    pub(super) fn write(&self, tally: &Tally) -> io::Result<()> {
        self.write_slot(tally.commit % 2, tally)
    }

    /// Also mends a damaged slot, and takes the disk space that later writes need.
    pub(super) fn write_both(&self, tally: &Tally) -> io::Result<()> {
        self.write(tally)?;
        self.write_slot(1 - tally.commit % 2, tally)
    }

    fn write_slot(&self, slot: u64, tally: &Tally) -> io::Result<()> {
        self.0.write_all_at(&tally.encode(), slot * SLOT_BYTES)?;
        ntown_common::disk::sync_data(&self.0)
    }
}
