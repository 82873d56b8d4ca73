//! A box's turn: cut it, narrow both halves, and offer the sets that turn up.

use super::cuts::{Cut, shortfall, worst_chord};
use super::floor::Floor;
use super::guesses::Guesser;
use super::narrow::Narrower;
use super::node::Node;
use super::number::Number;
use super::parcel::{self, Known};
use super::{Rules, SiteBranch};
use crate::engine::{Boxes, Frontier, Goal, Limits, Search, Team};
use crate::sites::set::SiteSet;
use crate::{Error, Objective};

/// A task asks its team about once for each this many sites that it might look at.
const SITES_PER_ASK: usize = 4_000;
const MOST_BOXES_PER_ASK: usize = 8;
const BOXES_PER_GUESS: u64 = 32;

/// The boxes of one task, with its buffers.
struct Explorer<'a, N, const D: usize> {
    sites: &'a SiteSet,
    rules: Rules,
    n: i32,
    /// The best set that this task knows to have been offered.
    known: Known<N>,
    narrower: Narrower<N>,
    guesser: Guesser<N>,
    child: Node<N, D>,
    new_index: Vec<u32>,
    taken: Vec<i32>,
    divided: u64,
}

impl<N: Number, const D: usize> Explorer<'_, N, D> {
    /// The most that a set may cost and still be the answer, if its first site is not below `first`.
    fn most(&self, first: u32, team: &dyn Team) -> N {
        let best = team.best_x3(Objective::Town).map_or(u128::MAX, |cost_x3| cost_x3 / 3);
        let best = N::cut_from(best.min(N::HUGE.into() as u128) as i128);
        let comes_later = self.rules.order && first > self.known.1;
        if comes_later { best.min(self.known.0 - N::ONE) } else { best }
    }

    /// Offers a set from the box, if it is good enough.
    fn try_set(&mut self, node: &Node<N, D>, team: &mut dyn Team) {
        if self.guesser.descend(node, self.n) <= self.most(node.first_site(), team)
            && let Some(chosen) = self.guesser.level_set(node, self.sites, self.n)
        {
            let solution = self.sites.solution(&chosen);
            let cost = N::cut_from(solution.cost_x3 as i128 / 3);
            if cost <= self.most(chosen[0], team) {
                self.known = self.known.min((cost, chosen[0]));
                team.offer(solution);
            }
        }
    }

    /// A guess at the least cost in a box. Where a box can only tie, the earliest goes first, so
    /// that its set ends the later ones.
    fn rank_of(&self, node: &Node<N, D>) -> N {
        if node.bound >= self.known.0 {
            return i64::from(node.first_site()).into();
        }
        let axes = node.axes().map(|axis| shortfall::<N>(&node.lines[axis]));
        let first_sites = N::from(self.sites.points().len() as i64);
        first_sites + node.bound + (axes.into_iter().fold(N::ZERO, N::add) >> 3)
    }
}

