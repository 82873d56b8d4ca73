//! What a slice weighs at least, by its number of points.
//!
//! A cell's weight adds those of its three lines. So all slices of one axis have the same weights on
//! the other two, and one sort gives G(λ), the sum of the λ least of those. Only weights below a
//! *cutoff* are sorted, and G goes on with that slope. Left of 0 it stays 0, so it is convex throughout.
//!
//! A chain with the *stride* q sees G only at every q-th count, and a straight line between two of
//! those lies above G. So it takes G *lowered* by the most that G sags below that line on either side.

use crate::kit::{Sorter, room};

/// Enough for a stride's reciprocal, and few enough for its product with a sag.
const FRACTION_BITS: u32 = 16;
pub(super) const LONGEST_STRIDE: i32 = 1 << 14;

#[derive(Default)]
pub(super) struct SliceWeights {
    sorter: Sorter<()>,
    cutoff: i32,
    /// G starts at the count `-margin` in this, and `lowered` does too.
    sums: Vec<i64>,
    lowered: Vec<i64>,
    sags: Vec<i64>,
    margin: i32,
    /// No value is lowered by more.
    pub greatest_sag: i64,
}

impl SliceWeights {
    /// The weights of the lines of the other two axes must ascend.
    #[inline(always)]
    pub fn sort(&mut self, rows: &[i32], mut columns: &[i32], cutoff: i32) {
        self.cutoff = cutoff;
        let weights = &mut self.sorter.unsorted;
        weights.clear();
        for row in rows.iter().take_while(|&&row| row < cutoff) {
            while let [rest @ .., last] = columns
                && row + last >= cutoff
            {
                columns = rest;
            }
            weights.extend(columns.iter().map(|column| (row + column, ())));
        }
        self.sorter.sort(cutoff);
    }

    /// How many weights are sorted.
    pub fn count(&self) -> i32 {
        self.sorter.sorted.len() as i32
    }

    /// For a weight up to the cutoff.
    #[inline(always)]
    pub fn lighter_than(&self, weight: i32) -> i32 {
        self.sorter.rank(weight) as i32
    }

    /// Prepares both forms of G, for counts above `-stride`.
    #[inline(always)]
    pub fn sum_up(&mut self, stride: i32) {
        self.margin = 2 * stride;
        let margin = self.margin as usize;
        let sorted = &self.sorter.sorted;
        let sums = room(&mut self.sums, sorted.len() + 2 * margin + 1);
        sums[..=margin].fill(0);
        let (known, beyond) = sums[margin + 1..].split_at_mut(sorted.len());
        let mut sum = 0;
        for (next, &(weight, ())) in known.iter_mut().zip(sorted) {
            sum += i64::from(weight);
            *next = sum;
        }
        for next in beyond {
            sum += i64::from(self.cutoff);
            *next = sum;
        }
        self.lowered.clear();
        self.greatest_sag = 0;
        if stride == 1 {
            return self.lowered.extend_from_slice(sums);
        }
        let stride = stride as usize;
        let sags = room(&mut self.sags, sums.len() - stride);
        self.greatest_sag = find_sags(sums, stride, sags);
        self.lowered.extend_from_slice(&sums[..stride]);
        let both_sides = sags.iter().zip(&sags[stride..]).map(|(before, after)| before.max(after));
        self.lowered.extend(sums[stride..].iter().zip(both_sides).map(|(sum, sag)| sum - sag));
    }

    /// G itself.
    #[inline(always)]
    pub fn least(&self, count: i32) -> i64 {
        let known = count.min(self.count());
        self.sums[(known + self.margin) as usize]
            + i64::from(self.cutoff) * i64::from(count - known)
    }

    /// Far beyond the sorted weights G is straight, and does not sag.
    #[inline(always)]
    pub fn lowered(&self, count: i32) -> i64 {
        self.lowered
            .get((count + self.margin) as usize)
            .copied()
            .unwrap_or_else(|| self.least(count))
    }
}

/// For each start, the most that convex sums lie below their chord over one stride, rounded up. That
/// is where their slope reaches the chord's. Returns the greatest.
#[inline(always)]
fn find_sags(sums: &[i64], stride: usize, sags: &mut [i64]) -> i64 {
    let length = stride as i64;
    let reciprocal = (1 << FRACTION_BITS) / length + 1;
    let mut deepest = 0;
    let mut greatest = 0;
    for (start, sag) in sags.iter_mut().enumerate() {
        let rise = sums[start + stride] - sums[start];
        deepest = deepest.max(start);
        while (sums[deepest + 1] - sums[deepest]) * length < rise {
            deepest += 1;
        }
        let times_length = rise * (deepest - start) as i64 - (sums[deepest] - sums[start]) * length;
        *sag = (times_length * reciprocal + (1 << FRACTION_BITS) - 1) >> FRACTION_BITS;
        greatest = greatest.max(*sag);
    }
    greatest
}
