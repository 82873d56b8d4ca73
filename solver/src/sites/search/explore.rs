//! A box's turn: decide sites, cut it, bound both halves, and offer the sets that turn up.

use std::ops::Range;

use super::centres::{self, Centres};
use super::chain::Chains;
use super::cuts::Cut;
use super::frame::Frame;
use super::guesses::{LevelSets, cost_of_guess, guess_with};
use super::level::Decider;
use super::node::Node;
use super::number::Number;
use super::parcel::{self, Common, Content, Held, Open};
use super::split::Split;
use super::{Rules, SiteBranch};
use crate::engine::{Boxes, Limits, Team};
use crate::sites::set::SiteSet;
use crate::{Error, Objective};

/// A task asks its team about once for each this many sites that it might look at.
const SITES_PER_ASK: usize = 4_000;
const MOST_BOXES_PER_ASK: usize = 4;
/// A box is huge if it has this many times the bytes of one that waits unpacked.
const HUGE_BOX: usize = 32;
/// The search for a good set around the centres looks at about this many sites.
const SITES_AROUND_CENTRES: usize = 20_000_000;

/// The boxes of one task, with its buffers.
pub(super) struct Explorer<'a, N> {
    sites: &'a SiteSet,
    frame: &'a Frame,
    rules: Rules,
    n: i32,
    common: Common<N>,
    decider: Decider<N>,
    split: Split<N>,
    chains: Chains,
    level_sets: LevelSets<N>,
    centres: Option<Centres<N>>,
    /// A number for each line, which is 0 between uses.
    tally: Vec<i32>,
}

impl<'a, N: Number> Explorer<'a, N> {
    pub fn new(method: &'a SiteBranch, n: i32) -> Self {
        let frame = method.frame();
        Explorer {
            sites: &method.sites,
            frame,
            rules: method.rules,
            n,
            common: Common { known: (N::HUGE, u32::MAX), floor: N::ZERO },
            decider: Decider::new(frame),
            split: Split::new(frame),
            chains: Chains::default(),
            level_sets: LevelSets::new(frame),
            centres: None,
            tally: vec![0; frame.line_count()],
        }
    }

    /// Boxes that hold every set. No set costs less than `floor`.
    pub fn first_boxes(&mut self, floor: u128, team: &mut dyn Team) -> Result<Vec<Open<N>>, Error> {
        self.common.floor = self.in_units(floor);
        let pays = self.rules.centres_always || centres::pay(self.frame, self.n);
        if let Some(count) = centres::count(self.frame).filter(|_| pays && self.rules.centres) {
            let stride =
                (count as usize * self.sites.points().len()).div_ceil(SITES_AROUND_CENTRES);
            for centre in (0..count).step_by(stride) {
                self.first_box_of(centre, team);
                team.tick(0)?;
            }
            let content = Content::Centres(0..count);
            return Ok(vec![Open { bound: N::ZERO, first_site: 0, content }]);
        }
        let mut boxes = Vec::new();
        let mut root = Node::root(self.frame, self.n);
        if root.axes.iter_mut().all(|axis| axis.tighten(self.n)) {
            self.keep_if_open(root, N::ZERO, team, &mut boxes);
        }
        Ok(boxes)
    }

    fn in_units(&self, cost: u128) -> N {
        N::cut_from(self.frame.in_units(cost).min(N::HUGE.into() as u128) as i128)
    }

    fn best(&self, team: &dyn Team) -> N {
        let best = team.best_x3(Objective::Town).map_or(N::HUGE, |it| self.in_units(it / 3));
        best.min(self.common.known.0)
    }

    /// The most that a set may cost and still be the answer, if its first site is not below `first`.
    fn most(&self, first: u32, team: &dyn Team) -> N {
        let (cost, first_of_known) = self.common.known;
        let comes_later = self.rules.order && first > first_of_known;
        if comes_later { self.best(team).min(cost - N::ONE) } else { self.best(team) }
    }

