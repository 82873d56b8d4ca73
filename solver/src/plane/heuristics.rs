//! Good towns without proof.
//!
//! A cell's *potential* is its total distance to the town's points, less a constant. An optimal town
//! holds the n cells of least potential. So to improve a town, take the n cells of least potential
//! under it, and repeat: that is [`Settling`]. It starts from a [`disc`]. [`Greedy`] instead adds one
//! cheapest point at a time.
//!
//! The exact methods use a settled town only for its cost, which no optimum exceeds.

use crate::plane::shape::coordinate;
use crate::{Error, Shape};

/// The `n` points nearest, in Euclidean distance, to (−`eighths[0]`/8, −`eighths[1]`/8).
///
/// Each offset is at most 4: every centre is equivalent to one in that square.
pub fn disc(n: u64, eighths: [u8; 2]) -> Result<Shape, Error> {
    Ok(Settling::from_disc(n, eighths)?.shape)
}

/// A town that moves, round by round, to the level set of its own potentials.
pub(crate) struct Settling {
    n: u64,
    pub shape: Shape,
    /// `shape` is the level set of these at `level`.
    pub potentials: [Vec<i64>; 2],
    pub level: i64,
}

impl Settling {
    pub(crate) fn from_disc(n: u64, eighths: [u8; 2]) -> Result<Settling, Error> {
        let squares = |offset: u8| {
            (0..lines_for(n))
                .map(|k| (8 * coordinate(k) + i64::from(offset.min(4))).pow(2))
                .collect()
        };
        Settling::at_level_of(n, eighths.map(squares))
    }

    /// The level set of the potentials of `shape`, which has about `n` points.
    pub(crate) fn near(n: u64, shape: &Shape) -> Result<Settling, Error> {
        let rows = shape.transposed();
        let size = shape.size();
        Settling::at_level_of(
            n,
            [shape, &rows].map(|lengths| potentials(lengths.columns(), size, lines_for(n))),
        )
    }

    fn at_level_of(n: u64, potentials: [Vec<i64>; 2]) -> Result<Settling, Error> {
        let (shape, level) = level_set(n, &potentials)?;
        Ok(Settling { n, shape, potentials, level })
    }

    pub(crate) fn round(&mut self) -> Result<(), Error> {
        *self = Settling::near(self.n, &self.shape)?;
        Ok(())
    }
}

/// More lines than a good town needs: a disc is 1.13 √n across.
fn lines_for(n: u64) -> usize {
    (n.isqrt() * 6 / 5 + 3) as usize
}

/// The `n` cells with the least `columns[i] + rows[j]`, and the largest such sum. Both lists
/// ascend.
///
/// Counting the cells within a level takes one walk along the outline. So it closes in on n from
/// both sides, and lists only the few cells that are left between the two levels.
fn level_set(n: u64, [columns, rows]: &[Vec<i64>; 2]) -> Result<(Shape, i64), Error> {
    let cut_at = |level: i64| {
        let mut height = rows.len();
        let lower = |column: &i64| {
            while height > 0 && column + rows[height - 1] > level {
                height -= 1;
            }
            height as u32
        };
        let heights: Vec<u32> = columns.iter().map(lower).collect();
        Cut { level, count: heights.iter().map(|&height| i64::from(height)).sum(), heights }
    };
    let mut below = cut_at(columns[0] + rows[0] - 1);
    let mut above = cut_at(columns[columns.len() - 1] + rows[rows.len() - 1]);
    let n = n as i64;
    let few = columns.len() as i64;
    // Secant steps, aimed just beyond n on the side that is farther off.
    let mut last = [(below.level, below.count), (above.level, above.count)];
    while above.count - below.count > few && above.level - below.level > 1 {
        let aim = if n - below.count > above.count - n { n - few / 4 } else { n + few / 4 };
        let [(l0, c0), (l1, c1)] = last;
        let step = (i128::from(aim - c1) * i128::from(l1 - l0)).checked_div(i128::from(c1 - c0));
        let guess = step.and_then(|step| i64::try_from(i128::from(l1) + step).ok());
        let inside = guess.filter(|&level| below.level < level && level < above.level);
        let cut = cut_at(inside.unwrap_or(below.level.midpoint(above.level)));
        last = [last[1], (cut.level, cut.count)];
        if cut.count < n { below = cut } else { above = cut }
    }
    let mut between = Vec::with_capacity((above.count - below.count) as usize);
    for (i, (&from, &to)) in below.heights.iter().zip(&above.heights).enumerate() {
        between.extend(rows[from as usize..to as usize].iter().map(|row| (columns[i] + row, i)));
    }
    let (cheaper, &mut (level, i), _) =
        between.select_nth_unstable((n - below.count - 1).max(0) as usize);
    below.heights[i] += 1;
    cheaper.iter().for_each(|&(_, i)| below.heights[i] += 1);
    Ok((Shape::from_counts(below.heights)?, level))
}

/// The cells whose sum is at most `level`.
struct Cut {
    level: i64,
    count: i64,
    heights: Vec<u32>,
}

/// The total distance from each line to all points, less that from line 0.
fn potentials(lengths: &[u32], n: u64, lines: usize) -> Vec<i64> {
    let length = |k: usize| i64::from(lengths.get(k).copied().unwrap_or(0));
    let mut tails = [0, 1].map(|side| (side..lengths.len()).step_by(2).map(length).sum::<i64>());
    tails[0] -= length(0);
    let mut potentials = vec![0; lines];
    for k in 1..lines {
        potentials[k] = potentials[k.saturating_sub(2)] + n as i64 - 2 * tails[k % 2];
        tails[k % 2] -= length(k);
    }
    potentials
}

/// A town that grows by the point with the least total distance to those it has.
///
/// Among equally cheap points it takes the one in the earliest column. A step takes O(√n).
#[derive(Debug, Default)]
pub struct Greedy {
    columns: Vec<u32>,
    rows: Vec<u32>,
    size: u64,
}

impl Greedy {
    /// Grows to `n` points, if it has fewer, and returns the town.
    pub fn grow_to(&mut self, n: u64) -> Result<Shape, Error> {
        while self.size < n {
            let across = potentials(&self.columns, self.size, self.columns.len() + 1);
            let up = potentials(&self.rows, self.size, self.rows.len() + 1);
            let heights = self.columns.iter().map(|&height| height as usize).chain([0]);
            // Potentials ascend, so the cheapest free cell is on top of a column.
            let tops = heights.enumerate().map(|(i, j)| (across[i] + up[j], i, j));
            let (_, i, j) = tops.min().unwrap_or_default();
            for (lengths, k) in [(&mut self.columns, i), (&mut self.rows, j)] {
                lengths.resize(lengths.len().max(k + 1), 0);
                lengths[k] += 1;
            }
            self.size += 1;
        }
        Shape::new(self.columns.clone())
    }
}
