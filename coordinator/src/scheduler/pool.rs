//! Where a search stands: its pool of parcels.
//!
//! The parcels, those that jobs hold included, cover all boxes that are still open. A report swaps
//! a job's parcels for new ones in one change, so that also holds after any crash. The search is
//! at the first stage of any parcel, and is over once there is none.

use std::collections::{BTreeMap, BTreeSet};

use ntown_common::pb::ParcelRole;
use ntown_solver::engine::Outlook;

use super::Ids;
use super::jobs::Work;
use super::tuning::PACK_BYTES;
use crate::model::{Change, PackId, ParcelId, ParcelRef, PartKey};

pub(super) struct Pool {
    parcels: BTreeMap<ParcelId, ParcelRef>,
    /// Those that jobs hold.
    taken: BTreeSet<ParcelId>,
    /// Where new parcels go, and how much has gone there.
    pack: (PackId, u64),
    old_packs: BTreeSet<PackId>,
}

impl Pool {
    /// Stage 0 is opened by a parcel with no pieces.
    pub(super) fn start(key: PartKey, ids: &mut Ids, changes: &mut Vec<Change>) -> Pool {
        let mut first = ParcelRef::new(Outlook { bound_x3: 0, boxes: 1 }, Vec::new());
        first.id = ids.fresh();
        first.opens = true;
        changes.push(Change::Parcel(key, first.clone()));
        Pool::of(vec![first], ids.fresh())
    }

    pub(super) fn resume(parcels: Vec<ParcelRef>, pack: PackId) -> Option<Pool> {
        (!parcels.is_empty()).then(|| Pool::of(parcels, pack))
    }

    fn of(parcels: Vec<ParcelRef>, pack: PackId) -> Pool {
        Pool {
            old_packs: parcels.iter().flat_map(ParcelRef::packs).collect(),
            parcels: parcels.into_iter().map(|parcel| (parcel.id, parcel)).collect(),
            taken: BTreeSet::new(),
            pack: (pack, 0),
        }
    }

    /// `None` once the search is over.
    pub(super) fn stage(&self) -> Option<u32> {
        self.all().map(|parcel| parcel.stage).min()
    }

    pub(super) fn all(&self) -> impl Iterator<Item = &ParcelRef> {
        self.parcels.values()
    }

    pub(super) fn get(&self, id: ParcelId) -> Option<&ParcelRef> {
        self.parcels.get(&id)
    }

    /// The parcels that no job holds.
    pub(super) fn untaken(&self) -> impl Iterator<Item = &ParcelRef> {
        self.all().filter(|parcel| !self.taken.contains(&parcel.id))
    }

    /// Of those, the ones whose stage has come.
    pub(super) fn ready(&self) -> impl Iterator<Item = &ParcelRef> {
        let stage = self.stage();
        self.untaken().filter(move |parcel| Some(parcel.stage) == stage)
    }

    /// Takes all parcels that open the stage, or else the one with the lowest bound.
    pub(super) fn cut(&mut self) -> Option<Work> {
        let best = self.ready().min_by_key(|parcel| parcel.outlook().bound_x3)?;
        let mut parcels: Vec<_> = self.ready().filter(|parcel| parcel.opens).collect();
        let opens = !parcels.is_empty();
        parcels.extend((!opens).then_some(best));
        let outlook = parcels.iter().map(|parcel| parcel.outlook()).reduce(together)?;
        let ids: Vec<ParcelId> = parcels.iter().map(|parcel| parcel.id).collect();
        self.taken.extend(&ids);
        Some(Work::Parcels { ids, opens, outlook })
    }

    /// Swaps a job's parcels for those of its report. Returns the job's work from now on, if it
    /// has kept a parcel.
    pub(super) fn swap(
        &mut self,
        key: PartKey,
        old: &[ParcelId],
        new: Vec<(ParcelRole, ParcelRef)>,
        ids: &mut Ids,
        changes: &mut Vec<Change>,
    ) -> Option<Work> {
        let stage = self.stage().unwrap_or(0);
        let mut kept = None;
        for id in old {
            self.parcels.remove(id);
            self.taken.remove(id);
            changes.push(Change::DropParcel(key, *id));
        }
        for (role, mut parcel) in new {
            parcel.id = ids.fresh();
            parcel.opens = role == ParcelRole::HandedOn;
            parcel.stage = stage.saturating_add(parcel.opens.into());
            if role == ParcelRole::Kept {
                self.taken.insert(parcel.id);
                let ids = vec![parcel.id];
                let outlook = parcel.outlook();
                kept = Some(Work::Parcels { ids, opens: false, outlook });
            }
            self.pack.1 += parcel.pieces.iter().map(|piece| piece.length).sum::<u64>();
            changes.push(Change::Parcel(key, parcel.clone()));
            self.parcels.insert(parcel.id, parcel);
        }
        if self.pack.1 > PACK_BYTES {
            self.old_packs.insert(std::mem::replace(&mut self.pack, (ids.fresh(), 0)).0);
        }
        kept
    }

    pub(super) fn pack(&self) -> PackId {
        self.pack.0
    }

    /// Gives up the old packs that hold no parcel, unless a lease may still write to them.
    pub(super) fn unused_packs(&mut self, leased: impl Iterator<Item = PackId>) -> Vec<PackId> {
        let used: BTreeSet<PackId> = self.all().flat_map(ParcelRef::packs).chain(leased).collect();
        self.old_packs.extract_if(.., |pack| !used.contains(pack)).collect()
    }

    pub(super) fn packs(&self) -> BTreeSet<PackId> {
        self.old_packs.iter().copied().chain([self.pack()]).collect()
    }
}

/// What is known of two groups of boxes as one.
pub(super) fn together(a: Outlook, b: Outlook) -> Outlook {
    Outlook { bound_x3: a.bound_x3.min(b.bound_x3), boxes: a.boxes.saturating_add(b.boxes) }
}
