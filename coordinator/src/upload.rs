//! Checks a task's output piece by piece, and hands it to the scheduler once it is whole.

use std::io::ErrorKind;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use ntown_common::report::{Tally, enter_town};
use ntown_common::{chunk, pb};

use crate::Engine;
use crate::model::{ChunkRef, LeaseId, Place};
use crate::scheduler::{Assignment, Output};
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

/// The output of one lease so far.
pub struct Intake {
    assignment: Assignment,
    tally: Tally,
    output: Output,
}

impl Intake {
    pub fn new(assignment: Assignment) -> Intake {
        Intake { assignment, tally: Tally::default(), output: Output::default() }
    }

    /// Checks a piece, and has `keep` store its chunks. Returns the output after the last piece.
    pub fn take(
        &mut self,
        part: &pb::ReportPart,
        mut keep: impl FnMut(&[u8]) -> Result<Place>,
    ) -> Result<Option<Output>> {
        self.tally.add(part);
        for data in &part.chunks {
            self.assignment.pack.context("this task has no successors")?;
            let chunk::Header { keys, states } = chunk::inspect(data)?;
            self.output.chunks.push(ChunkRef {
                first_key: keys.first,
                last_key: keys.last,
                states,
                place: keep(data)?,
            });
        }
        let spec = &self.assignment.spec;
        for town in &part.towns {
            enter_town(
                town,
                |n, objective| spec.sizes.contains(n) && spec.objectives.contains(&objective),
                &mut self.output.leaders,
            )?;
        }
        let Some(trailer) = &part.trailer else { return Ok(None) };
        ensure!(self.tally.matches(trailer), "the upload's count or checksum does not match");
        Ok(Some(Output {
            states: trailer.states,
            seconds: trailer.seconds,
            ..std::mem::take(&mut self.output)
        }))
    }
}

/// An upload into an engine. One that is dropped before its last piece changes nothing.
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

    /// Takes a piece, and says whether it was the last. It may block on the disk.
    pub fn push(&mut self, part: &pb::ReportPart) -> Result<bool, Rejection> {
        let (engine, lease) = (&self.engine, self.lease);
        let keep = |data: &[u8]| {
            Ok(engine.store.packs.put(self.pack.as_deref().context("no pack")?, data)?)
        };
        match self.intake.take(part, keep) {
            Ok(None) => Ok(false),
            Ok(Some(output)) => {
                while engine.store.writer.backlog() > MAX_BACKLOG && engine.input(lease).is_ok() {
                    std::thread::sleep(Duration::from_millis(10));
                }
                engine
                    .step(|scheduler| scheduler.finish(lease, output))
                    .map(|()| true)
                    .ok_or(Rejection::LeaseOver)
            }
            Err(error) => match error.downcast::<std::io::Error>() {
                Ok(error) if error.kind() == ErrorKind::Interrupted => Err(Rejection::LeaseOver),
                Ok(error) => {
                    engine.step(|scheduler| match error.kind() {
                        ErrorKind::StorageFull
                        | ErrorKind::QuotaExceeded
                        | ErrorKind::ResourceBusy => {
                            scheduler.block(Some(lease), error.to_string())
                        }
                        _ => scheduler.unwritable(lease, error.to_string()),
                    });
                    Err(Rejection::LeaseOver)
                }
                Err(error) => {
                    let rejection = Rejection::Invalid(format!("{error:#}"));
                    engine.step(|scheduler| scheduler.fail(lease, &rejection.to_string()));
                    Err(rejection)
                }
            },
        }
    }
}
