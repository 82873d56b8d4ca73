//! Checks a task's report part by part, and hands it to the scheduler once it is whole.

use std::io::ErrorKind;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use ntown_common::chunk;
use ntown_common::pb::{self, ParcelRole};
use ntown_common::report::{RunningCheck, outlook_from_pb, solution_from_pb};
use ntown_common::spec::LoadedSpec;
use ntown_common::spec::RunSpec;

use crate::Engine;
use crate::model::{ChunkRef, LeaseId, ParcelRef, Place};
use crate::scheduler::{Assignment, Event, Outcome, Report, Setback};
use crate::store::Pack;

/// While this many groups of changes wait for the disk, further output waits too.
const MAX_BACKLOG: u64 = 5000;

/// Why a worker's call is turned down. Either way, its lease is over.
#[derive(Debug, thiserror::Error)]
pub enum Rejection {
    #[error("the lease is over")]
    LeaseOver,
    #[error("the output is rejected: {0}")]
    Invalid(String),
}

/// One report so far.
pub struct Intake {
    assignment: Assignment,
    check: RunningCheck,
    report: Report,
    /// Of a parcel whose last piece is still to come.
    pieces: Vec<Place>,
}

impl Intake {
    pub fn new(assignment: Assignment) -> Intake {
        Intake {
            assignment,
            check: RunningCheck::default(),
            report: Report::default(),
            pieces: Vec::new(),
        }
    }

    /// Checks a part, and has `keep` store its bulk data. `open` is called only if the part has
    /// solutions. Returns the report after the last part.
    pub fn take(
        &mut self,
        part: &pb::ReportPart,
        open: impl FnOnce(&RunSpec) -> Result<LoadedSpec>,
        mut keep: impl FnMut(&[u8]) -> Result<Place>,
    ) -> Result<Option<Report>> {
        let Assignment { spec, sizes, pack } = &self.assignment;
        self.check.add(part);
        let has_bulk = !part.chunks.is_empty() || !part.pieces.is_empty();
        ensure!(pack.is_some() || !has_bulk, "this task has no successors");
        for data in &part.chunks {
            let chunk::Header { keys, states } = chunk::inspect(data)?;
            let first_key = keys.first;
            let last_key = keys.last;
            let place = keep(data)?;
            self.report.chunks.push(ChunkRef { first_key, last_key, states, place });
        }
        for piece in &part.pieces {
            chunk::open_piece(&piece.data)?;
            self.pieces.push(keep(&piece.data)?);
            if piece.role() != ParcelRole::Unspecified {
                let outlook =
                    outlook_from_pb(piece.outlook.as_ref().context("a parcel has no outlook")?)?;
                let parcel = ParcelRef::new(outlook, std::mem::take(&mut self.pieces));
                self.report.parcels.push((piece.role(), parcel));
            }
        }
        if !part.towns.is_empty() {
            let spec = open(spec)?;
            for claim in &part.towns {
                let solution = solution_from_pb(claim, &spec)?;
                let n = solution.n;
                ensure!(sizes.contains(n), "size {n} was not asked of this task");
                self.report.leaders.offer(solution);
            }
        }
        let Some(trailer) = &part.trailer else { return Ok(None) };
        ensure!(self.check.matches(trailer), "the upload's count or checksum does not match");
        ensure!(self.pieces.is_empty(), "a parcel lacks its last piece");
        Ok(Some(Report {
            states: trailer.states,
            seconds: trailer.seconds,
            open: trailer.open.as_ref().map(outlook_from_pb).transpose()?,
            stopped_before: trailer.stopped_before,
            ..std::mem::take(&mut self.report)
        }))
    }
}

/// An upload into an engine. One that is dropped before its last part changes nothing.
pub struct Upload {
    engine: Arc<Engine>,
    lease: LeaseId,
    intake: Intake,
    pack: Option<Arc<Pack>>,
}

impl Upload {
    pub fn start(engine: Arc<Engine>, lease: LeaseId) -> Result<Upload, Rejection> {
        // The pack is opened while the lease is known to hold, so it cannot have been freed.
        let with_pack = |assignment: Assignment| {
            (assignment.pack.map(|id| engine.store.packs.get(id)), assignment)
        };
        let (pack, assignment) = engine
            .view(|scheduler| scheduler.assignment(lease).map(with_pack))
            .ok_or(Rejection::LeaseOver)?;
        Ok(Upload { engine, lease, intake: Intake::new(assignment), pack })
    }

    /// Takes a part, and says whether it was the last. It may block on the disk.
    pub fn push(&mut self, part: &pb::ReportPart) -> Result<bool, Rejection> {
        let engine = &self.engine;
        let lease = self.lease;
        let keep = |data: &[u8]| {
            Ok(engine.store.packs.put(self.pack.as_deref().context("no pack")?, data)?)
        };
        match self.intake.take(part, |spec| Ok(engine.library.load(spec)?), keep) {
            Ok(None) => Ok(false),
            Ok(Some(report)) => {
                while engine.store.writer.backlog() > MAX_BACKLOG
                    && engine.view(|scheduler| scheduler.assignment(lease)).is_some()
                {
                    std::thread::sleep(Duration::from_millis(10));
                }
                let counts = engine.step(Event::Report(lease, report)) == Outcome::Done;
                if counts { Ok(true) } else { Err(Rejection::LeaseOver) }
            }
            Err(error) => Err(engine.give_up(lease, error)),
        }
    }
}

/// An error of input or output is the store's, and any other is the report's.
pub(crate) fn blame(error: anyhow::Error) -> (Setback, Rejection) {
    let cause = format!("{error:#}");
    let setback = match error.downcast_ref::<std::io::Error>().map(std::io::Error::kind) {
        Some(ErrorKind::Interrupted) => Setback::Interrupted(cause),
        Some(ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::ResourceBusy) => {
            Setback::Blocked(cause)
        }
        Some(_) => Setback::Hopeless(cause),
        None => {
            let rejection = Rejection::Invalid(cause);
            return (Setback::Failed(rejection.to_string()), rejection);
        }
    };
    (setback, Rejection::LeaseOver)
}
