//! Stores of format 1, which have no seal and no tally, are checked by other signs and converted.
//!
//! Damage in the last commit, or a log that is cut short, looks like a kill and cannot be seen.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use ntown_common::catalog::Catalog;

use super::layout::{self, IDENTITY, Write};
use super::piece::{self, BARE};
use super::records::Records;
use super::remains;
use super::tree::{LOG, SEGMENT_BYTES, Tree};
use crate::model::Recovered;

/// The kind and the length of the message with which sled starts a batch.
const MANIFEST: [u8; 2] = [3, 8];
/// Its page number, and the position of the batch's end.
const MANIFEST_TAIL_BYTES: usize = 9 + 8;

/// `opened` is a copy of the generation in `original`. The new records go to `target`.
pub(super) fn convert(
    original: &Path,
    opened: &Tree,
    target: &Path,
    cache_bytes: u64,
    catalog: &Catalog,
) -> Result<Records> {
    let (identity, recovered) = opened.run(|db| {
        let mut identity = None;
        let mut recovered = Recovered::default();
        for record in piece::records(db.iter(), BARE) {
            let (key, value) = record?;
            layout::load(&mut recovered, &key, &value).context("a record is unreadable")?;
            if key == IDENTITY {
                identity = Some(layout::number(&value)?.0);
            }
        }
        Ok((identity.context("its records are missing")?, recovered))
    })?;
    let end = recovered_end(&opened.path)?;
    let mut cut_off = 0;
    remains::read_segments(&original.join(LOG), |segment| {
        cut_off += batch_starts(segment).filter(|&start| start > end).count();
    })?;
    ensure!(cut_off == 0, "{cut_off} commits lie behind a damaged block");
    check_runs(&recovered, catalog)?;

    let kept = piece::records(opened.db().iter(), BARE)
        .filter(|record| !record.as_ref().is_ok_and(|(key, _)| key == IDENTITY))
        .map(|record| record.map(|(key, value)| Write { key, value: Some(value) }));
    let deleted = (1..=recovered.last_run).filter(|run| !recovered.runs.contains_key(run));
    let mut records = Records::create(target, cache_bytes, identity)?;
    records.fill(kept.chain(deleted.map(|run| Ok(layout::removal(run)))))?;
    Ok(records)
}

fn check_runs(recovered: &Recovered, catalog: &Catalog) -> Result<()> {
    for (id, run) in &recovered.runs {
        let spec =
            catalog.spec(&run.header.spec).with_context(|| format!("run {id} is unreadable"))?;
        let settled: u64 = run.settled.iter().map(|&window| spec.sizes.count_within(window)).sum();
        ensure!(
            *id <= recovered.last_run && settled == run.status.settled,
            "the records of run {id} disagree"
        );
    }
    Ok(())
}

/// The position in the log up to which sled has read it. It names its snapshot after that.
fn recovered_end(path: &Path) -> Result<u64> {
    let position = |entry: fs::DirEntry| {
        u64::from_str_radix(entry.file_name().to_str()?.strip_prefix("snap.")?, 16).ok()
    };
    fs::read_dir(path)?.flatten().filter_map(position).max().context("its records are missing")
}

/// The positions in the log at which batches start in this segment. A batch starts only once the
/// one before it is synced, so a kill leaves none behind the one that it tore.
fn batch_starts(segment: &[u8]) -> impl Iterator<Item = u64> {
    (0..segment.len()).filter_map(|offset| {
        let (checksum, message) = segment[offset..].split_first_chunk()?;
        let (number, rest) = varint(message.strip_prefix(&MANIFEST)?)?;
        let length = message.len() - rest.len() + MANIFEST_TAIL_BYTES;
        let (header, body) = message.get(..length)?.split_last_chunk::<8>()?;
        let is_whole = !crc32fast::hash(&[body, header].concat()) == u32::from_le_bytes(*checksum);
        number.checked_mul(SEGMENT_BYTES).filter(|_| is_whole).map(|base| base + offset as u64)
    })
}

/// A number as sled writes it, and what follows.
fn varint(bytes: &[u8]) -> Option<(u64, &[u8])> {
    let (&first, rest) = bytes.split_first()?;
    let length = match first {
        0..=240 => 0,
        241..=248 => 1,
        _ => usize::from(first) - 247,
    };
    let (digits, rest) = rest.split_at_checked(length)?;
    let push = |number: u64, &digit: &u8| number << 8 | u64::from(digit);
    let number = match first {
        0..=240 => first.into(),
        241..=248 => 240 + digits.iter().fold(u64::from(first) - 241, push),
        249 => 2288 + digits.iter().fold(0, push),
        _ => digits.iter().rfold(0, push),
    };
    Some((number, rest))
}
