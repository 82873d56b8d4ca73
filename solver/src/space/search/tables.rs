//! The inner loops of a chain, on small costs that saturate.
//!
//! They work on plain arrays, which become vector instructions where the caller has them.

use multiversion::multiversion;

use crate::kit::keep_to_lanes;

/// Sums saturate, which only lowers them.
pub(super) type Small = u16;
/// A table has this many entries of `Small::MAX` on both sides.
pub(super) const PAD: usize = 32;

/// Sets `out[o]` to the least `table[o + offset − i] + taps[i]`, for o below `count`. Up to a pad
/// after those is overwritten.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn convolve(
    table: &[Small],
    taps: &[Small],
    offset: i32,
    count: usize,
    out: &mut [Small],
) {
    convolve_anywhere(table, taps, offset, count, out);
}

#[inline(always)]
fn convolve_anywhere(
    table: &[Small],
    taps: &[Small],
    offset: i32,
    count: usize,
    out: &mut [Small],
) {
    let width = (table.len() - 2 * PAD) as i32;
    let blocks = out[..count.next_multiple_of(PAD)].as_chunks_mut::<PAD>().0;
    for (block, start) in blocks.iter_mut().zip((0..).step_by(PAD)) {
        let at = start + offset;
        let first = (at - width + 1).max(0);
        let last = (at + (count as i32 - start).min(PAD as i32)).min(taps.len() as i32) - 1;
        let mut least = [Small::MAX; PAD];
        if first <= last {
            let reach =
                &table[(PAD as i32 + at - last) as usize..(2 * PAD as i32 + at - first) as usize];
            let taps = taps[first as usize..=last as usize].iter().rev();
            for (window, &tap) in reach.array_windows::<PAD>().zip(taps) {
                for lane in 0..PAD {
                    least[lane] = least[lane].min(window[lane].saturating_add(tap));
                }
                keep_to_lanes();
            }
        }
        *block = least;
    }
}

/// Adds the terms to the first entries, and puts a pad after those.
#[inline(always)]
pub(super) fn charge(table: &mut [Small], terms: impl ExactSizeIterator<Item = Small>) {
    let (entries, after) = table.split_at_mut(terms.len());
    for (entry, term) in entries.iter_mut().zip(terms) {
        *entry = entry.saturating_add(term);
    }
    after[..PAD].fill(Small::MAX);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_builds_give_the_least_of_all_pairs() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let [entries, taps] =
                [(); 2].map(|()| Vec::from_iter((0..random.u8(1..90)).map(|_| random.u16(..))));
            let table = [&[Small::MAX; PAD][..], &entries, &[Small::MAX; PAD]].concat();
            let offset = random.i32(-70..140);
            let count = random.usize(1..100);
            let pair = |at: i32, tap: &Small| {
                Some(entries.get(usize::try_from(at).ok()?)?.saturating_add(*tap))
            };
            let least = |at: i32| (0..).zip(&taps).filter_map(|(i, tap)| pair(at - i, tap)).min();
            let expected =
                Vec::from_iter((offset..).take(count).map(|at| least(at).unwrap_or(Small::MAX)));
            for build in [convolve, convolve_anywhere] {
                let mut out = vec![0; count + PAD];
                build(&table, &taps, offset, count, &mut out);
                assert_eq!(out[..count], expected);
            }
        }
    }
}
