//! The three stages, and how each starts from what the one before has found.
//!
//! The exact search is a stage of its own for two reasons. Its boxes are dear unless a nearly
//! optimal town is known, and its rectangles share their narrowing only if they start together.

use super::Branch;
use super::explore::Explorer;
use super::findings::{Finding, Findings};
use super::node::Node;
use super::rectangle::{Rectangle, clip};
use super::root::RootStage;
use crate::Error;
use crate::engine::{Frontier, Goal, Outlook, Search, Team};

pub(super) const ROOT: u32 = 0;
pub(super) const RELAXED: u32 = 1;
const EXACT: u32 = 2;

/// Below this size the relaxation rules out too little to pay for itself.
const SMALLEST_RELAXED: i64 = 150;

const NO_SUCH_STAGE: Error = Error::Malformed("the search has no such stage");

impl Search for Branch {
    fn open(
        &self,
        goal: &Goal,
        stage: u32,
        handed_on: Vec<Vec<u8>>,
        team: &mut dyn Team,
    ) -> Result<(), Error> {
        let n = goal.n() as i64;
        match stage {
            ROOT => {
                let kind = RootStage::new(self, goal);
                let boxes = kind.first_boxes();
                Frontier::new(kind, goal, team).search(boxes)
            }
            RELAXED => self.open_relaxed(goal, Findings::gather(n, handed_on)?, team),
            EXACT => {
                let Findings { region, corridor, rectangles, .. } = Findings::gather(n, handed_on)?;
                let none_left = Error::Inconsistent("no rectangle is left for the optimum");
                let (hull, rectangles) = clip(&rectangles, &region).ok_or(none_left)?;
                let root = Node { rectangles, ..Node::new(hull, corridor) };
                Explorer::new(*self, goal, None).search_from(root, team)
            }
            _ => Err(NO_SUCH_STAGE),
        }
    }

    fn explore(
        &self,
        goal: &Goal,
        stage: u32,
        parcel: Vec<u8>,
        team: &mut dyn Team,
    ) -> Result<(), Error> {
        match stage {
            ROOT => Frontier::new(RootStage::new(self, goal), goal, team).explore(parcel),
            RELAXED | EXACT => {
                // The parcel has the real prices.
                let relaxation = (stage == RELAXED).then(Default::default);
                Frontier::new(Explorer::new(*self, goal, relaxation), goal, team).explore(parcel)
            }
            _ => Err(NO_SUCH_STAGE),
        }
    }
}

impl Branch {
    fn open_relaxed(&self, goal: &Goal, found: Findings, team: &mut dyn Team) -> Result<(), Error> {
        let n = goal.n() as i64;
        let Findings { region, corridor, samples, .. } = found;
        // The root is no box to search: only the rectangles are.
        team.hand_on(Outlook::NOTHING_OPEN, Finding::Slice(region, corridor.clone()).pack())?;
        if !self.relaxed || n < SMALLEST_RELAXED {
            let whole = Finding::Rectangle(Rectangle { region, bounds: [0; 2] });
            return team.hand_on(Outlook { bound_x3: 0, boxes: 1 }, whole.pack());
        }
        let explorer = Explorer::new(*self, goal, Some(samples.prices(n)));
        explorer.search_from(Node::new(region, corridor), team)
    }
}
