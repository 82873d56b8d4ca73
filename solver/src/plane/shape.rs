//! Towns as integer partitions, and their costs.
//!
//! A town with centred lines is fixed by its column heights, in descending order. The plus of five
//! points is [3, 1, 1]: three in the middle column, and one on each side. Its row widths are the
//! *conjugate* partition, which is also the shape with x and y exchanged. Of those two, the
//! lexicographically larger is *canonical*, and stands for all rotations and reflections.
//!
//! A cost is summed over the gaps between lines, so it takes O(√n) for a compact town, not O(n²).

use crate::{Error, Objective};

/// Keeps every cost within 128 bits, and every allocation small.
const MAX_SIDE: u32 = 1 << 22;

/// A town whose rows and columns are centred, as those of every optimal town are.
///
/// It is given by its column heights in descending order. Columns 0, 1, 2, 3, 4, … stand at
/// x = 0, −1, 1, −2, 2, …, and each is filled in the same order along y.
///
/// ```
/// use ntown_solver::{Objective, Shape};
/// let plus = Shape::new(vec![3, 1, 1])?;
/// assert_eq!(plus.cost_x3(Objective::Town), 3 * 16);
/// assert!(plus.points().any(|point| point == (-1, 0)));
/// # Ok::<(), ntown_solver::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Shape {
    columns: Vec<u32>,
}

impl Shape {
    /// Makes a shape from its column heights.
    ///
    /// # Errors
    ///
    /// [`Error::Malformed`] unless the heights are positive and descending, there is at least
    /// one, and neither side is longer than 2²².
    pub fn new(columns: Vec<u32>) -> Result<Shape, Error> {
        if columns.last().is_none_or(|&last| last == 0) || !columns.is_sorted_by(|a, b| a >= b) {
            return Err(Error::Malformed("heights must be positive and descend"));
        }
        if columns[0] > MAX_SIDE || columns.len() > MAX_SIDE as usize {
            return Err(Error::Malformed("the shape is too large"));
        }
        Ok(Shape { columns })
    }

    /// Centres columns of any heights, in any order.
    pub(crate) fn from_counts(mut counts: Vec<u32>) -> Result<Shape, Error> {
        counts.retain(|&count| count > 0);
        counts.sort_unstable_by(|a, b| b.cmp(a));
        Shape::new(counts)
    }

    /// The column heights, in descending order.
    pub fn columns(&self) -> &[u32] {
        &self.columns
    }

    /// The number of points.
    pub fn size(&self) -> u64 {
        self.columns.iter().map(|&height| u64::from(height)).sum()
    }

    /// The shape with x and y exchanged.
    pub fn transposed(&self) -> Shape {
        let mut columns = vec![0; self.columns[0] as usize];
        conjugate(&self.columns, &mut columns);
        Shape { columns }
    }

    /// The lexicographically larger of the shape and its transpose.
    pub fn canonical(self) -> Shape {
        self.transposed().max(self)
    }

    /// Three times the cost, which is an integer for both objectives.
    pub fn cost_x3(&self, objective: Objective) -> u128 {
        self.cost_x3_given(&self.transposed(), self.size(), objective)
    }

    /// The same, for a caller that has the transpose and the size at hand.
    pub(crate) fn cost_x3_given(&self, transposed: &Shape, n: u64, objective: Objective) -> u128 {
        let rows = &transposed.columns;
        let town = gap_cost(&self.columns, n) + gap_cost(rows, n);
        let square = |&length: &u32| u128::from(length).pow(2);
        match objective {
            Objective::Town => 3 * town,
            Objective::City => {
                3 * town + self.columns.iter().chain(rows).map(square).sum::<u128>() / 2
            }
        }
    }

    /// The points as (x, y), column by column.
    pub fn points(&self) -> impl Iterator<Item = (i64, i64)> + '_ {
        self.columns.iter().enumerate().flat_map(|(i, &height)| {
            (0..height as usize).map(move |j| (coordinate(i), coordinate(j)))
        })
    }
}

/// Where the line with this index stands: 0, −1, 1, −2, 2, …
pub fn coordinate(index: usize) -> i64 {
    let distance = index.div_ceil(2) as i64;
    if index.is_multiple_of(2) { distance } else { -distance }
}

/// No optimal town or city of `n` points is wider or taller than this: 2√n + 5.
pub fn max_side(n: u64) -> u32 {
    (4 * n).isqrt() as u32 + 5
}

/// Writes the row widths of descending `heights`. `widths` is at least as long as the first height.
pub(crate) fn conjugate(heights: &[u32], widths: &mut [u32]) {
    // Counting and summing has no branch to mispredict, unlike a walk along the outline.
    widths.fill(0);
    for (i, &height) in heights.iter().enumerate().take_while(|(_, h)| **h > 0) {
        widths[height as usize - 1] = i as u32 + 1;
    }
    let mut widest = 0;
    for width in widths.iter_mut().rev() {
        widest = widest.max(*width);
        *width = widest;
    }
}

/// The distances along one axis: each gap between lines costs 1 for every pair that it separates.
pub(crate) fn gap_cost(lengths: &[u32], n: u64) -> u128 {
    // The two sides take turns.
    let mut tail = 0;
    let mut other = 0;
    let mut cost = 0;
    for &length in lengths[1..].iter().rev() {
        tail += u64::from(length);
        cost += u128::from(tail) * u128::from(n - tail);
        (tail, other) = (other, tail);
    }
    cost
}
