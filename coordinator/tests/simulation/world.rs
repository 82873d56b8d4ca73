//! One schedule: clients, workers and a coordinator, and all that can go wrong among them.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use fastrand::Rng;
use ntown_common::pb::{self, RunState, coordinator_message::Kind};
use ntown_common::spec::LoadedSpec;
use ntown_coordinator::Intake;
use ntown_coordinator::model::{Change, LeaseId, RunHeader, RunId, WorkerId};
use ntown_coordinator::scheduler::{
    Action, Config, Event, Outcome, Scheduler, Setback, Timeouts, Whereabouts,
};
use ntown_solver::engine::Profile;
use ntown_worker::{Control, Workspace, execute_offline};

use crate::disk::Disk;
use crate::problems::{self, CATALOG, HELLO};

/// The schedules must reach each of these, or they test less than they claim.
pub const NOTABLE: [&str; 16] = [
    "batch out of time",
    "better cost",
    "crash in a layer",
    "crash in a search",
    "crash with unflushed work",
    "damaged chunk",
    "failed run",
    "finished run",
    "hurry",
    "race",
    "range out of time",
    "rejected upload",
    "save",
    "shared parcel",
    "silent worker",
    "stale upload",
];
const FAULTY_EVENTS: usize = 150;

/// What is noted of a run that has finished with the right results, for each method's profile.
pub fn finished_by(profile: Profile) -> String {
    format!("finished by {}", profile.name)
}

pub struct World {
    rng: Rng,
    config: Config,
    now: f64,
    scheduler: Scheduler,
    disk: Disk,
    workspace: Workspace,
    /// The workers that send heartbeats.
    awake: BTreeSet<WorkerId>,
    tasks: BTreeMap<LeaseId, (pb::Task, Control)>,
    /// For each task, the reports on their way, in order. They outlast their leases, their workers
    /// and the coordinator.
    uploads: Vec<VecDeque<Vec<pb::ReportPart>>>,
    /// The runs whose submission is on disk, with their stored number of settled sizes.
    promised: BTreeMap<RunId, (LoadedSpec, u64)>,
    seen: BTreeMap<String, u64>,
}

impl World {
    pub fn new(seed: u64) -> World {
        let mut rng = Rng::with_seed(seed);
        // The shortest puts every size in layers, and the longest none.
        let task_seconds = [1e-7, 1e-7, 1e-5, 1e-3, 1.0][rng.usize(..5)];
        let config = Config {
            task_seconds,
            save_seconds: Some(Config::TASKS_PER_SAVE * task_seconds),
            workers: Whereabouts::Remote(Timeouts {
                worker: 8.0 * task_seconds,
                stall: 20.0 * task_seconds,
            }),
            max_transfers: rng.usize(1..6),
        };
        World {
            scheduler: Scheduler::new(CATALOG.clone(), config, rng.u64(..)),
            rng,
            config,
            now: 0.0,
            disk: Disk::default(),
            workspace: problems::workspace(),
            awake: BTreeSet::new(),
            tasks: BTreeMap::new(),
            uploads: Vec::new(),
            promised: BTreeMap::new(),
            seen: BTreeMap::new(),
        }
    }

    /// Lives through faults, then through a calm in which every run must end. Returns what it saw.
    pub fn live(mut self) -> BTreeMap<String, u64> {
        self.submit();
        self.join();
        for _ in 0..FAULTY_EVENTS {
            self.random_event();
        }
        self.calm();
        self.check_end();
        self.seen
    }

    fn note(&mut self, event: &str) {
        *self.seen.entry(event.into()).or_default() += 1;
    }

