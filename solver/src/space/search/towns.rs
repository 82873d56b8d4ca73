//! From slice counts to their cost, their potentials and their level set.
//!
//! Moving any set to the n lowest cells of its own potentials never raises its cost, and leaves an
//! optimal town as it is. So that one step both improves guesses and builds the towns found.

use super::node::Frame;
use crate::space::Shape;

pub(super) type Slices = [Vec<i32>; 3];

/// The tails X₀, X₁, … of one axis.
fn tails(counts: &[i32], tails: &mut Vec<i32>) {
    counts.clone_into(tails);
    for k in (2..tails.len()).rev() {
        tails[k - 2] += tails[k];
    }
}

/// Turns tails into potentials, and returns the cost of their axis.
pub(super) fn into_potentials(n: i32, tails: &mut [i32]) -> i64 {
    let (mut cost, mut last, mut before) = (0, 0, 0);
    tails[0] = 0;
    for tail in &mut tails[1..] {
        cost += i64::from(*tail) * i64::from(n - *tail);
        (last, before) = (before + n - 2 * *tail, last);
        *tail = last;
    }
    cost
}

/// The cost of any set with these slice counts. It writes their potentials.
pub(super) fn appraise(n: i32, slices: &Slices, potentials: &mut Slices) -> i64 {
    let axis = |(counts, potentials): (&Vec<i32>, &mut Vec<i32>)| {
        tails(counts, potentials);
        into_potentials(n, potentials)
    };
    slices.iter().zip(potentials).map(axis).sum()
}

/// Calls `column(i, j, height)` for each column of the cells with a potential of at most `level`.
fn columns([x, y, z]: &Slices, level: i32, mut column: impl FnMut(usize, usize, usize)) {
    for (i, a) in x.iter().enumerate().take_while(|&(_, &a)| a <= level) {
        let mut height = z.len();
        for (j, b) in y.iter().enumerate().take_while(|&(_, &b)| a + b <= level) {
            while a + b + z[height - 1] > level {
                height -= 1;
            }
            column(i, j, height);
        }
    }
}

/// The n lowest cells, for potentials that ascend from 0. Among equals the first columns win.
pub(super) fn lowest(frame: Frame, potentials: &Slices) -> Option<Shape> {
    let count = |level| {
        let mut cells = 0;
        columns(potentials, level, |_, _, height| cells += height);
        cells
    };
    let (mut below, mut level) = (-1, frame.n * frame.reach);
    while level - below > 1 {
        let middle = below.midpoint(level);
        *(if count(middle) < frame.n as usize { &mut below } else { &mut level }) = middle;
    }
    let (mut ties, mut heights) = (frame.n as usize - count(below), Vec::<Vec<u32>>::new());
    let [x, y, z] = potentials;
    columns(potentials, level, |i, j, height| {
        let sure = z.partition_point(|c| x[i] + y[j] + c < level);
        let tied = ties.min(height - sure);
        ties -= tied;
        if sure + tied > 0 {
            heights.resize(i + 1, Vec::new());
            heights[i].push((sure + tied) as u32);
        }
    });
    Shape::new(heights).ok().filter(|shape| shape.size() == frame.n as u64)
}

/// The level set of any slice counts that sum to n, once they are centred.
pub(super) fn level_set(frame: Frame, mut slices: Slices) -> Option<Shape> {
    for counts in &mut slices {
        counts.sort_unstable_by(|a, b| b.cmp(a));
        counts.resize(frame.lines(), 0);
        if counts.iter().any(|&count| count < 0) || counts.iter().sum::<i32>() != frame.n {
            return None;
        }
    }
    let mut potentials = Slices::default();
    appraise(frame.n, &slices, &mut potentials);
    lowest(frame, &potentials)
}
