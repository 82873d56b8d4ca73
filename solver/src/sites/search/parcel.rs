//! Open boxes as bytes: for other tasks, and to keep large boxes small while they wait.
//!
//! A box is its undecided sites and its lines, in varints. After tightening, an interval differs
//! from the one before by no more than the line's undecided sites. So one number holds all that is
//! known of a line, and for a line with one site that is one byte. Reading checks every range that
//! the search relies on.

use std::ops::Range;

use super::frame::Frame;
use super::node::{Axis, Line, Node};
use super::number::Number;
use crate::Error;
use crate::engine::varint;
use crate::kit::{DAMAGED, Reader};

/// What all boxes of a search have in common.
#[derive(Clone, Copy)]
pub(super) struct Common<N> {
    /// The cost and the first site of a set that has been offered.
    pub known: (N, u32),
    /// No set costs less.
    pub floor: N,
}

/// A box that waits for its turn.
pub(super) struct Open<N> {
    /// By the chains alone.
    pub bound: N,
    pub first_site: u32,
    pub content: Content,
}

pub(super) enum Held {
    Ready(Node),
    Packed(Box<[u8]>),
}

pub(super) enum Content {
    Node(Held),
    /// The first boxes of these centres, not yet made.
    Centres(Range<u32>),
}

const NODE: u64 = 0;
const CENTRES: u64 = 1;

pub(super) fn pack<N: Number>(
    frame: &Frame,
    n: i32,
    common: Common<N>,
    boxes: &[&Open<N>],
) -> Vec<u8> {
    let mut out = Vec::new();
    let write = |out: &mut Vec<u8>, number: N| varint::write_wide(out, number.into() as u128);
    write(&mut out, common.known.0);
    varint::write(&mut out, common.known.1.into());
    write(&mut out, common.floor);
    for open in boxes {
        write(&mut out, open.bound);
        varint::write(&mut out, open.first_site.into());
        let is_centres = matches!(open.content, Content::Centres(_));
        varint::write(&mut out, if is_centres { CENTRES } else { NODE });
        match &open.content {
            Content::Node(Held::Ready(node)) => {
                varint::write_bytes(&mut out, &pack_node(frame, n, node))
            }
            Content::Node(Held::Packed(bytes)) => varint::write_bytes(&mut out, bytes),
            Content::Centres(centres) => {
                varint::write(&mut out, centres.start.into());
                varint::write(&mut out, centres.len() as u64);
            }
        }
    }
    out
}

/// The boxes stay packed until their turn.
pub(super) fn unpack<N: Number>(
    bytes: &[u8],
    centres: u32,
) -> Result<(Common<N>, Vec<Open<N>>), Error> {
    let number = |input: &mut Reader| {
        input.wide_natural(N::HUGE.into() as u128).map(|number| N::cut_from(number as i128))
    };
    Reader::all((), bytes, |input| {
        let known = (number(input)?, input.natural(u32::MAX)? as u32);
        let common = Common { known, floor: number(input)? };
        let mut boxes = Vec::new();
        while input.bytes_left() > 0 {
            let bound = number(input)?;
            let first_site = input.natural(u32::MAX)? as u32;
            let content = match input.word()? {
                NODE => Content::Node(Held::Packed(input.bytes()?.into())),
                CENTRES => {
                    let start = input.natural(centres)? as u32;
                    Content::Centres(start..start + input.natural(centres - start)? as u32)
                }
                _ => return Err(DAMAGED),
            };
            boxes.push(Open { bound, first_site, content });
        }
        Ok((common, boxes))
    })
}

pub(super) fn pack_node(frame: &Frame, n: i32, node: &Node) -> Vec<u8> {
    let mut out = Vec::new();
    let mut write = |value: u64| varint::write(&mut out, value);
    write(node.first_taken.into());
    write(node.undecided.len() as u64);
    let mut next = 0;
    for &site in node.undecided.iter() {
        write((site - next).into());
        next = site + 1;
    }
    for (Axis { lines, .. }, whole) in node.axes.iter().zip(&frame.axes) {
        let (first, last) = (lines[0], lines[lines.len() - 1]);
        let (mut lo, mut hi) = (n - last.hi, n - last.lo);
        let is_turned = first.sign != frame.signs[first.id as usize].into();
        for value in [lines.len() as i32, is_turned.into(), lo, hi - lo] {
            write(value as u64);
        }
        let mut next = whole.lines.start;
        for line in lines {
            let lap = if line.id < next { whole.lines.len() as u32 } else { 0 };
            let skipped = line.id + lap - next;
            let choices = line.undecided as u64 + 1;
            let digits = [line.lo - lo, line.hi - hi].map(|it| (it - line.least_change()) as u64);
            let number = (line.taken as u64 * choices + digits[0]) * choices + digits[1];
            write(2 * number + u64::from(skipped > 0));
            if skipped > 0 {
                write(skipped.into());
            }
            (lo, hi) = (line.lo, line.hi);
            next = line.id + 1;
        }
    }
    out
}

