//! A box: an interval for each count, and the sites that those leave undecided.

use std::rc::Rc;

use super::frame::Frame;
use super::number::Number;

/// A line with a site that is in or undecided, and the cut after it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Line {
    /// Its number in the frame.
    pub id: u32,
    /// +1 if it enters the inside of the cut, and −1 if it leaves.
    pub sign: i32,
    /// How many of its sites are in.
    pub taken: i32,
    pub undecided: i32,
    /// Bounds on the *count*: the chosen sites inside the cut.
    pub lo: i32,
    pub hi: i32,
    /// The count of some good set. It only guides the search.
    pub guess: i32,
    /// How far the cut moves until the next line.
    pub gap: i64,
}

impl Line {
    /// The sites that are not out.
    pub fn possible(&self) -> i32 {
        self.taken + self.undecided
    }

    /// The least change of the count across this line. The greatest is `undecided` more.
    pub fn least_change(&self) -> i32 {
        if self.sign > 0 { self.taken } else { -self.possible() }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Axis {
    /// The count before the first is n less the count after the last.
    pub lines: Vec<Line>,
    /// If not, every sign is +1, and the last count is n.
    pub is_ring: bool,
}

impl Axis {
    /// Gives each line the sum of `term` over the cuts that have it inside, less a constant.
    pub fn sum_inside<N: Number>(
        &self,
        term: impl Fn(usize, &Line) -> N,
        mut give: impl FnMut(&Line, N),
    ) {
        let terms = self.lines.iter().enumerate().map(|(index, line)| term(index, line));
        let all = if self.is_ring { terms.fold(N::ZERO, N::add) } else { N::ZERO };
        let mut before = N::ZERO;
        for (index, line) in self.lines.iter().enumerate() {
            give(line, if line.sign > 0 { all - before } else { before });
            before += term(index, line);
        }
    }

    /// Gives each line the sum of `term` over the cuts that part it from the line at `from`.
    pub fn sum_between<N: Number>(
        &self,
        from: usize,
        term: impl Fn(&Line) -> N,
        mut give: impl FnMut(&Line, N),
    ) {
        let sum = |lines: &[Line]| lines.iter().map(&term).fold(N::ZERO, N::add);
        let start = sum(&self.lines[..from]);
        let all = start + sum(&self.lines[from..]);
        let mut before = N::ZERO;
        for line in &self.lines {
            let between = before.max(start) - before.min(start);
            give(line, if line.sign == self.lines[from].sign { between } else { all - between });
            before += term(line);
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Node {
    pub axes: Vec<Axis>,
    /// Ascending site numbers. The two halves of a box share them.
    pub undecided: Rc<[u32]>,
    /// How many of those are still to be taken.
    pub missing: i32,
    /// The least number of a site that is in, or `u32::MAX`.
    pub first_taken: u32,
}

impl Node {
    /// The box of all sets of `n` sites, with its lines as in the frame and not yet tightened.
    pub fn root(frame: &Frame, n: i32) -> Node {
        let axis = |axis: usize| {
            let ids = frame.axes[axis].lines.clone();
            let line = |id: u32| {
                let next = if id + 1 < ids.end { id + 1 } else { ids.start };
                let sign = frame.signs[id as usize].into();
                Line { id, sign, hi: n, gap: frame.gap(axis, id, next), ..Line::default() }
            };
            let mut lines: Vec<Line> = ids.clone().map(line).collect();
            for site in &frame.lines_of {
                lines[(site[axis] - ids.start) as usize].undecided += 1;
            }
            Axis { lines, is_ring: frame.axes[axis].is_ring }
        };
        Node {
            axes: (0..frame.axes.len()).map(axis).collect(),
            undecided: (0..frame.lines_of.len() as u32).collect(),
            missing: n,
            first_taken: u32::MAX,
        }
    }

    /// No set of the box has a site with a lower number.
    pub fn first_site(&self) -> u32 {
        self.first_taken.min(self.undecided.first().copied().unwrap_or(u32::MAX))
    }

    pub fn lines(&self) -> impl Iterator<Item = &Line> {
        self.axes.iter().flat_map(|axis| &axis.lines)
    }

    pub fn bytes(&self) -> usize {
        let lines: usize = self.axes.iter().map(|axis| axis.lines.capacity()).sum();
        size_of_val(&self.axes[..]) + lines * size_of::<Line>() + size_of_val(&*self.undecided)
    }
}
