//! Tables of least costs, by a number of points.

use crate::number::{Int, Interval, ONE, Wide};

/// A value for `first`, and for each number after it. No other number is possible. It is never empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    pub first: Int,
    pub values: Vec<Wide>,
}

impl Table {
    /// Each x that is possible here while n − x is possible in the other table, with both values added.
    pub fn joined(&self, other: &Table, n: Int) -> impl DoubleEndedIterator<Item = (Int, Wide)> {
        let of_other = |y: Int| other.values.get(usize::try_from((y - other.first).0).ok()?);
        let entries = self.values.iter().enumerate().map(|(index, &value)| (self.first + Int::of(index), value));
        entries.filter_map(move |(x, value)| Some((x, value + *of_other(n - x)?)))
    }

    /// Keeps the numbers of an interval, and adds a cost to each. `None` if there is none.
    pub fn within(&self, Interval { low, high }: Interval, cost: impl Fn(Int) -> Wide) -> Option<Table> {
        let first = low.max(self.first);
        let last = high.min(self.first + Int::of(self.values.len()) - ONE);
        let value = |x: Int| self.values[(x - self.first).0 as usize] + cost(x);
        (first <= last).then(|| Table { first, values: (first.0..last.0 + 1).map(Int).map(value).collect() })
    }

    /// For each x, the least f(j) + h(c) with j + c = x. Here f is this table, and the steps of h ascend.
    /// Let t(j) be how many steps of h are below f(j + 1) − f(j). Only c from t(j − 1) to t(j) are needed.
    pub fn convolved(&self, convex: &Table) -> Table {
        let f = &self.values;
        let h = &convex.values;
        let mut values = vec![Wide(i128::MAX); f.len() + h.len() - 1];
        let mut t = 0;
        for j in 0..f.len() {
            let before = t;
            let step = f.get(j + 1).map_or(Wide(i128::MAX), |&next| next - f[j]);
            while t + 1 < h.len() && h[t + 1] - h[t] < step {
                t += 1;
            }
            while t > 0 && h[t] - h[t - 1] >= step {
                t -= 1;
            }
            (before..t + 1).for_each(|c| values[j + c] = values[j + c].min(f[j] + h[c]));
        }
        Table { first: self.first + convex.first, values }
    }
}
