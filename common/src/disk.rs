//! Getting written data onto the disk.
//!
//! On a Mac, `File::sync_all` also asks the drive to empty its cache (`F_FULLFSYNC`). Network and
//! FUSE volumes refuse that request, and a plain `fsync` is the most that they offer.

use std::fs::File;
use std::io;

use rustix::io::{Errno, retry_on_intr};

/// How a volume says that it does not know a request.
const REFUSALS: [Errno; 4] = [Errno::NOTSUP, Errno::OPNOTSUPP, Errno::NOTTY, Errno::INVAL];

/// Makes a file or a folder as durable as its volume allows.
pub fn sync(file: &File) -> io::Result<()> {
    or_if_refused(file.sync_all(), || Ok(retry_on_intr(|| rustix::fs::fsync(file))?))
}

/// The same for a file's content alone.
pub fn sync_data(file: &File) -> io::Result<()> {
    or_if_refused(file.sync_data(), || Ok(retry_on_intr(|| rustix::fs::fsync(file))?))
}

/// Whether a volume has refused a kind of sync, rather than failed to do it.
pub fn is_refusal(error: &io::Error) -> bool {
    Errno::from_io_error(error).is_some_and(|errno| REFUSALS.contains(&errno))
}

/// Any other failure stands: a second sync can succeed although the data is gone.
fn or_if_refused(full: io::Result<()>, plain: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
    if full.as_ref().is_err_and(is_refusal) { plain() } else { full }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_refused_sync_falls_back_to_a_plain_one() {
        let outcome = |full: Result<(), Errno>, plain: Result<(), Errno>| {
            let synced = or_if_refused(full.map_err(Into::into), || Ok(plain?));
            synced.map_err(|error| Errno::from_io_error(&error).unwrap())
        };
        assert_eq!(outcome(Ok(()), Err(Errno::IO)), Ok(()));
        assert_eq!(outcome(Err(Errno::NOTSUP), Ok(())), Ok(()));
        assert_eq!(outcome(Err(Errno::NOTTY), Err(Errno::IO)), Err(Errno::IO));
        assert_eq!(outcome(Err(Errno::IO), Ok(())), Err(Errno::IO));
        assert_eq!(outcome(Err(Errno::NOSPC), Ok(())), Err(Errno::NOSPC));
    }
}
