//! The chain bound, and shaving.
//!
//! With the cost split into weights and losses, each axis takes an equal share of the weights and
//! its own losses. A set is then a path through that axis's counts, and on each link it weighs at
//! least as much as that many of the lightest sites. The least path is found exactly, link by link,
//! and the least paths of all axes add up to a bound. The same from the other end gives the least
//! path through each count, and a count whose path is too dear is *shaved* off its interval.

use multiversion::multiversion;

use super::convolve::{PAD, Sums, UNREACHED, convolve};
use super::frame::Frame;
use super::node::{Axis, Node};
use super::number::Number;
use super::split::{Link, Loss, Split};
use crate::kit::{LANES, Lanes, Sorter, keep_to_lanes, room};

#[derive(Default)]
pub(super) struct Chains {
    /// The undecided sites, each as its lines.
    pub sorter: Sorter<[u32; 3]>,
    /// For each link of each axis, what each further step of its count adds, ascending. One spare
    /// entry follows.
    steps: Vec<i32>,
    /// The sums of those, from 0.
    sums: Vec<i32>,
    cursors: Vec<Cursor>,
    axes: [Chain; 3],
    backwards: [Vec<i32>; 2],
}

#[derive(Default)]
struct Chain {
    /// Where its steps and sums start.
    start: usize,
    /// For each link, the least path to each of its counts. Pads stand between them.
    tables: Vec<i32>,
    least: i32,
}

/// Where the next site of one link and sign goes.
#[derive(Clone, Copy, Default)]
struct Cursor {
    next: u32,
    sign: i32,
}

impl Chains {
    pub fn sort<N: Number>(&mut self, frame: &Frame, split: &Split<N>, node: &Node) {
        self.sorter.unsorted.clear();
        self.sorter.unsorted.extend(node.undecided.iter().map(|&site| {
            let lines = frame.lines_of[site as usize];
            let [x, y, z] = lines.map(|line| split.weights[line as usize]);
            (((x + y + z) >> split.shift).small(), lines)
        }));
        self.sorter.sort((split.top >> split.shift).small());
    }

    /// A lower bound on the cost, times the number of axes. The sites must be sorted.
    pub fn bound<N: Number>(&mut self, split: &Split<N>, missing: i32) -> N {
        // A chain round a ring need not take the right number of sites, so it pays a price for each.
        let sorted = &self.sorter.sorted[..];
        let weight =
            |rank: i32| sorted.get(rank.max(0) as usize).or(sorted.last()).map_or(0, |it| it.0);
        let price = weight(missing - 1).midpoint(weight(missing));
        self.deal(&split.links, &split.slots, price);
        let mut scaled = self.sum_up(&split.links);
        let mut start = 0;
        for (chain, links) in self.axes.iter_mut().zip(&split.links) {
            chain.start = start;
            forwards(chain, links, Sums { sums: &self.sums[start..], steps: &self.steps[start..] });
            scaled += i64::from(price) * i64::from(missing) + i64::from(chain.least);
            start += self.sorter.sorted.len() + links.len();
        }
        split.constant * (split.links.len() as i32).into() + (N::from(scaled) << split.shift)
    }

    /// Shaves the counts whose paths exceed the least one by more than `slack`.
    pub fn shave<N: Number>(
        &mut self,
        split: &Split<N>,
        index: usize,
        axis: &mut Axis,
        slack: N,
        n: i32,
    ) {
        let chain = &self.axes[index];
        let most = chain.least + (slack >> split.shift).min(UNREACHED.into()).small();
        let all = Sums { sums: &self.sums[chain.start..], steps: &self.steps[chain.start..] };
        backwards(chain, &split.links[index], all, most, &mut self.backwards, axis, n);
    }

