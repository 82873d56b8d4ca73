//! Where output goes: standard output, or whatever the shell's `>` would reach by a name.
//!
//! | File | Its job |
//! |---|---|
//! | `target`, `descriptor` | Finding what a name stands for |
//! | `draft`, `attributes` | Holding a file's new content until it is whole, and putting it in place |
//! | `delivery`, `rescue` | Writing to the target, and elsewhere if that fails |

mod attributes;
mod delivery;
mod descriptor;
mod draft;
mod rescue;
mod target;

use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::path::Path;

use anyhow::{Context, Result};
use delivery::Delivery;

const FAILURE: &str = "cannot write the output";

pub struct Destination {
    out: Out,
    /// The width of the terminal, if it is one.
    pub columns: Option<usize>,
}

enum Out {
    Standard(BufWriter<Stdout>),
    Named(BufWriter<Delivery>),
    Stream(Box<dyn Write + Send>),
}

impl Destination {
    /// None, or `-`, is standard output.
    ///
    /// There is a result to keep by now, so a name that cannot be written fails only in `finish`,
    /// which says where the output went. Call `check` before the work, and not after it.
    pub fn open(path: Option<&Path>) -> Result<Destination> {
        if let Some(path) = named(path) {
            let out = Out::Named(BufWriter::new(Delivery::to(path)));
            return Ok(Destination { out, columns: None });
        }
        let columns = io::stdout().is_terminal().then(|| console::Term::stdout().size().1.into());
        Ok(Destination { out: Out::Standard(BufWriter::new(io::stdout())), columns })
    }

    /// For output that has no name here, such as a download.
    pub fn stream(out: impl Write + Send + 'static) -> Destination {
        Destination { out: Out::Stream(Box::new(out)), columns: None }
    }

    /// Fails now if the file could not be written after a long solve, or is one of the command's
    /// `inputs`. It changes nothing.
    pub fn check(path: Option<&Path>, inputs: &[&Path]) -> Result<()> {
        let Some(path) = named(path) else { return Ok(()) };
        let checked = match target::is_among(path, inputs) {
            true => Err(io::Error::other("it is this command's input")),
            false => Delivery::check(path),
        };
        checked.with_context(|| format!("cannot write {}", path.display()))
    }

    pub fn put(&mut self, text: impl AsRef<[u8]>) -> Result<()> {
        match &mut self.out {
            Out::Standard(out) => out.write_all(text.as_ref()).context(FAILURE),
            Out::Named(out) => out.write_all(text.as_ref()).context(FAILURE),
            Out::Stream(out) => out.write_all(text.as_ref()).context(FAILURE),
        }
    }

    /// Until this, a file stays as it was.
    pub fn finish(self) -> Result<()> {
        match self.out {
            Out::Standard(mut out) => out.flush().context(FAILURE),
            Out::Stream(mut out) => out.flush().context(FAILURE),
            Out::Named(out) => {
                out.into_inner().map_err(|error| error.into_error()).context(FAILURE)?.finish()
            }
        }
    }
}

fn named(path: Option<&Path>) -> Option<&Path> {
    path.filter(|path| path.as_os_str() != "-")
}

/// Writes `text` to the file, or else to standard output.
pub fn write(path: Option<&Path>, text: &str) -> Result<()> {
    let mut out = Destination::open(path)?;
    out.put(text)?;
    out.finish()
}

/// The extension of a file's name, in lower case.
pub fn extension(path: Option<&Path>) -> Option<String> {
    Some(path?.extension()?.to_string_lossy().to_lowercase())
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn unfinished_output_has_no_name_and_leaves_the_file_alone() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("table");
        write(Some(&path), "old").unwrap();
        let mut abandoned = Destination::open(Some(&path)).unwrap();
        abandoned.put("half".repeat(10_000)).unwrap();
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
        drop(abandoned);
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    }
}
