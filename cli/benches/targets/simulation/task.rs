//! A real task under the simulated clock.
//!
//! It runs on a thread of its own, but only while the simulation waits for it. Its clock moves on
//! by the processor time that it takes. At each call, and every few milliseconds between boxes, it
//! stops until the simulation has caught up.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex};

use anyhow::Result;
use bytes::Bytes;
use ntown_common::pb;
use ntown_solver::Error;
use ntown_worker::{Control, Link, Upload, Workspace, execute};

use crate::measure::own_seconds;

/// A task hears of messages at most this late. Shorter turns would cost it its caches.
const TURN_SECONDS: f64 = 2e-3;

pub enum Call {
    Pause,
    Fetch,
    Report(Vec<pb::ReportPart>),
    End,
}

/// Dropping it stops the task.
pub struct Task {
    pub control: Arc<Control>,
    answers: Sender<(f64, Vec<Bytes>)>,
    calls: Receiver<(f64, Call)>,
}

impl Task {
    pub fn new(task: pb::Task, workspace: Arc<Workspace>) -> Task {
        let (answers, inbox) = channel();
        let (outbox, calls) = channel();
        let control = Arc::<Control>::default();
        let shared = control.clone();
        std::thread::spawn(move || {
            let link = Turns { outbox, state: Mutex::new((inbox, 0.0, 0.0)) };
            if link.wait().is_ok() {
                let outcome = execute(task, &shared, &link, &workspace);
                if !outcome
                    .as_ref()
                    .is_err_and(|error| error.downcast_ref() == Some(&Error::Stopped))
                {
                    outcome.unwrap();
                }
                let _ = link.outbox.send((link.clock().0, Call::End));
            }
        });
        Task { control, answers, calls }
    }

    /// Lets it go on at time `now`, and returns its next call with the time of that.
    pub fn resume(&self, now: f64, input: Vec<Bytes>) -> (f64, Call) {
        self.answers.send((now, input)).unwrap();
        self.calls.recv().unwrap()
    }
}

type Inbox = Receiver<(f64, Vec<Bytes>)>;

struct Turns {
    outbox: Sender<(f64, Call)>,
    /// With the simulated and the thread's time at which this turn began.
    state: Mutex<(Inbox, f64, f64)>,
}

impl Turns {
    /// The simulated time, and the length of this turn so far.
    fn clock(&self) -> (f64, f64) {
        let state = self.state.lock().unwrap();
        let turn = own_seconds() - state.2;
        (state.1 + turn, turn)
    }

    fn wait(&self) -> Result<Vec<Bytes>, Error> {
        let mut state = self.state.lock().unwrap();
        let (now, input) = state.0.recv().map_err(|_| Error::Stopped)?;
        state.1 = now;
        state.2 = own_seconds();
        Ok(input)
    }

    fn call(&self, call: Call) -> Result<Vec<Bytes>, Error> {
        self.outbox.send((self.clock().0, call)).map_err(|_| Error::Stopped)?;
        self.wait()
    }
}

impl Link for Turns {
    fn fetch(
        &self,
        _: pb::FetchRequest,
        _: &Control,
        take: &mut dyn FnMut(Bytes) -> Result<()>,
    ) -> Result<()> {
        self.call(Call::Fetch)?.into_iter().try_for_each(take)
    }

    fn upload<'a>(&'a self, _: &'a Control) -> Box<dyn Upload + 'a> {
        Box::new(Gathered(self, Vec::new()))
    }

    fn fail(&self, _: pb::TaskFailed) {}

    fn now(&self) -> f64 {
        if self.clock().1 > TURN_SECONDS {
            // If the task has been stopped, its control says so.
            let _ = self.call(Call::Pause);
        }
        self.clock().0
    }
}

/// A report leaves whole, so no upload overlaps its task's work.
struct Gathered<'a>(&'a Turns, Vec<pb::ReportPart>);

impl Upload for Gathered<'_> {
    fn send(&mut self, part: pb::ReportPart) -> Result<()> {
        let is_last = part.trailer.is_some();
        self.1.push(part);
        if is_last {
            self.0.call(Call::Report(std::mem::take(&mut self.1)))?;
        }
        Ok(())
    }
}
