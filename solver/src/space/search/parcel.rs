//! Open boxes as bytes.
//!
//! A box travels as it is, in varints. Reading checks every range that the search's integers rely on.

use super::node::{Axis, Frame, Line, Node};
use crate::Error;
use crate::engine::varint;
use crate::kit::{Interval, Reader};

/// Above every real cost, and safe to triple.
pub(super) const MOST_COST: i64 = 1 << 56;

pub(super) fn pack(nodes: &[&Node]) -> Vec<u8> {
    let mut out = Vec::new();
    let mut write = |value: i64| varint::write_signed(&mut out, value);
    write(nodes.len() as i64);
    for node in nodes {
        write(node.bound);
        [node.surely_in, node.perhaps_in, node.price]
            .map(i64::from)
            .into_iter()
            .for_each(&mut write);
        for lines in node.axes.iter().map(Axis::lines) {
            write(lines.len() as i64);
            for Line { tail, count, guess } in lines {
                let guess = (*guess).clamp(tail.lo, tail.hi) - tail.lo;
                let numbers = [tail.lo, tail.width(), count.lo, count.width(), guess];
                numbers.map(i64::from).into_iter().for_each(&mut write);
            }
        }
    }
    out
}

pub(super) fn unpack(frame: Frame, bytes: &[u8]) -> Result<Vec<Node>, Error> {
    Reader::all((), bytes, |input| input.list(|input| read_node(frame, input)))
}

fn read_node(frame: Frame, input: &mut Reader) -> Result<Node, Error> {
    let bound = input.int(0..=MOST_COST)?;
    let surely_in = input.int(-1..=frame.highest_level().into())? as i32;
    let perhaps_in = input.int(0..=frame.highest_level().into())? as i32;
    let price = input.int(0..=frame.heaviest().into())? as i32;
    let axes = [read_axis(frame, input)?, read_axis(frame, input)?, read_axis(frame, input)?];
    Ok(Node { axes, surely_in, perhaps_in, price, bound })
}

fn read_axis(frame: Frame, input: &mut Reader) -> Result<Axis, Error> {
    let count = input.int(2..=frame.lines() as i64)? as usize;
    let mut lines = Vec::with_capacity(count.min(input.bytes_left()) + 2);
    for line in 0..count {
        let tail = read_interval(input, if line == 0 { frame.n } else { frame.n / 2 })?;
        let count = read_interval(input, frame.n)?;
        let guess = tail.lo + input.int(0..=tail.width().into())? as i32;
        lines.push(Line { tail, count, guess });
    }
    Ok(Axis::of(lines))
}

fn read_interval(input: &mut Reader, most: i32) -> Result<Interval<i32>, Error> {
    let Interval { lo, hi } = input.interval(Interval::new(0, most.into()))?;
    Ok(Interval::new(lo as i32, hi as i32))
}