    fn step(&mut self, event: Event) -> Outcome {
        let (outcome, effects) = self.scheduler.step(self.now, event).unwrap();
        self.scheduler.check_invariants().unwrap();
        self.disk.unflushed.extend(Some(effects.changes).filter(|group| !group.is_empty()));
        for (_, message) in effects.messages {
            let (lease, event) = match &message {
                Kind::Task(task) => {
                    self.hold(task.clone());
                    continue;
                }
                Kind::Hurry(lease) => (lease, "hurry"),
                Kind::Share(share) => (&share.lease, "request to share"),
                Kind::Best(best) => (&best.lease, "better cost"),
                // A task that has missed this goes on, and its report is stale.
                Kind::Revoke(_) | Kind::Welcome(_) => continue,
            };
            self.tasks.get(lease).iter().for_each(|(_, control)| control.hear(&message));
            self.note(event);
        }
        self.awake.retain(|worker| !effects.dropped.contains(worker));
        outcome
    }

    fn hold(&mut self, task: pb::Task) {
        let work = |task: &pb::Task| (task.run, task.kind, task.layer, task.first_key);
        let same = |(held, _): &(pb::Task, Control)| {
            work(held) == work(&task)
                && held.spec == task.spec
                && self.scheduler.input(held.lease) == self.scheduler.input(task.lease)
        };
        if task.kind() != pb::TaskKind::Prepare && self.tasks.values().any(same) {
            self.note("race");
        }
        self.tasks.insert(task.lease, (task, Control::default()));
    }

    fn random_event(&mut self) {
        let worker = self.rng.choice(&self.awake).copied().unwrap_or(0);
        let lease = self.rng.choice(self.tasks.keys()).copied().unwrap_or(0);
        let setback = |kind: fn(String) -> Setback| Event::Setback(lease, kind("planted".into()));
        match self.rng.u32(..200) {
            0..55 => self.compute(lease),
            55..115 => self.deliver(true),
            115..140 => self.flush(self.disk.unflushed.len().min(3)),
            140..162 => self.pass_time(),
            162..170 => self.join(),
            170..173 => drop(self.step(Event::Lose(worker, "killed".into()))),
            173..175 => drop(self.step(Event::Leave(worker))),
            175..177 => drop(self.awake.remove(&worker)),
            177..182 => drop(self.step(setback(Setback::Failed))),
            182..183 => drop(self.step(setback(Setback::Interrupted))),
            183..185 => self.submit(),
            185..190 => self.control(),
            190..191 => drop(self.step(setback(Setback::Blocked))),
            191..195 => drop(self.step(Event::DiskFree)),
            195..197 => self.spoil_pack(),
            _ => self.crash(),
        }
    }

    fn submit(&mut self) {
        let spec = problems::random_spec(&mut self.rng);
        let request_id = self.rng.u64(..).to_string();
        let header = RunHeader { spec: spec.to_pb(), request_id, ..Default::default() };
        let mut submit = || self.step(Event::Submit(header.clone()));
        assert_eq!(submit(), submit(), "a repeated submission makes one run");
    }

    fn control(&mut self) {
        use Action::*;
        let run = self.rng.choice(self.scheduler.run_ids()).unwrap_or(0);
        let action =
            [Pause, Pause, Resume, Resume, Resume, Resume, Cancel, Delete][self.rng.usize(..8)];
        self.step(Event::Control(run, action));
    }

    fn join(&mut self) {
        let hello = pb::Hello { threads: self.rng.u32(1..4), ..HELLO.clone() };
        let joined = self.step(Event::Join { hello, address: String::new() });
        let Outcome::Joined(worker) = joined else { panic!("{joined:?}") };
        self.awake.insert(worker);
    }

    fn pass_time(&mut self) {
        self.now += self.config.task_seconds * 4.0 * self.rng.f64();
        for worker in self.awake.clone() {
            self.step(Event::Heartbeat(worker, pb::Heartbeat::default()));
        }
        let lost = self.scheduler.totals().workers_lost;
        self.step(Event::Tick);
        if self.scheduler.totals().workers_lost > lost {
            self.note("silent worker");
        }
    }

