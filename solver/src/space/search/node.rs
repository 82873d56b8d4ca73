//! A box with its corridor, and the first box.
//!
//! The cells that are in are only counted, line by line. That is enough, as an optimal town is the
//! level set of its own slice counts.

use crate::kit::Interval;

/// Lines are numbered by one byte, and two empty ones follow the last.
pub(super) const MOST_LINES: usize = 254;

/// What a box knows of one line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Line {
    /// From the cells of its slice that are in, to those that are not out.
    pub count: Interval<i32>,
    pub tail: Interval<i32>,
}

/// The line numbers (i, j, k), and a zero that makes it one word.
pub(super) type Cell = [u8; 4];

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

    /// Every optimal town's level lies in this.
    pub fn levels(self) -> Interval<i32> {
        Interval { lo: 0, hi: self.n * self.reach }
    }

    /// The box that holds every optimal town.
    pub fn root(self) -> Node {
        let (n, side) = (self.n as usize, self.lines());
        let mut cells = Vec::new();
        for i in 0..side {
            for j in 0..side {
                let height = side.min(n / ((i + 1) * (j + 1)));
                cells.extend((0..height).map(|k| [i as u8, j as u8, k as u8, 0]));
            }
        }
        let tail = Interval { lo: 0, hi: self.n };
        let lines = vec![Line { count: Interval::default(), tail }; 3 * side];
        let level = self.levels();
        let mut root = Node { level, lengths: [side; 3], lines, cells, bound: 0, rank: 0 };
        root.count_undecided();
        root
    }
}

/// An open box.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Node {
    pub level: Interval<i32>,
    /// How many lines each axis has, at least two. Later ones are empty.
    pub lengths: [usize; 3],
    /// Those of the three axes, one axis after another.
    pub lines: Vec<Line>,
    /// The undecided cells, in ascending order.
    pub cells: Vec<Cell>,
    /// No optimal town of the box costs less.
    pub bound: i64,
    /// A guess at its least cost.
    pub rank: i64,
}

impl Node {
    pub fn axes(&self) -> [&[Line]; 3] {
        let (x, rest) = self.lines.split_at(self.lengths[0]);
        let (y, z) = rest.split_at(self.lengths[1]);
        [x, y, z]
    }

    /// Sets the upper end of each count, from its lower end and the undecided cells.
    pub fn count_undecided(&mut self) {
        self.lines.iter_mut().for_each(|line| line.count.hi = line.count.lo);
        let starts = [0, self.lengths[0], self.lengths[0] + self.lengths[1]];
        for cell in &self.cells {
            for (start, &line) in starts.iter().zip(cell) {
                self.lines[start + usize::from(line)].count.hi += 1;
            }
        }
    }

    /// The slice counts, if every tail is known.
    pub fn slices(&self) -> Option<[Vec<i32>; 3]> {
        self.lines.iter().all(|line| line.tail.width() == 0).then(|| {
            self.axes().map(|lines| {
                let tail = |k: usize| lines.get(k).map_or(0, |line| line.tail.lo);
                (0..lines.len()).map(|k| tail(k) - tail(k + 2)).collect()
            })
        })
    }

    pub fn bytes(&self) -> usize {
        size_of::<Node>() + size_of_val(&self.lines[..]) + size_of_val(&self.cells[..])
    }
}
