//! Plays a script against the scheduler. Each line is an event, and after `->` all that follows
//! from it. Leases are numbered from 1 as they are granted, and reports are made up.
//!
//! | Event | Meaning |
//! |---|---|
//! | `timeouts WORKER STALL` | As the first line, sets these in task lengths. Otherwise there are none |
//! | `join W [THREADS]`, `leave W`, `lose W` | A worker comes, or goes with or without notice |
//! | `beat W L PROGRESS` | A worker's heartbeat says how far its task has come |
//! | `submit SIZES [METHOD]`, `pause RUN`, `resume RUN`, `cancel RUN`, `delete RUN` | A client calls |
//! | `single-out [RUN]` | Only that run gets workers, or none does |
//! | `adopt RUN SIZES`, `offer RUN SIZE` | A run is given optima as settled, or one as a solution |
//! | `limit RUN [DATE]`, `date DATE` | A run gets a time limit or none, and the calendar moves on |
//! | `wait LENGTHS` | That many task lengths pass |
//! | `finish L [CHUNKS]` | A task ends, with the optimum if it is a batch or has no successors |
//! | `stop L AT` | A batch or range runs out of time before that size or key |
//! | `status RUN` | Shows what the run waits for |
//! | `find L`, `save L GIVEN`, `hand-on L` | A task of a search finds the optimum, saves, or ends |
//! | `fail L`, `interrupt L`, `damage L`, `block L`, `give-up L` | A task has a setback |
//! | `disk-blocked`, `disk-free` | The store stops taking output, or takes it again |
//! | `crash` | The coordinator starts again from its store, with no workers |

use std::sync::Arc;

use ntown_common::pb::{self, ParcelRole, TaskKind, coordinator_message::Kind};
use ntown_common::problem::plane::Plane;
use ntown_common::sizes::{Sizes, parse_span};
use ntown_common::spec::{RunSpec, method_named, state_name};
use ntown_coordinator::model::{Change, ChunkRef, ParcelRef, Place, RunHeader, WorkerId};
use ntown_coordinator::scheduler::{
    Action, Config, Event, Outcome, Report, Scheduler, Setback, Timeouts, Whereabouts,
};
use ntown_solver::Method;
use ntown_solver::engine::{Leader, Leaders, Outlook, Solution, Unwatched, solve_whole};

use crate::disk::Disk;
use crate::problems::{CATALOG, HELLO};

/// With this task length, every size is spread over tasks.
pub const TINY: f64 = 1e-9;
const STATES_PER_CHUNK: u64 = 10_000;

pub fn play(task_seconds: f64, script: &str) {
    play_without(|_| false, task_seconds, script).unwrap();
}

/// Keeps some events from the scheduler. The error names the first line that does not come true.
pub fn play_without(
    is_withheld: fn(&Event) -> bool,
    task_seconds: f64,
    script: &str,
) -> Result<(), String> {
    let mut stage =
        Stage::new(task_seconds, Timeouts { worker: f64::INFINITY, stall: f64::INFINITY });
    for line in script.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let (event, expected) = line.split_once("->").unwrap_or((line, ""));
        let said = match event.split_whitespace().collect::<Vec<_>>()[..] {
            ["timeouts", worker, stall] => {
                let seconds = |lengths: &str| lengths.parse::<f64>().unwrap() * task_seconds;
                stage = Stage::new(
                    task_seconds,
                    Timeouts { worker: seconds(worker), stall: seconds(stall) },
                );
                String::new()
            }
            ["status", run] => stage.scheduler.describe(run.parse().unwrap()).unwrap().detail,
            ref words => match stage.event(words) {
                event if is_withheld(&event) => String::new(),
                event => stage.step(event).join("; "),
            },
        };
        if said != expected.trim() {
            return Err(format!("'{line}' led to '{said}'"));
        }
    }
    Ok(())
}

struct Stage {
    config: Config,
    scheduler: Scheduler,
    now: f64,
    disk: Disk,
    /// By id, from 1.
    workers: Vec<String>,
    tasks: Vec<pb::Task>,
}

