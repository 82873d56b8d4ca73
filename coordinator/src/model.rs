//! What the scheduler asks to have stored, and what it gets back after a restart.
//!
//! The protobuf messages here are the store's format: never reuse or renumber a tag.

use std::collections::BTreeMap;

use bytes::Bytes;
use ntown_common::attachment::Digest;
use ntown_common::pb;
use ntown_common::span::Span;
use ntown_common::spec::{LoadedSpec, attachment_of};
use ntown_solver::engine::{Leaders, Outlook};
use prost::Message;

use crate::layout::{read_leaders, read_leaders_on_trust};

pub type RunId = u64;
pub type WorkerId = u64;
pub type LeaseId = u64;
pub type ParcelId = u64;
/// Names a file of chunks.
pub type PackId = u64;

/// What never changes about a run.
#[derive(Clone, PartialEq, Message)]
pub struct RunHeader {
    #[prost(message, required, tag = "1")]
    pub spec: pb::RunSpec,
    #[prost(string, tag = "2")]
    pub name: String,
    #[prost(string, tag = "3")]
    pub request_id: String,
    #[prost(uint64, tag = "4")]
    pub submitted_at: u64,
    /// Opening a store moves them to a file.
    #[prost(bytes = "bytes", tag = "5")]
    pub sites_of_format_3: Bytes,
    /// Older headers lack it, also some of format 4. [`crate::layout::load`] fills it in.
    #[prost(enumeration = "Purpose", optional, tag = "6")]
    pub purpose: Option<i32>,
}

/// Why a run was made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, prost::Enumeration)]
pub enum Purpose {
    /// It may take what other runs have settled.
    Results = 0,
    /// It checks another run, and so takes nothing.
    Verification = 1,
}

impl RunHeader {
    pub fn attachment(&self) -> Option<&Digest> {
        attachment_of(&self.spec)
    }
}

#[derive(Clone, PartialEq, Message)]
pub struct RunStatus {
    #[prost(enumeration = "pb::RunState", tag = "1")]
    pub state: i32,
    #[prost(string, tag = "2")]
    pub failure: String,
    /// The version of the method's state encoding in this run's chunks.
    #[prost(uint32, tag = "3")]
    pub encoding: u32,
    #[prost(uint64, tag = "4")]
    pub settled: u64,
    #[prost(uint64, tag = "5")]
    pub states: u64,
    #[prost(uint64, tag = "6")]
    pub tasks_done: u64,
    #[prost(uint64, tag = "7")]
    pub tasks_retried: u64,
    #[prost(double, tag = "8")]
    pub work_seconds: f64,
    /// When its time limit is over, in seconds since 1970.
    #[prost(double, optional, tag = "9")]
    pub pause_at: Option<f64>,
    /// When it got its first task, in seconds since 1970. Older statuses lack this and the next.
    #[prost(uint64, optional, tag = "10")]
    pub started_at: Option<u64>,
    #[prost(uint64, optional, tag = "11")]
    pub ended_at: Option<u64>,
}

/// Where some bytes are: in a pack, or else `inline`.
#[derive(Clone, PartialEq, Message)]
pub struct Place {
    #[prost(uint64, tag = "1")]
    pub length: u64,
    #[prost(fixed32, tag = "2")]
    pub checksum: u32,
    #[prost(uint64, optional, tag = "3")]
    pub pack: Option<PackId>,
    #[prost(uint64, tag = "4")]
    pub offset: u64,
    #[prost(bytes = "bytes", tag = "5")]
    pub inline: Bytes,
}

impl Place {
    pub fn inline(bytes: Bytes) -> Place {
        Place {
            length: bytes.len() as u64,
            checksum: crc32fast::hash(&bytes),
            pack: None,
            offset: 0,
            inline: bytes,
        }
    }
}

/// One entry of a layer's index.
#[derive(Clone, PartialEq, Message)]
pub struct ChunkRef {
    #[prost(uint64, tag = "1")]
    pub first_key: u64,
    #[prost(uint64, tag = "2")]
    pub last_key: u64,
    #[prost(uint64, tag = "3")]
    pub states: u64,
    #[prost(message, required, tag = "4")]
    pub place: Place,
}

/// An expanded key range, with its successors. A layer's ranges are the next layer's snapshot.
#[derive(Clone, PartialEq, Message)]
pub struct FinishedRange {
    #[prost(uint64, tag = "1")]
    pub first_key: u64,
    #[prost(uint64, tag = "2")]
    pub last_key: u64,
    #[prost(message, repeated, tag = "3")]
    pub chunks: Vec<ChunkRef>,
}

/// A parcel of a search, and where its pieces are.
#[derive(Clone, PartialEq, Message)]
pub struct ParcelRef {
    #[prost(uint64, tag = "1")]
    pub id: ParcelId,
    #[prost(uint32, tag = "2")]
    pub stage: u32,
    /// It was handed on, and goes to the task that opens its stage.
    #[prost(bool, tag = "3")]
    pub opens: bool,
    #[prost(uint64, tag = "4")]
    bound_high: u64,
    #[prost(uint64, tag = "5")]
    bound_low: u64,
    #[prost(uint64, tag = "6")]
    boxes: u64,
    #[prost(message, repeated, tag = "7")]
    pub pieces: Vec<Place>,
}

