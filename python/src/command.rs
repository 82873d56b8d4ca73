//! The `ntown` command, in a process that Python has started for it.

use std::ffi::OsString;
use std::panic::catch_unwind;

use pyo3::prelude::*;

/// What a Rust program exits with after a panic.
const PANICKED: u8 = 101;

/// It ends the process, as the binary does, without waiting for threads.
#[pyfunction]
pub(crate) fn run_command(arguments: Vec<OsString>) {
    let status = catch_unwind(|| ntown_cli::exit_status(arguments)).unwrap_or(PANICKED);
    std::process::exit(status.into())
}
