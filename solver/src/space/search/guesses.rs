//! Guesses: real towns with low costs, which let the bound discard boxes early.
//!
//! Each moves a set to the lowest cells of its own potentials, again and again while its cost falls.

use super::node::{Frame, Node};
use super::towns::{Slices, appraise, into_potentials, level_set, lowest};
use crate::space::Shape;

/// Half a cell has one centre for each this much reach. Larger searches repay more of them, but
/// no other task can start before they are done.
const REACH_PER_CENTRE: i32 = 14;

/// The first guesses: balls around a grid of centres, each improved.
pub(super) fn balls(frame: Frame) -> impl Iterator<Item = Option<Shape>> {
    let steps = 1 + frame.reach / REACH_PER_CENTRE;
    let centres =
        (0..steps).flat_map(|x| (0..=x).flat_map(move |y| (0..=y).map(move |z| [x, y, z])));
    centres.map(move |centre| {
        let potentials = centre.map(|step| parabola(frame, 2 * step + 1, 4 * steps));
        improve(frame, lowest(frame, &potentials)?)
    })
}

/// A ball's potentials on one axis, with its centre `shift / parts` of the way to line 1.
fn parabola(frame: Frame, shift: i32, parts: i32) -> Vec<i32> {
    let offset = |k: i32| (k + 1) / 2 * parts + if k % 2 == 0 { shift } else { -shift };
    let rise = |k: i32| i64::from(offset(k).pow(2) - shift.pow(2)) * i64::from(frame.n);
    let scale = i64::from(2 * frame.reach * parts * parts);
    (0..frame.lines() as i32).map(|k| (rise(k) / scale) as i32).collect()
}

fn improve(frame: Frame, mut town: Shape) -> Option<Shape> {
    let (mut least, mut potentials) = (i64::MAX, Slices::default());
    loop {
        let slices = town.slices().map(|counts| counts.iter().map(|&count| count as i32).collect());
        let cost = appraise(frame.n, &slices, &mut potentials);
        if cost >= least {
            return Some(town);
        }
        (least, town) = (cost, level_set(frame, slices)?);
    }
}

/// Buffers for guessing the best set of a box.
#[derive(Default)]
pub(super) struct Guesser {
    pub slices: Slices,
    potentials: Slices,
    /// Each undecided cell, after its potential.
    keys: Vec<i64>,
}

impl Guesser {
    /// Starts from the middle of each tail, and takes the lowest undecided cells while that lowers
    /// the cost. Returns the cost of the set that `slices` then counts.
    pub fn descend(&mut self, n: i32, node: &Node) -> Option<i64> {
        let axes = node.axes();
        let wanted = usize::try_from(n - axes[0].iter().map(|line| line.count.lo).sum::<i32>());
        let wanted = wanted.ok().filter(|&wanted| wanted < node.cells.len())?;
        for (lines, potentials) in axes.iter().zip(&mut self.potentials) {
            potentials.clear();
            potentials.extend(lines.iter().map(|line| line.tail.lo.midpoint(line.tail.hi)));
            into_potentials(n, potentials);
        }
        let mut least = i64::MAX;
        loop {
            let [x, y, z] = &self.potentials;
            self.keys.clear();
            self.keys.extend(node.cells.iter().map(|&cell| {
                let [i, j, k, _] = cell.map(usize::from);
                i64::from(x[i] + y[j] + z[k]) << 32 | i64::from(u32::from_le_bytes(cell))
            }));
            self.keys.select_nth_unstable(wanted);
            for (axis, counts) in self.slices.iter_mut().enumerate() {
                counts.clear();
                counts.extend(axes[axis].iter().map(|line| line.count.lo));
                for key in &self.keys[..wanted] {
                    counts[usize::from(key.to_le_bytes()[axis])] += 1;
                }
            }
            let cost = appraise(n, &self.slices, &mut self.potentials);
            if cost >= least {
                return Some(cost);
            }
            least = cost;
        }
    }
}
