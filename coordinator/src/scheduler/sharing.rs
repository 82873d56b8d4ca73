//! What is asked of the running tasks of a search: to share boxes, or to make way for another run.

use ntown_common::pb::{self, coordinator_message::Kind};

use super::jobs::Work;
use super::leases::Asked;
use super::part::{Part, PartState};
use super::run::Run;
use super::tuning::{MOST_PARCELS_ASKED, SHARE_PATIENCE, SPARE_PARCELS, TURN};
use super::{Broken, Scheduler};
use crate::model::LeaseId;

impl Scheduler {
    /// Asks for as many parcels as free threads could take, and a few more.
    pub(super) fn ask_for_parcels(&mut self) -> Result<(), Broken> {
        let mut requests = Vec::new();
        for &id in self.runs.served.iter().filter(|_| self.blocked.is_none()) {
            let run = self.runs.get(id)?;
            // While sizes are unopened, a free thread has better things to do.
            let parts = run.parts.values().filter(|_| run.backlog.count() == 0);
            let mut searches =
                parts.filter(|part| matches!(part.state, PartState::Search(_))).peekable();
            if searches.peek().is_none() {
                continue;
            }
            let spare = if self.workers.threads > 1 { SPARE_PARCELS } else { 0 };
            let most: usize = searches.clone().map(|part| run.room_in(part)).sum();
            let available = self.workers.available(run, self.now).take(most);
            let wanted = spare + available.map(|worker| worker.free_threads()).sum::<usize>();
            self.plan_requests(run, searches, wanted, &mut requests)?;
        }
        requests.into_iter().try_for_each(|(lease, parcels)| self.ask_to_share(lease, parcels))
    }

    /// Spreads the parcels that are `wanted`, and not on their way, over the tasks of `searches`.
    fn plan_requests<'a>(
        &self,
        run: &Run,
        searches: impl Iterator<Item = &'a Part>,
        wanted: usize,
        requests: &mut Vec<(LeaseId, usize)>,
    ) -> Result<(), Broken> {
        let patience = SHARE_PATIENCE * self.config.task_seconds;
        let mut coming = 0;
        let mut room = SPARE_PARCELS;
        let mut givers = Vec::new();
        for part in searches {
            let PartState::Search(pool) = &part.state else { continue };
            coming += pool.ready().count();
            room += run.room_in(part);
            for (_, job) in run.jobs.of_part(part.sizes.first) {
                let (Work::Parcels { outlook, .. }, &[id]) = (&job.work, job.leases()) else {
                    continue;
                };
                let lease = self.leases.get(id)?;
                match lease.asked {
                    // A task that has held its boxes for long is likely to have many.
                    Asked::Nothing => givers.push((lease.timing.started, outlook.bound_x3, id)),
                    Asked::ToShare { parcels, at } if self.now - at < patience => coming += parcels,
                    _ => {}
                }
            }
        }
        givers.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let mut lacking = wanted.min(room).saturating_sub(coming);
        for (left, (_, _, id)) in (1..=givers.len()).rev().zip(givers) {
            let parcels = lacking.div_ceil(left).min(MOST_PARCELS_ASKED);
            requests.extend((parcels > 0).then_some((id, parcels)));
            lacking -= parcels;
        }
        Ok(())
    }

    fn ask_to_share(&mut self, id: LeaseId, parcels: usize) -> Result<(), Broken> {
        let lease = self.leases.get_mut(id)?;
        lease.asked = Asked::ToShare { parcels, at: self.now };
        let unsent = self.effects.messages.iter_mut().find_map(|(_, message)| match message {
            Kind::Task(task) if task.lease == id => Some(task),
            _ => None,
        });
        match unsent {
            // A message could come just too late for the task's first boxes, which are its largest.
            Some(task) => task.share = parcels as u32,
            None => {
                let share = pb::Share { lease: id, parcels: parcels as u32 };
                self.effects.messages.push((lease.worker, Kind::Share(share)));
            }
        }
        Ok(())
    }

    /// A task of a search ends only with its boxes. So for each run that has less than its share of
    /// the threads, one such task of another run is told to wrap up.
    pub(super) fn make_way(&mut self) -> Result<(), Broken> {
        let hurried = self.leases.all().filter(|(_, lease)| lease.asked == Asked::ToWrapUp).count();
        let served = self.runs.served.iter().filter_map(|id| self.runs.by_id.get_key_value(id));
        let needy =
            served.filter(|(_, run)| run.has_work()).min_by_key(|(_, run)| run.jobs.leases());
        let Some((&needy_id, needy)) = needy.filter(|_| hurried == 0 && self.blocked.is_none())
        else {
            return Ok(());
        };
        let has = needy.jobs.leases();
        for id in self.leases.ids_where(|lease| lease.run != needy_id) {
            let lease = self.leases.get(id)?;
            let run = self.runs.get(lease.run)?;
            if (has == 0 || run.jobs.leases() > has + 1)
                && self.now - lease.timing.started >= TURN * self.config.task_seconds
                && matches!(run.jobs.get(lease.job)?.work, Work::Parcels { .. })
                && self.workers.get(lease.worker)?.can_do(needy)
            {
                self.effects.messages.push((lease.worker, Kind::Hurry(id)));
                return self.leases.get_mut(id).map(|lease| lease.asked = Asked::ToWrapUp);
            }
        }
        Ok(())
    }
}
