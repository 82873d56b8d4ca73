//! What ntown's coordinator, worker and client share.
//!
//! This crate is an internal part of the `ntown` binary and has no stable API. Use `ntown-solver`
//! or `ntown-proto`.
#![doc(hidden)]

pub mod attachment;
pub mod catalog;
pub mod chunk;
pub mod connect;
pub mod disk;
mod log_queue;
pub mod logging;
pub mod memory;
mod probe;
pub mod problem;
pub mod report;
pub mod row;
pub mod site_list;
pub mod site_positions;
pub mod site_wiring;
pub mod sizes;
pub mod span;
pub mod spec;
pub mod text;
pub mod tls;
pub mod token;
mod wrong_call;

pub use ntown_proto::v1 as pb;
pub use wrong_call::{WrongCall, wrong_call};

/// Changes only when older workers could no longer do tasks correctly.
pub const PROTOCOL: u32 = 2;
/// The version of this build.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
/// The longest name or request id, in bytes.
pub const MAX_NAME_BYTES: usize = 128;
/// The most threads of one worker.
pub const MAX_THREADS: u32 = 4096;
