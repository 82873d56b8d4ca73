//! The store: what the coordinator keeps in its data folder.
//!
//! It makes one promise: what a client has been told is on the disk. After a crash the store opens
//! with all of that. If the disk has lost some of it, the store is refused and left as it is.
//!
//! # Three kinds of data
//!
//! *Records* are small and precious: runs, their progress and their results. They live in sled.
//! *Chunks* are work in progress, which is bulky and can be computed again. They are appended to
//! plain files, the *packs*. An *attachment* is a run's large input, in a file of its own. Records
//! point to the other two, and bytes that no record points to do not count. So a file reaches the
//! disk before the record that names it, and leaves after it.
//!
//! # One commit
//!
//! The scheduler describes what to store as [`Change`]s, and does not wait. The [`Writer`] gathers
//! them into a *commit*, which is stored whole or not at all. It syncs the packs that they name,
//! then the records, and then the *seal*, a small file with the number of the commit. Only then
//! does it publish the new state to clients.
//!
//! # Why sled is not enough
//!
//! After damage, sled may silently open at an earlier commit. So each record is cut into *pieces*
//! with checksums, which find changed bytes. Each commit stores their sum, the *digest*, which
//! finds a missing piece. The seal finds a missing commit. And since opening sled cuts off what
//! lies behind damage, only a copy is ever opened. That copy, the next *generation*, counts once
//! it has passed these checks.
//!
//! Without a data folder there is no promise: results and chunks stay in memory, and spill to
//! unnamed files. docs/storage.md follows a commit step by step, and has the format.
//!
//! | File | Its job |
//! |---|---|
//! | `writer` | The thread that commits, and what clients may see |
//! | `database`, `scratch` | The two kinds of `Ledger`: with a data folder, and without |
//! | `layout` | Which key holds what |
//! | `records`, `piece` | Commits in sled, as pieces with a digest |
//! | `seal` | The witness of the last commit |
//! | `tree` | sled, with errors in place of its hangs and panics |
//! | `packs`, `attachments` | The files that records point to |
//! | `folder`, `generation` | The data folder's lock and format, and the copies of the records |
//! | `opening` | The checks at each start |
//! | `format1`, `format3` | Converting older stores |
//! | `remains`, `salvage` | Finding records in a damaged store, and making a new one of them |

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
use ntown_common::catalog::Catalog;
use ntown_common::span::Span;
use ntown_common::spec::LoadedSpec;
use ntown_solver::engine::Leaders;

use crate::model::{Change, Recovered, RunId};
pub use attachments::{Arrival, Attachments, Claim};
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
    pub fn open(path: Option<&Path>, catalog: &Catalog, memory: u64) -> Result<(Store, Recovered)> {
        let (id, packs, ledger, recovered): (_, _, SharedLedger, _) = match path {
            Some(path) => {
                let (database, recovered) =
                    opening::open(Folder::claim(path)?, catalog, memory / 16)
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
        spec: &LoadedSpec,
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
