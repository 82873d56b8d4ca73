//! The ntown worker: takes tasks, expands them on all cores, and streams the successors back.
//!
//! This crate is an internal part of the `ntown` binary and has no stable API. Use `ntown-solver`
//! or `ntown-proto`.
#![doc(hidden)]

mod link;
mod offline;
mod output;
mod pool;
mod remote;
mod session;
mod task;
mod workspace;

pub use link::{Link, Upload};
pub use offline::execute_offline;
pub use pool::Pool;
pub use session::{Patience, serve};
pub use task::Control;
pub use workspace::Workspace;