impl<N: Number, const D: usize> Boxes for Explorer<'_, N, D> {
    type Open = Node<N, D>;

    fn limits(&self) -> Limits {
        let Rules { best_first_bytes, least_shared_bytes, .. } = self.rules;
        let boxes_per_ask = (SITES_PER_ASK / self.sites.points().len()).min(MOST_BOXES_PER_ASK);
        Limits { best_first_bytes, least_shared_bytes, boxes_per_ask }
    }

    fn bound_x3(&self, node: &Self::Open, _: Objective) -> u128 {
        3 * node.bound.into() as u128
    }

    fn rank(&self, node: &Self::Open) -> i128 {
        node.rank.into()
    }

    fn bytes(&self, node: &Self::Open) -> u64 {
        node.bytes() as u64
    }

    fn divide(
        &mut self,
        node: Self::Open,
        team: &mut dyn Team,
        children: &mut Vec<Self::Open>,
    ) -> Result<(), Error> {
        if node.bound > self.most(node.first_site(), team) {
            return Ok(());
        }
        if self.rules.guesses && self.divided.is_multiple_of(BOXES_PER_GUESS) {
            self.try_set(&node, team);
        }
        self.divided += 1;
        let cut = Cut::choose(&node);
        for upper in [true, false] {
            let most = self.most(node.first_site(), team);
            self.child.copy_from(&node);
            cut.apply(&mut self.child, upper);
            if !self.narrower.narrow(self.rules, self.n, &mut self.child, most) {
                continue;
            }
            let child = self.child.without_empty_lines(&mut self.new_index);
            if child.cells.is_empty() {
                self.try_set(&child, team);
            } else {
                // In the plane, the advice would not save what it costs.
                let advice = (D == 3).then(|| {
                    self.narrower.count_lightest(&child, &mut self.taken);
                    worst_chord(&child, &self.taken)
                });
                children.push(Node {
                    rank: self.rank_of(&child),
                    advice: advice.flatten(),
                    ..child
                });
            }
        }
        team.tick(2)
    }

    fn pack(&self, boxes: &[&Self::Open]) -> Vec<u8> {
        parcel::pack(self.sites, self.known, boxes)
    }

    fn unpack(&mut self, bytes: &[u8]) -> Result<Vec<Self::Open>, Error> {
        let boxes;
        (self.known, boxes) = parcel::unpack(self.sites, self.n, bytes)?;
        Ok(boxes)
    }
}

/// A parcel, or none for the first box.
type Start = Option<Vec<u8>>;

impl SiteBranch {
    fn search(&self, goal: &Goal, start: Start, team: &mut dyn Team) -> Result<(), Error> {
        // No sum has more terms than there are sites, or a term above n times the span.
        let terms = self.sites.check_size(goal.n())? as i128 * self.sites.points().len() as i128;
        let is_narrow = 4 * terms * self.sites.span() < i64::HUGE.into();
        match (is_narrow, self.sites.dimensions()) {
            (true, 2) => self.search_with::<i64, 2>(goal, start, team),
            (true, _) => self.search_with::<i64, 3>(goal, start, team),
            (false, 2) => self.search_with::<i128, 2>(goal, start, team),
            (false, _) => self.search_with::<i128, 3>(goal, start, team),
        }
    }

    fn search_with<N: Number, const D: usize>(
        &self,
        goal: &Goal,
        start: Start,
        team: &mut dyn Team,
    ) -> Result<(), Error> {
        let (sites, rules, n) = (&*self.sites, self.rules, goal.n() as i32);
        let (narrower, guesser, new_index, taken, divided) = Default::default();
        let (known, child) = ((N::HUGE, u32::MAX), Node::<N, D>::empty());
        let explorer = Explorer {
            sites,
            rules,
            n,
            known,
            narrower,
            guesser,
            child,
            new_index,
            taken,
            divided,
        };
        if let Some(parcel) = start {
            return Frontier::new(explorer, goal, team).explore(parcel);
        }
        let floor = if rules.floor { Floor::of(sites, goal.n(), team)? } else { Floor::default() };
        if rules.copies
            && let Some(chosen) = floor.earliest_copy(sites, team)?
        {
            team.offer(sites.solution(&chosen));
            return Ok(());
        }
        let root = Node { bound: N::cut_from(floor.cost as i128), ..Node::root(sites, n) };
        Frontier::new(explorer, goal, team).search(vec![root])
    }
}

impl Search for SiteBranch {
    fn open(&self, goal: &Goal, _: u32, _: Vec<Vec<u8>>, team: &mut dyn Team) -> Result<(), Error> {
        self.search(goal, None, team)
    }

    fn explore(
        &self,
        goal: &Goal,
        _: u32,
        bytes: Vec<u8>,
        team: &mut dyn Team,
    ) -> Result<(), Error> {
        self.search(goal, Some(bytes), team)
    }
}
