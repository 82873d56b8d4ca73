//! The ntown coordinator: a scheduler, the store behind it, and the services in front of it.
//!
//! This crate is an internal part of the `ntown` binary and has no stable API. Use `ntown-solver`
//! or `ntown-proto`.
#![doc(hidden)]

mod engine;
mod library;
pub mod model;
pub mod scheduler;
pub mod service;
mod shelf;
mod store;
mod upload;

pub use engine::{Engine, Settings};
pub use library::Deposit;
pub use store::{Salvaged, SalvagedRun, layout, salvage};
pub use upload::{Intake, Rejection, Upload};
