//! Runs and their results, the same way in this process and on a cluster.
//!
//! The command and the Python package are two faces of this library. It has **no stable API** yet.
//! It prints nothing and never exits: what a user should hear goes to its caller's [`Notices`].
//!
//! A [`Session`] is a place where runs are solved: a [`Local`] coordinator with its own threads, or
//! a [`Cluster`]. A caller submits a spec to it, waits for the run, and reads the rows. An [`Audit`]
//! checks them.
#![doc(hidden)]

mod access;
mod audit;
mod certify;
mod cluster;
mod direct;
mod guesses;
mod local;
mod notices;
mod rows;
mod session;
mod waiting;

pub use access::{Access, read_identity, read_pem};
pub use audit::{Audit, By, Scope};
pub use certify::Proved;
pub use cluster::{Cluster, Submission, collect, refusal};
pub use local::{Local, Machine};
pub use notices::{Notice, Notices};
pub use ntown_coordinator::model::Purpose;
pub use session::{Place, Session, finished};
pub use waiting::GRACE;
