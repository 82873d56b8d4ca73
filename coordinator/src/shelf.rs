//! The attachments that are open in memory.
//!
//! The coordinator needs a run's attachment to check a solution, to hand out results, and to send
//! it to a worker. Opening one reads the whole file, so the *shelf* keeps those that were used
//! last: within a budget, and not for long.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};

use ntown_common::attachment::Digest;
use ntown_common::problem::Instance;
use ntown_common::spec::{attachment_of, mark_of};

/// An attachment that is unused for this long leaves memory.
const LONGEST_UNUSED: Duration = Duration::from_secs(20);
/// Each holds a file open.
const MOST_KEPT: usize = 16;

pub(crate) struct Shelf {
    budget: u64,
    entries: Mutex<HashMap<Digest, Entry>>,
    /// Held while one is opened, so that callers do not all take memory at once.
    opening: Mutex<()>,
}

struct Entry {
    kept: Option<Arc<dyn Instance>>,
    /// Finds it for as long as anyone uses it.
    used: Weak<dyn Instance>,
    used_at: Instant,
}

impl Shelf {
    pub(crate) fn new(budget: u64) -> Shelf {
        Shelf { budget, entries: Mutex::default(), opening: Mutex::default() }
    }

    fn entries(&self) -> MutexGuard<'_, HashMap<Digest, Entry>> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn find(&self, digest: &Digest) -> Option<Arc<dyn Instance>> {
        let mut entries = self.entries();
        let entry = entries.get_mut(digest)?;
        entry.used_at = Instant::now();
        entry.used.upgrade()
    }

    /// Waits for its turn, makes room for that many `bytes`, and keeps what `open` gives. One that
    /// is larger than the budget is kept alone.
    pub(crate) fn admit<E>(
        &self,
        bytes: u64,
        open: impl FnOnce() -> Result<Arc<dyn Instance>, E>,
    ) -> Result<Arc<dyn Instance>, E> {
        let _turn = self.opening.lock().unwrap_or_else(PoisonError::into_inner);
        self.make_room(bytes);
        let instance = open()?;
        if let Some(digest) = attachment_of(&mark_of(&*instance.problem())) {
            let kept = Some(instance.clone());
            let entry = Entry { kept, used: Arc::downgrade(&instance), used_at: Instant::now() };
            self.entries().insert(digest.clone(), entry);
        }
        Ok(instance)
    }

    fn make_room(&self, bytes: u64) {
        let mut entries = self.entries();
        let mut kept: Vec<_> = entries.values_mut().filter(|entry| entry.kept.is_some()).collect();
        kept.sort_by_key(|entry| std::cmp::Reverse(entry.used_at));
        let mut total = bytes;
        for (count, entry) in (1..).zip(kept) {
            total += entry.kept.as_ref().map_or(0, |instance| instance.bytes());
            if total > self.budget || count >= MOST_KEPT {
                entry.kept = None;
            }
        }
    }

    /// Lets go of those that have not been used for a while, or that no run `needs`.
    pub(crate) fn tidy(&self, needs: impl Fn(&Digest) -> bool) {
        self.entries().retain(|digest, entry| {
            if entry.used_at.elapsed() > LONGEST_UNUSED {
                entry.kept = None;
            }
            entry.used.strong_count() > 0 && needs(digest)
        });
    }
}

#[cfg(test)]
mod tests {
    use ntown_common::pb;
    use ntown_common::site_list::GivenSites;

    use super::*;

    #[test]
    fn the_one_used_longest_ago_goes_when_the_budget_is_full() {
        let sites = |x| {
            GivenSites::new(vec![pb::Site { x, ..Default::default() }], 2, &Default::default())
                .unwrap()
        };
        let instance = |x| sites(x) as Arc<dyn Instance>;
        let bytes = instance(1).bytes();
        let shelf = Shelf::new(2 * bytes);
        let admit = |x| {
            shelf.admit(bytes, || Ok::<_, ()>(instance(x))).unwrap();
            sites(x).info.digest.clone()
        };
        let first = admit(1);
        let second = admit(2);
        shelf.find(&first).unwrap();
        let third = admit(3);
        assert_eq!(
            [&first, &second, &third].map(|it| shelf.find(it).is_some()),
            [true, false, true]
        );
        shelf.tidy(|digest| *digest == third);
        assert!(shelf.find(&first).is_none() && shelf.find(&third).is_some());
    }
}
