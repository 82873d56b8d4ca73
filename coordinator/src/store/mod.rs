//! The store: records in sled, and bulk chunks in files beside it. docs/storage.md has the format.

mod attachments;
mod database;
mod folder;
mod format1;
mod format3;
mod generation;
pub mod layout;
mod opening;
mod packs;
mod piece;
mod records;
mod remains;
mod salvage;
mod scratch;
mod seal;
mod tree;
mod writer;

use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError, RwLock};

use anyhow::{Context, Result};
use ntown_common::span::Span;
use ntown_common::spec::RunSpec;
use ntown_solver::engine::Leaders;

use crate::model::{Change, Recovered, RunId};
pub use attachments::{Attachments, Claim, Draft};
use folder::Folder;
pub use packs::{Pack, Packs, ReadError};
pub use salvage::{Salvaged, SalvagedRun, salvage};
use scratch::Scratch;
pub use writer::Writer;

/// Where changes end up.
trait Ledger: Send + Sync {
    /// Stores all of `changes` or none.
    fn apply(&mut self, changes: &[Change]) -> Result<()>;

    /// The first batch of a run's results that reaches size `from_n`.
    fn results(&self, run: RunId, from_n: u64) -> Result<Option<(Span, Vec<u8>)>>;

    /// Gives space back, if there is much to gain.
    fn tidy(&mut self) -> Result<()>;
}

type SharedLedger = Arc<RwLock<dyn Ledger>>;

pub struct Store {
    /// Random, and fixed for the life of the data folder.
    pub id: u64,
    pub packs: Arc<Packs>,
    /// Only a data folder has files of them.
    pub attachments: Option<Arc<Attachments>>,
    pub writer: Writer,
    ledger: SharedLedger,
    folder: Option<PathBuf>,
}

impl Store {
    /// Opens or creates the store in `path`. Without one, it works in `memory` bytes and spills to
    /// temporary files.
    pub fn open(path: Option<&Path>, memory: u64) -> Result<(Store, Recovered)> {
        let (id, packs, ledger, recovered): (_, _, SharedLedger, _) = match path {
            Some(path) => {
                let (database, recovered) = opening::open(Folder::claim(path)?, memory / 16)
                    .with_context(|| format!("cannot open the store in {}", path.display()))?;
                let packs = Packs::durable(path.join(folder::CHUNKS), recovered.packs().collect())
                    .with_context(|| format!("cannot use the chunks in {}", path.display()))?;
                (database.identity(), Arc::new(packs), Arc::new(RwLock::new(database)), recovered)
            }
            None => {
                let packs = Arc::new(Packs::temporary(memory / 2));
                (0, packs.clone(), Arc::new(RwLock::new(Scratch::new(packs))), Recovered::default())
            }
        };
        let attachments = path.map(|path| Attachments::open(path, &recovered)).transpose();
        let attachments = attachments.context("cannot use the folder of attachments")?;
        let writer = Writer::start(ledger.clone(), packs.clone(), attachments.clone(), &recovered)?;
        Ok((
            Store { id, packs, attachments, writer, ledger, folder: path.map(Path::to_owned) },
            recovered,
        ))
    }

    /// The first stored batch of a run's results that reaches size `from_n`, with costs checked.
    pub fn results(
        &self,
        run: RunId,
        spec: &RunSpec,
        from_n: u64,
    ) -> Result<Option<(Span, Leaders)>> {
        let batch =
            self.ledger.read().unwrap_or_else(PoisonError::into_inner).results(run, from_n)?;
        batch.map(|(sizes, value)| Ok((sizes, layout::read_leaders(&value, spec)?))).transpose()
    }

    /// The size of the data folder.
    pub fn disk_bytes(&self) -> u64 {
        self.folder.as_deref().map_or(0, folder::size_of)
    }
}
