//! Solutions, and the best ones so far.
//!
//! To the engine a solution is bytes. Its problem says whether they are valid and what they cost,
//! so no cost that prunes a search or reaches a user is taken on trust.

use std::collections::{BTreeMap, BTreeSet};

use crate::{Error, Objective};

/// What tells the solutions of one problem from other bytes.
pub trait Appraiser: Sync {
    /// Checks any bytes as a solution, and costs it.
    fn appraise(&self, objective: Objective, bytes: &[u8]) -> Result<Solution, Error>;
}

/// A real set of points, with the cost that its problem has computed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solution {
    /// The number of points.
    pub n: u64,
    /// What the cost measures.
    pub objective: Objective,
    /// Three times the cost.
    pub cost_x3: u128,
    /// The same for all solutions that count as one.
    pub bytes: Vec<u8>,
}

/// The least cost seen for one size and objective, with every solution that has it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Leader {
    /// The number of points.
    pub n: u64,
    /// What the cost measures.
    pub objective: Objective,
    /// Three times the cost.
    pub cost_x3: u128,
    /// At least one.
    pub solutions: BTreeSet<Vec<u8>>,
}

/// A leader for each size and objective that has been seen.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Leaders(BTreeMap<(u64, Objective), Leader>);

impl Leaders {
    /// Enters a solution, and says whether that changed anything.
    pub fn offer(&mut self, Solution { n, objective, cost_x3, bytes }: Solution) -> bool {
        self.enter(Leader { n, objective, cost_x3, solutions: BTreeSet::from([bytes]) })
    }

    /// Enters all of `other`, and says whether that changed anything.
    pub fn merge(&mut self, other: Leaders) -> bool {
        other.0.into_values().fold(false, |changed, entry| self.enter(entry) | changed)
    }

    fn enter(&mut self, mut entry: Leader) -> bool {
        match self.0.get_mut(&(entry.n, entry.objective)) {
            Some(held) if held.cost_x3 < entry.cost_x3 => false,
            Some(held) if held.cost_x3 == entry.cost_x3 => {
                let before = held.solutions.len();
                held.solutions.append(&mut entry.solutions);
                held.solutions.len() > before
            }
            _ => {
                self.0.insert((entry.n, entry.objective), entry);
                true
            }
        }
    }

    /// The least tripled cost seen.
    pub fn cost_x3(&self, n: u64, objective: Objective) -> Option<u128> {
        self.0.get(&(n, objective)).map(|leader| leader.cost_x3)
    }

    /// A copy of the leaders that are `wanted`.
    pub fn only(&self, wanted: impl Fn(&Leader) -> bool) -> Leaders {
        let kept = self.0.iter().filter(|(_, leader)| wanted(leader));
        Leaders(kept.map(|(&key, leader)| (key, leader.clone())).collect())
    }

    /// Gives up the leaders, in the order of [`Self::all`].
    pub fn into_all(self) -> impl Iterator<Item = Leader> {
        self.0.into_values()
    }

    /// The leaders by size, town before city.
    pub fn all(&self) -> impl ExactSizeIterator<Item = &Leader> {
        self.0.values()
    }
}
