//! How a task reaches its coordinator, over gRPC or inside one process.

use std::sync::{Arc, LazyLock};
use std::time::Instant;

use anyhow::Result;
use bytes::Bytes;
use ntown_common::pb;
use ntown_common::sites::Sites;

use crate::Control;

/// Called from compute threads. Calls may block, but return soon once `control` is stopped.
pub trait Link: Send + Sync {
    /// Gives each chunk of a task's input, or of its sites, to `take`.
    fn fetch(
        &self,
        request: pb::FetchRequest,
        control: &Control,
        take: &mut dyn FnMut(Bytes) -> Result<()>,
    ) -> Result<()>;

    /// The sites of a task's run, if this process has them without a fetch.
    fn held_sites(&self, _lease: u64) -> Result<Option<Arc<Sites>>> {
        Ok(None)
    }

    /// Starts an upload with its first part still to come.
    fn upload<'a>(&'a self, control: &'a Control) -> Box<dyn Upload + 'a>;

    /// Says that a task has ended without output.
    fn fail(&self, failed: pb::TaskFailed);

    /// Seconds since some fixed moment. Simulations have clocks of their own.
    fn now(&self) -> f64 {
        static START: LazyLock<Instant> = LazyLock::new(Instant::now);
        START.elapsed().as_secs_f64()
    }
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
