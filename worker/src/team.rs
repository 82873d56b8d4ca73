//! The rest of a search, as one of its tasks sees it through the coordinator.
//!
//! The task reports while it runs. A *note* carries only solutions and progress. A *save* also
//! carries the parcels that the task keeps, gives and hands on, which together replace its input.

use anyhow::Result;
use ntown_common::pb::{self, ParcelRole};
use ntown_common::report::{BestCosts, cost_from_pb};
use ntown_solver::engine::{Leaders, Outlook, Parcel, Request, Solution, Team, Watch};
use ntown_solver::{Error, Objective};

use crate::report::{End, Report};
use crate::task::limit_of;
use crate::{Control, Link};

/// Clients see progress this often.
const NOTE_SECONDS: f64 = 0.5;
/// A young task tells its bound sooner, since a short time limit may cut it off. It waits this share
/// of its age, and this long for each thread of the run, so that many tasks do not flood the coordinator.
const SILENT_SHARE_OF_AGE: f64 = 0.1;
const SILENT_SECONDS_PER_THREAD: f64 = 0.005;
/// Between two notes of better solutions, a task works this many times as long as the first took.
const WORK_PER_NOTE: f64 = 10.0;

pub(crate) struct RemoteTeam<'a> {
    task: &'a pb::Task,
    control: &'a Control,
    link: &'a dyn Link,
    best: BestCosts,
    unsent: Unsent,
    parcels_wanted: u32,
    times: Times,
    /// Why a report broke. The solver only hears that it is to stop.
    failure: Option<anyhow::Error>,
}

#[derive(Default)]
struct Unsent {
    found: Leaders,
    has_better: bool,
    states: u64,
    parcels: Vec<(ParcelRole, Parcel)>,
}

struct Times {
    started: f64,
    reported: f64,
    /// When the task last asked what to do. It has been packing since, if it then saves.
    asked: f64,
    /// The earliest moments for these.
    next_note: f64,
    next_share: f64,
    next_save: f64,
}

impl<'a> RemoteTeam<'a> {
    pub(crate) fn new(
        task: &'a pb::Task,
        control: &'a Control,
        link: &'a dyn Link,
    ) -> Result<Self> {
        let now = link.now();
        let unsent = Unsent::default();
        let next_save = now + task.slice_seconds;
        let times = Times {
            started: now,
            reported: now,
            asked: now,
            next_note: now,
            next_share: now,
            next_save,
        };
        let best = [cost_from_pb(&task.best_town_x3)?, cost_from_pb(&task.best_city_x3)?];
        let parcels_wanted = task.share;
        Ok(RemoteTeam { task, control, link, best, unsent, parcels_wanted, times, failure: None })
    }

    pub(crate) fn finish(mut self, searched: Result<(), Error>) -> Result<()> {
        let parcels = std::mem::take(&mut self.unsent.parcels);
        let outcome = searched.and_then(|()| self.report(parcels, End::Done));
        self.failure.map_or(outcome.map_err(Into::into), Err)
    }

    fn report(&mut self, parcels: Vec<(ParcelRole, Parcel)>, end: End) -> Result<(), Error> {
        let Unsent { found, states, parcels: later, .. } = std::mem::take(&mut self.unsent);
        self.unsent.parcels = later;
        let now = self.link.now();
        let seconds = now - std::mem::replace(&mut self.times.reported, now);
        let mut report =
            Report::new(self.task.lease, self.link.upload(self.control), self.control, 0);
        let added =
            parcels.into_iter().try_for_each(|(role, parcel)| report.add_parcel(role, parcel));
        added.and_then(|()| report.send(&found, states, seconds, end)).map_err(|error| {
            self.failure = Some(error);
            Error::Stopped
        })
    }

    /// Lowers a best cost, and says whether it did.
    fn improve(&mut self, objective: usize, cost_x3: u128) -> bool {
        let is_better = self.best[objective].is_none_or(|best| cost_x3 < best);
        if is_better {
            self.best[objective] = Some(cost_x3);
        }
        is_better
    }
}

impl Watch for RemoteTeam<'_> {
    fn tick(&mut self, states: u64) -> Result<(), Error> {
        self.unsent.states = self.unsent.states.saturating_add(states);
        self.control.advance()
    }
}

impl Team for RemoteTeam<'_> {
    fn best_x3(&self, objective: Objective) -> Option<u128> {
        self.best[objective as usize]
    }

    fn offer(&mut self, solution: Solution) {
        let objective = solution.objective as usize;
        self.unsent.has_better |= self.improve(objective, solution.cost_x3);
        if self.best[objective] == Some(solution.cost_x3) {
            self.unsent.found.offer(solution);
        }
    }

    fn ask(&mut self, mut open: Outlook) -> Result<Request, Error> {
        let mut now = self.link.now();
        let silence = now - self.times.reported;
        let is_overdue = limit_of(self.task).is_some_and(|limit| silence >= limit);
        let is_urgent = self.unsent.has_better && (self.task.threads > 1 || is_overdue);
        let patience = f64::max(
            SILENT_SHARE_OF_AGE * (now - self.times.started),
            SILENT_SECONDS_PER_THREAD * f64::from(self.task.threads.max(1)),
        );
        let is_due = silence >= NOTE_SECONDS || open.bound_x3 > 0 && silence >= patience;
        if now >= self.times.next_note && (is_urgent || is_due) {
            for (_, Parcel { outlook, .. }) in &self.unsent.parcels {
                open.bound_x3 = open.bound_x3.min(outlook.bound_x3);
            }
            self.report(Vec::new(), End::GoesOn(open))?;
            let before = std::mem::replace(&mut now, self.link.now());
            self.times.next_note = now + WORK_PER_NOTE * (now - before);
        }
        for (objective, cost_x3) in self.control.best().into_iter().enumerate() {
            cost_x3.map(|cost_x3| self.improve(objective, cost_x3));
        }
        self.parcels_wanted = self.parcels_wanted.max(self.control.take_parcels_wanted());
        self.times.asked = now;
        Ok(if self.control.is_hurried() {
            Request::WrapUp
        } else if now >= self.times.next_save {
            Request::Save
        } else if self.parcels_wanted > 0 && now >= self.times.next_share && open.boxes > 1 {
            Request::Share(self.parcels_wanted as usize)
        } else {
            Request::Go
        })
    }

    fn give(&mut self, parcel: Parcel) -> Result<(), Error> {
        self.unsent.parcels.push((ParcelRole::Given, parcel));
        Ok(())
    }

    fn hand_on(&mut self, outlook: Outlook, bytes: Vec<u8>) -> Result<(), Error> {
        self.unsent.parcels.push((ParcelRole::HandedOn, Parcel { outlook, bytes }));
        Ok(())
    }

    fn save(&mut self, kept: Parcel) -> Result<(), Error> {
        let open = kept.outlook;
        let mut parcels = std::mem::take(&mut self.unsent.parcels);
        parcels.push((ParcelRole::Kept, kept));
        // The coordinator takes any save as the answer, and asks again if it must.
        self.control.take_parcels_wanted();
        self.parcels_wanted = 0;
        self.report(parcels, End::GoesOn(open))?;
        let now = self.link.now();
        // A task that only packed would get nowhere.
        self.times.next_share = now + (now - self.times.asked);
        self.times.next_save = self.times.next_share.max(now + self.task.slice_seconds);
        Ok(())
    }
}
