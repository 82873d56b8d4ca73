//! Ranges of keys or sizes.

/// The integers from `first` to `last`, both included. Never empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub first: u64,
    pub last: u64,
}

impl Span {
    pub const ALL: Span = Span { first: 0, last: u64::MAX };

    pub fn new(first: u64, last: u64) -> Span {
        Span { first, last }
    }

    pub fn contains(self, value: u64) -> bool {
        (self.first..=self.last).contains(&value)
    }

    /// What is left of this span without `taken`, which are disjoint and ascend.
    pub fn without(self, taken: impl IntoIterator<Item = Span>) -> Vec<Span> {
        let mut gaps = Vec::new();
        let mut next = Some(self.first);
        for span in taken {
            let Some(first) = next else { break };
            if span.first > first && first <= self.last {
                gaps.push(Span::new(first, self.last.min(span.first - 1)));
            }
            next = span.last.checked_add(1).map(|after| after.max(first));
        }
        gaps.extend(
            next.filter(|&first| first <= self.last).map(|first| Span::new(first, self.last)),
        );
        gaps
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gaps_reach_both_ends() {
        let taken = [Span::new(0, 4), Span::new(5, 6), Span::new(9, u64::MAX)];
        assert_eq!(Span::ALL.without(taken), [Span::new(7, 8)]);
        assert_eq!(Span::new(1, 9).without([Span::new(3, 3)]), [Span::new(1, 2), Span::new(4, 9)]);
    }
}
