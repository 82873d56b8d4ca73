//! From slice counts to their cost, their potentials and their level set.
//!
//! Moving any set to the n lowest cells of its own potentials never raises its cost, and leaves an
//! optimal town as it is. So that one step both improves guesses and builds the towns found.

use super::node::Frame;
use crate::space::Shape;

/// A number for each line of each axis: counts, or potentials that ascend from 0.
pub(super) type Slices = [Vec<i32>; 3];

/// The cost of any set with these slice counts, and their potentials.
pub(super) fn appraise(n: i32, slices: &Slices) -> (i64, Slices) {
    let mut cost = 0;
    let potentials = slices.clone().map(|mut tails| {
        for k in (2..tails.len()).rev() {
            tails[k - 2] += tails[k];
        }
        tails[0] = 0;
        let mut sides = [0; 2];
        for (k, tail) in tails.iter_mut().enumerate().skip(1) {
            cost += i64::from(*tail) * i64::from(n - *tail);
            sides[k % 2] += n - 2 * *tail;
            *tail = sides[k % 2];
        }
        tails
    });
    (cost, potentials)
}

/// Calls `column(i, j, height)` for each column of the cells with a potential of at most `level`.
#[inline(always)]
fn columns([x, y, z]: &Slices, level: i32, mut column: impl FnMut(usize, usize, usize)) {
    let mut tallest = &z[..];
    for (i, a) in x.iter().enumerate().take_while(|&(_, &a)| a <= level) {
        tallest = up_to(tallest, level - a);
        let mut cells = tallest;
        for (j, b) in y.iter().enumerate().take_while(|&(_, &b)| a + b <= level) {
            cells = up_to(cells, level - a - b);
            column(i, j, cells.len());
        }
    }
}

#[inline(always)]
fn up_to(mut ascending: &[i32], most: i32) -> &[i32] {
    while let [rest @ .., last] = ascending
        && *last > most
    {
        ascending = rest;
    }
    ascending
}

pub(super) fn cells_up_to(potentials: &Slices, level: i32) -> i32 {
    let mut cells = 0;
    columns(potentials, level, |_, _, height| cells += height as i32);
    cells
}

/// Counts the cells up to a level in each slice.
pub(super) fn slices_up_to(potentials: &Slices, level: i32, counts: &mut Slices) {
    count_slices(potentials, level, counts, |_, _, height| height);
}

#[inline(always)]
fn count_slices(
    potentials: &Slices,
    level: i32,
    counts: &mut Slices,
    mut keep: impl FnMut(usize, usize, usize) -> usize,
) {
    for (counts, potentials) in counts.iter_mut().zip(potentials) {
        counts.clear();
        counts.resize(potentials.len(), 0);
    }
    let [x, y, z] = counts;
    columns(potentials, level, |i, j, height| {
        let height = keep(i, j, height);
        x[i] += height as i32;
        y[j] += height as i32;
        if height > 0 {
            z[height - 1] += 1;
        }
    });
    for k in (1..z.len()).rev() {
        z[k - 1] += z[k];
    }
}

/// The n lowest cells of some potentials. Among equals the first columns win.
pub(super) struct Lowest {
    potentials: Slices,
    level: i32,
    /// How many cells of just that potential are taken.
    ties: usize,
}

impl Lowest {
    /// `None` if there are too few cells.
    pub fn of(n: i32, potentials: Slices) -> Option<Lowest> {
        let highest: i32 = potentials.iter().filter_map(|axis| axis.last()).sum();
        let (mut below, mut level) = (-1, highest + 1);
        let mut cells_below = 0;
        // A level with just n cells up to it is as good as the least such.
        while level - below > 1 {
            let middle = below.midpoint(level);
            match cells_up_to(&potentials, middle) {
                cells if cells < n => (below, cells_below) = (middle, cells),
                cells if cells > n => level = middle,
                _ => return Some(Lowest { potentials, level: middle, ties: n as usize }),
            }
        }
        (level <= highest).then_some(Lowest { potentials, level, ties: (n - cells_below) as usize })
    }

    /// Cuts the columns up to the level down to n cells, if it is given them in order.
    fn trimmer(&self) -> impl FnMut(usize, usize, usize) -> usize {
        let [x, y, z] = &self.potentials;
        let mut ties = self.ties;
        move |i, j, height| {
            let lower = up_to(&z[..height], self.level - 1 - x[i] - y[j]).len();
            let tied = ties.min(height - lower);
            ties -= tied;
            lower + tied
        }
    }

    pub fn slices(&self) -> Slices {
        let mut counts = Slices::default();
        count_slices(&self.potentials, self.level, &mut counts, self.trimmer());
        counts
    }

    pub fn shape(&self) -> Option<Shape> {
        let mut heights: Vec<Vec<u32>> = Vec::new();
        let mut trim = self.trimmer();
        columns(&self.potentials, self.level, |i, j, height| {
            let height = trim(i, j, height);
            if height > 0 {
                heights.resize(i + 1, Vec::new());
                heights[i].push(height as u32);
            }
        });
        Shape::new(heights).ok()
    }
}

/// The level set of any slice counts that sum to n, once they are centred.
pub(super) fn level_set(frame: Frame, mut slices: Slices) -> Option<Lowest> {
    for counts in &mut slices {
        if counts.iter().any(|&count| count < 0) || counts.iter().sum::<i32>() != frame.n {
            return None;
        }
        counts.sort_unstable_by(|a, b| b.cmp(a));
        // One more line on each side lets a guess grow.
        let used = counts.partition_point(|&count| count > 0);
        counts.resize((used + 2).min(frame.lines()), 0);
    }
    Lowest::of(frame.n, appraise(frame.n, &slices).1)
}
