//! Sorts by weight, in linear time where the weights are spread out.
//!
//! One counting sort into about twice as many bins as entries leaves little for insertion to mend.

/// A fuller bin is sorted by itself, since insertion would take too long.
const CROWDED: u32 = 24;

/// An entry is a weight, with whatever it is the weight of.
#[derive(Default)]
pub(crate) struct Sorter<T> {
    /// The caller fills this.
    pub unsorted: Vec<(i32, T)>,
    /// The lightest first.
    pub sorted: Vec<(i32, T)>,
    /// Where each bin ends.
    bins: Vec<u32>,
    shift: u32,
}

impl<T: Copy + Default> Sorter<T> {
    /// Every weight is from 0 to `top`.
    #[inline(always)]
    pub(crate) fn sort(&mut self, top: i32) {
        let entries = &self.unsorted[..];
        let shift =
            (2 * entries.len() as u32 + 1).leading_zeros().saturating_sub(top.leading_zeros());
        self.shift = shift;
        self.bins.clear();
        self.bins.resize((top >> shift) as usize + 1, 0);
        let bins = &mut self.bins[..];
        entries.iter().for_each(|entry| bins[(entry.0 >> shift) as usize] += 1);
        let fullest = bins.iter().copied().fold(0, u32::max);
        let mut start = 0;
        for bin in bins.iter_mut() {
            start += std::mem::replace(bin, start);
        }
        self.sorted.resize(entries.len(), Default::default());
        let sorted = &mut self.sorted[..];
        for &entry in entries {
            let next = &mut bins[(entry.0 >> shift) as usize];
            sorted[*next as usize] = entry;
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

    /// How many entries are lighter than `weight`.
    #[inline(always)]
    pub(crate) fn rank(&self, weight: i32) -> usize {
        if weight <= 0 {
            return 0;
        }
        let end = self.bins.get((weight >> self.shift) as usize);
        let mut rank = end.map_or(self.sorted.len(), |&end| end as usize);
        while rank > 0 && self.sorted[rank - 1].0 >= weight {
            rank -= 1;
        }
        rank
    }
}

fn insertion_sort<T: Copy>(entries: &mut [(i32, T)]) {
    for next in 1..entries.len() {
        let entry = entries[next];
        if entries[next - 1].0 <= entry.0 {
            continue;
        }
        let mut place = next;
        while place > 0 && entries[place - 1].0 > entry.0 {
            entries[place] = entries[place - 1];
            place -= 1;
        }
        entries[place] = entry;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spread_and_crowded_weights_are_sorted_and_ranked() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut sorter = Sorter::default();
        for _ in 0..500 {
            let top = random.i32(..).abs() >> random.u32(1..31);
            let heaviest = top >> random.u32(..9);
            sorter.unsorted = (0..random.u8(..)).map(|_| (random.i32(0..=heaviest), ())).collect();
            sorter.sort(top);
            sorter.unsorted.sort_unstable();
            assert_eq!(sorter.sorted, sorter.unsorted);
            let weight = random.i32(-1..=heaviest + 1);
            assert_eq!(sorter.rank(weight), sorter.sorted.partition_point(|it| it.0 < weight));
        }
    }
}
