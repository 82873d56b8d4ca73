//! Gets the input of a task: from the task itself if it is small, and otherwise by a call.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use bytes::Bytes;
use ntown_common::attachment::{Attachment, MAX_ATTACHMENT_BYTES};
use ntown_common::problem::{Instance, Problem};
use ntown_common::span::Span;
use ntown_common::{chunk, pb};
use ntown_solver::engine::Record;

use crate::link::Interrupted;
use crate::{Control, Link};

/// The records of a range, by ascending key.
pub(crate) fn records(task: &pb::Task, control: &Control, link: &dyn Link) -> Result<Vec<Record>> {
    let keys = Span::new(task.first_key, task.last_key);
    let mut records = Vec::new();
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

/// Opens a problem with the attachment of the task's run.
pub(crate) fn instance(
    task: &pb::Task,
    problem: &dyn Problem,
    control: &Control,
    link: &dyn Link,
) -> Result<Arc<dyn Instance>> {
    if let Some(instance) = link.held_instance(task.lease)? {
        return Ok(instance);
    }
    let mut bytes = Vec::new();
    link.fetch(pb::FetchRequest { lease: task.lease, sites: true }, control, &mut |piece| {
        bytes.extend_from_slice(&piece);
        ensure!(bytes.len() <= MAX_ATTACHMENT_BYTES, "the attachment is too large");
        Ok(control.advance()?)
    })?;
    tracing::info!(run = task.run, bytes = bytes.len(), "sites fetched");
    problem.open(Some(Attachment::InMemory(bytes.into())))
}

fn each_chunk(
    task: &pb::Task,
    control: &Control,
    link: &dyn Link,
    mut take: impl FnMut(Bytes) -> Result<()>,
) -> Result<()> {
    let expected = task.input_chunks;
    let mut received = 0;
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
