//! The ledger of a run that will never be recovered: it keeps results and nothing else.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::Result;
use ntown_common::span::Span;

use super::{Ledger, Packs, layout};
use crate::model::{Change, PackId, Place, RunId};

/// The scheduler's pack ids never get this high.
const RESULTS_PACK: PackId = u64::MAX;

pub(super) struct Scratch {
    packs: Arc<Packs>,
    /// By run and last size.
    results: BTreeMap<(RunId, u64), (Span, Place)>,
}

impl Scratch {
    pub(super) fn new(packs: Arc<Packs>) -> Scratch {
        Scratch { packs, results: BTreeMap::new() }
    }
}

impl Ledger for Scratch {
    fn apply(&mut self, changes: &[Change]) -> Result<()> {
        for change in changes {
            if let Change::Settled(run, sizes, leaders) = change {
                let bytes = layout::write_leaders(leaders);
                // Going over the memory budget is better than losing the run to a full disk.
                let place = self
                    .packs
                    .put(&self.packs.get(RESULTS_PACK), &bytes)
                    .unwrap_or_else(|_| Place::inline(bytes.into()));
                self.results.insert((*run, sizes.last), (*sizes, place));
            }
        }
        Ok(())
    }

    fn results(&self, run: RunId, from_n: u64) -> Result<Option<(Span, Vec<u8>)>> {
        let batch = self.results.range((run, from_n)..=(run, u64::MAX)).next();
        batch.map(|(_, (sizes, place))| Ok((*sizes, self.packs.read(place)?.into()))).transpose()
    }

    fn tidy(&mut self) -> Result<()> {
        Ok(())
    }
}
