//! How a task reaches its coordinator, over gRPC or inside one process.

use std::sync::Arc;

use anyhow::Result;
use bytes::Bytes;
use ntown_common::pb;
use ntown_common::problem::Instance;

use crate::Control;

/// Called from compute threads. Calls may block, but return soon once `control` is stopped.
pub trait Link: Send + Sync {
    /// Gives each chunk of a task's input, or of its attachment, to `take`.
    fn fetch(
        &self,
        request: pb::FetchRequest,
        control: &Control,
        take: &mut dyn FnMut(Bytes) -> Result<()>,
    ) -> Result<()>;

    /// The instance of a task's run, if this process has it without a fetch.
    fn held_instance(&self, _lease: u64) -> Result<Option<Arc<dyn Instance>>> {
        Ok(None)
    }

    /// Starts an upload with its first part still to come.
    fn upload<'a>(&'a self, control: &'a Control) -> Box<dyn Upload + 'a>;

    /// Says that a task has ended without output.
    fn fail(&self, failed: pb::TaskFailed);

    /// Seconds since some fixed moment. Simulations have clocks of their own.
    fn now(&self) -> f64;
}

/// The error of a call that did not get through.
#[derive(Debug)]
pub(crate) struct Interrupted(pub String);

impl std::fmt::Display for Interrupted {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Interrupted {}

/// An upload in progress. One that is dropped before its trailer counts for nothing.
pub trait Upload {
    /// Blocks while the coordinator is behind. The part with the trailer waits for its verdict.
    fn send(&mut self, part: pb::ReportPart) -> Result<()>;
}