    /// Offers the level set of the guess, and that set's own, and so on while the cost falls.
    fn descend(&mut self, node: &mut Node, team: &mut dyn Team) {
        while let Some(cost) = self.level_sets.step(self.frame, self.n, node, &mut self.tally) {
            let first = self.level_sets.sites().min().unwrap_or(0);
            let is_record = cost < self.best(team);
            if cost <= self.most(first, team) {
                let mut chosen: Vec<u32> = self.level_sets.sites().collect();
                chosen.sort_unstable();
                let solution = self.sites.solution(&chosen);
                let real_cost = self.in_units(solution.cost_x3 / 3);
                self.common.known = self.common.known.min((real_cost, first));
                team.offer(solution);
                if is_record && real_cost == cost && self.rules.guesses {
                    continue;
                }
            }
            return;
        }
    }

    fn consider_guess(&mut self, cost: N, node: &mut Node, team: &mut dyn Team) {
        if self.rules.guesses && cost < self.best(team) {
            self.descend(node, team);
        }
    }

    /// Bounds and shaves a box. `None` if it cannot hold the answer.
    fn bound(&mut self, node: &mut Node, team: &mut dyn Team) -> Option<N> {
        if !self.rules.chains {
            return Some(N::ZERO);
        }
        self.split.set_to(node, self.n, self.rules);
        self.chains.sort(self.frame, &self.split, node);
        let lightest = self.chains.sorter.sorted[..node.missing as usize].iter().map(|it| it.1);
        let cost = guess_with(self.n, node, lightest, &mut self.tally);
        self.consider_guess(cost, node, team);

        let axes = node.axes.len() as i32;
        let total = self.chains.bound(&self.split, node.missing);
        let slack = self.most(node.first_site(), team) * axes.into() - total;
        let shave = |(index, axis): (usize, &mut _)| {
            self.chains.shave(&self.split, index, axis, slack, self.n);
            axis.tighten(self.n)
        };
        let is_open = slack >= N::ZERO
            && (!self.rules.shaving || node.axes.iter_mut().enumerate().all(shave));

        let bound = (total.max(N::ZERO).into() as u128).div_ceil(axes as u128);
        is_open.then_some(N::cut_from(bound as i128))
    }

    /// False if the box cannot hold the answer.
    fn decide(&mut self, node: &mut Node) -> bool {
        let is_open =
            !self.rules.level || self.decider.decide(self.frame, self.n, node, &mut self.tally);
        is_open
            && !(self.rules.shifts && self.frame.shifts.apply_to(self.frame, node, &mut self.tally))
    }

    fn keep_if_open(
        &mut self,
        mut node: Node,
        least: N,
        team: &mut dyn Team,
        boxes: &mut Vec<Open<N>>,
    ) {
        let Some(bound) = self.bound(&mut node, team) else { return };
        let first_site = node.first_site();
        let content = Content::Node(match node.bytes() > self.rules.largest_unpacked_bytes {
            true => Held::Packed(parcel::pack_node(self.frame, self.n, &node).into()),
            false => Held::Ready(node),
        });
        boxes.push(Open { bound: bound.max(least), first_site, content });
    }

    fn cut(
        &mut self,
        mut node: Node,
        bound: N,
        team: &mut dyn Team,
        children: &mut Vec<Open<N>>,
    ) -> Result<(), Error> {
        if !self.decide(&mut node) {
            return Ok(());
        }
        let Some(Cut { axis, line, last_of_lower }) = Cut::choose(&node) else {
            let lines = node.axes.iter_mut().flat_map(|axis| &mut axis.lines);
            lines.for_each(|line| line.guess = line.lo);
            if cost_of_guess::<N>(self.n, &node) <= self.most(node.first_site(), team) {
                self.descend(&mut node, team);
            }
            return Ok(());
        };
        // A huge box is held only once, at the price of reading it again. On a ring that could turn it.
        let is_huge =
            node.bytes() > HUGE_BOX * self.rules.largest_unpacked_bytes && !node.axes[axis].is_ring;
        let copy = match is_huge {
            true => Held::Packed(parcel::pack_node(self.frame, self.n, &node).into()),
            false => Held::Ready(node.clone()),
        };
        node.axes[axis].lines[line].hi = last_of_lower;
        self.keep_half(node, axis, bound, team, children);
        let mut upper = self.take_up(copy)?;
        upper.axes[axis].lines[line].lo = last_of_lower + 1;
        self.keep_half(upper, axis, bound, team, children);
        Ok(())
    }

    fn take_up(&mut self, held: Held) -> Result<Node, Error> {
        match held {
            Held::Ready(node) => Ok(node),
            Held::Packed(bytes) => parcel::unpack_node(self.frame, self.n, &bytes, &mut self.tally),
        }
    }

