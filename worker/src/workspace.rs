//! The memory that a worker's tasks share: a budget, the sweeps that are prepared, and the sites
//! that it has fetched.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, Weak};
use std::time::Duration;

use ntown_common::attachment::Digest;
use ntown_common::sites::Sites;
use ntown_common::spec::RunSpec;
use ntown_solver::Error;
use ntown_solver::engine::{Expander, Sweep, Watch};

use crate::Control;

/// A waiting task looks this often whether it was stopped.
const PATIENCE: Duration = Duration::from_millis(100);
/// Prepared sweeps that no task uses are kept up to this number, while the budget allows.
const MAX_UNUSED: usize = 16;

pub struct Workspace {
    budget: u64,
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    reserved: u64,
    /// The one used last is last.
    prepared: Vec<Prepared>,
    preparing: Vec<RunSpec>,
    /// The ones used last are last.
    sites: Vec<Arc<Sites>>,
    /// Those, and all that tasks still hold.
    sites_in_use: Vec<Weak<Sites>>,
    fetching: bool,
}

struct Prepared {
    spec: RunSpec,
    expander: Arc<dyn Expander>,
    bytes: u64,
}

impl State {
    fn unused(&self) -> impl Iterator<Item = usize> {
        (0..self.prepared.len())
            .filter(|&index| Arc::strong_count(&self.prepared[index].expander) == 1)
    }

    fn evict_one(&mut self) -> bool {
        let oldest = self.unused().next();
        oldest.map(|index| self.prepared.remove(index)).is_some()
    }
}

/// Changes the state when it is dropped, also in a panic, and wakes whoever waits.
struct Undo<'a, F: FnMut(&mut State)>(&'a Workspace, F);

impl<F: FnMut(&mut State)> Drop for Undo<'_, F> {
    fn drop(&mut self) {
        self.1(&mut self.0.lock());
        self.0.changed.notify_all();
    }
}

impl Workspace {
    pub fn new(budget: u64) -> Workspace {
        Workspace { budget, state: Mutex::default(), changed: Condvar::new() }
    }