    fn compute(&mut self, lease: LeaseId) {
        let Some((mut task, control)) = self.tasks.remove(&lease) else { return };
        if (task.chunks.len() as u64) < task.input_chunks {
            let Some(input) = self.scheduler.input(lease) else { return };
            let Some(chunks) = input.iter().map(|place| self.disk.read(place)).collect() else {
                self.note("damaged chunk");
                self.step(Event::Setback(lease, Setback::Damaged("damaged".into())));
                return;
            };
            task.chunks = chunks;
        }
        task.slice_seconds = if self.rng.u32(..4) == 0 { 1e-3 } else { f64::INFINITY };
        let kind = task.kind();
        if kind == pb::TaskKind::Range {
            // The shortest limits are less than one step of the worker's clock. Every range would
            // stop at its first chance, and a sweep of sites would take thousands of tasks.
            task.limit_seconds += 1e-2 * self.rng.f64();
        }
        let mut parts = execute_offline(task, &control, &self.workspace).unwrap();
        if parts
            .iter()
            .any(|part| part.trailer.as_ref().is_some_and(|it| it.stopped_before.is_some()))
        {
            self.note(if kind == pb::TaskKind::Whole {
                "batch out of time"
            } else {
                "range out of time"
            });
        }
        for trailer in parts.iter_mut().filter_map(|part| part.trailer.as_mut()) {
            trailer.seconds = self.config.task_seconds * self.rng.f64();
        }
        let reports = parts.split_inclusive(|part| part.trailer.is_some());
        self.uploads.push(reports.map(<[_]>::to_vec).collect());
    }

    /// Delivers the next report of a task. A task sends no more after one that did not count.
    fn deliver(&mut self, with_faults: bool) {
        let Some(index) = self.rng.choice(0..self.uploads.len()) else { return };
        let mut later = self.uploads.swap_remove(index);
        let mut parts = later.pop_front().unwrap();
        let lease = parts[0].lease;
        let fault = if with_faults { self.rng.u32(..30) } else { 99 };
        let spoilt = spoil(parts.last_mut().unwrap(), fault);
        if (fault == 5 || fault == 6) && later.is_empty() {
            self.uploads.push([parts.clone()].into());
        }
        let Some(assignment) = self.scheduler.assignment(lease) else {
            assert_eq!(self.step(Event::Report(lease, Default::default())), Outcome::Stale);
            return self.note("stale upload");
        };
        let pack = assignment.pack;
        let mut intake = Intake::new(assignment);
        for part in &parts {
            match intake.take(
                part,
                |spec| Ok(problems::load(spec.clone())),
                |bytes| Ok(self.disk.put(pack.unwrap(), bytes, self.rng.bool())),
            ) {
                Ok(None) => {}
                Ok(Some(report)) => {
                    assert!(!spoilt, "a spoilt upload was taken");
                    for (role, _) in &report.parcels {
                        match role {
                            pb::ParcelRole::Kept => self.note("save"),
                            pb::ParcelRole::Given => self.note("shared parcel"),
                            _ => {}
                        }
                    }
                    assert_eq!(self.step(Event::Report(lease, report)), Outcome::Done);
                    return self.uploads.extend(Some(later).filter(|later| !later.is_empty()));
                }
                Err(error) => {
                    assert!(spoilt, "{error:#}");
                    self.step(Event::Setback(lease, Setback::Failed("rejected".into())));
                    return self.note("rejected upload");
                }
            }
        }
    }

    fn spoil_pack(&mut self) {
        let Some((&id, bytes)) = self.rng.choice(&mut self.disk.packs) else { return };
        bytes.fill(0);
        self.disk.spoilt.insert(id);
    }