    /// Deals the sorted sites to their links. Where the sign is −1, the chain starts with all of
    /// them, and a step gives one back.
    fn deal(&mut self, links: &[Vec<Link>], slots: &[u32], price: i32) {
        self.cursors.clear();
        let mut start = 0;
        for link in links.iter().flatten() {
            let end = start + link.undecided as u32;
            self.cursors.push(Cursor { next: start, sign: 1 });
            self.cursors.push(Cursor { next: end.wrapping_sub(1), sign: -1 });
            start = end + 1;
        }
        let steps = room(&mut self.steps, start as usize);
        let cursors = &mut self.cursors[..];
        let is_space = links.len() == 3;
        for &(weight, [x, y, z]) in &self.sorter.sorted {
            let mut put = |line: u32| {
                let cursor = &mut cursors[slots[line as usize] as usize];
                let Cursor { next, sign } = *cursor;
                cursor.next = next.wrapping_add_signed(sign);
                steps[next as usize] = (weight - price) * sign;
            };
            put(x);
            put(y);
            if is_space {
                put(z);
            }
        }
    }

    /// Returns what the sites of sign −1 weigh.
    fn sum_up(&mut self, links: &[Vec<Link>]) -> i64 {
        let sums = room(&mut self.sums, self.steps.len());
        let mut given_back = 0;
        let mut start = 0;
        for (link, cursors) in links.iter().flatten().zip(self.cursors.as_chunks::<2>().0) {
            let own = &mut self.steps[start..start + link.undecided as usize];
            let entering = cursors[0].next as usize - start;
            if entering < own.len() {
                given_back -= own[entering..].iter().map(|&step| i64::from(step)).sum::<i64>();
                if entering > 0 {
                    own.sort_unstable();
                }
            }
            // Sums of more sites than the counts allow may wrap, and are never read.
            let mut sum = 0i32;
            sums[start] = sum;
            for (next, &step) in sums[start + 1..].iter_mut().zip(own.iter()) {
                sum = sum.wrapping_add(step);
                *next = sum;
            }
            start += own.len() + 1;
        }
        given_back
    }
}

/// The sites of the link that starts at `start`, as far as the counts at its ends can use them.
#[inline(always)]
fn sums_of<'a>(all: Sums<'a>, start: usize, before: &Link, link: &Link) -> Sums<'a> {
    let usable = link.undecided.min(link.hi - before.lo - link.least_change) as usize;
    Sums { sums: &all.sums[start..=start + usable], steps: &all.steps[start..start + usable] }
}

#[multiversion(targets("x86_64+avx2"))]
fn forwards(chain: &mut Chain, links: &[Link], all: Sums<'_>) {
    let entries: usize = links.iter().map(|link| link.width() + PAD).sum();
    let tables = room(&mut chain.tables, entries + PAD);
    let mut before = &links[0];
    tables[..PAD].fill(UNREACHED);
    tables[PAD..PAD + before.width()].fill(0);
    charge(before, before.lo, 1, before.width(), &mut tables[PAD..]);
    let mut table_start = 0;
    let mut steps_start = 1;
    for link in &links[1..] {
        let (table, out) = tables[table_start..].split_at_mut(before.width() + 2 * PAD);
        let sums = sums_of(all, steps_start, before, link);
        let first = link.lo - before.lo - link.least_change;
        convolve(table, sums, first as usize, link.width(), out);
        charge(link, link.lo, 1, link.width(), out);
        table_start += before.width() + PAD;
        steps_start += link.undecided as usize + 1;
        before = link;
    }
    let last = &tables[table_start + PAD..][..before.width()];
    chain.least = last.iter().copied().fold(UNREACHED, i32::min);
}

