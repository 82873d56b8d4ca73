//! A box's turn: narrow it, cut it, bound both halves, and offer the towns that turn up.

use super::bound::Bounder;
use super::cuts::Cut;
use super::guesses::{balls, improve, middle_of};
use super::level::Decider;
use super::node::{Frame, Node};
use super::parcel::MOST_COST;
use super::towns::{Lowest, appraise, level_set};
use super::{SpaceBranch, parcel};
use crate::engine::{Boxes, Frontier, Goal, Limits, Search, Team};
use crate::space::problem::Space;
use crate::{Error, Objective};

/// A guess takes as long as some dozens of boxes, and few are needed.
const BOXES_PER_GUESS: u64 = 128;
pub(super) const ALL_AXES: &[usize] = &[0, 1, 2];

/// The boxes of one task, with its buffers.
pub(super) struct Explorer {
    rules: SpaceBranch,
    frame: Frame,
    decider: Decider,
    bounder: Bounder,
    divided: u64,
}

/// The least cost known. With none, a number above every cost.
fn best(team: &dyn Team) -> i64 {
    let best = team.best_x3(Objective::Town).map_or(u128::MAX, |cost_x3| cost_x3 / 3);
    best.min(MOST_COST as u128) as i64
}

impl Explorer {
    pub fn new(rules: SpaceBranch, goal: &Goal) -> Result<Explorer, Error> {
        if !(1..=super::MAX_SIZE).contains(&goal.n()) {
            return Err(Error::SpaceSizeOutOfRange { n: goal.n() });
        }
        let frame = Frame::new(goal.n());
        Ok(Explorer {
            rules,
            frame,
            decider: Decider::default(),
            bounder: Bounder::default(),
            divided: 0,
        })
    }

    /// The town is costed afresh from its cells.
    fn offer(&self, set: &Lowest, team: &mut dyn Team) {
        if let Some(town) = set.shape()
            && town.size() == self.frame.n as u64
            && town.cost() <= best(team) as u128
        {
            team.offer(Space::solution(town));
        }
    }

    fn guess(&self, start: Lowest, team: &mut dyn Team) {
        let (set, cost) = improve(self.frame, start);
        if cost < best(team) {
            self.offer(&set, team);
        }
    }

    fn keep_if_open(&mut self, mut node: Node, team: &dyn Team, boxes: &mut Vec<Node>) {
        let Explorer { rules, frame, .. } = *self;
        let is_open = !rules.chains
            || self.bounder.bound(rules, frame, &mut node, best(team))
                && node.narrow(rules, frame.n, ALL_AXES);
        if is_open {
            boxes.push(node);
        }
    }

    fn cut(&mut self, mut node: Node, team: &mut dyn Team, children: &mut Vec<Node>) {
        let n = self.frame.n;
        if self.rules.level {
            self.decider.decide(n, &mut node);
        }
        if !node.narrow(self.rules, n, ALL_AXES) {
            return;
        }
        self.divided += 1;
        if self.rules.guesses
            && self.divided.is_multiple_of(BOXES_PER_GUESS)
            && let Some(start) = middle_of(n, &node)
        {
            self.guess(start, team);
        }
        let Some(Cut { axis, line, last_of_lower }) = Cut::choose(&node) else {
            let slices = node.slices(n);
            if slices.iter().flatten().all(|&count| count >= 0)
                && appraise(n, &slices).0 <= best(team)
                && let Some(town) = level_set(self.frame, slices)
            {
                self.offer(&town, team);
            }
            return;
        };
        let mut upper = node.clone();
        upper.axes[axis].padded[line].tail.lo = last_of_lower + 1;
        node.axes[axis].padded[line].tail.hi = last_of_lower;
        for mut half in [node, upper] {
            if half.narrow(self.rules, n, &[axis]) {
                self.keep_if_open(half, team, children);
            }
        }
    }
}

impl Boxes for Explorer {
    type Open = Node;

    fn limits(&self) -> Limits {
        Limits {
            best_first_bytes: self.rules.best_first_bytes,
            least_shared_bytes: self.rules.least_shared_bytes,
            boxes_per_ask: 1,
        }
    }

    fn bound_x3(&self, node: &Node, _: Objective) -> u128 {
        3 * node.bound as u128
    }

    fn rank(&self, node: &Node) -> i128 {
        node.bound.into()
    }

    fn bytes(&self, node: &Node) -> u64 {
        node.bytes() as u64
    }

    fn divide(
        &mut self,
        node: Node,
        team: &mut dyn Team,
        children: &mut Vec<Node>,
    ) -> Result<(), Error> {
        self.cut(node, team, children);
        team.tick(2)
    }

    fn pack(&self, boxes: &[&Node]) -> Vec<u8> {
        parcel::pack(boxes)
    }

    fn unpack(&mut self, bytes: &[u8]) -> Result<Vec<Node>, Error> {
        parcel::unpack(self.frame, bytes)
    }
}

impl Search for SpaceBranch {
    fn open(&self, goal: &Goal, _: u32, _: Vec<Vec<u8>>, team: &mut dyn Team) -> Result<(), Error> {
        let mut explorer = Explorer::new(*self, goal)?;
        let frame = explorer.frame;
        if self.guesses {
            for ball in balls(frame) {
                explorer.guess(ball, team);
                team.tick(0)?;
            }
        }
        let mut root = frame.root();
        let mut boxes = Vec::new();
        if root.narrow(*self, frame.n, ALL_AXES) {
            explorer.keep_if_open(root, team, &mut boxes);
        }
        Frontier::new(explorer, goal, team).search(boxes)
    }

    fn explore(
        &self,
        goal: &Goal,
        _: u32,
        parcel: Vec<u8>,
        team: &mut dyn Team,
    ) -> Result<(), Error> {
        Frontier::new(Explorer::new(*self, goal)?, goal, team).explore(parcel)
    }
}
