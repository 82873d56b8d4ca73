//! The real scheduler and really computed tasks, under a simulated clock. Workers have one thread.

mod machine;
mod samples;
mod task;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use bytes::Bytes;
use machine::{LATENCY, Machine};
use ntown_common::pb::{self, TaskKind, coordinator_message::Kind};
use ntown_common::spec::LoadedSpec;
use ntown_coordinator::Intake;
use ntown_coordinator::model::{LeaseId, Place, RunHeader, WorkerId};
use ntown_coordinator::scheduler::{Config, Event, Report, Scheduler, Timeouts, Whereabouts};
use ntown_solver::engine::Style;
use ntown_worker::{Control, Workspace, execute_offline};
use prost::Message;
use samples::Samples;
use task::{Call, Task};

use crate::measure::own_seconds;
use crate::support::{Mock, catalog};

const TICK: f64 = 5e-3;
const WORKER_MEMORY: u64 = 4 << 30;

pub struct Simulation {
    spec: LoadedSpec,
    /// All simulated workers share it. A sweep is prepared once, and each is charged that time.
    workspace: Arc<Workspace>,
    preparation_seconds: f64,
    samples: Option<Samples>,
}

impl Simulation {
    pub fn of(spec: LoadedSpec) -> Simulation {
        let workspace = Arc::new(Workspace::new(u64::MAX / 4, catalog()));
        let implementation = spec.implementation();
        if let Some(digest) = spec.attachment() {
            workspace.lend(digest, &spec.instance);
        }
        let started = own_seconds();
        if let Style::Sweep(_) = implementation.style() {
            let kind = TaskKind::Prepare.into();
            let encoding = spec.forecast().profile().encoding;
            let task = pb::Task { kind, spec: Some(spec.to_pb()), encoding, ..Default::default() };
            execute_offline(task, &Control::default(), &workspace).unwrap();
        }
        let preparation_seconds = own_seconds() - started;
        let is_table = spec.sizes.count() > 1 && !spec.forecast().profile().answers_smaller;
        Simulation {
            samples: is_table.then(Samples::measure),
            spec,
            workspace,
            preparation_seconds,
        }
    }

    /// The simulated time from the submission until the results are stored.
    pub fn seconds_on(&self, workers: u32) -> f64 {
        let config = Config {
            task_seconds: 1.0,
            save_seconds: Some(Config::TASKS_PER_SAVE),
            workers: Whereabouts::Remote(Timeouts { worker: f64::INFINITY, stall: f64::INFINITY }),
            max_transfers: 1000,
        };
        let mut cluster = Cluster {
            of: self,
            scheduler: Scheduler::new(catalog(), config, 1),
            now: 0.0,
            scheduler_free: 0.0,
            machine: Machine::default(),
            agenda: Agenda::default(),
            tasks: BTreeMap::new(),
            prepared: BTreeSet::new(),
        };
        let hello = pb::Hello { memory: WORKER_MEMORY, ..Mock::hello() };
        for _ in 0..workers {
            cluster.step(Event::Join { hello: hello.clone(), address: String::new() });
        }
        cluster.scheduler_free = 0.0;
        cluster.step(Event::Submit(RunHeader { spec: self.spec.to_pb(), ..Default::default() }));
        cluster.agenda.add(TICK, Happening::Tick);
        while cluster.scheduler.tasks_running() > 0 {
            cluster.next();
        }
        let run = cluster.scheduler.describe(1).unwrap();
        assert_eq!(run.state(), pb::RunState::Finished, "{}", run.detail);
        cluster.scheduler_free.max(cluster.machine.disk)
    }
}

enum Happening {
    Tick,
    /// A message reaches a worker.
    Message(WorkerId, Box<Kind>),
    /// A task goes on, with the input that it has asked for.
    Resume(LeaseId, Vec<Bytes>),
    Call(LeaseId, Call),
    /// A report reaches the scheduler.
    Report(LeaseId, Report),
    /// An imitated batch ends, with what its report costs the coordinator.
    Imitated(LeaseId, Report, f64),
}

/// What will happen, by time and then in the order of planning.
#[derive(Default)]
struct Agenda(BTreeMap<(u64, u64), Happening>, u64);

impl Agenda {
    fn add(&mut self, time: f64, happening: Happening) {
        self.1 += 1;
        self.0.insert((time.to_bits(), self.1), happening);
    }
}

