//! The split: a set's cost as the *weights* of its sites, less a *loss* at each count.
//!
//! For any whole V, X(n − X) = (n − V)X + ⌊V/2⌋⌈V/2⌉ − (X − ⌊V/2⌋)(X − ⌈V/2⌉). The first term is
//! shared out among the X sites inside the cut. The last is the loss, which is small near V/2.
//!
//! Scattered sites have a line each, which would make a chain very long. So a run of lines with few
//! sites is one *link*, and the loss at its inner cuts is bounded by the counts at its two ends.
//!
//! Chains have 32 bits. Where those do not suffice, weights are scaled down and rounded down, and
//! losses are rounded up. That only lowers the bound.

use super::Rules;
use super::frame::Frame;
use super::node::{Axis, Line, Node};
use super::number::Number;
use crate::kit::room;

/// An axis with more lines than this gets longer links, to save memory.
pub(super) const MANY_LINES: usize = 1 << 14;
pub(super) const COARSENING: i32 = 4;

/// A loss that grows with the square of the count's distance from some number.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Loss {
    /// Of the gaps that have it.
    length: i64,
    pub from: i32,
    /// The greatest distance.
    reach: i32,
    /// The length times the number of axes, scaled down and then times 2^`fraction_bits`.
    pub rate: u32,
    pub fraction_bits: u32,
}

impl Loss {
    fn new(length: i64, from: i32, reach: i32) -> Loss {
        Loss { length: if reach > 0 { length } else { 0 }, from, reach, ..Loss::default() }
    }

    fn greatest<N: Number>(&self) -> N {
        N::from(self.length) * N::from(i64::from(self.reach).pow(2))
    }

    /// The rate gets as many bits as its product with the reach leaves.
    fn scale(&mut self, axes: u32, shift: u32) {
        let exact = self.length as u128 * u128::from(axes);
        if shift == 0 || exact == 0 {
            self.rate = exact as u32;
            return;
        }
        let bits = exact.ilog2() + self.reach.ilog2() + 2;
        self.fraction_bits = (shift + 31 - bits).min(u64::BITS - 2);
        self.rate = match shift.checked_sub(self.fraction_bits) {
            Some(down) => ((exact - 1) >> down) as u32 + 1,
            None => (exact << (self.fraction_bits - shift)) as u32,
        };
    }
}

/// A link with the count after it. The first of an axis has no lines, and gives the count before all.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Link {
    /// The index of its last line.
    pub last: usize,
    pub undecided: i32,
    /// The least change of the count across it. Each undecided site can add 1.
    pub least_change: i32,
    pub lo: i32,
    pub hi: i32,
    /// That of its last cut. It is `from` V, and so about half of that.
    pub own: Loss,
    /// That of its inner cuts, where its count is high.
    pub above: Loss,
    /// That of the next link's inner cuts, where its count is low.
    pub below: Loss,
}

impl Link {
    pub fn width(&self) -> usize {
        (self.hi - self.lo + 1) as usize
    }
}

/// The split of one box.
pub(super) struct Split<N> {
    /// By axis.
    pub links: Vec<Vec<Link>>,
    /// By line, what it adds to the weight of an undecided site. It is not negative.
    pub weights: Vec<N>,
    /// By line, twice the index of its link among those of all axes, plus 1 if its sign is −1.
    pub slots: Vec<u32>,
    /// A set costs this, plus the weights of its undecided sites, less the losses.
    pub constant: N,
    /// No undecided site weighs more.
    pub top: N,
    /// Chains count in units of 2^`shift`.
    pub shift: u32,
    pivots: Vec<i32>,
}

impl<N: Number> Split<N> {
    pub fn new(frame: &Frame) -> Self {
        Split {
            links: vec![Vec::new(); frame.axes.len()],
            weights: vec![N::ZERO; frame.line_count()],
            slots: vec![0; frame.line_count()],
            constant: N::ZERO,
            top: N::ZERO,
            shift: 0,
            pivots: Vec::new(),
        }
    }

    pub fn set_to(&mut self, node: &Node, n: i32, rules: Rules) {
        self.constant = N::ZERO;
        self.top = N::ZERO;
        let mut greatest_loss = N::ZERO;
        for (index, axis) in node.axes.iter().enumerate() {
            let coarsening = if axis.lines.len() > MANY_LINES { COARSENING } else { 1 };
            self.link(index, axis, n, (rules.fineness / coarsening).max(1));
            self.weigh(axis, n, node.missing);
            let of_link = |link: &Link| {
                link.own.greatest::<N>() + link.above.greatest() + link.below.greatest()
            };
            greatest_loss =
                greatest_loss.max(self.links[index].iter().map(of_link).fold(N::ZERO, N::add));
        }
        let axes = node.axes.len() as i32;
        let has_ring = node.axes.iter().any(|axis| axis.is_ring);
        let steps = if has_ring { node.undecided.len() as i32 } else { node.missing };
        let largest_entry = self.top * steps.max(1).into() + greatest_loss * axes.into();
        self.shift = largest_entry.shift_to_fit(rules.chain_bits);
        for link in self.links.iter_mut().flatten() {
            for loss in [&mut link.own, &mut link.above, &mut link.below] {
                loss.scale(axes as u32, self.shift);
            }
        }
    }

