//! Takes up the runs of a store. A part that cannot go on where it stood starts again.

use ntown_common::pb::RunState;
use ntown_common::span::Span;
use ntown_common::spec::RunSpec;
use ntown_common::spec::state_name;
use tracing::{info, warn};

use super::backlog::Backlog;
use super::part::Part;
use super::run::Run;
use super::{Broken, Outcome, Refusal, Scheduler};
use crate::model::{Change, PartKey, Recovered, RunId, StoredRun};

impl Scheduler {
    pub(super) fn recover(&mut self, stored: Recovered) -> Result<Outcome, Broken> {
        self.runs.last_id = stored.last_run;
        for (id, run) in stored.runs {
            match self.catalog.spec(&run.header.spec) {
                Ok(spec) => self.recover_run(id, run, spec)?,
                Err(error) => {
                    let cause = format!("cannot read run {id}: {error:#}");
                    return Ok(Outcome::Refused(Refusal::Unreadable(cause)));
                }
            }
        }
        Ok(Outcome::Done)
    }

    fn recover_run(&mut self, id: RunId, stored: StoredRun, spec: RunSpec) -> Result<(), Broken> {
        let encoding = spec.forecast().profile().encoding;
        let mut run = Run::new(stored.header, stored.status, spec);
        let stored_encoding = std::mem::replace(&mut run.status.encoding, encoding);
        let continues = run.spec.forecast().continues(stored_encoding);
        run.abandoned = stored.abandoned;
        for (first_size, part) in stored.parts {
            let leaders = part.leaders.clone().filter(|leaders| leaders.all().len() > 0);
            let sizes = Span::new(first_size, part.header.last_size);
            let packs = Vec::from_iter(part.packs());
            let is_usable = continues && run.spec.sizes.contains(sizes.last);
            match is_usable.then(|| Part::resume(sizes, &run.spec, part, self.ids.fresh())) {
                Some(Some(part)) => drop(run.parts.insert(first_size, part)),
                _ => {
                    warn!(
                        run = id,
                        n = sizes.last,
                        "the stored progress is incomplete or in another encoding: computing this size again"
                    );
                    let key = PartKey { run: id, first_size };
                    let changes = &mut self.effects.changes;
                    changes.push(Change::DropPart(key));
                    changes.extend(packs.into_iter().map(Change::FreePack));
                    if let Some(leaders) = leaders.filter(|_| run.spec.sizes.contains(sizes.last)) {
                        let mut part = Part::start(key, sizes, &run.spec, &mut self.ids, changes);
                        part.inherit(key, leaders, changes);
                        run.parts.insert(first_size, part);
                    }
                }
            }
        }
        let state = run.status.state();
        if state == RunState::Cancelled {
            let backlog = Backlog::new(&run.spec.sizes, stored.settled);
            run.given_up = backlog.within(Span::ALL).collect();
        } else if state != RunState::Finished {
            let under_way = run.parts.values().map(|part| part.sizes);
            let taken = stored.settled.into_iter().chain(under_way).collect();
            run.backlog = Backlog::new(&run.spec.sizes, taken);
            let layer = run.parts.values().next().map(|part| run.describe_part(part).0);
            info!(
                run = id,
                state = state_name(state),
                settled = run.status.settled,
                sizes = run.spec.sizes.count(),
                tasks_done = run.status.tasks_done,
                n = layer.map(|layer| layer.n),
                layer = layer.map(|layer| layer.index),
                layer_states = layer.map(|layer| layer.states),
                "run recovered: {}",
                run.spec
            );
            self.runs.changed.insert(id);
        }
        self.runs.by_id.insert(id, run);
        if state == RunState::Running { self.set_state(id, state, String::new()) } else { Ok(()) }
    }
}
