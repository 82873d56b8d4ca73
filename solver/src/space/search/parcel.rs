//! Open boxes as bytes.
//!
//! A box travels as it is, in varints. Its cells are numbered in their order, and written as short
//! runs of consecutive numbers. Reading checks every range that the search's integers rely on.

use super::node::{Cell, Frame, Line, Node};
use crate::Error;
use crate::engine::varint;
use crate::kit::{DAMAGED, Interval, Reader};

/// A run has at most this many cells, so that few bytes never take much memory.
const LONGEST_RUN: u64 = 8;
/// Above every real bound and rank, and safe to triple.
const MOST_COST: i64 = 1 << 60;

pub(super) fn pack(nodes: &[&Node]) -> Vec<u8> {
    let mut out = Vec::new();
    varint::write(&mut out, nodes.len() as u64);
    nodes.iter().for_each(|node| write_node(node, &mut out));
    out
}

pub(super) fn unpack(frame: Frame, bytes: &[u8]) -> Result<Vec<Node>, Error> {
    Reader::all((), bytes, |input| (0..input.word()?).map(|_| read_node(frame, input)).collect())
}

fn write_interval(interval: Interval<i32>, out: &mut Vec<u8>) {
    varint::write_signed(out, interval.lo.into());
    varint::write_signed(out, interval.width().into());
}

fn read_interval(input: &mut Reader, within: Interval<i32>) -> Result<Interval<i32>, Error> {
    let Interval { lo, hi } = input.interval(Interval::new(within.lo.into(), within.hi.into()))?;
    Ok(Interval::new(lo as i32, hi as i32))
}

fn write_node(node: &Node, out: &mut Vec<u8>) {
    varint::write_signed(out, node.bound);
    varint::write_signed(out, node.rank);
    write_interval(node.level, out);
    for lines in node.axes() {
        varint::write_signed(out, lines.len() as i64);
        for line in lines {
            varint::write_signed(out, line.count.lo.into());
            write_interval(line.tail, out);
        }
    }
    let [_, y, z] = node.lengths.map(|length| length as u64);
    let number =
        |cell: &Cell| (u64::from(cell[0]) * y + u64::from(cell[1])) * z + u64::from(cell[2]);
    varint::write_signed(out, node.cells.len() as i64);
    let mut next = 0;
    let runs = node.cells.chunk_by(|a, b| number(a) + 1 == number(b));
    for run in runs.flat_map(|run| run.chunks(LONGEST_RUN as usize)) {
        let first = number(&run[0]);
        let length = run.len() as u64;
        varint::write(out, (first - next) * LONGEST_RUN + length - 1);
        next = first + length;
    }
}

fn read_node(frame: Frame, input: &mut Reader) -> Result<Node, Error> {
    let bound = input.int(0..=MOST_COST)?;
    let rank = input.int(-MOST_COST..=MOST_COST)?;
    let level = read_interval(input, frame.levels())?;
    let mut node = Node { bound, rank, level, ..Node::default() };
    let points = Interval::new(0, frame.n);
    let mut inside = [0; 3];
    for (axis, inside) in inside.iter_mut().enumerate() {
        node.lengths[axis] = input.int(2..=frame.lines() as i64)? as usize;
        for _ in 0..node.lengths[axis] {
            let lo = input.int(0..=(frame.n - *inside).into())? as i32;
            *inside += lo;
            node.lines
                .push(Line { count: Interval { lo, hi: lo }, tail: read_interval(input, points)? });
        }
    }
    if inside != [inside[0]; 3] {
        return Err(DAMAGED);
    }
    let [x, y, z] = node.lengths.map(|length| length as u64);
    let cells = input.int(0..=input.bytes_left() as i64 * LONGEST_RUN as i64)? as usize;
    node.cells.reserve_exact(cells);
    let mut next = 0;
    while node.cells.len() < cells {
        let run = input.word()?;
        let first = next + run / LONGEST_RUN;
        let length = run % LONGEST_RUN + 1;
        next = first + length;
        if next > x * y * z || node.cells.len() + length as usize > cells {
            return Err(DAMAGED);
        }
        let cell = |number| [number / z / y, number / z % y, number % z, 0].map(|line| line as u8);
        node.cells.extend((first..next).map(cell));
    }
    node.count_undecided();
    Ok(node)
}
