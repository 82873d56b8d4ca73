//! The chain bound, and shaving.
//!
//! With the cost split into weights and losses, each axis takes an equal share of the weights and
//! its own losses. A set is then a path through that axis's counts, and on each link it weighs at
//! least as much as that many of the lightest sites. The least path is found exactly, link by link,
//! and the least paths of all axes add up to a bound. The same from the other end gives the least
//! path through each count, and a count whose path is too dear is *shaved* off its interval.

use multiversion::multiversion;

use super::convolve::{PAD, Sums, convolve};
use super::frame::Frame;
use super::node::{Axis, Node};
use super::number::{Number, room};
use super::sorter::Sorter;
use super::split::{Link, Split};

const LANES: usize = 8;

/// The buffers for chains whose entries fit `T`.
#[derive(Default)]
pub(super) struct Chains<T> {
    pub sorter: Sorter<T>,
    axes: [Chain<T>; 3],
    cursors: Vec<Cursor>,
    backwards: [Vec<T>; 2],
}

#[derive(Default)]
struct Chain<T> {
    /// For each link, what each further step of its count adds, ascending. One spare entry follows.
    steps: Vec<T>,
    /// The sums of those, from 0.
    sums: Vec<T>,
    /// For each link, the least path to each of its counts. Pads stand between them.
    tables: Vec<T>,
    least: T,
}

/// Where the next site of one link and sign goes.
#[derive(Clone, Copy, Default)]
struct Cursor {
    next: u32,
    sign: i32,
}

/// Whether no entry of the box's chains can reach `T::HUGE` in size.
pub(super) fn fits<T: Number, N: Number>(split: &Split<N>, node: &Node) -> bool {
    let has_ring = node.axes.iter().any(|axis| axis.is_ring);
    let steps = if has_ring { node.undecided.len() as i32 } else { node.missing };
    (split.top * steps.max(1).into() + split.greatest_loss).into() < T::HUGE.into()
}

impl<T: Number> Chains<T> {
    pub fn sort<N: Number>(&mut self, frame: &Frame, split: &Split<N>, node: &Node) {
        self.sorter.sort(&node.undecided, T::of(split.top), |site| {
            let [x, y, z] = frame.lines_of[site as usize].map(|it| split.weights[it as usize]);
            T::of(x + y + z)
        });
    }

    /// A lower bound on the cost, times the number of axes. The sites must be sorted.
    pub fn bound<N: Number>(&mut self, frame: &Frame, split: &Split<N>, missing: i32) -> N {
        // A chain round a ring need not take the right number of sites, so it pays a price for each.
        let sorted = &self.sorter.sorted[..];
        let weight = |rank: i32| sorted.get(rank.max(0) as usize).or(sorted.last()).map(|it| it.0);
        let price =
            (weight(missing - 1).unwrap_or_default() + weight(missing).unwrap_or_default()) >> 1;
        let mut total = N::ZERO;
        for (axis, links) in split.links.iter().enumerate() {
            let chain = &mut self.axes[axis];
            let slot_of = |site: u32| split.slots[frame.lines_of[site as usize][axis] as usize];
            total += chain.deal(links, sorted, price, slot_of, &mut self.cursors);
            forwards(chain, links);
            total += split.constant + N::of(price) * missing.into() + N::of(chain.least);
        }
        total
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
        let most = T::cut_from((chain.least.into() + slack.into()).min(T::HUGE.into()));
        backwards(chain, &split.links[index], most, &mut self.backwards, axis, n);
    }
}

impl<T: Number> Chain<T> {
    /// Deals the sorted sites to their links. Where the sign is −1, the chain starts with all of
    /// them, and a step gives one back. Returns what those weigh.
    #[inline(always)]
    fn deal<N: Number>(
        &mut self,
        links: &[Link<N>],
        sorted: &[(T, u32)],
        price: T,
        slot_of: impl Fn(u32) -> u32,
        cursors: &mut Vec<Cursor>,
    ) -> N {
        let steps = room(&mut self.steps, sorted.len() + links.len());
        let sums = room(&mut self.sums, steps.len());
        let cursors = room(cursors, 2 * links.len());
        let mut start = 0;
        for (link, cursors) in links.iter().zip(cursors.as_chunks_mut().0) {
            let end = start + link.undecided as u32;
            *cursors =
                [Cursor { next: start, sign: 1 }, Cursor { next: end.wrapping_sub(1), sign: -1 }];
            start = end + 1;
        }
        for &(weight, site) in sorted {
            let cursor = &mut cursors[slot_of(site) as usize];
            steps[cursor.next as usize] = weight.minus(price).times(cursor.sign.into());
            cursor.next = cursor.next.wrapping_add_signed(cursor.sign);
        }
        let mut given_back = N::ZERO;
        let mut start = 0;
        for (link, cursors) in links.iter().zip(cursors.as_chunks::<2>().0) {
            let own = &mut steps[start..start + link.undecided as usize];
            let entering = cursors[0].next as usize - start;
            given_back = own[entering..].iter().fold(given_back, |sum, &step| sum - N::of(step));
            if 0 < entering && entering < own.len() {
                own.sort_unstable();
            }
            // Sums of more sites than the counts allow may wrap, and are never read.
            let mut sum = T::ZERO;
            sums[start] = sum;
            for (next, &step) in sums[start + 1..].iter_mut().zip(own.iter()) {
                sum = sum.plus(step);
                *next = sum;
            }
            start += own.len() + 1;
        }
        given_back
    }
}