impl Stage {
    fn new(task_seconds: f64, timeouts: Timeouts) -> Stage {
        let config = Config {
            task_seconds,
            save_seconds: Some(Config::TASKS_PER_SAVE * task_seconds),
            workers: Whereabouts::Remote(timeouts),
            max_transfers: 100,
        };
        Stage {
            config,
            scheduler: Scheduler::new(CATALOG.clone(), config, 0),
            now: 0.0,
            disk: Disk::default(),
            workers: Vec::new(),
            tasks: Vec::new(),
        }
    }

    fn worker_named(&self, name: &str) -> WorkerId {
        self.workers.iter().position(|known| known == name).unwrap() as WorkerId + 1
    }

    fn event(&mut self, words: &[&str]) -> Event {
        let number =
            |index: usize, default| words.get(index).map_or(default, |it| it.parse().unwrap());
        match words[0] {
            "join" => {
                self.workers.push(words[1].into());
                let hello = pb::Hello { threads: number(2, 1) as u32, process: 0, ..HELLO.clone() };
                Event::Join { hello, address: String::new() }
            }
            "leave" => Event::Leave(self.worker_named(words[1])),
            "lose" => Event::Lose(self.worker_named(words[1]), "scripted".into()),
            "beat" => {
                let lease = self.tasks[number(2, 0) as usize - 1].lease;
                let progress = [(lease, number(3, 0))].into();
                let heartbeat = pb::Heartbeat { progress, memory_used: None };
                Event::Heartbeat(self.worker_named(words[1]), heartbeat)
            }
            "submit" => {
                let method = method_named(words.get(2).unwrap_or(&"branch")).unwrap();
                let spec = towns(words[1], method).to_pb();
                Event::Submit(RunHeader { spec, ..Default::default() })
            }
            "single-out" => Event::SingleOut(words.get(1).map(|run| run.parse().unwrap())),
            "adopt" => {
                let leaders = optima(&towns(words[2], Method::Branch));
                Event::Adopt(number(1, 0), parse_span(words[2]).unwrap(), leaders)
            }
            "offer" => {
                let leaders = optima(&towns(words[2], Method::Branch));
                let Leader { n, objective, cost_x3, solutions } =
                    leaders.all().next().unwrap().clone();
                let bytes = solutions.into_iter().next().unwrap();
                Event::Offer(number(1, 0), Solution { n, objective, cost_x3, bytes })
            }
            "disk-blocked" => Event::DiskBlocked("scripted".into()),
            "disk-free" => Event::DiskFree,
            "delete" => Event::Control(number(1, 0), Action::Delete),
            "cancel" => Event::Control(number(1, 0), Action::Cancel),
            "limit" => Event::Limit(number(1, 0), words.get(2).map(|it| it.parse().unwrap())),
            "date" => Event::Date(number(1, 0) as f64),
            "pause" => Event::Control(number(1, 0), Action::Pause),
            "resume" => Event::Control(number(1, 0), Action::Resume),
            "wait" => {
                self.now += words[1].parse::<f64>().unwrap() * self.config.task_seconds;
                Event::Tick
            }
            "crash" => {
                self.scheduler = Scheduler::new(CATALOG.clone(), self.config, 1 << 40);
                self.workers.clear();
                Event::Recover(self.disk.crash())
            }
            verb => task_event(verb, &self.tasks[number(1, 0) as usize - 1], number(2, 0)),
        }
    }

    fn step(&mut self, event: Event) -> Vec<String> {
        let lost_before = self.scheduler.totals().workers_lost;
        let (outcome, effects) = self.scheduler.step(self.now, event).unwrap();
        self.scheduler.check_invariants().unwrap();
        let mut said: Vec<String> = match outcome {
            Outcome::Stale | Outcome::Rejected => vec![format!("{outcome:?}").to_lowercase()],
            Outcome::Refused(refusal) => vec![refusal.to_string()],
            _ => Vec::new(),
        };
        let fate = if self.scheduler.totals().workers_lost > lost_before { "lost" } else { "left" };
        for &worker in &effects.dropped {
            said.push(format!("{} {fate}", self.workers[worker as usize - 1]));
        }
        for change in &effects.changes {
            match change {
                Change::Settled(_, sizes, _) => said.push(format!("settled to {}", sizes.last)),
                Change::Deleted(run) => said.push(format!("run {run} deleted")),
                Change::Abandoned(_, standing) => {
                    said.push(format!("kept the best of {}", standing.n))
                }
                Change::Status(run, status) if ntown_common::spec::has_ended(status.state()) => {
                    said.push(format!("run {run} {}", state_name(status.state())))
                }
                _ => {}
            }
        }
        self.disk.unflushed.push_back(effects.changes);
        self.disk.flush_one();
        said.extend(
            effects.messages.into_iter().map(|(worker, message)| self.tell(worker, message)),
        );
        said
    }

