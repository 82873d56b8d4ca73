//! Where reading meets the process: files, standard input, and notes on standard error.

use std::fs::File;
use std::io::{IsTerminal, Read};
use std::path::Path;

use anyhow::{Context, Result};
use ntown_formats::points::Reading;

use crate::note;

/// Reads a file, or else standard input, and tells the user how it was understood.
pub fn load<T>(
    path: Option<&Path>,
    quiet: bool,
    read: impl FnOnce(Box<dyn Read>) -> Result<Reading<T>>,
) -> Result<T> {
    let reading = match path.filter(|&path| path != Path::new("-")) {
        Some(path) => {
            let read = File::open(path).map_err(Into::into).and_then(|file| read(Box::new(file)));
            read.with_context(|| format!("cannot read {}", path.display()))?
        }
        None => {
            if std::io::stdin().is_terminal() {
                note("reading points from the terminal: end with Ctrl-D");
            }
            read(Box::new(std::io::stdin())).context("cannot read standard input")?
        }
    };
    // An ignored column may say which sites are dead, and that is no mere progress.
    if !quiet || reading.ignores_columns {
        note(&reading.summary);
    }
    for warning in &reading.warnings {
        note(format_args!("warning: {warning}"));
    }
    Ok(reading.found)
}
