//! One schedule: clients, workers and a coordinator, and all that can go wrong among them.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use fastrand::Rng;
use ntown_common::pb::{self, RunState, coordinator_message::Kind};
use ntown_common::sizes::Sizes;
use ntown_common::spec::RunSpec;
use ntown_coordinator::Intake;
use ntown_coordinator::model::{Change, LeaseId, RunHeader, RunId, WorkerId};
use ntown_coordinator::scheduler::{Action, Config, Scheduler};
use ntown_solver::engine::{Goal, Leaders, Unwatched, solve_whole};
use ntown_solver::{Method, Objective};
use ntown_worker::{Pool, Workspace, execute_offline};

use crate::disk::Disk;

/// The schedules must reach each of these, or they test less than they claim.
pub const NOTABLE: [&str; 10] = [
    "crash in a layer",
    "crash with unflushed work",
    "damaged chunk",
    "failed run",
    "finished run",
    "hurry",
    "race",
    "rejected upload",
    "silent worker",
    "stale upload",
];
const LARGEST: u64 = 40;
const FAULTY_EVENTS: usize = 150;

static ANSWERS: LazyLock<Leaders> = LazyLock::new(|| {
    let goal = Goal::new((1..=LARGEST).collect(), Objective::ALL.into());
    solve_whole(Method::Paper, &goal, &mut Unwatched).unwrap()
});
static HELLO: LazyLock<pb::Hello> = LazyLock::new(|| Pool::start(1, 1 << 30).unwrap().hello("sim"));

pub struct World {
    rng: Rng,
    config: Config,
    now: f64,
    scheduler: Scheduler,
    disk: Disk,
    workspace: Workspace,
    /// The workers that send heartbeats.
    awake: BTreeSet<WorkerId>,
    tasks: BTreeMap<LeaseId, pb::Task>,
    /// Uploads on their way. They outlast their leases, their workers and the coordinator.
    uploads: Vec<Vec<pb::ReportPart>>,
    /// The runs whose submission is on disk, with their stored number of settled sizes.
    promised: BTreeMap<RunId, (RunSpec, u64)>,
    seen: BTreeMap<&'static str, u64>,
}

impl World {
    pub fn new(seed: u64) -> World {
        let mut rng = Rng::with_seed(seed);
        // The shortest puts every size in layers, and the longest none.
        let task_seconds = [1e-7, 1e-7, 1e-5, 1e-3, 1.0][rng.usize(..5)];
        let config = Config {
            task_seconds,
            worker_timeout: 8.0 * task_seconds,
            stall_timeout: 20.0 * task_seconds,
            max_transfers: rng.usize(1..6),
        };
        World {
            scheduler: Scheduler::new(config, rng.u64(..)),
            rng,
            config,
            now: 0.0,
            disk: Disk::default(),
            workspace: Workspace::new(1 << 30),
            awake: BTreeSet::new(),
            tasks: BTreeMap::new(),
            uploads: Vec::new(),
            promised: BTreeMap::new(),
            seen: BTreeMap::new(),
        }
    }

