//! Open boxes as bytes.
//!
//! A box travels as it is, in varints. Its cells are numbered in their order, and written as short
//! runs of consecutive numbers. Reading checks every range that the search's integers rely on.

use super::node::{Cell, Frame, Line, Node, Span};
use crate::Error;
use crate::engine::varint;

const DAMAGED: Error = Error::Malformed("a parcel is damaged");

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

pub(super) fn unpack(frame: Frame, mut bytes: &[u8]) -> Result<Vec<Node>, Error> {
    let mut nodes = Vec::new();
    for _ in 0..varint::read(&mut bytes)? {
        nodes.push(read_node(frame, &mut bytes)?);
    }
    if bytes.is_empty() { Ok(nodes) } else { Err(DAMAGED) }
}

fn write_int(value: i64, out: &mut Vec<u8>) {
    varint::write(out, (value << 1 ^ value >> 63) as u64);
}

fn read_int(input: &mut &[u8], least: i64, most: i64) -> Result<i64, Error> {
    let word = varint::read(input)?;
    let value = (word >> 1) as i64 ^ -((word & 1) as i64);
    if (least..=most).contains(&value) { Ok(value) } else { Err(DAMAGED) }
}

fn write_span(span: Span, out: &mut Vec<u8>) {
    write_int(span.lo.into(), out);
    write_int(span.width().into(), out);
}

fn read_span(input: &mut &[u8], within: Span) -> Result<Span, Error> {
    let lo = read_int(input, within.lo.into(), within.hi.into())? as i32;
    Ok(Span { lo, hi: lo + read_int(input, 0, (within.hi - lo).into())? as i32 })
}

fn write_node(node: &Node, out: &mut Vec<u8>) {
    write_int(node.bound, out);
    write_int(node.rank, out);
    write_span(node.level, out);
    for lines in node.axes() {
        write_int(lines.len() as i64, out);
        for line in lines {
            write_int(line.count.lo.into(), out);
            write_span(line.tail, out);
        }
    }
    let [_, y, z] = node.lengths.map(|length| length as u64);
    let number =
        |cell: &Cell| (u64::from(cell[0]) * y + u64::from(cell[1])) * z + u64::from(cell[2]);
    write_int(node.cells.len() as i64, out);
    let mut next = 0;
    let runs = node.cells.chunk_by(|a, b| number(a) + 1 == number(b));
    for run in runs.flat_map(|run| run.chunks(LONGEST_RUN as usize)) {
        let (first, length) = (number(&run[0]), run.len() as u64);
        varint::write(out, (first - next) * LONGEST_RUN + length - 1);
        next = first + length;
    }
}

fn read_node(frame: Frame, input: &mut &[u8]) -> Result<Node, Error> {
    let bound = read_int(input, 0, MOST_COST)?;
    let rank = read_int(input, -MOST_COST, MOST_COST)?;
    let level = read_span(input, frame.levels())?;
    let mut node = Node { bound, rank, level, ..Node::default() };
    let (points, mut inside) = (Span { lo: 0, hi: frame.n }, [0; 3]);
    for (axis, inside) in inside.iter_mut().enumerate() {
        node.lengths[axis] = read_int(input, 2, frame.lines() as i64)? as usize;
        for _ in 0..node.lengths[axis] {
            let lo = read_int(input, 0, (frame.n - *inside).into())? as i32;
            *inside += lo;
            node.lines.push(Line { count: Span { lo, hi: lo }, tail: read_span(input, points)? });
        }
    }
    if inside != [inside[0]; 3] {
        return Err(DAMAGED);
    }
    let [x, y, z] = node.lengths.map(|length| length as u64);
    let cells = read_int(input, 0, input.len() as i64 * LONGEST_RUN as i64)? as usize;
    node.cells.reserve_exact(cells);
    let mut next = 0;
    while node.cells.len() < cells {
        let run = varint::read(input)?;
        let (first, length) = (next + run / LONGEST_RUN, run % LONGEST_RUN + 1);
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
