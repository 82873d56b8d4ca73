//! Records of the sweep: states of one key and height.
//!
//! The body is the height, then for each state the step in `rest`, the zigzag step in cost, and
//! its outline with its length. All numbers are varints.

use super::State;
use crate::engine::{Host, Record, varint};
use crate::{Error, outline};

/// Keeps a record near 100 kB at most.
const MAX_STATES: usize = 2048;
/// Far above any real `rest` or cost, and far enough below 2⁶³ that moves cannot overflow.
const MAX_VALUE: u64 = 1 << 50;

/// A stored outline, and the height of its last column.
#[derive(Clone, Copy)]
pub(super) struct Way<'a> {
    pub outline: &'a [u8],
    pub height: i64,
}

/// A record whose states are not read yet.
pub(super) struct Block<'a> {
    pub height: i64,
    states: &'a [u8],
}

impl<'a> Block<'a> {
    pub(super) fn open(record: &'a Record) -> Result<Block<'a>, Error> {
        let mut states = &record.body[..];
        match varint::read(&mut states)? {
            height @ 1..MAX_VALUE => Ok(Block { height: height as i64, states }),
            _ => Err(Error::Malformed("a state's height is out of range")),
        }
    }

    pub(super) fn read(
        mut self,
        states: &mut Vec<State>,
        ways: &mut Vec<Way<'a>>,
    ) -> Result<(), Error> {
        let (mut rest, mut cost) = (0u64, 0i64);
        while !self.states.is_empty() {
            rest = rest.saturating_add(varint::read(&mut self.states)?);
            let zigzag = varint::read(&mut self.states)?;
            cost = cost.saturating_add((zigzag >> 1) as i64 ^ -((zigzag & 1) as i64));
            let outline = varint::read_bytes(&mut self.states)?;
            if rest | cost.unsigned_abs() >= MAX_VALUE {
                return Err(Error::Malformed("a state is out of range"));
            }
            states.push(State { rest: rest as i64, cost, way: ways.len() as u32 });
            ways.push(Way { outline, height: self.height });
        }
        Ok(())
    }
}

/// Emits states that have just placed a column of `height`.
pub(super) fn emit(
    key: u64,
    height: i64,
    states: &[State],
    ways: &[Way],
    host: &mut dyn Host,
) -> Result<(), Error> {
    for piece in states.chunks(MAX_STATES) {
        let typical = 8 + ways[piece[0].way as usize].outline.len();
        let mut body = Vec::with_capacity(16 + piece.len() * typical);
        varint::write(&mut body, height as u64);
        let (mut rest, mut cost) = (0, 0);
        for state in piece {
            let (way, step) = (ways[state.way as usize], state.cost - cost);
            varint::write(&mut body, (state.rest - rest) as u64);
            varint::write(&mut body, ((step << 1) ^ (step >> 63)) as u64);
            outline::write_extended(way.outline, (way.height - height) as u32, &mut body);
            (rest, cost) = (state.rest, state.cost);
        }
        host.emit(Record { key, states: piece.len() as u64, body })?;
    }
    Ok(())
}
