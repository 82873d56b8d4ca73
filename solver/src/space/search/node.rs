//! A box, and the first box.
//!
//! A box lists no cells. It only bounds how many points each slice and each tail has. That is enough,
//! as an optimal town is the level set of its own slice counts.

use super::towns::Slices;
use crate::kit::Interval;

/// What follows from the size alone.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub n: i32,
    /// The *reach*: the radius of the least octahedron with more than n cells.
    pub reach: i32,
}

impl Frame {
    pub fn new(n: u64) -> Frame {
        let n = n as i32;
        let octahedron = |r: i32| (2 * r + 1) * (2 * r * r + 2 * r + 3) / 3;
        let reach = (1..).find(|&r| octahedron(r) > n).unwrap_or(1);
        Frame { n, reach }
    }

    /// No optimal town has more lines on an axis.
    pub fn lines(self) -> usize {
        4 * self.reach as usize + 1
    }

    /// No optimal town has a higher level.
    pub fn highest_level(self) -> i32 {
        self.n * self.reach
    }

    /// No cell on those lines has a higher potential or weight.
    pub fn heaviest(self) -> i32 {
        3 * self.n * 2 * self.reach
    }

    /// The box that holds every optimal town, not yet narrowed.
    pub fn root(self) -> Node {
        let line = |k: usize| Line {
            tail: Interval::new(0, self.n),
            count: Interval::new(0, self.n / (k as i32 + 1)),
            guess: 0,
        };
        let axis = Axis::of((0..self.lines()).map(line).collect());
        Node {
            axes: [axis.clone(), axis.clone(), axis],
            surely_in: -1,
            perhaps_in: self.highest_level(),
            price: self.highest_level() / 2,
            bound: 0,
        }
    }
}

/// What a box knows of one line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Line {
    pub tail: Interval<i32>,
    /// The points in its slice.
    pub count: Interval<i32>,
    /// The tail of some good set. It only guides the search.
    pub guess: i32,
}

/// At least two lines. All later ones are empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Axis {
    /// It ends with one empty line for each side, so that every line has one beyond it.
    pub padded: Vec<Line>,
}

impl Axis {
    pub fn of(mut lines: Vec<Line>) -> Axis {
        lines.extend([Line::default(); 2]);
        Axis { padded: lines }
    }

    pub fn lines(&self) -> &[Line] {
        &self.padded[..self.padded.len() - 2]
    }

    /// The line whose tail a gap cuts off. Gap 0 is before the outermost odd line, and the last
    /// gap is after the outermost even one. Both of those belong to empty lines.
    pub fn line_at(&self, gap: usize) -> usize {
        let odd_lines = self.lines().len() / 2;
        if gap <= odd_lines { 2 * (odd_lines - gap) + 1 } else { 2 * (gap - odd_lines) }
    }

    /// For each line, the sum of `step` over the tails on the way out to it.
    pub fn sum_outwards(&self, step: impl Fn(Interval<i32>) -> i32, sums: &mut Vec<i32>) {
        sums.clear();
        sums.push(0);
        let mut sides = [0; 2];
        sums.extend(self.lines().iter().enumerate().skip(1).map(|(k, line)| {
            sides[k % 2] += step(line.tail);
            sides[k % 2]
        }));
    }
}

/// An open box.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Node {
    pub axes: [Axis; 3],
    /// A cell on the box's lines is a point if its potential is at most this.
    pub surely_in: i32,
    /// No point has a higher potential.
    pub perhaps_in: i32,
    /// About the weight of the n-th lightest cell. It only saves time.
    pub price: i32,
    /// No optimal town of the box costs less.
    pub bound: i64,
}

impl Node {
    /// The slice counts, for a box in which the tails from line 1 on are known.
    pub fn slices(&self, n: i32) -> Slices {
        self.axes.each_ref().map(|axis| {
            let tail =
                |k: usize| if k == 0 { n - axis.padded[1].tail.lo } else { axis.padded[k].tail.lo };
            (0..axis.lines().len()).map(|k| tail(k) - tail(k + 2)).collect()
        })
    }

    pub fn bytes(&self) -> usize {
        let lines: usize = self.axes.iter().map(|axis| axis.padded.capacity()).sum();
        size_of::<Node>() + lines * size_of::<Line>()
    }
}
