//! The real scheduler under a simulated clock, with more workers than this machine has cores.
//!
//! Workers have one thread. The coordinator has four cores: one for the scheduler, one for the
//! store, and two that take uploads in turn.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;

use bytes::Bytes;
use ntown_common::pb::{self, coordinator_message::Kind};
use ntown_common::sizes::{Sizes, parse_span};
use ntown_common::spec::RunSpec;
use ntown_coordinator::Intake;
use ntown_coordinator::model::{LeaseId, Place, RunHeader, WorkerId};
use ntown_coordinator::scheduler::{Config, Output, Scheduler};
use ntown_solver::{Method, Objective, Shape, solve};
use ntown_worker::{Workspace, execute_offline};

use crate::load::Costs;
use crate::measure::{header, seconds, timed};
use crate::support::Mock;

/// One way, for every message.
const LATENCY: f64 = 2e-4;
const TICK: f64 = 5e-3;

pub fn efficiency() {
    let costs = Costs::measure();
    let samples = Samples::measure();
    header(&["Simulated", "One worker", "10 workers", "100 workers", "1,000 workers"]);
    for (sizes, method) in
        [("1..1e6", Method::Branch), ("1e9", Method::Branch), ("6000", Method::Dp)]
    {
        let spec = Sizes::new(vec![parse_span(sizes).unwrap()])
            .and_then(|sizes| RunSpec::new(sizes, &[], method))
            .unwrap();
        let alone = match spec.sizes.count() {
            1 => timed(|| solve(spec.sizes.largest(), Objective::Town, method).unwrap()).0,
            _ => spec.sizes.iter().map(|n| samples.seconds(n)).sum(),
        };
        print!("| `{sizes}` by `{method}` | {} |", seconds(alone));
        for workers in [10, 100, 1000] {
            let time = Simulation::new(&spec, &costs, &samples).run(workers);
            print!(" {}, {:.1} % |", seconds(time), 100.0 * alone / time / f64::from(workers));
            std::io::stdout().flush().unwrap();
        }
        println!();
    }
}

/// Measured times of real sizes, by power of two.
struct Samples(Vec<Vec<(u64, f64)>>);

impl Samples {
    fn measure() -> Samples {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut sample = |power: u32| {
            let n = rng.u64(1 << power..2 << power);
            (n, timed(|| solve(n, Objective::Town, Method::Branch).unwrap()).0)
        };
        Samples((0..20).map(|power| (0..64).map(|_| sample(power)).collect()).collect())
    }

    /// The time of a sample of the same magnitude, scaled by √n.
    fn seconds(&self, n: u64) -> f64 {
        let near = &self.0[n.ilog2() as usize];
        let (size, time) = near[fastrand::Rng::with_seed(n).usize(..near.len())];
        time * (n as f64 / size as f64).sqrt()
    }
}

struct Running {
    task: pb::Task,
    /// When it began to compute, after any preparation.
    began: f64,
    ends: f64,
    output: Output,
    /// What the coordinator spends to take its upload, and then to store it.
    costs: [f64; 2],
    uploaded: bool,
}

struct Simulation<'a> {
    spec: &'a RunSpec,
    costs: &'a Costs,
    samples: &'a Samples,
    scheduler: Scheduler,
    now: f64,
    /// When each of these cores is free again.
    uploaders: [f64; 2],
    store: f64,
    running: BTreeMap<LeaseId, Running>,
    workspace: Workspace,
    preparation_seconds: Option<f64>,
    prepared: BTreeSet<WorkerId>,
}

impl<'a> Simulation<'a> {
    fn new(spec: &'a RunSpec, costs: &'a Costs, samples: &'a Samples) -> Self {
        let config = Config {
            task_seconds: 1.0,
            worker_timeout: f64::INFINITY,
            stall_timeout: f64::INFINITY,
            max_transfers: 1000,
        };
        Simulation {
            spec,
            costs,
            samples,
            scheduler: Scheduler::new(config, 1),
            now: 0.0,
            uploaders: [0.0; 2],
            store: 0.0,
            running: BTreeMap::new(),
            workspace: Workspace::new(8 << 30),
            preparation_seconds: None,
            prepared: BTreeSet::new(),
        }
    }