/// `tally` has a 0 for each line before, and also after unless this fails.
pub(super) fn unpack_node(
    frame: &Frame,
    n: i32,
    bytes: &[u8],
    tally: &mut [i32],
) -> Result<Node, Error> {
    Reader::all((), bytes, |input| {
        let first_taken = input.natural(u32::MAX)? as u32;
        let mut undecided = Vec::new();
        let mut next = 0;
        for _ in 0..input.natural(u32::MAX)? {
            let site = next + input.natural(frame.lines_of.len() as i64 - 1 - next)?;
            let lines = &frame.lines_of[site as usize][..frame.axes.len()];
            lines.iter().for_each(|&line| tally[line as usize] += 1);
            undecided.push(site as u32);
            next = site + 1;
        }
        let axes = (0..frame.axes.len()).map(|axis| read_axis(frame, axis, n, input, tally));
        let mut axes: Vec<Axis> = axes.collect::<Result<_, _>>()?;
        let sum = |axis: &Axis, of: fn(&Line) -> i32| {
            axis.lines.iter().map(|line| i64::from(of(line))).sum::<i64>()
        };
        let taken = sum(&axes[0], |line| line.taken);
        let missing = i64::from(n) - taken;
        let holds = |axis: &mut Axis| {
            sum(axis, |line| line.taken) == taken
                && sum(axis, |line| line.undecided) == undecided.len() as i64
                && axis.tighten(n)
        };
        if !(0..=undecided.len() as i64).contains(&missing) || !axes.iter_mut().all(holds) {
            return Err(DAMAGED);
        }
        Ok(Node { axes, undecided: undecided.into(), missing: missing as i32, first_taken })
    })
}

fn read_axis(
    frame: &Frame,
    axis: usize,
    n: i32,
    input: &mut Reader,
    tally: &mut [i32],
) -> Result<Axis, Error> {
    let ids = frame.axes[axis].lines.clone();
    let id_count = ids.len() as i64;
    let count = input.natural(id_count)? as usize;
    let is_turned = input.natural(1)? == 1;
    let mut lo = input.natural(n)? as i32;
    let mut hi = lo + input.natural(n - lo)? as i32;
    let mut lines: Vec<Line> = Vec::with_capacity(count);
    // Places count on past the last line of the frame, into a second lap.
    let mut next = 0;
    let mut end = id_count;
    for _ in 0..count {
        let word = input.word()?;
        let place = next + if word % 2 == 1 { input.natural(id_count)? } else { 0 };
        if place >= end {
            return Err(DAMAGED);
        }
        let is_second_lap = place >= id_count;
        let id = ids.start + if is_second_lap { place - id_count } else { place } as u32;
        let undecided = std::mem::take(&mut tally[id as usize]);
        let choices = undecided as u64 + 1;
        let number = word / 2;
        let taken = number / choices / choices;
        if taken > n as u64 {
            return Err(DAMAGED);
        }
        let own_sign = i32::from(frame.signs[id as usize]);
        let sign = if is_turned == is_second_lap { own_sign } else { -own_sign };
        let mut line = Line { id, sign, taken: taken as i32, undecided, ..Line::default() };
        lo += line.least_change() + (number / choices % choices) as i32;
        hi += line.least_change() + (number % choices) as i32;
        if lo < 0 || lo > hi || hi > n {
            return Err(DAMAGED);
        }
        line = Line { lo, hi, guess: lo.midpoint(hi), ..line };
        match lines.last_mut() {
            Some(before) => before.gap = frame.gap(axis, before.id, id),
            None => end = place + id_count,
        }
        lines.push(line);
        next = place + 1;
    }
    let first = lines.first().ok_or(DAMAGED)?.id;
    lines[count - 1].gap = frame.gap(axis, lines[count - 1].id, first);
    Ok(Axis { is_ring: lines.iter().any(|line| line.sign < 0), lines })
}
