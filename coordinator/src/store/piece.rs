//! Records are stored in small pieces, since sled puts large values in files that it never syncs.
//!
//! Each piece repeats its key and has a checksum, so it can be found and trusted in the bytes of a
//! damaged file, without sled.

use anyhow::{Context, Result, ensure};

const DATA_BYTES: usize = 4096;
/// No text holds these bytes, so a run's name cannot pass for a piece.
const MARK: [u8; 4] = *b"\xffnt\xfe";
/// The mark and the checksum of the rest.
const UNCHECKED_BYTES: usize = 8;

pub(super) type Record = (Vec<u8>, Vec<u8>);

pub(super) struct Piece<'a> {
    pub key: &'a [u8],
    pub index: u32,
    pub count: u32,
    /// The commit that wrote it.
    pub commit: u64,
    pub data: &'a [u8],
}

impl<'a> Piece<'a> {
    pub(super) fn cut(key: &'a [u8], value: &'a [u8], commit: u64) -> impl Iterator<Item = Self> {
        let count = value.len().div_ceil(DATA_BYTES).max(1) as u32;
        (0..count).map(move |index| {
            let rest = &value[index as usize * DATA_BYTES..];
            Piece { key, index, count, commit, data: &rest[..rest.len().min(DATA_BYTES)] }
        })
    }

    /// Its key in sled.
    pub(super) fn address(&self) -> Vec<u8> {
        [self.key, &self.index.to_be_bytes(), &self.count.to_be_bytes()].concat()
    }

    pub(super) fn encode(&self) -> Vec<u8> {
        let address = self.address();
        let lengths = [address.len(), self.data.len()].map(|length| (length as u16).to_be_bytes());
        let checked =
            [&self.commit.to_be_bytes(), lengths.as_flattened(), &address, self.data].concat();
        [&MARK[..], &crc32fast::hash(&checked).to_be_bytes(), &checked].concat()
    }

    /// The piece at the start of `bytes`, and what follows it.
    fn decode(bytes: &'a [u8]) -> Option<(Self, &'a [u8])> {
        let (checksum, checked) = bytes.strip_prefix(&MARK)?.split_first_chunk()?;
        let (commit, rest) = checked.split_first_chunk()?;
        let (address_length, rest) = rest.split_first_chunk()?;
        let (data_length, rest) = rest.split_first_chunk()?;
        let (address, rest) = rest.split_at_checked(u16::from_be_bytes(*address_length).into())?;
        let (data, rest) = rest.split_at_checked(u16::from_be_bytes(*data_length).into())?;
        let piece = Piece { commit: u64::from_be_bytes(*commit), ..Piece::bare(address, data)? };
        let found = crc32fast::hash(&checked[..checked.len() - rest.len()]);
        (found == u32::from_be_bytes(*checksum)).then_some((piece, rest))
    }

    /// Reads an entry of sled.
    pub(super) fn checked(address: &'a [u8], stored: &'a [u8]) -> Option<Self> {
        Piece::decode(stored).map(|(piece, _)| piece).filter(|piece| piece.address() == address)
    }

    /// Reads an entry of sled in format 1, which has only the data.
    pub(super) fn bare(address: &'a [u8], data: &'a [u8]) -> Option<Self> {
        let (rest, count) = address.split_last_chunk()?;
        let (key, index) = rest.split_last_chunk()?;
        let index = u32::from_be_bytes(*index);
        let count = u32::from_be_bytes(*count);
        Some(Piece { key, index, count, commit: 0, data })
    }

    /// Every whole piece in these bytes of a file.
    pub(super) fn find_all(mut bytes: &'a [u8]) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            loop {
                bytes = &bytes[bytes.iter().position(|&byte| byte == MARK[0])?..];
                if let Some((piece, rest)) = Piece::decode(bytes) {
                    bytes = rest;
                    return Some(piece);
                }
                bytes = &bytes[1..];
            }
        })
    }
}

/// What an encoded piece adds to the digest of a database.
pub(super) fn weight(stored: &[u8]) -> u64 {
    // The mark counts the pieces, and the checksums tell them apart.
    stored.first_chunk::<UNCHECKED_BYTES>().map_or(0, |head| u64::from_be_bytes(*head))
}

pub(super) type Reader = for<'a> fn(&'a [u8], &'a [u8]) -> Option<Piece<'a>>;
pub(super) const CHECKED: Reader = |address, stored| Piece::checked(address, stored);
pub(super) const BARE: Reader = |address, stored| Piece::bare(address, stored);

/// Joins the entries of sled into whole records.
pub(super) fn records(
    mut entries: sled::Iter,
    read: Reader,
) -> impl Iterator<Item = Result<Record>> {
    let mut next = move || {
        let mut key = Vec::new();
        let mut value = Vec::new();
        for expected in 0.. {
            let Some((address, stored)) = entries.next().transpose()? else {
                ensure!(expected == 0, "a record is cut short");
                break;
            };
            let piece = read(&address, &stored).context("a record fails its checksum")?;
            if expected == 0 {
                key = piece.key.to_vec();
            }
            ensure!(piece.index == expected && piece.key == key, "a piece of a record is missing");
            value.extend_from_slice(piece.data);
            if expected + 1 == piece.count {
                return Ok(Some((key, value)));
            }
        }
        Ok(None)
    };
    std::iter::from_fn(move || next().transpose())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn damage_at_any_byte_costs_that_piece_and_no_other() {
        let value = vec![0xff; DATA_BYTES + 9];
        let pieces: Vec<_> = Piece::cut(b"key", &value, 7).map(|piece| piece.encode()).collect();
        for at in 0..pieces.concat().len() {
            let mut bytes = pieces.concat();
            bytes[at] ^= 4;
            let found: Vec<_> = Piece::find_all(&bytes).map(|piece| piece.encode()).collect();
            assert!(found == [&pieces[usize::from(at < pieces[0].len())][..]], "{at}");
        }
    }
}
