//! The `ntown` command.
//!
//! This library serves the binary and the Python package, and has no stable API.
#![doc(hidden)]

mod allocator;
mod attempt;
mod client;
mod commands;
pub mod embedded;
mod guesses;
mod local;
mod options;
mod output;
mod picture;
mod points;
mod progress;
mod signals;
mod solver;
mod unproven;
mod verification;

use std::io::ErrorKind;
use std::process::ExitCode;

use clap::Parser;
use commands::{Cli, Command, LogFormat};
use ntown_common::logging;

/// Marks an error as a wrong call, which exits with status 2.
#[derive(Debug)]
struct WrongCall(String);

impl std::fmt::Display for WrongCall {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for WrongCall {}

fn wrong_call(cause: impl std::fmt::Display) -> anyhow::Error {
    WrongCall(format!("{cause:#}")).into()
}

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic if that is closed.
fn note(line: impl std::fmt::Display) {
    logging::write_line(line);
}

pub fn main() -> ExitCode {
    let Cli { command, log_format } = Cli::parse();
    allocator::tune(matches!(command, Command::Coordinator(_)));
    logging::start(log_format == LogFormat::Json, command.log_level());
    let status =
        run(command).map_or_else(|error| report(&error, log_format), |()| ExitCode::SUCCESS);
    logging::flush();
    status
}

fn run(command: Command) -> anyhow::Result<()> {
    signals::end_process_one_too()?;
    if matches!(command, Command::Coordinator(_) | Command::Worker(_)) {
        logging::never_block()?;
    }
    command.run()
}

fn report(error: &anyhow::Error, log_format: LogFormat) -> ExitCode {
    if let Some(signal) = error.downcast_ref::<signals::Signal>() {
        signal.end_process();
    }
    if error.downcast_ref::<std::io::Error>().is_some_and(|io| io.kind() == ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    match log_format {
        LogFormat::Json if tracing::enabled!(tracing::Level::ERROR) => tracing::error!("{error:#}"),
        _ => note(format_args!("error: {error:#}")),
    }
    ExitCode::from(if error.is::<WrongCall>() { 2 } else { 1 })
}