impl ParcelRef {
    /// The scheduler gives it its id and stage.
    pub fn new(Outlook { bound_x3, boxes }: Outlook, pieces: Vec<Place>) -> ParcelRef {
        let bound_high = (bound_x3 >> 64) as u64;
        let bound_low = bound_x3 as u64;
        ParcelRef { bound_high, bound_low, boxes, pieces, ..Default::default() }
    }

    pub fn outlook(&self) -> Outlook {
        let bound_x3 = u128::from(self.bound_high) << 64 | u128::from(self.bound_low);
        Outlook { bound_x3, boxes: self.boxes }
    }

    pub fn packs(&self) -> impl Iterator<Item = PackId> {
        self.pieces.iter().filter_map(|piece| piece.pack)
    }
}

/// How far a part has come.
#[derive(Clone, PartialEq, Message)]
pub struct PartHeader {
    #[prost(uint64, tag = "1")]
    pub last_size: u64,
    /// The layer that a sweep is expanding. A search is at the first stage of any of its parcels.
    #[prost(uint32, tag = "2")]
    pub layer: u32,
}

/// What is known of a size that is not settled. A cancelled run keeps this of each of its parts.
#[derive(Clone, PartialEq, Message)]
pub struct Standing {
    #[prost(uint64, tag = "1")]
    pub n: u64,
    /// A proven lower bound, in decimal.
    #[prost(string, tag = "2")]
    pub bound_x3: String,
    /// The best so far, as [`crate::layout::read_leaders`] reads them.
    #[prost(bytes = "vec", tag = "3")]
    pub solutions: Vec<u8>,
}

/// Names a part of a run by its first size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PartKey {
    pub run: RunId,
    pub first_size: u64,
}

/// A change to the store. Those of one step of the scheduler are stored together or not at all.
#[derive(Clone, Debug)]
pub enum Change {
    Created(RunId, Box<RunHeader>),
    Status(RunId, RunStatus),
    Part(PartKey, PartHeader),
    Leaders(PartKey, Leaders),
    Range(PartKey, u32, FinishedRange),
    DropRanges(PartKey, u32),
    Parcel(PartKey, ParcelRef),
    DropParcel(PartKey, ParcelId),
    DropPart(PartKey),
    Abandoned(RunId, Standing),
    Settled(RunId, Span, Leaders),
    Deleted(RunId),
    /// Nothing stored names this pack any more.
    FreePack(PackId),
}

/// Everything in a store but the results themselves.
#[derive(Clone, Debug, Default)]
pub struct Recovered {
    pub last_run: RunId,
    pub runs: BTreeMap<RunId, StoredRun>,
}

#[derive(Clone, Debug, Default)]
pub struct StoredRun {
    pub header: RunHeader,
    pub status: RunStatus,
    pub settled: Vec<Span>,
    pub abandoned: Vec<Standing>,
    /// By first size.
    pub parts: BTreeMap<u64, StoredPart>,
}

#[derive(Clone, Debug, Default)]
pub struct StoredPart {
    pub header: PartHeader,
    /// Its best solutions, as they are stored.
    pub solutions: Vec<u8>,
    /// The same, once [`Recovered::appraise`] has found them to be valid.
    pub leaders: Option<Leaders>,
    pub parcels: Vec<ParcelRef>,
    /// By layer, each by ascending key.
    pub ranges: BTreeMap<u32, Vec<FinishedRange>>,
}

impl StoredPart {
    pub fn packs(&self) -> impl Iterator<Item = PackId> + '_ {
        let chunks = self.ranges.values().flatten().flat_map(|range| &range.chunks);
        packs_of(chunks).chain(self.parcels.iter().flat_map(ParcelRef::packs))
    }
}

impl Recovered {
    /// Checks the solutions of all parts, which the scheduler cannot do without attachments.
    ///
    /// `open` gives `None` for a run whose attachment is damaged. Its work must last until that is
    /// mended, so its costs are taken as stored. They were checked before, and are again when read.
    pub fn appraise(
        &mut self,
        open: impl Fn(&RunHeader) -> anyhow::Result<Option<LoadedSpec>>,
    ) -> anyhow::Result<()> {
        for run in self.runs.values_mut().filter(|run| !run.parts.is_empty()) {
            let spec = open(&run.header)?;
            for (&first_size, part) in &mut run.parts {
                part.leaders = match &spec {
                    Some(spec) => read_leaders(&part.solutions, spec).ok(),
                    None if first_size == part.header.last_size => {
                        read_leaders_on_trust(&part.solutions, first_size).ok()
                    }
                    None => None,
                };
            }
        }
        Ok(())
    }

    pub fn packs(&self) -> impl Iterator<Item = PackId> + '_ {
        self.runs.values().flat_map(|run| run.parts.values()).flat_map(StoredPart::packs)
    }
}

pub(crate) fn packs_of<'a>(
    chunks: impl IntoIterator<Item = &'a ChunkRef>,
) -> impl Iterator<Item = PackId> {
    chunks.into_iter().filter_map(|chunk| chunk.place.pack)
}