    /// Returns the simulated seconds that the run takes.
    fn run(mut self, workers: u32) -> f64 {
        let hello = pb::Hello { memory: 8 << 30, ..Mock::hello() };
        (0..workers).for_each(|_| self.step(|scheduler| scheduler.join(hello.clone(), "".into())));
        self.now = 0.0;
        let header = RunHeader { spec: self.spec.to_pb(), ..Default::default() };
        self.step(|scheduler| scheduler.submit(header).unwrap());
        let mut next_tick = TICK;
        while let Some((lease, ends)) = self.next_to_end() {
            self.now = self.now.max(ends.min(next_tick));
            if self.now >= next_tick {
                self.step(Scheduler::tick);
                next_tick = self.now + TICK;
            } else if let Some(running) = self.running.get_mut(&lease).filter(|task| !task.uploaded)
            {
                self.uploaders.sort_by(f64::total_cmp);
                self.uploaders[0] = self.uploaders[0].max(ends) + running.costs[0];
                (running.ends, running.uploaded) = (self.uploaders[0], true);
            } else if let Some(Running { output, costs, .. }) = self.running.remove(&lease) {
                self.store = self.store.max(self.now) + costs[1];
                self.step(|scheduler| scheduler.finish(lease, output).unwrap());
            }
        }
        assert_eq!(self.scheduler.describe(1).unwrap().state(), pb::RunState::Finished);
        self.store
    }

    fn next_to_end(&self) -> Option<(LeaseId, f64)> {
        let ends = self.running.iter().map(|(&lease, running)| (lease, running.ends));
        ends.min_by(|a, b| a.1.total_cmp(&b.1))
    }

    fn step<T>(&mut self, event: impl FnOnce(&mut Scheduler) -> T) {
        let (time, (_, effects)) = timed(|| self.scheduler.step(self.now, event));
        self.now += time;
        let arrival = self.now + LATENCY;
        for (worker, message) in effects.messages {
            match message {
                Kind::Task(task) => {
                    let began = arrival + self.preparation(worker, &task);
                    self.start(task, began);
                }
                Kind::Revoke(lease) => drop(self.running.remove(&lease)),
                // The task is done again, and this time wraps up when the message arrives.
                Kind::Hurry(lease)
                    if !self.running[&lease].uploaded && self.running[&lease].ends > arrival =>
                {
                    let Running { task, began, .. } = self.running.remove(&lease).unwrap();
                    let slice_seconds = task.slice_seconds.min(arrival - began);
                    self.start(pb::Task { slice_seconds, ..task }, began);
                }
                _ => {}
            }
        }
    }

    /// A search is really prepared once, and each worker is charged that time.
    fn preparation(&mut self, worker: WorkerId, task: &pb::Task) -> f64 {
        if self.spec.sizes.count() > 1 || !self.prepared.insert(worker) {
            return 0.0;
        }
        let task = pb::Task { kind: pb::TaskKind::Prepare.into(), ..task.clone() };
        let prepare = || execute_offline(task, &self.workspace);
        *self.preparation_seconds.get_or_insert_with(|| timed(|| prepare().unwrap()).0)
    }

    fn start(&mut self, task: pb::Task, began: f64) {
        let (output, mut costs) = match task.kind() {
            pb::TaskKind::Prepare => (Output::default(), [0.0; 2]),
            _ if self.spec.sizes.count() > 1 => self.imitate(&task),
            _ => self.compute(task.clone()),
        };
        costs[0] += self.costs.per_task;
        let ends = began + output.seconds + LATENCY;
        self.running
            .insert(task.lease, Running { task, began, ends, output, costs, uploaded: false });
    }

    /// A batch of a table takes its sampled time, and is answered with near-squares.
    fn imitate(&self, task: &pb::Task) -> (Output, [f64; 2]) {
        let (mut output, mut roots) = (Output::default(), 0.0);
        for n in RunSpec::from_pb(task.spec.as_ref()).unwrap().sizes.iter() {
            let side = n.isqrt();
            let mut columns = vec![side as u32; (n / side) as usize];
            columns.extend(Some((n % side) as u32).filter(|&rest| rest > 0));
            output.leaders.offer(Objective::Town, Shape::new(columns).unwrap());
            output.seconds += self.samples.seconds(n);
            roots += side as f64;
        }
        (output, [self.costs.to_check * roots, self.costs.to_store * roots])
    }

    /// A task of one large size is really done, and timed.
    fn compute(&self, task: pb::Task) -> (Output, [f64; 2]) {
        let (lease, mut bytes) = (task.lease, task.input_bytes);
        let input = self.scheduler.input(lease).unwrap();
        let task = pb::Task {
            chunks: input.into_iter().map(|chunk| chunk.place.inline).collect(),
            ..task
        };
        let parts = execute_offline(task, &self.workspace).unwrap();
        let mut intake = Intake::new(self.scheduler.assignment(lease).unwrap());
        let mut keep = |chunk: &[u8]| {
            bytes += chunk.len() as u64;
            Ok(Place::inline(Bytes::copy_from_slice(chunk)))
        };
        let output = parts.iter().find_map(|part| intake.take(part, &mut keep).unwrap());
        (output.unwrap(), [self.costs.per_byte * bytes as f64, 0.0])
    }
}
