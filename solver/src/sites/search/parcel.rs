//! Open boxes as bytes.
//!
//! A box travels as it is, in varints: its lines, and the numbers of its undecided sites. Reading
//! checks every range that the search's integers rely on.

use super::node::{Cell, Line, Node};
use super::number::Number;
use crate::Error;
use crate::engine::varint;
use crate::kit::{DAMAGED, Reader};
use crate::sites::set::SiteSet;

/// The cost and the first site of a set that has been offered.
pub(super) type Known<N> = (N, u32);

pub(super) fn pack<N: Number, const D: usize>(
    sites: &SiteSet,
    known: Known<N>,
    nodes: &[&Node<N, D>],
) -> Vec<u8> {
    let mut out = Vec::new();
    write_number(&mut out, known.0);
    varint::write(&mut out, known.1.into());
    for node in nodes {
        for number in [node.bound, node.rank, node.level[0], node.level[1]] {
            write_number(&mut out, number);
        }
        let mut write = |value: i64| varint::write(&mut out, value as u64);
        write(node.first_inside.into());
        for (axis, [mut next, _]) in node.axes().into_iter().zip(sites.ends) {
            write(axis.len() as i64);
            for line in &node.lines[axis] {
                write(line.at - std::mem::replace(&mut next, line.at + 1));
                for count in [line.inside, line.lo, line.hi - line.lo] {
                    write(count.into());
                }
            }
        }
        write(node.cells.len() as i64);
        let mut next = 0;
        for cell in &node.cells {
            write((cell.site - std::mem::replace(&mut next, cell.site + 1)).into());
        }
    }
    out
}

pub(super) fn unpack<N: Number, const D: usize>(
    sites: &SiteSet,
    n: i32,
    bytes: &[u8],
) -> Result<(Known<N>, Vec<Node<N, D>>), Error> {
    Reader::all((), bytes, |input| {
        let known = (read_number(input, N::HUGE)?, input.natural(u32::MAX)? as u32);
        let mut nodes = Vec::new();
        while input.bytes_left() > 0 {
            nodes.push(read_node(sites, n, input)?);
        }
        Ok((known, nodes))
    })
}

fn write_number<N: Number>(out: &mut Vec<u8>, number: N) {
    varint::write_wide(out, number.into() as u128);
}

fn read_number<N: Number>(input: &mut Reader, most: N) -> Result<N, Error> {
    Ok(N::cut_from(input.wide_natural(most.into() as u128)? as i128))
}

fn read_node<N: Number, const D: usize>(
    sites: &SiteSet,
    n: i32,
    input: &mut Reader,
) -> Result<Node<N, D>, Error> {
    let mut number = || read_number(input, N::HUGE);
    let bound = number()?;
    let rank = number()?;
    let level = [number()?, number()?];
    let first_inside = input.natural(u32::MAX)? as u32;
    let mut node = Node { bound, rank, level, first_inside, ..Node::empty() };
    for (axis, [mut next, last]) in sites.ends.into_iter().enumerate().take(D) {
        let mut wanted = n;
        for _ in 0..input.natural(u32::MAX)? {
            let at = next + input.natural(last - next)?;
            let inside = input.natural(wanted)? as i32;
            let lo = input.natural(n)? as i32;
            let hi = lo + input.natural(n - lo)? as i32;
            node.lines.push(Line { at, inside, undecided: 0, lo, hi });
            next = at + 1;
            wanted -= inside;
        }
        if axis > 0 && wanted != node.wanted {
            return Err(DAMAGED);
        }
        node.ends[axis] = node.lines.len();
        node.wanted = wanted;
    }
    let points = sites.points();
    let axes = node.axes();
    let mut next = 0;
    for _ in 0..input.natural(u32::MAX)? {
        let site = next + input.natural(points.len() as i64 - 1 - next)?;
        let mut cell = Cell { site: site as u32, lines: [0; D] };
        for ((axis, at), index) in axes.iter().zip(points[site as usize]).zip(&mut cell.lines) {
            let found = node.lines[axis.clone()].binary_search_by_key(&at, |line| line.at);
            *index = (axis.start + found.or(Err(DAMAGED))?) as u32;
            node.lines[*index as usize].undecided += 1;
        }
        node.cells.push(cell);
        next = site + 1;
    }
    let is_open = (1..=node.cells.len() as i32).contains(&node.wanted);
    if is_open { Ok(node) } else { Err(DAMAGED) }
}
