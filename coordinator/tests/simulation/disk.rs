//! A store in memory, which forgets in a crash what it had not flushed.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use bytes::Bytes;
use ntown_common::spec::LoadedSpec;
use ntown_coordinator::layout::{self, Write};
use ntown_coordinator::model::{Change, PackId, Place, Recovered, RunId};
use ntown_solver::engine::Leaders;

use crate::problems::load_pb;

#[derive(Default)]
pub struct Disk {
    records: BTreeMap<Vec<u8>, Vec<u8>>,
    pub unflushed: VecDeque<Vec<Change>>,
    pub packs: BTreeMap<PackId, Vec<u8>>,
    /// The packs that a fault has spoilt. No other may ever fail a read.
    pub spoilt: BTreeSet<PackId>,
}

impl Disk {
    pub fn flush_one(&mut self) -> Option<Vec<Change>> {
        let group = self.unflushed.pop_front()?;
        for change in &group {
            for Write { key, value } in layout::writes(change) {
                self.records.retain(|old, _| !old.starts_with(&key));
                self.records.extend(value.map(|value| (key, value)));
            }
            if let Change::FreePack(pack) = change {
                self.packs.remove(pack);
            }
        }
        Some(group)
    }

    pub fn load(&self) -> Recovered {
        let mut stored = Recovered::default();
        for (key, value) in &self.records {
            layout::load(&mut stored, key, value).unwrap();
        }
        stored
    }

    /// What a restart finds. Packs that no record names are swept.
    pub fn crash(&mut self) -> Recovered {
        self.unflushed.clear();
        let mut stored = self.load();
        stored.appraise(|header| Ok(Some(load_pb(&header.spec)))).unwrap();
        let named: BTreeSet<PackId> = stored.packs().collect();
        assert!(named.iter().all(|pack| self.packs.contains_key(pack)), "a named pack was freed");
        self.packs.retain(|pack, _| named.contains(pack));
        stored
    }

    pub fn put(&mut self, pack: PackId, bytes: &[u8], inline: bool) -> Place {
        let place = Place::inline(Bytes::copy_from_slice(bytes));
        if inline {
            return place;
        }
        let file = self.packs.entry(pack).or_default();
        let offset = file.len() as u64;
        file.extend_from_slice(bytes);
        Place { pack: Some(pack), offset, inline: Bytes::new(), ..place }
    }

    pub fn read(&self, place: &Place) -> Option<Bytes> {
        let Some(pack) = place.pack else { return Some(place.inline.clone()) };
        let bytes = &self.packs[&pack][place.offset as usize..][..place.length as usize];
        let intact = crc32fast::hash(bytes) == place.checksum;
        assert!(intact || self.spoilt.contains(&pack), "a chunk changed by itself");
        intact.then(|| Bytes::copy_from_slice(bytes))
    }

    pub fn results(&self, run: RunId, spec: &LoadedSpec) -> Leaders {
        let (prefix, _) = layout::results_keys(run, 0);
        let mut all = Leaders::default();
        for (_, value) in self.records.iter().filter(|(key, _)| key.starts_with(&prefix)) {
            let batch = layout::read_leaders(value, spec).unwrap();
            let before = all.all().len();
            let added = batch.all().len();
            all.merge(batch);
            assert_eq!(all.all().len(), before + added, "a size is stored twice");
        }
        all
    }
}
