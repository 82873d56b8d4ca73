//! Plays a script against the scheduler. Each line is an event, and after `->` all that follows
//! from it. Leases are numbered from 1 as they are granted, and reports are made up.
//!
//! | Event | Meaning |
//! |---|---|
//! | `join W [THREADS]`, `lose W` | A worker comes, or goes without notice |
//! | `submit SIZES [METHOD]`, `pause RUN`, `resume RUN`, `cancel RUN` | A client calls |
//! | `limit RUN [DATE]`, `date DATE` | A run gets a time limit or none, and the calendar moves on |
//! | `wait LENGTHS` | That many task lengths pass, with heartbeats |
//! | `finish L [CHUNKS]` | A task ends, with the optimum if it is a batch or has no successors |
//! | `stop L AT` | A batch or range runs out of time before that size or key |
//! | `status RUN` | Shows what the run waits for |
//! | `find L`, `save L GIVEN`, `hand-on L` | A task of a search finds the optimum, saves, or ends |
//! | `fail L`, `interrupt L`, `damage L` | A task has a setback |
//! | `crash` | The coordinator starts again from its store, with no workers |

use ntown_common::pb::{self, ParcelRole, TaskKind, coordinator_message::Kind};
use ntown_common::sizes::{Sizes, parse_span};
use ntown_common::spec::{RunSpec, method_named, state_name};
use ntown_coordinator::model::{Change, ChunkRef, ParcelRef, Place, RunHeader, WorkerId};
use ntown_coordinator::scheduler::{Action, Config, Event, Outcome, Report, Scheduler, Setback};
use ntown_solver::Method;
use ntown_solver::engine::{Outlook, Unwatched, solve_whole};

use crate::disk::Disk;
use crate::world::HELLO;

/// With this task length, every size is spread over tasks.
pub const TINY: f64 = 1e-9;
const STATES_PER_CHUNK: u64 = 10_000;

pub fn play(task_seconds: f64, script: &str) {
    let config = Config {
        task_seconds,
        save_seconds: Config::TASKS_PER_SAVE * task_seconds,
        worker_timeout: f64::INFINITY,
        stall_timeout: f64::INFINITY,
        max_transfers: 100,
    };
    let mut stage = Stage {
        config,
        scheduler: Scheduler::new(config, 0),
        now: 0.0,
        disk: Disk::default(),
        workers: Vec::new(),
        tasks: Vec::new(),
    };
    for line in script.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let (event, expected) = line.split_once("->").unwrap_or((line, ""));
        let said = match event.split_whitespace().collect::<Vec<_>>()[..] {
            ["status", run] => stage.scheduler.describe(run.parse().unwrap()).unwrap().detail,
            ref words => {
                let event = stage.event(words);
                stage.step(event).join("; ")
            }
        };
        assert_eq!(said, expected.trim(), "at '{line}'");
    }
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
    fn event(&mut self, words: &[&str]) -> Event {
        let number =
            |index: usize, default| words.get(index).map_or(default, |it| it.parse().unwrap());
        match words[0] {
            "join" => {
                self.workers.push(words[1].into());
                let hello = pb::Hello { threads: number(2, 1) as u32, process: 0, ..HELLO.clone() };
                Event::Join { hello, address: String::new() }
            }
            "lose" => {
                let index = self.workers.iter().position(|name| name == words[1]).unwrap();
                Event::Lose(index as WorkerId + 1, "scripted".into())
            }
            "submit" => {
                let sizes = Sizes::new(vec![parse_span(words[1]).unwrap()]).unwrap();
                let method = method_named(words.get(2).unwrap_or(&"branch")).unwrap();
                let spec = RunSpec::new(sizes, &[], method).unwrap().to_pb();
                Event::Submit(RunHeader { spec, ..Default::default() })
            }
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
                (self.scheduler, self.workers) = (Scheduler::new(self.config, 1 << 40), Vec::new());
                Event::Recover(self.disk.crash())
            }
            verb => task_event(verb, &self.tasks[number(1, 0) as usize - 1], number(2, 0)),
        }
    }

    fn step(&mut self, event: Event) -> Vec<String> {
        let (outcome, effects) = self.scheduler.step(self.now, event).unwrap();
        self.scheduler.check_invariants().unwrap();
        let mut said: Vec<String> = match outcome {
            Outcome::Stale | Outcome::Rejected => vec![format!("{outcome:?}").to_lowercase()],
            _ => Vec::new(),
        };
        for change in &effects.changes {
            match change {
                Change::Settled(_, sizes, _) => said.push(format!("settled to {}", sizes.last)),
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
        let (layer, chunks) = (task.layer, task.input_chunks);
        let work = match task.kind() {
            TaskKind::Whole => RunSpec::from_pb(task.spec.as_ref()).unwrap().sizes.to_string(),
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

fn task_event(verb: &str, task: &pb::Task, count: u64) -> Event {
    let optimum = || {
        let goal = RunSpec::from_pb(task.spec.as_ref()).unwrap().goal();
        solve_whole(Method::Branch.implementation(), &goal, &mut Unwatched).unwrap()
    };
    let (outlook, place) = (Outlook { bound_x3: 0, boxes: 2 }, || Place::inline("x".into()));
    let parcel = |role| (role, ParcelRef::new(outlook, vec![place()]));
    let chunk =
        |key| ChunkRef { first_key: key, last_key: key, states: STATES_PER_CHUNK, place: place() };
    let mut report = Report::default();
    match verb {
        "fail" => return Event::Setback(task.lease, Setback::Failed("scripted".into())),
        "interrupt" => return Event::Setback(task.lease, Setback::Interrupted("scripted".into())),
        "damage" => return Event::Setback(task.lease, Setback::Damaged("scripted".into())),
        "stop" => {
            report.leaders =
                optimum().only(|leader| leader.n < count && task.kind() == TaskKind::Whole);
            report.stopped_before = Some(count);
        }
        "finish" if count > 0 => report.chunks = (0..count).map(chunk).collect(),
        "finish" if task.kind() == TaskKind::Prepare => {}
        "finish" => report.leaders = optimum(),
        "find" => (report.leaders, report.open) = (optimum(), Some(outlook)),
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
