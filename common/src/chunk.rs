//! Chunks: sorted records of one layer, with a checksum.
//!
//! The header is the CRC-32 of all that follows it, the first key, the last key and the number of
//! states, little-endian. Each record is then three varints (step in key, states, length) and its
//! body. Parcels travel and are stored in the same way, as checksummed *pieces*.

use anyhow::{Context, Result, ensure};
use bytes::{Buf, BufMut, Bytes};
use ntown_solver::engine::{Record, varint};

use crate::span::Span;

const HEADER_BYTES: usize = 28;
/// A chunk ends with the record that takes it past this length.
const MAX_TARGET_BYTES: usize = 64 << 10;
/// The most of a parcel in one piece.
const PIECE_BYTES: usize = 128 << 10;
/// Even a small output is cut this finely, so that many workers can share it.
const FEWEST_CHUNKS: usize = 32;

/// What a chunk says of itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    pub keys: Span,
    pub states: u64,
}

/// Checks the checksum and reads the header.
pub fn inspect(chunk: &[u8]) -> Result<Header> {
    ensure!(chunk.len() > HEADER_BYTES, "a chunk is cut short");
    let mut rest = chunk;
    let checksum = rest.get_u32_le();
    ensure!(checksum == crc32fast::hash(rest), "a chunk's checksum does not match");
    let keys = Span::new(rest.get_u64_le(), rest.get_u64_le());
    let states = rest.get_u64_le();
    ensure!(
        keys.first <= keys.last && states <= chunk.len() as u64,
        "a chunk's header is not valid"
    );
    Ok(Header { keys, states })
}

/// Appends the records whose keys are `wanted`.
pub fn read(chunk: &[u8], wanted: Span, records: &mut Vec<Record>) -> Result<()> {
    let header = inspect(chunk)?;
    let mut rest = &chunk[HEADER_BYTES..];
    let mut key = header.keys.first;
    let mut total = 0u64;
    while !rest.is_empty() {
        key = key.checked_add(varint::read(&mut rest)?).context("a key is out of range")?;
        let states = varint::read(&mut rest)?;
        let body = varint::read_bytes(&mut rest)?;
        total = total.saturating_add(states);
        if wanted.contains(key) {
            records.push(Record { key, states, body: body.to_vec() });
        }
    }
    ensure!((key, total) == (header.keys.last, header.states), "a chunk does not match its header");
    Ok(())
}

/// Sorts records and packs them.
pub fn pack(mut records: Vec<Record>) -> Vec<Bytes> {
    records.sort_by_key(|record| record.key);
    let target = (records.iter().map(|record| record.body.len()).sum::<usize>() / FEWEST_CHUNKS)
        .min(MAX_TARGET_BYTES);
    let mut chunks = Vec::new();
    let mut start = 0;
    let mut length = 0;
    for (index, record) in records.iter().enumerate() {
        length += record.body.len();
        // A chunk across a wide gap would be read by every range inside the gap.
        let covered = record.key - records[start].key;
        let before_gap =
            |next: &Record| length > target / 8 && (next.key - record.key) / 16 > covered.max(16);
        if length > target || records.get(index + 1).is_none_or(before_gap) {
            chunks.push(frame(&records[start..=index], length));
            start = index + 1;
            length = 0;
        }
    }
    chunks
}

fn frame(records: &[Record], body_bytes: usize) -> Bytes {
    let mut chunk = Vec::with_capacity(HEADER_BYTES + body_bytes + 8 * records.len());
    let mut key = records[0].key;
    chunk.put_u32_le(0);
    chunk.put_u64_le(key);
    chunk.put_u64_le(records[records.len() - 1].key);
    chunk.put_u64_le(records.iter().map(|record| record.states).sum());
    for record in records {
        varint::write(&mut chunk, record.key - key);
        varint::write(&mut chunk, record.states);
        varint::write_bytes(&mut chunk, &record.body);
        key = record.key;
    }
    let checksum = crc32fast::hash(&chunk[4..]);
    chunk[..4].copy_from_slice(&checksum.to_le_bytes());
    chunk.into()
}

/// Cuts a parcel into at least one piece. Each is the CRC-32 of its content, then that content.
pub fn cut_into_pieces(parcel: &[u8]) -> impl ExactSizeIterator<Item = Bytes> {
    (0..parcel.len().div_ceil(PIECE_BYTES).max(1)).map(|index| {
        let content = &parcel[index * PIECE_BYTES..parcel.len().min((index + 1) * PIECE_BYTES)];
        [&crc32fast::hash(content).to_le_bytes(), content].concat().into()
    })
}

/// Checks a piece of a parcel, and returns its content.
pub fn open_piece(piece: &[u8]) -> Result<&[u8]> {
    let (checksum, content) = piece.split_first_chunk().context("a piece is cut short")?;
    let matches = u32::from_le_bytes(*checksum) == crc32fast::hash(content);
    ensure!(matches, "a piece's checksum does not match");
    Ok(content)
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn records() -> impl Strategy<Value = Vec<Record>> {
        let record = (prop_oneof![0..50u64, any::<u64>()], vec(any::<u8>(), 1..30));
        vec(record.prop_map(|(key, body)| Record { key, states: 1, body }), 1..99)
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Default::default() })]

        #[test]
        fn records_come_back_sorted(mut records in records()) {
            let mut back = Vec::new();
            pack(records.clone()).iter().for_each(|chunk| read(chunk, Span::ALL, &mut back).unwrap());
            records.sort_by_key(|record| record.key);
            prop_assert_eq!(back, records);
        }

        #[test]
        fn a_changed_or_cut_chunk_is_refused(records in records(), at in any::<prop::sample::Index>(), flip in 1u8..) {
            let mut chunk = pack(records)[0].to_vec();
            prop_assert!(inspect(&chunk[..at.index(chunk.len())]).is_err());
            *at.get_mut(&mut chunk) ^= flip;
            prop_assert!(inspect(&chunk).is_err());
        }

        #[test]
        fn noise_under_a_valid_checksum_allocates_little(noise in vec(prop_oneof![0u8..4, any::<u8>()], 0..200)) {
            let rest = [&[0; 8][..], &[255; 8], &[0; 8], &noise].concat();
            let chunk = [&crc32fast::hash(&rest).to_le_bytes()[..], &rest].concat();
            let mut records = Vec::new();
            let _ = read(&chunk, Span::ALL, &mut records);
            prop_assert!(records.iter().map(|record| 3 + record.body.capacity()).sum::<usize>() <= noise.len());
        }
    }
}
