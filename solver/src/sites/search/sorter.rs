//! Sorts sites by weight, in linear time where the weights are spread out.
//!
//! One counting sort into about twice as many bins as sites leaves little for insertion to mend.

use super::number::{Number, room};

/// A fuller bin is sorted by itself, since insertion would take too long.
const CROWDED: u32 = 24;

#[derive(Default)]
pub(super) struct Sorter<T> {
    /// Weights with their sites, the lightest first.
    pub sorted: Vec<(T, u32)>,
    weights: Vec<T>,
    bins: Vec<u32>,
}

impl<T: Number> Sorter<T> {
    /// Every weight is from 0 to `top`.
    #[inline(always)]
    pub fn sort(&mut self, sites: &[u32], top: T, weight_of: impl Fn(u32) -> T) {
        let shift = top.shift_to_fit(usize::BITS - (2 * sites.len()).leading_zeros());
        let bins = room(&mut self.bins, (top >> shift).index() + 1);
        let weights = room(&mut self.weights, sites.len());
        bins.fill(0);
        for (weight, &site) in weights.iter_mut().zip(sites) {
            *weight = weight_of(site);
            bins[(*weight >> shift).index()] += 1;
        }
        let mut start = 0;
        let mut fullest = 0;
        for bin in bins.iter_mut() {
            fullest = fullest.max(*bin);
            start += std::mem::replace(bin, start);
        }
        self.sorted.resize(sites.len(), Default::default());
        let sorted = &mut self.sorted[..];
        for (&weight, &site) in weights.iter().zip(sites) {
            let next = &mut bins[(weight >> shift).index()];
            sorted[*next as usize] = (weight, site);
            *next += 1;
        }
        if shift == 0 {
            return;
        }
        if fullest > CROWDED {
            let mut start = 0;
            for &end in bins.iter() {
                if end - start > CROWDED {
                    sorted[start as usize..end as usize].sort_unstable_by_key(|entry| entry.0);
                }
                start = end;
            }
        }
        insertion_sort(sorted);
    }
}

fn insertion_sort<T: Number>(entries: &mut [(T, u32)]) {
    for next in 1..entries.len() {
        let entry = entries[next];
        let mut place = next;
        while place > 0 && entries[place - 1].0 > entry.0 {
            entries[place] = entries[place - 1];
            place -= 1;
        }
        entries[place] = entry;
    }
}
