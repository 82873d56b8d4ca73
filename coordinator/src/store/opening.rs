//! Opening a store: it has all that its seal has witnessed, or it is refused as it is.
//!
//! Opening sled writes, and cuts off what lies behind damage. So sled gets a copy, which becomes
//! the next generation once it has passed every check.

use std::io::{self, ErrorKind};
use std::path::Path;

use anyhow::{Context, Error, Result, anyhow, ensure};
use ntown_common::catalog::Catalog;

use super::database::Database;
use super::folder::{self, FORMAT_VERSION, Folder};
use super::generation::{self, Draft};
use super::layout::Write;
use super::records::Records;
use super::seal::{Seal, Tally};
use super::tree::Tree;
use super::{Ledger, format1, format3};
use crate::model::Recovered;

pub(super) fn open(
    folder: Folder,
    catalog: &Catalog,
    cache_bytes: u64,
) -> Result<(Database, Recovered)> {
    let cache_bytes = cache_bytes.clamp(1 << 20, 64 << 20);
    if folder.is_new() {
        return Ok((create(folder, cache_bytes, std::iter::empty())?, Recovered::default()));
    }
    let copy = checked_copy(&folder, catalog, cache_bytes).or_else(|error| match is_full(&error) {
        // The drafts of killed starts may be what fills the disk.
        true if generation::remove_drafts(&folder.path)? > 0 => {
            checked_copy(&folder, catalog, cache_bytes)
        }
        _ => Err(error),
    });
    let (draft, mut records, mut recovered) = copy.map_err(|error| advise(error, &folder.path))?;
    let has_moved_attachments =
        format3::convert(&folder.path, catalog, &mut records, &mut recovered)
            .map_err(|error| advise(error, &folder.path))?;
    if folder.format == Some(1) {
        // Until the draft is complete, this seal lets the next start take up the old records again.
        let unsealed = Tally { identity: records.tally.identity, ..Tally::default() };
        Seal::open(&folder.path)?.write_both(&unsealed)?;
    }
    if folder.format != Some(FORMAT_VERSION) {
        // From here on older releases refuse the folder. They would misread its runs on sites.
        folder.write_format()?;
    }
    let mut database = Database::adopt(folder, draft, records, cache_bytes)?;
    if has_moved_attachments {
        database.tidy()?;
    }
    Ok((database, recovered))
}

/// Makes a store of these records in a new folder. It is no store until it has them all.
pub(super) fn create(
    folder: Folder,
    cache_bytes: u64,
    writes: impl Iterator<Item = Result<Write>>,
) -> Result<Database> {
    generation::remove_drafts(&folder.path)?;
    let draft = Draft::empty(&folder.path)?;
    let mut records = Records::create(&draft.path, cache_bytes, fastrand::u64(1..))?;
    records.fill(writes)?;
    Database::adopt(folder, draft, records, cache_bytes)
}

fn checked_copy(
    folder: &Folder,
    catalog: &Catalog,
    cache_bytes: u64,
) -> Result<(Draft, Records, Recovered)> {
    let sealed = Seal::read(&folder.path)?.pop();
    ensure!(sealed.is_some() || folder.format == Some(1), "its seal is missing or unreadable");
    let sealed = sealed.filter(|sealed| sealed.commit > 0);
    let current = generation::current(&folder.path)?.context("its records are missing")?;
    let copy = Draft::copy_of(&current, &folder.path)?;
    let tree = Tree::open(&copy.path, cache_bytes)?;
    let (draft, records) = match Records::tally_in(&tree)? {
        Some(tally) => {
            sealed.map_or(Ok(()), |sealed| check_seal(&tally, &sealed))?;
            (copy, Records::verify(tree, tally)?)
        }
        None => {
            ensure!(sealed.is_none(), "its records are missing");
            let draft = Draft::empty(&folder.path)?;
            let records = format1::convert(&current, &tree, &draft.path, cache_bytes, catalog)?;
            drop(copy);
            tree.close();
            (draft, records)
        }
    };
    let recovered = records.load()?;
    Ok((draft, records, recovered))
}

fn check_seal(found: &Tally, sealed: &Tally) -> Result<()> {
    ensure!(found.identity == sealed.identity, "its records and its seal are of different stores");
    ensure!(
        found.commit >= sealed.commit,
        "its records end at commit {} of {}",
        found.commit,
        sealed.commit
    );
    ensure!(found.commit > sealed.commit || found == sealed, "its records do not match its seal");
    Ok(())
}

fn io_kind(error: &Error) -> Option<ErrorKind> {
    match error.downcast_ref() {
        Some(sled::Error::Io(error)) => Some(error.kind()),
        _ => error.downcast_ref().map(io::Error::kind),
    }
}

fn is_full(error: &Error) -> bool {
    matches!(io_kind(error), Some(ErrorKind::StorageFull | ErrorKind::QuotaExceeded))
}

/// Tells damage from a disk that refuses, and names the way on.
fn advise(error: Error, path: &Path) -> Error {
    let salvage = format!("`ntown salvage {} NEW` copies what is readable", path.display());
    match io_kind(&error) {
        _ if is_full(&error) => {
            let records = generation::current(path).ok().flatten();
            let needed = ntown_common::text::bytes(records.as_deref().map_or(0, folder::size_of));
            anyhow!("{error:#}. Opening needs room for a copy of its records, which take {needed}")
        }
        None | Some(ErrorKind::UnexpectedEof | ErrorKind::InvalidData | ErrorKind::NotFound) => {
            anyhow!(
                "it is damaged ({error:#}), and is left as it was. Restore a backup, or {salvage}"
            )
        }
        Some(_) => anyhow!("{error:#}. If its disk is failing, {salvage}"),
    }
}
