//! A box's turn: cut it, narrow and bound its children, and offer the towns that turn up.

use super::batch::Batch;
use super::guesses::{Guesser, balls};
use super::node::{Frame, Node};
use super::towns::{Slices, appraise, level_set};
use super::{SpaceBranch, cuts, parcel};
use crate::engine::{Boxes, Frontier, Goal, Limits, Search, Team};
use crate::space::Shape;
use crate::space::problem::Space;
use crate::{Error, Objective};

/// A guess takes about as long as a batch, and few are needed.
const BOXES_PER_GUESS: u64 = 64;
/// A chord lies up to a quarter of its squared width below the cost. A rank adds half of that.
const SQUARES_PER_RANK: i64 = 8;
/// The smallest batches take some microseconds, so this many hide the reading of a clock.
const BOXES_PER_ASK: usize = 4;

/// The boxes of one task, with its buffers.
pub(super) struct Explorer {
    rules: SpaceBranch,
    frame: Frame,
    batch: Batch,
    guesser: Guesser,
    /// Each child is built here, so that its copy has no spare room.
    child: Node,
    divided: u64,
}

/// The least cost known. With none, a number above every cost.
fn best(team: &dyn Team) -> i64 {
    let none = i64::MAX / 4;
    team.best_x3(Objective::Town).map_or(none, |cost_x3| (cost_x3 / 3).min(none as u128) as i64)
}

fn offer(town: Option<Shape>, team: &mut dyn Team) {
    if let Some(town) = town.filter(|town| town.cost() <= best(team) as u128) {
        team.offer(Space::solution(town));
    }
}

impl Explorer {
    pub fn new(rules: SpaceBranch, goal: &Goal) -> Result<Explorer, Error> {
        if !(1..=super::MAX_SIZE).contains(&goal.n()) {
            return Err(Error::SpaceSizeOutOfRange { n: goal.n() });
        }
        let frame = Frame::new(goal.n());
        let batch = Batch::new(rules, frame);
        let (guesser, child) = Default::default();
        Ok(Explorer { rules, frame, batch, guesser, child, divided: 0 })
    }

    fn guess(&mut self, node: &Node, team: &mut dyn Team) {
        if self.guesser.descend(self.frame.n, node).is_some_and(|cost| cost < best(team)) {
            offer(level_set(self.frame, self.guesser.slices.clone()), team);
        }
    }
}

impl Boxes for Explorer {
    type Open = Node;

    fn limits(&self) -> Limits {
        Limits {
            best_first_bytes: self.rules.best_first_bytes,
            least_shared_bytes: self.rules.least_shared_bytes,
            boxes_per_ask: BOXES_PER_ASK,
        }
    }

    fn bound_x3(&self, node: &Node, _: Objective) -> u128 {
        3 * node.bound as u128
    }

    fn rank(&self, node: &Node) -> i128 {
        node.rank.into()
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
        let n = self.frame.n;
        self.divided += 1;
        if self.rules.guesses && self.divided.is_multiple_of(BOXES_PER_GUESS) {
            self.guess(&node, team);
        }
        for lane in self.batch.divide(&node, cuts::choose(self.frame, &node), best(team)) {
            let child = &mut self.child;
            self.batch.extract(&node, lane, child);
            let best = best(team);
            if let Some(slices) = child.slices() {
                if appraise(n, &slices, &mut Slices::default()) <= best {
                    offer(level_set(self.frame, slices), team);
                }
                continue;
            }
            let squares: i64 =
                child.lines.iter().map(|line| i64::from(line.tail.width()).pow(2)).sum();
            child.rank = child.bound + squares / SQUARES_PER_RANK;
            children.push(child.clone());
        }
        team.tick(1)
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
        let explorer = Explorer::new(*self, goal)?;
        if self.guesses {
            for town in balls(explorer.frame) {
                offer(town, team);
                team.tick(0)?;
            }
        }
        let root = explorer.frame.root();
        Frontier::new(explorer, goal, team).search(vec![root])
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