    pub(crate) fn budget(&self) -> u64 {
        self.budget
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait_until<T>(
        &self,
        control: &Control,
        mut ready: impl FnMut(&mut State) -> Option<T>,
    ) -> Result<T, Error> {
        let mut state = self.lock();
        loop {
            if let Some(value) = ready(&mut state) {
                return Ok(value);
            }
            // If the task that this one waits for is stuck, that one is the one to be replaced.
            control.advance()?;
            state = self
                .changed
                .wait_timeout(state, PATIENCE)
                .unwrap_or_else(PoisonError::into_inner)
                .0;
        }
    }

    /// Waits until `bytes` fit in the budget, or no other task holds any.
    pub(crate) fn reserve(&self, bytes: u64, control: &Control) -> Result<impl Drop, Error> {
        let bytes = bytes.min(self.budget);
        self.wait_until(control, |state| {
            let fits = |state: &State| {
                let held = state.reserved
                    + state.prepared.iter().map(|prepared| prepared.bytes).sum::<u64>();
                held <= self.budget - bytes
            };
            while !fits(state) && state.evict_one() {}
            (fits(state) || state.reserved == 0).then(|| state.reserved += bytes)
        })?;
        Ok(Undo(self, move |state: &mut State| state.reserved -= bytes))
    }

    /// The prepared sweep for `spec`. One thread builds it while the others wait.
    pub(crate) fn prepared(
        &self,
        spec: &RunSpec,
        sweep: &dyn Sweep,
        control: &Control,
        watch: &mut dyn Watch,
    ) -> Result<Arc<dyn Expander>, Error> {
        let kept = self.wait_until(control, |state| {
            match state.prepared.iter().position(|kept| kept.spec == *spec) {
                Some(index) => {
                    state.prepared[index..].rotate_left(1);
                    Some(state.prepared.last().map(|kept| kept.expander.clone()))
                }
                None if state.preparing.contains(spec) => None,
                None => {
                    state.preparing.push(spec.clone());
                    Some(None)
                }
            }
        })?;
        if let Some(expander) = kept {
            return Ok(expander);
        }
        let _turn = Undo(self, |state: &mut State| state.preparing.retain(|other| other != spec));
        let _room =
            self.reserve(spec.forecast().memory(spec.sizes.largest()).preparation, control)?;
        let expander: Arc<dyn Expander> = sweep.prepare(&spec.goal(), watch)?.into();
        let mut state = self.lock();
        while state.unused().count() >= MAX_UNUSED && state.evict_one() {}
        state.prepared.push(Prepared {
            spec: spec.clone(),
            expander: expander.clone(),
            bytes: expander.bytes(),
        });
        Ok(expander)
    }

    /// The sites that `digest` names. One thread fetches them while the others wait.
    pub(crate) fn sites(
        &self,
        digest: &Digest,
        control: &Control,
        fetch: impl FnOnce() -> anyhow::Result<Arc<Sites>>,
    ) -> anyhow::Result<Arc<Sites>> {
        let held = self.wait_until(control, |state| {
            state.sites_in_use.retain(|sites| sites.strong_count() > 0);
            let mut in_use = state.sites_in_use.iter().filter_map(Weak::upgrade);
            let held = in_use.find(|sites| sites.info.digest == *digest);
            (held.is_some() || !std::mem::replace(&mut state.fetching, true)).then_some(held)
        })?;
        let _turn = held.is_none().then(|| Undo(self, |state: &mut State| state.fetching = false));
        let remember = |sites: &Arc<Sites>| self.lock().sites_in_use.push(Arc::downgrade(sites));
        let sites = held.map_or_else(|| fetch().inspect(remember), Ok)?;
        let kept = &mut self.lock().sites;
        kept.retain(|other| *other != sites);
        let bytes = |kept: &[Arc<Sites>]| kept.iter().map(|sites| sites.bytes()).sum::<u64>();
        while kept.len() >= MAX_UNUSED || bytes(kept) > self.budget / 4 {
            kept.remove(0);
        }
        kept.push(sites.clone());
        Ok(sites)
    }

    /// Takes sites that no task will have to fetch. They must stay alive elsewhere.
    pub fn lend(&self, sites: &Arc<Sites>) {
        self.lock().sites_in_use.push(Arc::downgrade(sites));
    }

    /// Drops every prepared sweep, and all sites.
    pub(crate) fn forget(&self) {
        let mut state = self.lock();
        state.prepared.clear();
        state.sites.clear();
    }
}

#[cfg(test)]
mod tests {
    use ntown_common::sizes::Sizes;
    use ntown_solver::Method;
    use ntown_solver::engine::{Style, Unwatched};

    use super::*;

    #[test]
    fn a_task_waits_while_the_budget_is_taken() {
        let (workspace, stopped) = (Workspace::new(100), Control::default());
        stopped.stop.cancel();
        let first = workspace.reserve(60, &stopped).unwrap();
        assert!(workspace.reserve(40, &stopped).is_ok());
        assert!(workspace.reserve(41, &stopped).is_err());
        drop(first);
        assert!(workspace.reserve(500, &stopped).is_ok());
    }

    #[test]
    fn a_prepared_sweep_is_kept_until_its_memory_is_needed() {
        let (workspace, control) = (Workspace::new(64 << 20), Control::default());
        let spec = RunSpec::new(Sizes::of([100]).unwrap(), &[], Method::Dp).unwrap();
        let Style::Sweep(sweep) = spec.implementation().style() else { panic!("dp is a sweep") };
        let prepare =
            || Arc::downgrade(&workspace.prepared(&spec, sweep, &control, &mut Unwatched).unwrap());
        let first = prepare();
        assert!(first.ptr_eq(&prepare()) && first.strong_count() == 1);
        drop(workspace.reserve(64 << 20, &control));
        assert_eq!(first.strong_count(), 0);
    }
}
