//! Does a task with no coordinator and no real clock, for simulations and tests.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use anyhow::{Result, bail};
use bytes::Bytes;
use ntown_common::pb;

use crate::{Control, Link, Upload, Workspace, execute};

/// The clock moves on by this much each time that it is read.
const CLOCK_STEP: f64 = 1e-4;

/// Does a task that carries all its input. Returns the parts of all its reports, in order.
pub fn execute_offline(
    task: pb::Task,
    control: &Control,
    workspace: &Workspace,
) -> Result<Vec<pb::ReportPart>> {
    let recorder = Recorder::default();
    execute(task, control, &recorder, workspace)?;
    Ok(recorder.parts.into_inner().unwrap_or_else(PoisonError::into_inner))
}

#[derive(Default)]
struct Recorder {
    parts: Mutex<Vec<pb::ReportPart>>,
    readings: AtomicU32,
}

impl Link for Recorder {
    fn fetch(
        &self,
        _: pb::FetchRequest,
        _: &Control,
        _: &mut dyn FnMut(Bytes) -> Result<()>,
    ) -> Result<()> {
        bail!("the task does not carry its input")
    }

    fn upload<'a>(&'a self, _: &'a Control) -> Box<dyn Upload + 'a> {
        Box::new(self)
    }

    /// Only [`Threads`](crate::Threads) call this. Here the error is returned.
    fn fail(&self, _: pb::TaskFailed) {}

    fn now(&self) -> f64 {
        CLOCK_STEP * f64::from(self.readings.fetch_add(1, Relaxed))
    }
}

impl Upload for &Recorder {
    fn send(&mut self, part: pb::ReportPart) -> Result<()> {
        self.parts.lock().unwrap_or_else(PoisonError::into_inner).push(part);
        Ok(())
    }
}
