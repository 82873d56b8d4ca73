//! One step of a chain: for each total, the least `table[j] + sums[c]` with j + c equal to it.
//!
//! The sums are convex, as each adds a heavier site than the last. So only pairs whose slopes
//! interlock can be least, and a wide table takes about linear time. The loops work on blocks of
//! plain arrays, which become vector instructions where the caller has them.

use crate::kit::keep_to_lanes;

/// A table has this many unreached entries on both sides, and an output as many spare ones after it.
pub(super) const PAD: usize = 32;
/// Stands for "no path". Every true entry and sum is below half of this in size. Arithmetic wraps only
/// in the spare entries, which nobody reads.
pub(super) const UNREACHED: i32 = 1 << 30;
/// So many entries of a wide table share one range of slopes.
const RUN: usize = 2 * PAD - 8;
/// With no more sites than this, trying all pairs is faster.
const FEW_STEPS: usize = 8;

/// The sites of a link: `sums` starts at 0, and `steps` has its ascending differences.
#[derive(Clone, Copy)]
pub(super) struct Sums<'a> {
    pub sums: &'a [i32],
    pub steps: &'a [i32],
}

/// Writes `count` results, for the totals from `first` on. Some pair must give each of them.
#[inline(always)]
pub(super) fn convolve(table: &[i32], link: Sums<'_>, first: usize, count: usize, out: &mut [i32]) {
    let width = table.len() - 2 * PAD;
    if width > 2 * PAD && link.steps.len() > FEW_STEPS {
        return interlocking(table, link, first, count, out);
    }
    let mut done = 0;
    while done < count {
        let out = &mut out[done..];
        done += match count - done {
            ..=8 => all_pairs::<8>(table, link.sums, first + done, out),
            9..=16 => all_pairs::<16>(table, link.sums, first + done, out),
            _ => all_pairs::<PAD>(table, link.sums, first + done, out),
        };
    }
}

#[inline(always)]
fn all_pairs<const BLOCK: usize>(
    table: &[i32],
    sums: &[i32],
    total: usize,
    out: &mut [i32],
) -> usize {
    let fewest = (total + 1).saturating_sub(table.len() - 2 * PAD);
    let most = (sums.len() - 1).min(total + BLOCK - 1);
    let least = lower(table, sums, total, [fewest, most], [UNREACHED; BLOCK]);
    out[..BLOCK].copy_from_slice(&least);
    BLOCK
}

/// Lowers the results for a block of totals by the pairs with `fewest` to `most` sites.
#[inline(always)]
fn lower<const BLOCK: usize>(
    table: &[i32],
    sums: &[i32],
    total: usize,
    [fewest, most]: [usize; 2],
    mut least: [i32; BLOCK],
) -> [i32; BLOCK] {
    if fewest > most {
        return least;
    }
    let reach = &table[PAD + total - most..PAD + total - fewest + BLOCK];
    for (window, &sum) in reach.array_windows::<BLOCK>().zip(sums[fewest..=most].iter().rev()) {
        for lane in 0..BLOCK {
            least[lane] = least[lane].min(window[lane].wrapping_add(sum));
        }
        keep_to_lanes();
    }
    least
}

#[inline(always)]
fn interlocking(
    table: &[i32],
    Sums { sums, steps }: Sums<'_>,
    first: usize,
    count: usize,
    out: &mut [i32],
) {
    let entries = &table[PAD..table.len() - PAD];
    let end = first + count;
    out[..count + PAD].fill(UNREACHED);
    // The two ends of the table go with any number of sites.
    for at in [0, entries.len() - 1] {
        let from = first.max(at);
        let to = end.min(at + sums.len());
        if from < to {
            for (out, &sum) in out[from - first..to - first].iter_mut().zip(&sums[from - at..]) {
                *out = (*out).min(entries[at].wrapping_add(sum));
            }
        }
    }
    let mut fewest = 0;
    // Runs overlap, so that each inner entry has the slopes on both its sides in one of them.
    for start in (0..entries.len() - 2).step_by(RUN - 1) {
        let start = start.min(entries.len() - 1 - RUN);
        let run = &entries[start..=start + RUN];
        let (mut flattest, mut steepest) = (UNREACHED, -UNREACHED);
        for at in 0..RUN {
            let slope = run[at + 1].wrapping_sub(run[at]);
            flattest = flattest.min(slope);
            steepest = steepest.max(slope);
        }
        while fewest < steps.len() && steps[fewest] < flattest {
            fewest += 1;
        }
        while fewest > 0 && steps[fewest - 1] >= flattest {
            fewest -= 1;
        }
        let most = fewest + steps[fewest..].iter().take_while(|&&step| step < steepest).count();
        let mut total = first.max(start + fewest);
        while total < end.min(start + RUN + most + 1) {
            let sites =
                [fewest.max(total.saturating_sub(start + RUN)), most.min(total + PAD - 1 - start)];
            if let Some(block) = out[total - first..].first_chunk_mut::<PAD>() {
                *block = lower(table, sums, total, sites, *block);
            }
            total += PAD;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_the_least_of_all_pairs_on_smooth_and_rough_tables() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let roughness = 1 << random.u32(..14);
            let bend = random.i32(-2..3);
            let entry = |at: i32| bend * (at - 90).pow(2);
            let mut entries: Vec<i32> = (0..random.i32(1..300)).map(entry).collect();
            entries.iter_mut().for_each(|entry| *entry += random.i32(0..roughness));
            let mut steps: Vec<i32> = (0..random.u8(..90)).map(|_| random.i32(-400..400)).collect();
            steps.sort_unstable();
            let sums: Vec<i32> = (0..=steps.len()).map(|c| steps[..c].iter().sum()).collect();
            let totals = entries.len() + steps.len();
            let first = random.usize(..totals);
            let count = random.usize(1..=totals - first);
            let table = [&[UNREACHED; PAD][..], &entries, &[UNREACHED; PAD]].concat();
            let mut out = vec![0; count + PAD];
            convolve(&table, Sums { sums: &sums, steps: &steps }, first, count, &mut out);
            for (total, &found) in (first..first + count).zip(&out) {
                let pair = |c: usize| Some(entries.get(total.checked_sub(c)?)? + sums[c]);
                assert_eq!(Some(found), (0..sums.len()).filter_map(pair).min());
            }
        }
    }
}