struct Cluster<'a> {
    of: &'a Simulation,
    scheduler: Scheduler,
    now: f64,
    /// When the scheduler's core is free again.
    scheduler_free: f64,
    machine: Machine,
    agenda: Agenda,
    tasks: BTreeMap<LeaseId, Task>,
    prepared: BTreeSet<WorkerId>,
}

impl Cluster<'_> {
    fn next(&mut self) {
        let ((time, _), happening) = self.agenda.0.pop_first().unwrap();
        self.now = f64::from_bits(time);
        match happening {
            Happening::Tick => {
                self.step(Event::Tick);
                self.agenda.add(self.scheduler_free + TICK, Happening::Tick);
            }
            Happening::Message(worker, message) => self.deliver(worker, *message),
            Happening::Resume(lease, input) => {
                if let Some((time, call)) =
                    self.tasks.get(&lease).map(|it| it.resume(self.now, input))
                {
                    self.agenda.add(time, Happening::Call(lease, call));
                }
            }
            Happening::Call(lease, call) => self.answer(lease, call),
            Happening::Report(lease, report) => {
                self.step(Event::Report(lease, report));
                self.agenda
                    .add(self.scheduler_free + LATENCY, Happening::Resume(lease, Vec::new()));
            }
            Happening::Imitated(lease, report, cost) => {
                self.agenda
                    .add(self.machine.upload(self.now, 0, cost), Happening::Report(lease, report));
            }
        }
    }

    fn step(&mut self, event: Event) {
        let begins = self.scheduler_free.max(self.now);
        let started = own_seconds();
        let (_, effects) = self.scheduler.step(begins, event).unwrap();
        self.scheduler_free = begins + own_seconds() - started;
        for (worker, message) in effects.messages {
            self.agenda
                .add(self.scheduler_free + LATENCY, Happening::Message(worker, message.into()));
        }
    }

    fn deliver(&mut self, worker: WorkerId, message: Kind) {
        match message {
            Kind::Task(task) => self.start(worker, task),
            Kind::Revoke(lease) => {
                self.tasks.remove(&lease).iter().for_each(|it| it.control.hear(&message))
            }
            Kind::Hurry(lease)
            | Kind::Share(pb::Share { lease, .. })
            | Kind::Best(pb::Best { lease, .. }) => {
                self.tasks.get(&lease).iter().for_each(|task| task.control.hear(&message))
            }
            Kind::Welcome(_) => {}
        }
    }

    fn start(&mut self, worker: WorkerId, task: pb::Task) {
        let lease = task.lease;
        if let Some(samples) = self.of.samples.as_ref().filter(|_| task.kind() == TaskKind::Whole) {
            let (report, cost) =
                samples.imitate(&catalog().spec(task.spec.as_ref().unwrap()).unwrap());
            return self
                .agenda
                .add(self.now + report.seconds, Happening::Imitated(lease, report, cost));
        }
        let wait = if self.prepared.insert(worker) { self.of.preparation_seconds } else { 0.0 };
        self.tasks.insert(lease, Task::new(task, self.of.workspace.clone()));
        self.agenda.add(self.now + wait, Happening::Resume(lease, Vec::new()));
    }

    fn answer(&mut self, lease: LeaseId, call: Call) {
        match (call, self.scheduler.assignment(lease)) {
            (Call::End, _) => drop(self.tasks.remove(&lease)),
            (Call::Pause, _) => self.agenda.add(self.now, Happening::Resume(lease, Vec::new())),
            // The lease is over, and the message that says so is on its way.
            (_, None) => {}
            (Call::Fetch, Some(_)) => {
                let places = self.scheduler.input(lease).unwrap();
                let arrives =
                    self.machine.download(self.now, places.iter().map(|it| it.length).sum());
                let input = places.into_iter().map(|place| place.inline).collect();
                self.agenda.add(arrives, Happening::Resume(lease, input));
            }
            (Call::Report(parts), Some(assignment)) => {
                let mut intake = Intake::new(assignment);
                let started = own_seconds();
                let mut chunks = parts.iter().flat_map(|part| {
                    part.chunks.iter().chain(part.pieces.iter().map(|piece| &piece.data))
                });
                let mut keep = |_: &[u8]| Ok(Place::inline(chunks.next().unwrap().clone()));
                let report = parts.iter().find_map(|part| {
                    intake.take(part, |_| Ok(self.of.spec.clone()), &mut keep).unwrap()
                });
                let bytes = parts.iter().map(|part| part.encoded_len() as u64).sum();
                let arrives = self.machine.upload(self.now, bytes, own_seconds() - started);
                self.agenda.add(arrives, Happening::Report(lease, report.unwrap()));
            }
        }
    }
}
