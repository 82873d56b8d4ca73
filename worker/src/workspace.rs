//! The memory that a worker's tasks share: a budget, the sweeps that are prepared, and the
//! instances whose attachments it has fetched.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, Weak};
use std::time::Duration;

use ntown_common::attachment::Digest;
use ntown_common::catalog::Catalog;
use ntown_common::problem::Instance;
use ntown_common::spec::{LoadedSpec, RunSpec};
use ntown_solver::Error;
use ntown_solver::engine::{Expander, Sweep, Watch};

use crate::Control;

/// A waiting task looks this often whether it was stopped.
const PATIENCE: Duration = Duration::from_millis(100);
/// Prepared sweeps that no task uses are kept up to this number, while the budget allows.
const MAX_UNUSED: usize = 16;

pub struct Workspace {
    pub(crate) catalog: Catalog,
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
    instances: Vec<Arc<dyn Instance>>,
    /// Those, and all that tasks still hold.
    in_use: Vec<(Digest, Weak<dyn Instance>)>,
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
    pub fn new(budget: u64, catalog: Catalog) -> Workspace {
        Workspace { catalog, budget, state: Mutex::default(), changed: Condvar::new() }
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
        spec: &LoadedSpec,
        sweep: &dyn Sweep,
        control: &Control,
        watch: &mut dyn Watch,
    ) -> Result<Arc<dyn Expander>, Error> {
        let kept = self.wait_until(control, |state| {
            match state.prepared.iter().position(|kept| kept.spec == spec.spec) {
                Some(index) => {
                    state.prepared[index..].rotate_left(1);
                    Some(state.prepared.last().map(|kept| kept.expander.clone()))
                }
                None if state.preparing.contains(&spec.spec) => None,
                None => {
                    state.preparing.push(spec.spec.clone());
                    Some(None)
                }
            }
        })?;
        if let Some(expander) = kept {
            return Ok(expander);
        }
        let _turn =
            Undo(self, |state: &mut State| state.preparing.retain(|other| *other != spec.spec));
        let _room =
            self.reserve(spec.forecast().memory(spec.sizes.largest()).preparation, control)?;
        let expander: Arc<dyn Expander> = sweep.prepare(&spec.goal(), watch)?.into();
        let mut state = self.lock();
        while state.unused().count() >= MAX_UNUSED && state.evict_one() {}
        state.prepared.push(Prepared {
            spec: spec.spec.clone(),
            expander: expander.clone(),
            bytes: expander.bytes(),
        });
        Ok(expander)
    }

    /// The instance with this attachment. One thread fetches it while the others wait.
    pub(crate) fn instance(
        &self,
        digest: &Digest,
        control: &Control,
        fetch: impl FnOnce() -> anyhow::Result<Arc<dyn Instance>>,
    ) -> anyhow::Result<Arc<dyn Instance>> {
        let held = self.wait_until(control, |state| {
            state.in_use.retain(|(_, instance)| instance.strong_count() > 0);
            let same = state.in_use.iter().filter(|(own, _)| own == digest);
            let held = same.filter_map(|(_, instance)| instance.upgrade()).next();
            (held.is_some() || !std::mem::replace(&mut state.fetching, true)).then_some(held)
        })?;
        let _turn = held.is_none().then(|| Undo(self, |state: &mut State| state.fetching = false));
        let fetch = || fetch().inspect(|instance| self.lend(digest, instance));
        let instance = held.map_or_else(fetch, Ok)?;
        let kept = &mut self.lock().instances;
        kept.retain(|other| !Arc::ptr_eq(other, &instance));
        let bytes = |kept: &[Arc<dyn Instance>]| kept.iter().map(|it| it.bytes()).sum::<u64>();
        while kept.len() >= MAX_UNUSED || bytes(kept) > self.budget / 4 {
            kept.remove(0);
        }
        kept.push(instance.clone());
        Ok(instance)
    }

    /// No task fetches this attachment for as long as its instance lives.
    pub fn lend(&self, digest: &Digest, instance: &Arc<dyn Instance>) {
        self.lock().in_use.push((digest.clone(), Arc::downgrade(instance)));
    }

    /// Drops every prepared sweep and every instance.
    pub(crate) fn forget(&self) {
        let mut state = self.lock();
        state.prepared.clear();
        state.instances.clear();
    }
}

#[cfg(test)]
mod tests {
    use ntown_common::sizes::Sizes;
    use ntown_solver::Method;
    use ntown_solver::engine::{Plane, Style, Unwatched};

    use super::*;

    #[test]
    fn a_task_waits_while_the_budget_is_taken() {
        let workspace = Workspace::new(100, Catalog::default());
        let stopped = Control::default();
        stopped.stop.cancel();
        let first = workspace.reserve(60, &stopped).unwrap();
        assert!(workspace.reserve(40, &stopped).is_ok());
        assert!(workspace.reserve(41, &stopped).is_err());
        drop(first);
        assert!(workspace.reserve(500, &stopped).is_ok());
    }

    #[test]
    fn a_prepared_sweep_is_kept_until_its_memory_is_needed() {
        let workspace = Workspace::new(64 << 20, Catalog::default());
        let control = Control::default();
        let spec =
            LoadedSpec::new(Arc::new(Plane), Sizes::of([100]).unwrap(), &[], Method::Dp).unwrap();
        let Style::Sweep(sweep) = spec.implementation().style() else { panic!("dp is a sweep") };
        let prepare =
            || Arc::downgrade(&workspace.prepared(&spec, sweep, &control, &mut Unwatched).unwrap());
        let first = prepare();
        assert!(first.ptr_eq(&prepare()) && first.strong_count() == 1);
        drop(workspace.reserve(64 << 20, &control));
        assert_eq!(first.strong_count(), 0);
    }
}