    /// Stores groups of changes. From then on a client may see them, so they must be right and last.
    fn flush(&mut self, groups: usize) {
        let groups: Vec<_> = (0..groups).filter_map(|_| self.disk.flush_one()).collect();
        for change in groups.into_iter().flatten() {
            match change {
                Change::Created(run, header) => {
                    let spec = problems::load_pb(&header.spec);
                    assert!(self.promised.insert(run, (spec, 0)).is_none(), "an id is used again");
                }
                Change::Deleted(run) => drop(self.promised.remove(&run)),
                Change::Settled(run, sizes, leaders) => {
                    let (spec, settled) = self.promised.get_mut(&run).unwrap();
                    problems::check_results(spec, sizes, &leaders);
                    *settled += spec.sizes.count_within(sizes);
                }
                Change::Status(_, status) if status.state() == RunState::Failed => {
                    assert!(!status.failure.contains("without a solution"), "{}", status.failure);
                    self.note("failed run");
                }
                _ => {}
            }
        }
    }

    fn crash(&mut self) {
        if !self.disk.unflushed.is_empty() {
            self.note("crash with unflushed work");
        }
        let stored = self.disk.crash();
        let parts = || stored.runs.values().flat_map(|run| run.parts.values());
        if parts().any(|part| part.ranges.contains_key(&part.header.layer)) {
            self.note("crash in a layer");
        }
        if parts().any(|part| part.parcels.len() > 1) {
            self.note("crash in a search");
        }
        self.scheduler = Scheduler::new(CATALOG.clone(), self.config, self.rng.u64(..));
        self.awake.clear();
        assert_eq!(self.step(Event::Recover(stored)), Outcome::Done);
        let dropped = |change: &Change| matches!(change, Change::DropPart(_));
        assert!(!self.disk.unflushed.iter().flatten().any(dropped), "stored progress is lost");
        assert!(self.scheduler.run_ids().iter().eq(self.promised.keys()), "a run is lost");
        for (&run, (_, settled)) in &self.promised {
            assert_eq!(self.scheduler.describe(run).unwrap().settled, *settled);
        }
        self.join();
    }

    fn calm(&mut self) {
        self.step(Event::DiskFree);
        self.join();
        for _ in 0..2000 {
            let runs = self.scheduler.run_ids();
            let mut resume =
                |&run: &RunId| self.step(Event::Control(run, Action::Resume)) == Outcome::Done;
            if runs.iter().filter(|run| resume(run)).count() == 0 {
                return self.flush(self.disk.unflushed.len());
            }
            self.pass_time();
            while let Some(&lease) = self.tasks.keys().next() {
                self.compute(lease);
                self.deliver(false);
            }
            while !self.uploads.is_empty() {
                self.deliver(false);
            }
        }
        panic!("a run hangs");
    }

    fn check_end(&mut self) {
        for (id, run) in self.disk.load().runs {
            let (spec, settled) = &self.promised[&id];
            let finished = finished_by(spec.forecast().profile());
            let results = self.disk.results(id, spec).all().len();
            assert_eq!(results, *settled as usize * spec.objectives.len());
            assert!(run.parts.is_empty(), "an ended run keeps a layer");
            if run.status.state() != RunState::Cancelled {
                assert_eq!(
                    (run.status.state(), *settled),
                    (RunState::Finished, spec.sizes.count())
                );
                self.note("finished run");
                self.note(&finished);
            }
        }
        assert!(self.disk.packs.is_empty(), "a pack has leaked");
    }
}

/// Applies fault 0 to 4, if the part has what it needs. Says whether it has.
fn spoil(last: &mut pb::ReportPart, fault: u32) -> bool {
    let bulk = last.chunks.first_mut().or(last.pieces.first_mut().map(|piece| &mut piece.data));
    match (fault, bulk, last.towns.first_mut()) {
        (0, Some(bytes), _) => *bytes = bytes.slice(..bytes.len() - 1),
        (1, Some(_), _) => drop((last.chunks.pop(), last.pieces.pop())),
        (2, _, Some(town)) => town.cost_x3.push('1'),
        (3, _, Some(_)) => drop(last.towns.pop()),
        (4, ..) => last.trailer = None,
        _ => return false,
    }
    true
}