    /// Forms the links, and chooses each cut's V. A link's sites are at most its first interval's width
    /// divided by `fineness`.
    fn link(&mut self, index: usize, axis: &Axis, n: i32, fineness: i32) {
        let earlier_links: usize = self.links[..index].iter().map(Vec::len).sum();
        let lines = &axis.lines[..];
        let pivots = room(&mut self.pivots, lines.len());
        let links = &mut self.links[index];
        let end = lines[lines.len() - 1];
        links.clear();
        links.push(Link { lo: n - end.hi, hi: n - end.lo, ..Link::default() });
        let mut first = 0;
        while first < lines.len() {
            let last = first + inner_cuts(&lines[first..], fineness);
            let Line { lo, hi, gap, .. } = lines[last];
            let pivot = pivot_of(&lines[last], n, axis.is_ring);
            let mut link =
                Link { last, lo, hi, own: Loss::new(gap, pivot, hi - lo), ..Link::default() };
            let mut leaving = 0;
            for line in &lines[first..=last] {
                link.undecided += line.undecided;
                link.least_change += line.least_change();
                leaving += if line.sign < 0 { line.possible() } else { 0 };
                self.slots[line.id as usize] =
                    2 * (earlier_links + links.len()) as u32 + u32::from(line.sign < 0);
            }
            pivots[last] = pivot;
            self.constant +=
                N::from(gap) * N::from(i64::from(pivot / 2) * i64::from((pivot + 1) / 2));
            if first < last {
                let middle = pivot_of(&lines[first.midpoint(last)], n, axis.is_ring) / 2;
                let inner: i64 = lines[first..last].iter().map(|line| line.gap).sum();
                pivots[first..last].fill(2 * middle);
                self.constant += N::from(inner) * N::from(i64::from(middle).pow(2));
                link.above = Loss::new(inner, middle - leaving, hi - (middle - leaving));
                if let Some(before) = links.last_mut() {
                    before.below = Loss::new(inner, middle + leaving, middle + leaving - before.lo);
                }
            }
            links.push(link);
            first = last + 1;
        }
    }

    fn weigh(&mut self, axis: &Axis, n: i32, missing: i32) {
        let term = |index: usize, line: &Line| N::from(line.gap) * (n - self.pivots[index]).into();
        let (mut least, mut most) = (N::HUGE, N::ZERO - N::HUGE);
        axis.sum_inside(term, |line, weight| {
            self.weights[line.id as usize] = weight;
            self.constant += weight * line.taken.into();
            if line.undecided > 0 {
                least = least.min(weight);
                most = most.max(weight);
            }
        });
        if !axis.is_ring {
            // Every sum has left out the same constant, and the first line is inside all cuts.
            let terms = axis.lines.iter().enumerate().map(|(index, line)| term(index, line));
            self.constant += terms.fold(N::ZERO, N::add) * n.into();
        }
        if least <= most {
            for line in &axis.lines {
                let weight = &mut self.weights[line.id as usize];
                *weight = *weight - least;
            }
            self.constant += least * missing.into();
            self.top += most - least;
        }
    }
}

/// How many more lines join the first one's link.
fn inner_cuts(lines: &[Line], fineness: i32) -> usize {
    let width = i64::from(lines[0].hi - lines[0].lo);
    let mut sites = lines[0].possible();
    let fits = |line: &&Line| {
        sites += line.possible();
        i64::from(sites) * i64::from(fineness) <= width
    };
    lines[1..].iter().take_while(fits).count()
}

/// Any V is right. Plain lo + hi overrates far tails, so on a straight axis it leans towards them.
fn pivot_of(line: &Line, n: i32, is_ring: bool) -> i32 {
    if is_ring || line.lo == line.hi {
        return line.lo + line.hi;
    }
    let [lo, hi, n] = [line.lo, line.hi, n].map(|count| count as f32);
    let on_arc = n + (lo * hi).sqrt() - ((n - lo) * (n - hi)).sqrt();
    (((lo + hi + on_arc + 1.0) / 2.0) as i32).clamp(2 * line.lo, 2 * line.hi)
}
