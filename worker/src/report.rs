//! Packs one report of a task and sends it in pieces, so that it never piles up.

use anyhow::Result;
use ntown_common::report::{RunningCheck, outlook_to_pb, solutions_to_pb};
use ntown_common::{chunk, pb};
use ntown_solver::engine::{Leaders, Outlook, Parcel, Record};

use crate::{Control, Upload};

/// A message ends with the item that takes it past this length.
const MESSAGE_BYTES: usize = 192 << 10;

/// Where a task stands at the end of a report.
#[derive(Clone, Copy)]
pub(crate) enum End {
    Done,
    /// A task of a search has these boxes open.
    GoesOn(Outlook),
    /// A batch or range has run out of time before this size or key.
    StoppedBefore(u64),
}

pub(crate) struct Report<'a> {
    upload: Box<dyn Upload + 'a>,
    control: &'a Control,
    /// Records wait to be sorted until they take this much memory.
    buffer_limit: usize,
    records: Vec<Record>,
    record_bytes: usize,
    part: pb::ReportPart,
    part_bytes: usize,
    check: RunningCheck,
}

impl<'a> Report<'a> {
    pub(crate) fn new(
        lease: u64,
        upload: Box<dyn Upload + 'a>,
        control: &'a Control,
        buffer_limit: usize,
    ) -> Self {
        let part = pb::ReportPart { lease, ..Default::default() };
        let check = RunningCheck::default();
        Report {
            upload,
            control,
            buffer_limit,
            records: Vec::new(),
            record_bytes: 0,
            part,
            part_bytes: 0,
            check,
        }
    }

    pub(crate) fn push(&mut self, record: Record) -> Result<()> {
        self.record_bytes += record.body.capacity() + size_of::<Record>();
        self.records.push(record);
        if self.record_bytes > self.buffer_limit { self.pack() } else { Ok(()) }
    }

    pub(crate) fn add_parcel(&mut self, role: pb::ParcelRole, parcel: Parcel) -> Result<()> {
        for data in chunk::cut_into_pieces(&parcel.bytes) {
            self.make_room(data.len())?;
            self.part.pieces.push(pb::ParcelPiece { data, ..Default::default() });
        }
        if let Some(last) = self.part.pieces.last_mut() {
            last.role = role.into();
            last.outlook = Some(outlook_to_pb(parcel.outlook));
        }
        Ok(())
    }

    /// Returns once the report has counted.
    pub(crate) fn send(
        mut self,
        found: &Leaders,
        states: u64,
        seconds: f64,
        end: End,
    ) -> Result<()> {
        self.pack()?;
        for town in solutions_to_pb(found) {
            self.make_room(town.outline.len() + town.cost_x3.len())?;
            self.part.towns.push(town);
        }
        self.check.add(&self.part);
        let mut trailer = self.check.trailer(states, seconds);
        match end {
            End::Done => {}
            End::GoesOn(open) => trailer.open = Some(outlook_to_pb(open)),
            End::StoppedBefore(first_undone) => trailer.stopped_before = Some(first_undone),
        }
        self.part.trailer = Some(trailer);
        self.upload.send(self.part)
    }

    fn pack(&mut self) -> Result<()> {
        self.record_bytes = 0;
        for chunk in chunk::pack(std::mem::take(&mut self.records)) {
            self.make_room(chunk.len())?;
            self.part.chunks.push(chunk);
        }
        Ok(())
    }

    fn make_room(&mut self, bytes: usize) -> Result<()> {
        if self.part_bytes > MESSAGE_BYTES {
            let empty = pb::ReportPart { lease: self.part.lease, ..Default::default() };
            let full = std::mem::replace(&mut self.part, empty);
            self.check.add(&full);
            self.upload.send(full)?;
            self.control.advance()?;
            self.part_bytes = 0;
        }
        self.part_bytes += bytes;
        Ok(())
    }
}