    /// Lives through faults, then through a calm in which every run must end. Returns what it saw.
    pub fn live(mut self) -> BTreeMap<&'static str, u64> {
        self.submit();
        self.join();
        for _ in 0..FAULTY_EVENTS {
            self.random_event();
        }
        self.calm();
        self.check_end();
        self.seen
    }

    fn note(&mut self, event: &'static str) {
        *self.seen.entry(event).or_default() += 1;
    }

    fn step<T>(&mut self, event: impl FnOnce(&mut Scheduler) -> T) -> T {
        let (answer, effects) = self.scheduler.step(self.now, event);
        self.scheduler.check_invariants().unwrap();
        self.disk.unflushed.extend(Some(effects.changes).filter(|group| !group.is_empty()));
        for (_, message) in effects.messages {
            match message {
                Kind::Task(task) => {
                    let place = |task: &pb::Task| (task.run, task.kind, task.layer, task.first_key);
                    let same = |held: &pb::Task| {
                        place(held) == place(&task)
                            && held.spec == task.spec
                            && self.scheduler.input(held.lease).is_some()
                    };
                    if self.tasks.values().any(same) {
                        self.note("race");
                    }
                    self.tasks.insert(task.lease, task);
                }
                Kind::Hurry(_) => self.note("hurry"),
                _ => {}
            }
        }
        self.awake.retain(|worker| !effects.dropped.contains(worker));
        answer
    }

    fn random_event(&mut self) {
        let worker = self.rng.choice(&self.awake).copied().unwrap_or(0);
        let lease = self.rng.choice(self.tasks.keys()).copied().unwrap_or(0);
        match self.rng.u32(..200) {
            0..60 => self.compute(lease),
            60..115 => self.deliver(true),
            115..140 => self.flush(self.disk.unflushed.len().min(3)),
            140..162 => self.pass_time(),
            162..170 => self.join(),
            170..173 => drop(self.step(|scheduler| scheduler.lose(worker, Some("killed")))),
            173..175 => drop(self.step(|scheduler| scheduler.lose(worker, None))),
            175..177 => drop(self.awake.remove(&worker)),
            177..183 => drop(self.step(|scheduler| scheduler.fail(lease, "broken"))),
            183..185 => self.submit(),
            185..190 => self.control(),
            190..191 => self.step(|scheduler| scheduler.block(Some(lease), "full".into())),
            191..195 => self.step(Scheduler::unblock),
            195..197 => self.spoil_pack(),
            _ => self.crash(),
        }
    }

    fn submit(&mut self) {
        let (method, largest) =
            [(Method::Branch, LARGEST), (Method::Dp, 20), (Method::Paper, 8)][self.rng.usize(..3)];
        let sizes: Vec<u64> = (0..self.rng.u32(1..4)).map(|_| self.rng.u64(1..=largest)).collect();
        let objectives = &Objective::ALL[[0..1, 1..2, 0..2][self.rng.usize(..3)].clone()];
        let spec = RunSpec::new(Sizes::of(sizes).unwrap(), objectives, method).unwrap();
        let request_id = self.rng.u64(..).to_string();
        let header = RunHeader { spec: spec.to_pb(), request_id, ..Default::default() };
        let mut submit = || self.step(|scheduler| scheduler.submit(header.clone())).unwrap();
        assert_eq!(submit(), submit(), "a repeated submission makes one run");
    }

    fn control(&mut self) {
        use Action::*;
        let run = self.rng.choice(self.scheduler.run_ids()).unwrap_or(0);
        let action =
            [Pause, Pause, Resume, Resume, Resume, Resume, Cancel, Delete][self.rng.usize(..8)];
        let _ = self.step(|scheduler| scheduler.control(run, action));
    }

    fn join(&mut self) {
        let hello = pb::Hello { threads: self.rng.u32(1..4), ..HELLO.clone() };
        let worker = self.step(|scheduler| scheduler.join(hello, String::new()));
        self.awake.insert(worker);
    }

    fn pass_time(&mut self) {
        self.now += self.config.task_seconds * 4.0 * self.rng.f64();
        for worker in self.awake.clone() {
            self.step(|scheduler| scheduler.heartbeat(worker, &pb::Heartbeat::default()));
        }
        let lost = self.scheduler.totals().workers_lost;
        self.step(Scheduler::tick);
        if self.scheduler.totals().workers_lost > lost {
            self.note("silent worker");
        }
    }

    fn compute(&mut self, lease: LeaseId) {
        let Some(mut task) = self.tasks.remove(&lease) else { return };
        if (task.chunks.len() as u64) < task.input_chunks {
            let Some(input) = self.scheduler.input(lease) else { return };
            let chunks = input.iter().map(|chunk| self.disk.read(&chunk.place)).collect();
            let Some(chunks) = chunks else {
                self.note("damaged chunk");
                self.step(|scheduler| scheduler.damaged(lease, "damaged"));
                return;
            };
            task.chunks = chunks;
        }
        // The real clock must decide nothing.
        task.slice_seconds = if self.rng.bool() { -1.0 } else { f64::INFINITY };
        let mut parts = execute_offline(task, &self.workspace).unwrap();
        parts.last_mut().unwrap().trailer.as_mut().unwrap().seconds =
            self.config.task_seconds * self.rng.f64();
        self.uploads.push(parts);
    }

    fn deliver(&mut self, with_faults: bool) {
        let Some(index) = self.rng.choice(0..self.uploads.len()) else { return };
        let mut parts = self.uploads.swap_remove(index);
        let (lease, fault) = (parts[0].lease, if with_faults { self.rng.u32(..30) } else { 99 });
        let last = parts.last_mut().unwrap();
        let mut spoilt = true;
        match (fault, last.chunks.first_mut(), last.towns.first_mut()) {
            (0, Some(chunk), _) => *chunk = chunk.slice(..chunk.len() - 1),
            (1, Some(_), _) => drop(last.chunks.pop()),
            (2, _, Some(town)) => town.cost_x3.push('1'),
            (3, _, Some(_)) => drop(last.towns.pop()),
            (4, ..) => last.trailer = None,
            _ => spoilt = false,
        }
        if fault == 5 || fault == 6 {
            self.uploads.push(parts.clone());
        }
        let Some(assignment) = self.scheduler.assignment(lease) else {
            assert!(self.step(|scheduler| scheduler.finish(lease, Default::default())).is_none());
            return self.note("stale upload");
        };
        let (pack, mut intake) = (assignment.pack.unwrap_or(0), Intake::new(assignment));
        for part in &parts {
            match intake.take(part, |bytes| Ok(self.disk.put(pack, bytes, self.rng.bool()))) {
                Ok(None) => {}
                Ok(Some(output)) => {
                    assert!(!spoilt, "a spoilt upload was taken");
                    self.step(|scheduler| scheduler.finish(lease, output)).unwrap();
                }
                Err(error) => {
                    assert!(spoilt, "{error:#}");
                    self.step(|scheduler| scheduler.fail(lease, "rejected"));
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
                    let spec = RunSpec::from_pb(Some(&header.spec)).unwrap();
                    assert!(self.promised.insert(run, (spec, 0)).is_none(), "an id is used again");
                }
                Change::Deleted(run) => drop(self.promised.remove(&run)),
                Change::Settled(run, sizes, leaders) => {
                    let (spec, settled) = self.promised.get_mut(&run).unwrap();
                    let expected = ANSWERS.optima().filter(|optimum| {
                        sizes.contains(optimum.n())
                            && spec.sizes.contains(optimum.n())
                            && spec.objectives.contains(&optimum.objective())
                    });
                    assert!(leaders.optima().eq(expected), "a wrong result is stored");
                    *settled += spec.sizes.count_within(sizes);
                }
                Change::Status(_, status) if status.state() == RunState::Failed => {
                    assert!(!status.failure.contains("without a town"), "{}", status.failure);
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
        self.scheduler = Scheduler::new(self.config, self.rng.u64(..));
        self.awake.clear();
        self.step(|scheduler| scheduler.recover(stored)).unwrap();
        let dropped = |change: &Change| matches!(change, Change::DropPart(_));
        assert!(!self.disk.unflushed.iter().flatten().any(dropped), "a stored layer is lost");
        assert!(self.scheduler.run_ids().iter().eq(self.promised.keys()), "a run is lost");
        for (&run, (_, settled)) in &self.promised {
            assert_eq!(self.scheduler.describe(run).unwrap().settled, *settled);
        }
        self.join();
    }

    fn calm(&mut self) {
        self.step(Scheduler::unblock);
        self.join();
        for _ in 0..2000 {
            let runs = self.scheduler.run_ids();
            let mut resume = |&run: &RunId| {
                self.step(|scheduler| scheduler.control(run, Action::Resume)).is_ok()
            };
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
            let results = self.disk.results(id).optima().len();
            assert_eq!(results, *settled as usize * spec.objectives.len());
            assert!(run.parts.is_empty(), "an ended run keeps a layer");
            if run.status.state() != RunState::Cancelled {
                assert_eq!(
                    (run.status.state(), *settled),
                    (RunState::Finished, spec.sizes.count())
                );
                self.note("finished run");
            }
        }
        assert!(self.disk.packs.is_empty(), "a pack has leaked");
    }
}
