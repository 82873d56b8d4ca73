//! Gets the input of a task: from the task itself if it is small, and otherwise by a call.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use bytes::Bytes;
use ntown_common::attachment::{Attachment, MAX_ATTACHMENT_BYTES};
use ntown_common::sites::Sites;
use ntown_common::span::Span;
use ntown_common::{chunk, pb};
use ntown_solver::engine::Record;

use crate::link::Interrupted;
use crate::{Control, Link};

/// The records of a range, by ascending key.
pub(crate) fn records(task: &pb::Task, control: &Control, link: &dyn Link) -> Result<Vec<Record>> {
    let (keys, mut records) = (Span::new(task.first_key, task.last_key), Vec::new());
    each_chunk(task, control, link, |chunk| chunk::read(&chunk, keys, &mut records))?;
    records.sort_by_key(|record| record.key);
    Ok(records)
}

pub(crate) fn parcels(task: &pb::Task, control: &Control, link: &dyn Link) -> Result<Vec<Vec<u8>>> {
    let mut parcels = vec![Vec::new(); task.parcel_pieces.len()];
    let counts = task.parcel_pieces.iter().enumerate();
    let mut owners = counts.flat_map(|(parcel, &pieces)| (0..pieces).map(move |_| parcel));
    each_chunk(task, control, link, |piece| {
        let parcel = owners.next().context("a piece belongs to no parcel")?;
        parcels[parcel].extend_from_slice(chunk::open_piece(&piece)?);
        Ok(())
    })?;
    ensure!(owners.next().is_none(), "a parcel lacks a piece");
    Ok(parcels)
}

pub(crate) fn sites(
    task: &pb::Task,
    spec: &pb::RunSpec,
    control: &Control,
    link: &dyn Link,
) -> Result<Arc<Sites>> {
    if let Some(sites) = link.held_sites(task.lease)? {
        return Ok(sites);
    }
    let mut encoded = Vec::new();
    link.fetch(pb::FetchRequest { lease: task.lease, sites: true }, control, &mut |piece| {
        encoded.extend_from_slice(&piece);
        ensure!(encoded.len() <= MAX_ATTACHMENT_BYTES, "the sites are too large");
        Ok(control.advance()?)
    })?;
    tracing::info!(run = task.run, bytes = encoded.len(), "sites fetched");
    Sites::open(Attachment::InMemory(encoded.into()), spec)
}

fn each_chunk(
    task: &pb::Task,
    control: &Control,
    link: &dyn Link,
    mut take: impl FnMut(Bytes) -> Result<()>,
) -> Result<()> {
    let (expected, mut received) = (task.input_chunks, 0);
    let mut counted = |chunk: Bytes| {
        control.advance()?;
        received += 1;
        take(chunk)
    };
    match task.chunks.len() as u64 == expected {
        true => task.chunks.iter().cloned().try_for_each(counted)?,
        false => {
            link.fetch(pb::FetchRequest { lease: task.lease, sites: false }, control, &mut counted)?
        }
    }
    ensure!(
        received == expected,
        Interrupted(format!("{received} of {expected} input chunks arrived"))
    );
    Ok(())
}