    fn keep_half(
        &mut self,
        mut half: Node,
        axis: usize,
        least: N,
        team: &mut dyn Team,
        boxes: &mut Vec<Open<N>>,
    ) {
        if half.axes[axis].tighten(self.n) {
            self.keep_if_open(half, least, team, boxes);
        }
    }

    /// It also tries the sites nearest to the centre.
    fn first_box_of(&mut self, centre: u32, team: &mut dyn Team) -> Node {
        let centres = self.centres.get_or_insert_with(|| Centres::new(self.frame, self.n));
        let mut node = centres.first_box(self.frame, self.n, centre);
        let nearest = centres.nearest(self.n);
        let cost = guess_with(self.n, &mut node, nearest, &mut self.tally);
        self.consider_guess(cost, &mut node, team);
        node
    }

    fn open_centres(
        &mut self,
        range: Range<u32>,
        team: &mut dyn Team,
        children: &mut Vec<Open<N>>,
    ) {
        if range.len() != 1 {
            let middle = range.start.midpoint(range.end);
            let halves = [middle..range.end, range.start..middle];
            let open =
                |half| Open { bound: N::ZERO, first_site: 0, content: Content::Centres(half) };
            return children.extend(halves.into_iter().filter(|half| !half.is_empty()).map(open));
        }
        let mut node = self.first_box_of(range.start, team);
        let most = self.best(team);
        let is_within = |it: &mut Centres<N>| it.limit_counts(self.n, &mut node, most);
        if self.centres.as_mut().is_some_and(is_within)
            && node.axes.iter_mut().all(|axis| axis.tighten(self.n))
            && self.decide(&mut node)
            && let Some(bound) = self.bound(&mut node, team)
            && self.decide(&mut node)
        {
            self.keep_if_open(node, bound, team, children);
        }
    }
}

impl<N: Number> Boxes for Explorer<'_, N> {
    type Open = Open<N>;

    fn limits(&self) -> Limits {
        let Rules { best_first_bytes, least_shared_bytes, .. } = self.rules;
        let boxes_per_ask = (SITES_PER_ASK / self.sites.points().len()).min(MOST_BOXES_PER_ASK);
        Limits { best_first_bytes, least_shared_bytes, boxes_per_ask }
    }

    fn bound_x3(&self, open: &Open<N>, _: Objective) -> u128 {
        let bound = open.bound.max(self.common.floor).into() as u128;
        self.frame.real_bound(bound).saturating_mul(3)
    }

    /// Where a box can only tie, the earliest goes first, so that its set ends the later ones.
    fn rank(&self, open: &Open<N>) -> i128 {
        let can_only_tie = self.common.floor >= self.common.known.0;
        if can_only_tie {
            i128::from(open.first_site) - (1 << u32::BITS)
        } else {
            open.bound.into()
        }
    }

    fn bytes(&self, open: &Open<N>) -> u64 {
        let held = match &open.content {
            Content::Node(Held::Ready(node)) => node.bytes(),
            Content::Node(Held::Packed(bytes)) => bytes.len(),
            // They hold nothing yet, but are worth sharing.
            Content::Centres(_) => self.rules.least_shared_bytes as usize,
        };
        (2 * size_of::<Open<N>>() + held) as u64
    }

    fn divide(
        &mut self,
        open: Open<N>,
        team: &mut dyn Team,
        children: &mut Vec<Open<N>>,
    ) -> Result<(), Error> {
        if open.bound.max(self.common.floor) > self.most(open.first_site, team) {
            return Ok(());
        }
        match open.content {
            Content::Node(held) => {
                let node = self.take_up(held)?;
                self.cut(node, open.bound, team, children)?;
            }
            Content::Centres(range) => self.open_centres(range, team, children),
        }
        team.tick(2)
    }

    fn pack(&self, boxes: &[&Open<N>]) -> Vec<u8> {
        parcel::pack(self.frame, self.n, self.common, boxes)
    }

    fn unpack(&mut self, bytes: &[u8]) -> Result<Vec<Open<N>>, Error> {
        let boxes;
        (self.common, boxes) = parcel::unpack(bytes, centres::count(self.frame).unwrap_or(0))?;
        Ok(boxes)
    }
}
