//! The `ntown` command: its options, and what it prints. The work is done by `ntown-client`.
//!
//! This library serves the binary and the Python package, and has no stable API.
#![doc(hidden)]

mod allocator;
mod attempt;
mod commands;
mod context;
mod load;
mod options;
mod progress;
mod signals;

use std::ffi::OsString;
use std::io::ErrorKind;
use std::process::ExitCode;

use clap::Parser;
use commands::{Cli, Command, LogFormat};
use context::Context;
use ntown_common::{WrongCall, logging};
use ntown_formats::problems::Registry;
pub use options::ReadFlags;

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic if that is closed.
fn note(line: impl std::fmt::Display) {
    logging::write_line(line);
}

pub fn main() -> ExitCode {
    exit_status(std::env::args_os()).into()
}

/// Runs the command as the one task of this process. The first argument is its name.
pub fn exit_status(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let Cli { command, log_format } = Cli::parse_from(arguments);
    allocator::tune(matches!(command, Command::Coordinator(_)));
    logging::start(log_format == LogFormat::Json, command.log_level());
    let status = run(command).map_or_else(|error| report(&error, log_format), |()| 0);
    logging::flush();
    status
}

fn run(command: Command) -> anyhow::Result<()> {
    let interrupts = signals::Interrupts::new()?;
    if matches!(command, Command::Coordinator(_) | Command::Worker(_)) {
        logging::never_block()?;
    }
    let context = Context { registry: Registry::standard(), interrupts, quiet: command.is_quiet() };
    command.run(&context)
}

fn report(error: &anyhow::Error, log_format: LogFormat) -> u8 {
    if let Some(signal) = error.downcast_ref::<signals::Signal>() {
        signal.end_process();
    }
    if error.downcast_ref::<std::io::Error>().is_some_and(|io| io.kind() == ErrorKind::BrokenPipe) {
        return 0;
    }
    match log_format {
        LogFormat::Json if tracing::enabled!(tracing::Level::ERROR) => tracing::error!("{error:#}"),
        _ => note(format_args!("error: {error:#}")),
    }
    if error.is::<WrongCall>() { 2 } else { 1 }
}
