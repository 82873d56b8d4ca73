//! Does a task with no coordinator, for simulations and tests.

use std::sync::{Mutex, PoisonError};

use anyhow::{Result, bail};
use bytes::Bytes;
use ntown_common::pb;

use crate::task::execute;
use crate::{Control, Link, Upload, Workspace};

/// Does a task that carries all its input, and returns its upload unsent.
pub fn execute_offline(task: pb::Task, workspace: &Workspace) -> Result<Vec<pb::ReportPart>> {
    let recorder = Recorder::default();
    execute(task, &Control::default(), &recorder, workspace)?;
    Ok(recorder.0.into_inner().unwrap_or_else(PoisonError::into_inner))
}

#[derive(Default)]
struct Recorder(Mutex<Vec<pb::ReportPart>>);

impl Link for Recorder {
    fn fetch(&self, _: u64, _: &Control, _: &mut dyn FnMut(Bytes) -> Result<()>) -> Result<()> {
        bail!("the task does not carry its input")
    }

    fn upload<'a>(&'a self, _: &'a Control) -> Box<dyn Upload + 'a> {
        Box::new(self)
    }

    /// Only a pool calls this. Here the error is returned.
    fn fail(&self, _: pb::TaskFailed) {}
}

impl Upload for &Recorder {
    fn send(&mut self, part: pb::ReportPart) -> Result<()> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(part);
        Ok(())
    }
}
