//! Output that cannot go where it was meant to, and must not be lost.
//!
//! It goes to a new file in the working folder, else in the temporary folder, else to standard
//! output. When one of these fails midway, all that it holds moves on to the next.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use ntown_common::disk;
use tempfile::NamedTempFile;

/// A longer one is no extension, and might make the name too long.
const LONGEST_EXTENSION: usize = 8;

pub struct Rescue {
    /// None is standard output.
    file: Option<NamedTempFile>,
    untried_folders: std::vec::IntoIter<PathBuf>,
    suffix: OsString,
}

impl Rescue {
    /// `so_far` holds the output's beginning. The new file gets the extension of `meant_for`.
    pub fn start(meant_for: &Path, so_far: Option<&File>) -> io::Result<Rescue> {
        let mut suffix = OsString::new();
        if let Some(extension) = meant_for.extension().filter(|it| it.len() <= LONGEST_EXTENSION) {
            suffix.push(".");
            suffix.push(extension);
        }
        let folders: Vec<PathBuf> =
            std::env::current_dir().into_iter().chain([std::env::temp_dir()]).collect();
        let mut rescue = Rescue { file: None, untried_folders: folders.into_iter(), suffix };
        rescue.move_on(so_far)?;
        Ok(rescue)
    }

    fn move_on(&mut self, so_far: Option<&File>) -> io::Result<()> {
        let mut builder = tempfile::Builder::new();
        builder.prefix("ntown-rescued-").suffix(&self.suffix);
        self.file = self.untried_folders.find_map(|folder| {
            let mut file = builder.tempfile_in(folder).ok()?;
            copy(so_far, file.as_file_mut()).ok().map(|()| file)
        });
        if self.file.is_none() { copy(so_far, &mut io::stdout()) } else { Ok(()) }
    }

    fn give_up_file(&mut self) -> io::Result<()> {
        let failed = self.file.take();
        self.move_on(failed.as_ref().map(NamedTempFile::as_file))
    }

    pub fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        while let Some(file) = &mut self.file {
            match file.write(bytes) {
                Ok(written) => return Ok(written),
                Err(_) => self.give_up_file()?,
            }
        }
        io::stdout().write(bytes)
    }

    /// Says where the output is, as in "in /tmp/ntown-rescued-x7Qb2k.csv".
    pub fn finish(mut self) -> io::Result<String> {
        while self.file.as_ref().is_some_and(|file| disk::sync(file.as_file()).is_err()) {
            self.give_up_file()?;
        }
        match self.file {
            Some(file) => Ok(format!("in {}", file.into_temp_path().keep()?.display())),
            None => io::stdout().flush().map(|()| "on standard output".into()),
        }
    }
}

fn copy(from: Option<&File>, to: &mut impl Write) -> io::Result<()> {
    let Some(mut from) = from else { return Ok(()) };
    from.rewind()?;
    io::copy(&mut from, to).map(drop)
}
