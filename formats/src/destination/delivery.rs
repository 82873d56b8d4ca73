//! Output on its way to a name. Whenever that way fails, the output turns off to a [`Rescue`].

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};

use super::draft;
use super::rescue::Rescue;
use super::target::{Target, folder_of};

pub struct Delivery {
    name: PathBuf,
    route: Route,
}

enum Route {
    /// What a stream has taken cannot be had back.
    Stream {
        file: File,
        taken: u64,
    },
    Draft {
        draft: File,
        path: PathBuf,
    },
    /// The name could not be opened, and nothing is written yet.
    Blocked(io::Error),
    /// The rescue lacks the first `missing` bytes, which a stream has taken.
    Diverted {
        rescue: Rescue,
        cause: String,
        missing: u64,
    },
}

impl Route {
    fn to(name: &Path) -> io::Result<Route> {
        let stream = |file| Route::Stream { file, taken: 0 };
        match Target::of(name)? {
            Target::Stream(file) => Ok(stream(file)),
            Target::Pipe => File::options().write(true).open(name).map(stream),
            Target::NewFile(path) => {
                Ok(Route::Draft { draft: draft::create_in(folder_of(&path))?, path })
            }
            // A file may be writable although its folder is not, or although no folder is.
            Target::OldFile(path) => match draft::create_in(folder_of(&path))
                .or_else(|_| draft::create_in(&std::env::temp_dir()))
            {
                Ok(draft) => Ok(Route::Draft { draft, path }),
                Err(_) => File::create(path).map(stream),
            },
        }
    }
}

impl Delivery {
    pub fn check(name: &Path) -> io::Result<()> {
        match Target::of(name)? {
            Target::NewFile(path) => draft::create_in(folder_of(&path)).map(drop),
            _ => Ok(()),
        }
    }

    pub fn to(name: &Path) -> Delivery {
        Delivery { name: name.into(), route: Route::to(name).unwrap_or_else(Route::Blocked) }
    }

    pub fn finish(mut self) -> Result<()> {
        let cause = match self.route {
            Route::Stream { .. } => return Ok(()),
            Route::Draft { ref draft, ref path } => match draft::publish(draft, path) {
                Ok(()) => return Ok(()),
                Err(error) => error.to_string(),
            },
            Route::Blocked(ref error) => error.to_string(),
            Route::Diverted { rescue, cause, missing } => {
                let place = rescue.finish().map_err(|error| lost(&self.name, &cause, &error))?;
                let what = match missing {
                    0 => "The output".into(),
                    _ => format!("The output after the first {missing} bytes"),
                };
                return Err(anyhow!(
                    "cannot write {}: {cause}. {what} is {place}",
                    self.name.display()
                ));
            }
        };
        self.divert(cause)?;
        self.finish()
    }

    fn divert(&mut self, cause: String) -> io::Result<()> {
        let so_far = if let Route::Draft { draft, .. } = &self.route { Some(draft) } else { None };
        let missing = if let Route::Stream { taken, .. } = self.route { taken } else { 0 };
        let rescue =
            Rescue::start(&self.name, so_far).map_err(|error| lost(&self.name, &cause, &error))?;
        self.route = Route::Diverted { rescue, cause, missing };
        Ok(())
    }
}

impl Write for Delivery {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = match &mut self.route {
            Route::Stream { file, taken } => file.write(bytes).inspect(|&it| *taken += it as u64),
            Route::Draft { draft, .. } => draft.write(bytes),
            Route::Blocked(error) => Err(io::Error::other(error.to_string())),
            Route::Diverted { rescue, cause, .. } => {
                return rescue.write(bytes).map_err(|error| lost(&self.name, cause, &error));
            }
        };
        match written {
            // A reader that has left wants no more.
            Err(error)
                if ![ErrorKind::BrokenPipe, ErrorKind::Interrupted].contains(&error.kind()) =>
            {
                self.divert(error.to_string())?;
                self.write(bytes)
            }
            written => written,
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Its kind is never a broken pipe, which would pass for success.
fn lost(name: &Path, cause: &str, last: &io::Error) -> io::Error {
    io::Error::other(format!("{}: {cause}, and no other place takes it: {last}", name.display()))
}