    fn tell(&mut self, worker: WorkerId, message: Kind) -> String {
        let number = |lease: u64| 1 + self.tasks.iter().position(|it| it.lease == lease).unwrap();
        let task = match message {
            Kind::Revoke(lease) => return format!("revoke {}", number(lease)),
            Kind::Hurry(lease) => return format!("hurry {}", number(lease)),
            Kind::Share(share) => {
                return format!("ask {} for {}", number(share.lease), share.parcels);
            }
            Kind::Best(best) => return format!("tell {} of {}", number(best.lease), best.town_x3),
            Kind::Welcome(_) => unreachable!("the engine sends that"),
            Kind::Task(task) => task,
        };
        let layer = task.layer;
        let chunks = task.input_chunks;
        let work = match task.kind() {
            TaskKind::Whole => spec_of(&task).sizes.to_string(),
            TaskKind::Range => format!("{chunks} chunks of layer {layer}"),
            TaskKind::Open => format!("open stage {layer} with {chunks}"),
            TaskKind::Explore => format!("a parcel of stage {layer}"),
            TaskKind::Prepare | TaskKind::Unspecified => "prepare".into(),
        };
        let share = if task.share > 0 { format!(", give {}", task.share) } else { String::new() };
        self.tasks.push(task);
        format!("{} gets {}: {work}{share}", self.workers[worker as usize - 1], self.tasks.len())
    }
}

/// The rules are the same for every problem, so scripts use the plane.
fn towns(sizes: &str, method: Method) -> RunSpec {
    let sizes = Sizes::new(vec![parse_span(sizes).unwrap()]).unwrap();
    RunSpec::new(Arc::new(Plane), sizes, &[], method).unwrap()
}

fn spec_of(task: &pb::Task) -> RunSpec {
    CATALOG.spec(task.spec.as_ref().unwrap()).unwrap()
}

fn optima(spec: &RunSpec) -> Leaders {
    solve_whole(Method::Branch.implementation(), &spec.goal(), &mut Unwatched).unwrap()
}

fn task_event(verb: &str, task: &pb::Task, count: u64) -> Event {
    let optimum = || optima(&spec_of(task));
    let setback = |kind: fn(String) -> Setback| Event::Setback(task.lease, kind("scripted".into()));
    let outlook = Outlook { bound_x3: 0, boxes: 2 };
    let place = || Place::inline("x".into());
    let parcel = |role| (role, ParcelRef::new(outlook, vec![place()]));
    let chunk =
        |key| ChunkRef { first_key: key, last_key: key, states: STATES_PER_CHUNK, place: place() };
    let mut report = Report::default();
    match verb {
        "fail" => return setback(Setback::Failed),
        "interrupt" => return setback(Setback::Interrupted),
        "damage" => return setback(Setback::Damaged),
        "block" => return setback(Setback::Blocked),
        "give-up" => return setback(Setback::Hopeless),
        "stop" => {
            report.leaders =
                optimum().only(|leader| leader.n < count && task.kind() == TaskKind::Whole);
            report.stopped_before = Some(count);
        }
        "finish" if count > 0 => report.chunks = (0..count).map(chunk).collect(),
        "finish" if task.kind() == TaskKind::Prepare => {}
        "finish" => report.leaders = optimum(),
        "find" => {
            report.leaders = optimum();
            report.open = Some(outlook);
        }
        "save" => {
            let given = (0..count).map(|_| ParcelRole::Given);
            report.parcels = given.chain([ParcelRole::Kept]).map(parcel).collect();
            report.open = Some(outlook);
        }
        "hand-on" => report.parcels = vec![parcel(ParcelRole::HandedOn)],
        _ => panic!("there is no event '{verb}'"),
    }
    Event::Report(task.lease, report)
}