/// Its tables have the counts in falling order, so that a step is the same as forwards.
#[multiversion(targets("x86_64+avx2"))]
fn backwards(
    chain: &Chain,
    links: &[Link],
    all: Sums<'_>,
    most: i32,
    buffers: &mut [Vec<i32>; 2],
    axis: &mut Axis,
    n: i32,
) {
    let widest = links.iter().map(Link::width).max().unwrap_or(0);
    let [one, other] = buffers;
    let mut rest = room(one, widest + 3 * PAD);
    let mut later = room(other, widest + 3 * PAD);
    let mut table_end: usize = links.iter().map(|link| link.width() + PAD).sum();
    let mut steps_end: usize = links.iter().map(|link| link.undecided as usize + 1).sum();
    // `rest` has the least rest of a path from each of the counts `hi` down to `lo`, after a pad.
    let Link { mut lo, mut hi, .. } = links[links.len() - 1];
    rest[PAD..=PAD + (hi - lo) as usize].fill(0);
    for (index, link) in links.iter().enumerate().rev() {
        let table = &chain.tables[table_end - link.width()..table_end];
        let top = hi;
        let is_dear = |count: i32| {
            table[(count - link.lo) as usize] + rest[PAD + (top - count) as usize] > most
        };
        // The least path itself is never too dear, so some count stays.
        while lo < hi && is_dear(lo) {
            lo += 1;
        }
        while lo < hi && is_dear(hi) {
            hi -= 1;
        }
        let Some(before) = links[..index].last() else { break };
        axis.lines[link.last].lo = lo;
        axis.lines[link.last].hi = hi;

        let width = (hi - lo + 1) as usize;
        let kept = &mut rest[(top - hi) as usize..];
        kept[..PAD].fill(UNREACHED);
        charge(link, hi, -1, width, &mut kept[PAD..]);
        table_end -= link.width() + PAD;
        steps_end -= link.undecided as usize + 1;
        let sums = sums_of(all, steps_end, before, link);
        let highest = hi - link.least_change;
        lo = before.lo.max(lo - link.least_change - link.undecided);
        hi = before.hi.min(highest);
        let first = (highest - hi) as usize;
        convolve(&kept[..width + 2 * PAD], sums, first, (hi - lo + 1) as usize, &mut later[PAD..]);
        std::mem::swap(&mut rest, &mut later);
    }
    if let Some(last) = axis.lines.last_mut() {
        last.lo = last.lo.max(n - hi);
        last.hi = last.hi.min(n - lo);
    }
}

/// Takes the link's losses from `width` entries, whose counts go from `from` in steps of `way`.
/// Then it puts a pad after them.
#[inline(always)]
fn charge(link: &Link, from: i32, way: i32, width: usize, table: &mut [i32]) {
    let Link { own, above, below, .. } = *link;
    let halves = [own.from / 2, (own.from + 1) / 2];
    if own.fraction_bits == 0 {
        take_exactly(
            &mut table[..width.next_multiple_of(LANES)],
            from,
            way,
            own.rate as i32,
            halves,
        );
    } else {
        take(&mut table[..width], halves.map(|half| way * (from - half)), own);
    }
    // The other two are 0 on one side of their start.
    for (loss, side) in [(above, 1), (below, -1)] {
        if loss.rate > 0 {
            let start = way * (loss.from - from);
            let place = start.clamp(0, width as i32) as usize;
            let range = if side == way { place..width } else { 0..place };
            let distance = range.start as i32 - start;
            take(&mut table[range], [distance; 2], loss);
        }
    }
    table[width..width + PAD].fill(UNREACHED);
}

/// For whole blocks, which is faster for the short tables of a mesh.
#[inline(always)]
fn take_exactly(table: &mut [i32], from: i32, way: i32, rate: i32, halves: [i32; 2]) {
    let lanes: Lanes = Lanes::from_fn(|lane| lane as i32);
    let [mut one, mut other] = halves.map(|half| lanes + Lanes::splat(way * (from - half)));
    for block in table.as_chunks_mut::<LANES>().0 {
        *block = (Lanes(*block) - Lanes::splat(rate) * one * other).0;
        one = one + Lanes::splat(LANES as i32);
        other = other + Lanes::splat(LANES as i32);
        keep_to_lanes();
    }
}

/// Takes the loss's rate times two distances from each entry, rounded up. They have one sign, and
/// grow by 1 from entry to entry.
#[inline(always)]
fn take(entries: &mut [i32], [mut one, mut other]: [i32; 2], loss: Loss) {
    let almost_one = (1u64 << loss.fraction_bits) - 1;
    for entry in entries {
        let product =
            u64::from(loss.rate.wrapping_mul(one.unsigned_abs())) * u64::from(other.unsigned_abs());
        *entry -= ((product + almost_one) >> loss.fraction_bits) as i32;
        one += 1;
        other += 1;
    }
}
