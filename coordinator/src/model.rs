//! What the scheduler asks to have stored, and what it gets back after a restart.
//!
//! The protobuf messages here are the store's format: never reuse or renumber a tag.

use std::collections::BTreeMap;

use bytes::Bytes;
use ntown_common::pb;
use ntown_common::span::Span;
use ntown_solver::engine::Leaders;
use prost::Message;

pub type RunId = u64;
pub type WorkerId = u64;
pub type LeaseId = u64;
/// Names a file of chunks. Never 0.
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
}

/// Where some bytes are: in `inline` if `pack` is 0, and otherwise in that pack.
#[derive(Clone, PartialEq, Message)]
pub struct Place {
    #[prost(uint64, tag = "1")]
    pub length: u64,
    #[prost(fixed32, tag = "2")]
    pub checksum: u32,
    #[prost(uint64, tag = "3")]
    pub pack: PackId,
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
            pack: 0,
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

/// How far a layered search has come.
#[derive(Clone, PartialEq, Message)]
pub struct PartHeader {
    #[prost(uint64, tag = "1")]
    pub last_size: u64,
    /// The layer being expanded.
    #[prost(uint32, tag = "2")]
    pub layer: u32,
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
    Created(RunId, RunHeader),
    Status(RunId, RunStatus),
    Part(PartKey, PartHeader),
    Leaders(PartKey, Leaders),
    Range(PartKey, u32, FinishedRange),
    DropRanges(PartKey, u32),
    DropPart(PartKey),
    Settled(RunId, Span, Leaders),
    Deleted(RunId),
    /// Nothing stored names this pack any more.
    FreePack(PackId),
}

/// Everything in a store but the results themselves.
#[derive(Default)]
pub struct Recovered {
    pub last_run: RunId,
    pub runs: BTreeMap<RunId, StoredRun>,
}

#[derive(Default)]
pub struct StoredRun {
    pub header: RunHeader,
    pub status: RunStatus,
    pub settled: Vec<Span>,
    /// By first size.
    pub parts: BTreeMap<u64, StoredPart>,
}

#[derive(Default)]
pub struct StoredPart {
    pub header: PartHeader,
    pub leaders: Leaders,
    /// By layer, each by ascending key.
    pub ranges: BTreeMap<u32, Vec<FinishedRange>>,
}

impl Recovered {
    pub fn packs(&self) -> impl Iterator<Item = PackId> + '_ {
        let ranges = self
            .runs
            .values()
            .flat_map(|run| run.parts.values())
            .flat_map(|part| part.ranges.values().flatten());
        packs_of(ranges.flat_map(|range| &range.chunks))
    }
}

pub(crate) fn packs_of<'a>(
    chunks: impl IntoIterator<Item = &'a ChunkRef>,
) -> impl Iterator<Item = PackId> {
    chunks.into_iter().map(|chunk| chunk.place.pack).filter(|&pack| pack != 0)
}