/// The sites of the link that starts at `start`, as far as the counts at its ends can use them.
#[inline(always)]
fn sums_of<'a, T, N>(
    [steps, sums]: [&'a [T]; 2],
    start: usize,
    before: &Link<N>,
    link: &Link<N>,
) -> Sums<'a, T> {
    let usable = link.undecided.min(link.hi - before.lo - link.least_change) as usize;
    Sums { sums: &sums[start..=start + usable], steps: &steps[start..start + usable] }
}

#[multiversion(targets("x86_64+avx2"))]
fn forwards<T: Number, N: Number>(chain: &mut Chain<T>, links: &[Link<N>]) {
    let entries: usize = links.iter().map(|link| link.width() + PAD).sum();
    let tables = room(&mut chain.tables, entries + PAD);
    let mut before = &links[0];
    tables[..PAD].fill(T::UNREACHED);
    tables[PAD..PAD + before.width()].fill(T::ZERO);
    charge(before, before.lo, 1, before.width(), &mut tables[PAD..]);
    let mut table_start = 0;
    let mut steps_start = 1;
    for link in &links[1..] {
        let (table, out) = tables[table_start..].split_at_mut(before.width() + 2 * PAD);
        let sums = sums_of([&chain.steps, &chain.sums], steps_start, before, link);
        let first = link.lo - before.lo - link.least_change;
        convolve(table, sums, first as usize, link.width(), out);
        charge(link, link.lo, 1, link.width(), out);
        table_start += before.width() + PAD;
        steps_start += link.undecided as usize + 1;
        before = link;
    }
    let last = &tables[table_start + PAD..][..before.width()];
    chain.least = last.iter().copied().fold(T::UNREACHED, T::min);
}

/// Its tables have the counts in falling order, so that a step is the same as forwards.
#[multiversion(targets("x86_64+avx2"))]
fn backwards<T: Number, N: Number>(
    chain: &Chain<T>,
    links: &[Link<N>],
    most: T,
    buffers: &mut [Vec<T>; 2],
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
    rest[PAD..=PAD + (hi - lo) as usize].fill(T::ZERO);
    for (index, link) in links.iter().enumerate().rev() {
        let table = &chain.tables[table_end - link.width()..table_end];
        let top = hi;
        let is_dear = |count: i32| {
            table[(count - link.lo) as usize].plus(rest[PAD + (top - count) as usize]) > most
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
        kept[..PAD].fill(T::UNREACHED);
        charge(link, hi, -1, width, &mut kept[PAD..]);
        table_end -= link.width() + PAD;
        steps_end -= link.undecided as usize + 1;
        let sums = sums_of([&chain.steps, &chain.sums], steps_end, before, link);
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
fn charge<T: Number, N: Number>(
    link: &Link<N>,
    from: i32,
    way: i32,
    width: usize,
    table: &mut [T],
) {
    let blocks = table[..width.next_multiple_of(LANES)].as_chunks_mut::<LANES>().0;
    let halves = [link.pivot / 2, (link.pivot + 1) / 2];
    take(blocks, from, way, T::of(link.gap), |count| [count - halves[0], count - halves[1]]);
    if link.above.rate > N::ZERO {
        let start = link.above.from;
        take(blocks, from, way, T::of(link.above.rate), |count| [(count - start).max(0); 2]);
    }
    if link.below.rate > N::ZERO {
        let start = link.below.from;
        take(blocks, from, way, T::of(link.below.rate), |count| [(start - count).max(0); 2]);
    }
    table[width..width + PAD].fill(T::UNREACHED);
}

/// Takes `rate` times two factors of the count from each entry.
#[inline(always)]
fn take<T: Number>(
    blocks: &mut [[T; LANES]],
    from: i32,
    way: i32,
    rate: T,
    factors: impl Fn(i32) -> [i32; 2],
) {
    let mut counts: [i32; LANES] = std::array::from_fn(|lane| from + way * lane as i32);
    for block in blocks {
        for lane in 0..LANES {
            let [one, other] = factors(counts[lane]);
            block[lane] = block[lane].minus(rate.times(T::from(one).times(other.into())));
            counts[lane] += way * LANES as i32;
        }
        crate::kit::keep_to_lanes();
    }
}
