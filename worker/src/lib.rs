//! The ntown worker: takes tasks, expands them on all cores, and streams the successors back.
//!
//! This crate is an internal part of the `ntown` binary and has no stable API. Use `ntown-solver`
//! or `ntown-proto`.
#![doc(hidden)]

mod control;
mod input;
mod link;
mod offline;
mod remote;
mod report;
mod session;
mod task;
mod team;
mod threads;
mod workspace;

pub use control::Control;
pub use link::{Link, Upload};
pub use offline::execute_offline;
pub use session::{Patience, serve};
pub use task::execute;
pub use threads::Threads;
pub use workspace::Workspace;
