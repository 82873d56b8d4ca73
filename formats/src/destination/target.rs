//! What a name for output stands for, once its links are followed.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};

use rustix::io::Errno;

use super::descriptor;

/// As in Linux.
const MOST_LINKS: usize = 40;

/// Whether a name stands for one of these files, by any of its names.
pub fn is_among(name: &Path, files: &[&Path]) -> bool {
    let identity = |path: &Path| {
        fs::metadata(path).ok().filter(Metadata::is_file).map(|file| (file.dev(), file.ino()))
    };
    identity(name).is_some_and(|own| files.iter().any(|file| identity(file) == Some(own)))
}

pub enum Target {
    /// A device or an open descriptor.
    Stream(File),
    /// Not yet open: that waits for a reader, and closing it ends the reader's input.
    Pipe,
    /// These two paths do not end in a link.
    OldFile(PathBuf),
    NewFile(PathBuf),
}

impl Target {
    /// Fails if `>` would, but for a new file's folder, which only a draft can try.
    pub fn of(name: &Path) -> io::Result<Target> {
        // The system goes first, since it may forbid following a stranger's link.
        let found = match fs::metadata(name) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            found => Some(found?),
        };
        let path = follow_links(name)?;
        let is_pipe = found.as_ref().is_some_and(|it| it.file_type().is_fifo());
        match found {
            _ if descriptor::is_named_by(&path) => descriptor::open(&path).map(Target::Stream),
            None if names_a_folder(&path) => Err(Errno::ISDIR.into()),
            None => Ok(Target::NewFile(path)),
            Some(_) if is_pipe => {
                rustix::fs::access(&path, rustix::fs::Access::WRITE_OK)?;
                Ok(Target::Pipe)
            }
            Some(found) if found.is_file() => open_in_place(&path).map(|_| Target::OldFile(path)),
            Some(_) => File::options().write(true).open(&path).map(Target::Stream),
        }
    }
}

/// Opens a file with the rights that `>` needs, but keeps its content.
pub fn open_in_place(path: &Path) -> io::Result<File> {
    File::options().write(true).create(true).truncate(false).open(path)
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Unlike `canonicalize`, this follows a dangling link, and stops at a descriptor.
fn follow_links(name: &Path) -> io::Result<PathBuf> {
    let mut path = name.to_owned();
    for _ in 0..=MOST_LINKS {
        if !path.is_symlink() || descriptor::is_named_by(&path) {
            return Ok(path);
        }
        path = folder_of(&path).join(fs::read_link(&path)?);
    }
    Err(Errno::LOOP.into())
}

/// `Path` itself overlooks a last `/` or `/.`.
fn names_a_folder(path: &Path) -> bool {
    let last = path.as_os_str().as_bytes().rsplit(|&byte| byte == b'/').next();
    matches!(last, Some(b"" | b"." | b".."))
}
