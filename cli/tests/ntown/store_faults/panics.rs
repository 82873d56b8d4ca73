//! A panic in the engine, planted through a worker's mailbox.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;

use ntown_common::pb;
use ntown_coordinator::model::{Purpose, RunHeader};
use ntown_coordinator::scheduler::{Event, Timeouts, Whereabouts};
use ntown_coordinator::{Engine, Settings};

use crate::support::{Mock, block_on, catalog};

fn open(folder: &Path, worker_timeout: f64) -> Arc<Engine> {
    let workers = Whereabouts::Remote(Timeouts { worker: worker_timeout, stall: 100.0 });
    let data_dir = Some(folder.into());
    let memory = 1 << 28;
    let settings = Settings { data_dir, memory, task_seconds: 1.0, workers, catalog: catalog() };
    Engine::open(&settings).unwrap()
}

fn spec() -> pb::RunSpec {
    pb::RunSpec { sizes: vec![pb::SizeRange { first: 1, last: 9 }], ..Default::default() }
}

fn submit(engine: &Engine) -> Result<u64, String> {
    let request = pb::SubmitRequest { spec: Some(spec()), ..Default::default() };
    block_on(engine.submit(request, None, Purpose::Results))
        .map(|run| run.id)
        .map_err(|refusal| refusal.to_string())
}

#[test]
fn a_step_that_panics_stores_nothing_and_fails_the_engine() {
    let folder = tempfile::tempdir().unwrap();
    let engine = open(folder.path(), 100.0);
    assert_eq!(submit(&engine), Ok(1));
    // The step that takes in this run panics when it hands out the run's first task.
    let mailbox = |message| {
        assert!(
            !matches!(message, pb::coordinator_message::Kind::Task(it) if it.run == 2),
            "planted"
        );
    };
    engine.join(pb::Hello { threads: 64, ..Mock::hello() }, String::new(), Box::new(mailbox));
    let header = RunHeader { spec: spec(), ..Default::default() };
    let half_applied = AssertUnwindSafe(|| drop(engine.step(Event::Submit(header))));
    assert!(catch_unwind::<_, ()>(half_applied).is_err());
    assert!(block_on(engine.failure()).contains("the scheduler (planted)"));
    assert!(submit(&engine).unwrap_err().contains("planted"));
    assert!(block_on(engine.flush()).is_err());
    drop(engine);
    let runs: Vec<_> = open(folder.path(), 100.0).describe_all().map(|run| run.id).collect();
    assert_eq!(runs, [1]);
}

#[test]
fn a_panic_on_the_clock_thread_fails_the_engine() {
    struct Trap;
    impl Drop for Trap {
        fn drop(&mut self) {
            assert_ne!(std::thread::current().name(), Some("clock"), "planted");
        }
    }
    let folder = tempfile::tempdir().unwrap();
    let engine = open(folder.path(), 0.05);
    let trap = Trap;
    // The clock drops the mailbox of a silent worker.
    engine.join(Mock::hello(), String::new(), Box::new(move |_| _ = &trap));
    assert!(block_on(engine.failure()).contains("planted"));
}
