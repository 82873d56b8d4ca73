//! How points lower the potentials of lines, along one axis.
//!
//! Lines are measured from an *anchor* on each side of the centre, and fall into four *chains*
//! that run away from the anchors: outwards on the even and the odd side, then inwards on each.
//! A point at depth y in a chain *pulls* on a line at depth x of the same chain with min(x, y),
//! and lowers its potential by twice that. The exact search has its anchor at the centre, where
//! the inward chains are empty.

pub(super) const CHAINS: usize = 4;

/// How far a line is from the centre.
#[inline(always)]
pub(super) fn distance(line: u32) -> i64 {
    i64::from((line + 1) >> 1)
}

/// How far a line is from its anchor.
#[inline(always)]
pub(super) fn depth(line: u32, anchor: i64) -> i64 {
    (distance(line) - anchor).abs()
}

/// How many lines lie inside the anchors.
fn inward_lines(anchor: i64) -> usize {
    (2 * anchor - 1).max(0) as usize
}

/// The chain that a line is in.
#[inline]
pub(super) fn chain_of(line: u32, anchor: i64) -> usize {
    line as usize % 2 + 2 * usize::from((line as usize) < inward_lines(anchor))
}

/// The lines of a chain that are below `lines`, by ascending depth.
pub(super) fn chain(index: usize, anchor: i64, lines: usize) -> impl Iterator<Item = usize> {
    let first_outward = inward_lines(anchor).min(lines);
    let outward = index < 2;
    let (start, end) = if outward { (first_outward, lines) } else { (0, first_outward) };
    let first = start + (start + index) % 2;
    let count = (end + 1 - first) / 2;
    (0..count).map(move |step| first + 2 * if outward { step } else { count - 1 - step })
}

/// The pull of lines with these lengths on each of them.
pub(super) fn pulls(lengths: &[u32], anchor: i64, pulls: &mut Vec<i64>) {
    let first_outside = 2 * anchor as usize + 1;
    pulls.clear();
    pulls.extend(lengths.iter().map(|&length| i64::from(length)));
    pulls.resize(lengths.len().max(first_outside), 0);
    let (rest, outside) = pulls.split_at_mut(first_outside);
    let (inside, anchors) = rest.split_at_mut(inward_lines(anchor));
    anchors.fill(0);
    // Summed towards the anchor, lengths give each gap's count. Summed back, counts give pulls.
    sum_by_parity(inside.iter_mut());
    sum_by_parity(inside.iter_mut().rev());
    sum_by_parity(outside.iter_mut().rev());
    sum_by_parity(outside.iter_mut());
    pulls.truncate(lengths.len());
}

/// Adds to each item all earlier ones at an even distance.
fn sum_by_parity<'a>(items: impl Iterator<Item = &'a mut i64>) {
    let mut same = 0;
    let mut other = 0;
    for item in items {
        *item += same;
        same = other;
        other = *item;
    }
}
