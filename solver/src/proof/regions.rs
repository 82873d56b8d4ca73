//! A region as bytes, so that the task which gets it need not follow its path again.
//!
//! The path stays the authority. Bytes that make no sound region are ignored, and a wrong region can
//! only lead to a tree that the checker refuses.

use ntown_check::claim::{Claim, Stick};
use ntown_check::number::{Int, Interval};
use ntown_check::region::{Line, Region};

use crate::Error;
use crate::engine::varint;
use crate::kit::{DAMAGED, Reader};

pub(super) fn pack(region: &Region) -> Vec<u8> {
    let mut out = Vec::new();
    let mut write = |value: i64| varint::write_signed(&mut out, value);
    write(region.level.low.0);
    write(region.level.width().0);
    for lines in &region.axes {
        write(lines.len() as i64);
        // Lines two apart are on one side, and so alike.
        let mut before = [[0; 3]; 2];
        for (k, Line { tail, count }) in lines.iter().enumerate() {
            let own = [tail.low.0, tail.width().0, count.low.0];
            own.iter().zip(before[k % 2]).for_each(|(own, before)| write(own - before));
            before[k % 2] = own;
        }
    }
    write(region.sticks.len() as i64);
    let mut before = [0; 4];
    for stick in &region.sticks {
        let own = [stick.i, stick.j, stick.from, stick.to].map(|it| it as i64);
        own.iter().zip(before).for_each(|(own, before)| write(own - before));
        before = own;
    }
    out
}

pub(super) fn unpack(bytes: &[u8], claim: &Claim) -> Option<Region> {
    let region = Reader::all((), bytes, |input| read(input, claim)).ok()?;
    // On a copy, since the checker does not narrow here.
    let mut copy = region.clone();
    claim.axes().try_for_each(|axis| copy.narrow_tails(claim, axis)).map(|()| region)
}

/// Moves a number by the next difference, within 0 to `most`.
fn advance(input: &mut Reader, number: &mut i64, most: i64) -> Result<i64, Error> {
    *number += input.int(-*number..=most - *number)?;
    Ok(*number)
}

fn read(input: &mut Reader, claim: &Claim) -> Result<Region, Error> {
    let interval = |low: i64, high: i64| Interval::new(Int(low), Int(high));
    let level = input.interval(crate::kit::Interval::new(0, claim.max_level.0))?;
    let mut axes: [Vec<Line>; 3] = Default::default();
    for (lines, gaps) in axes.iter_mut().zip(&claim.gaps) {
        let mut before = [[0; 3]; 2];
        for k in 0..input.int(gaps.len().min(2) as i64..=gaps.len() as i64)? as usize {
            let [low, width, count] = &mut before[k % 2];
            let low = advance(input, low, claim.n.0)?;
            let width = advance(input, width, claim.n.0 - low)?;
            let count = advance(input, count, claim.n.0)?;
            lines.push(Line { tail: interval(low, low + width), count: interval(count, count) });
        }
    }
    let [x, y, z] = axes.each_ref().map(|lines| lines.len() as i64);
    let [mut i, mut j, mut from, mut to] = [0; 4];
    let sticks = input.list(|input| {
        let i = advance(input, &mut i, x - 1)? as usize;
        let j = advance(input, &mut j, y - 1)? as usize;
        let from = advance(input, &mut from, z - 1)? as usize;
        let to = advance(input, &mut to, z)? as usize;
        if from < to { Ok(Stick { i, j, from, to }) } else { Err(DAMAGED) }
    })?;
    if sticks.len() > claim.sticks.len() {
        return Err(DAMAGED);
    }
    for (lines, undecided) in axes.iter_mut().zip(claim.counts(&sticks)) {
        lines.iter_mut().zip(undecided).for_each(|(line, undecided)| line.count.high += undecided);
    }
    Ok(Region { level: interval(level.lo, level.hi), axes, sticks })
}
