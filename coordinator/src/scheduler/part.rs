//! A part: a large size that is spread over tasks, with the best solutions so far.
//!
//! Where one pass answers every smaller size too, a part covers several.

use std::collections::BTreeSet;

use ntown_common::report::BestCosts;
use ntown_common::span::Span;
use ntown_common::spec::RunSpec;
use ntown_solver::Objective;
use ntown_solver::engine::{Leaders, Split};

use super::pool::Pool;
use super::sweep::Sweep;
use super::{Broken, Ids};
use crate::model::{Change, PackId, PartHeader, PartKey, StoredPart};

pub(super) struct Part {
    /// It covers the run's sizes in this window.
    pub sizes: Span,
    pub state: PartState,
    pub leaders: Leaders,
    /// What its tasks have taken since the scheduler started.
    pub work_seconds: f64,
    /// How often a damaged chunk has sent it back to the start.
    pub restarts: u32,
}

pub(super) enum PartState {
    Sweep(Sweep),
    Search(Pool),
}

impl Part {
    /// Starts a part, and adds what is to be stored of it to `changes`.
    pub(super) fn start(
        key: PartKey,
        sizes: Span,
        spec: &RunSpec,
        ids: &mut Ids,
        changes: &mut Vec<Change>,
    ) -> Part {
        changes.push(Change::Part(key, PartHeader { last_size: sizes.last, layer: 0 }));
        let state = match spec.forecast().profile().split {
            Split::Ranges => PartState::Sweep(Sweep::start(ids.fresh())),
            Split::Parcels => PartState::Search(Pool::start(key, ids, changes)),
        };
        Part { sizes, state, leaders: Leaders::default(), work_seconds: 0.0, restarts: 0 }
    }

    /// Gives a part that has started again the solutions that it had before.
    pub(super) fn inherit(&mut self, key: PartKey, leaders: Leaders, changes: &mut Vec<Change>) {
        changes.push(Change::Leaders(key, leaders.clone()));
        self.leaders = leaders;
    }

    /// Continues a stored part. `None` if it is not whole.
    pub(super) fn resume(
        sizes: Span,
        spec: &RunSpec,
        mut stored: StoredPart,
        pack: PackId,
    ) -> Option<Part> {
        let leaders = stored.leaders.take()?;
        let state = match spec.forecast().profile().split {
            Split::Ranges => {
                let effort = |key| spec.forecast().effort(sizes.last, key);
                PartState::Sweep(Sweep::resume(stored, pack, &effort)?)
            }
            Split::Parcels => PartState::Search(Pool::resume(stored.parcels, pack)?),
        };
        Some(Part { sizes, state, leaders, work_seconds: 0.0, restarts: 0 })
    }

    pub(super) fn sweep_mut(&mut self) -> Result<&mut Sweep, Broken> {
        match &mut self.state {
            PartState::Sweep(sweep) => Ok(sweep),
            PartState::Search(_) => Err(Broken("a search has the job of a sweep")),
        }
    }

    pub(super) fn pool_mut(&mut self) -> Result<&mut Pool, Broken> {
        match &mut self.state {
            PartState::Search(pool) => Ok(pool),
            PartState::Sweep(_) => Err(Broken("a sweep has the job of a search")),
        }
    }

    pub(super) fn has_uncut_work(&self) -> bool {
        match &self.state {
            PartState::Sweep(sweep) => !sweep.layer.uncut.is_empty(),
            PartState::Search(pool) => pool.ready().next().is_some(),
        }
    }

    pub(super) fn best(&self) -> BestCosts {
        Objective::ALL.map(|objective| self.leaders.cost_x3(self.sizes.last, objective))
    }

    /// Every pack that it holds.
    pub(super) fn packs(&self) -> BTreeSet<PackId> {
        match &self.state {
            PartState::Sweep(sweep) => sweep.packs(),
            PartState::Search(pool) => pool.packs(),
        }
    }
}
