//! The bulk data of a problem, such as a user's sites.
//!
//! A run's spec is small, and travels with every task. What does not fit in it is its
//! *attachment*: bytes that the spec names by their digest. Runs with the same attachment share
//! one copy, and a worker fetches it once. It may be larger than memory, so it is read in pieces.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::ops::Range;
use std::os::unix::fs::FileExt;

use bytes::Bytes;

/// The longest attachment.
pub const MAX_ATTACHMENT_BYTES: usize = 256 << 20;
const READ_BYTES: usize = 32 << 10;
const PIECE_BYTES: usize = 128 << 10;

/// The SHA-256 that names an attachment.
pub type Digest = Bytes;

pub enum Attachment {
    InMemory(Bytes),
    InFile { file: File, length: u64 },
}

impl Attachment {
    pub fn in_file(file: File) -> io::Result<Attachment> {
        Ok(Attachment::InFile { length: file.metadata()?.len(), file })
    }

    pub fn length(&self) -> u64 {
        match self {
            Attachment::InMemory(bytes) => bytes.len() as u64,
            Attachment::InFile { length, .. } => *length,
        }
    }

    /// The memory that it holds.
    pub fn bytes_held(&self) -> u64 {
        match self {
            Attachment::InMemory(bytes) => bytes.len() as u64,
            Attachment::InFile { .. } => 0,
        }
    }

    pub fn read(&self, range: Range<u64>) -> io::Result<Bytes> {
        match self {
            _ if range.end > self.length() => Err(io::ErrorKind::UnexpectedEof.into()),
            Attachment::InMemory(bytes) => {
                Ok(bytes.slice(range.start as usize..range.end as usize))
            }
            Attachment::InFile { file, .. } => {
                let mut bytes = vec![0; (range.end - range.start) as usize];
                file.read_exact_at(&mut bytes, range.start).map(|()| bytes.into())
            }
        }
    }

    /// Ranges that cover it, each small enough for a message.
    pub fn pieces(&self) -> impl Iterator<Item = Range<u64>> + use<> {
        let length = self.length();
        let starts = (0..length).step_by(PIECE_BYTES);
        starts.map(move |start| start..length.min(start + PIECE_BYTES as u64))
    }

    /// Reads it from its start.
    pub fn reader(&self) -> impl io::BufRead {
        self.reader_from(0)
    }

    pub fn reader_from(&self, offset: u64) -> impl io::BufRead {
        BufReader::with_capacity(READ_BYTES, Reader { attachment: self, offset })
    }
}

struct Reader<'a> {
    attachment: &'a Attachment,
    offset: u64,
}

impl Read for Reader<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let end = self.attachment.length().min(self.offset + into.len() as u64);
        let bytes = self.attachment.read(self.offset..end)?;
        into[..bytes.len()].copy_from_slice(&bytes);
        self.offset = end;
        Ok(bytes.len())
    }
}
