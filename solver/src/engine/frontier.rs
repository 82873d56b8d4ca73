//! One task of any search: the order of its open boxes, and its answers to the team.
//!
//! The *frontier* is all that a task has open. It goes best first while that fits in memory, and
//! depth first beyond. To share, it deals its boxes like cards, in order of rank, so that every
//! parcel has some of the promising ones. It never looks into a box: [`Boxes`] does that.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::{Goal, Outlook, Parcel, Request, Team};
use crate::{Error, Objective};

/// Finding the least bound reads every open box. It may read this many for each one divided.
const READS_PER_BOX: usize = 2;

/// A kind of box, with what all boxes of one task have in common.
pub trait Boxes {
    /// One open box.
    type Open;

    /// How a frontier of these behaves.
    fn limits(&self) -> Limits;

    /// A lower bound on the tripled cost of the optimal solutions in a box. 0 is always true.
    fn bound_x3(&self, open: &Self::Open, objective: Objective) -> u128;

    /// The lowest rank goes first, and among equals the newest box. It never changes the result.
    fn rank(&self, open: &Self::Open) -> i128;

    /// The memory that a box holds.
    fn bytes(&self, open: &Self::Open) -> u64;

    /// Closes a box. Each optimal solution in it is offered, handed on, or in one of `children`.
    /// It also ticks the team.
    fn divide(
        &mut self,
        open: Self::Open,
        team: &mut dyn Team,
        children: &mut Vec<Self::Open>,
    ) -> Result<(), Error>;

    /// Writes some boxes, and what they have in common.
    fn pack(&self, boxes: &[&Self::Open]) -> Vec<u8>;

    /// Reads what [`Self::pack`] wrote. Any other bytes give an error, or boxes that cause no
    /// panic. Only checksums guard against losing a box.
    fn unpack(&mut self, bytes: &[u8]) -> Result<Vec<Self::Open>, Error>;
}

/// The tuning of a frontier. None of it changes the result.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// With more than this in open boxes, it goes depth first.
    pub best_first_bytes: u64,
    /// Boxes that hold less than this together are closed sooner than sent.
    pub least_shared_bytes: u64,
    /// How many boxes it divides for each [`Team::ask`], which reads a clock.
    pub boxes_per_ask: usize,
}

impl Outlook {
    /// No boxes. Any bound is true of those, and the highest never lowers a minimum of bounds.
    pub(crate) const NOTHING_OPEN: Outlook = Outlook { bound_x3: u128::MAX, boxes: 0 };
}

/// The open boxes of one task.
pub struct Frontier<'a, B: Boxes> {
    kind: B,
    goal: &'a Goal,
    team: &'a mut dyn Team,
    /// By rank and then newest first, each with its bytes.
    queue: BTreeMap<(i128, Reverse<u64>), (B::Open, u64)>,
    queued_bytes: u64,
    ever_queued: u64,
    /// What did not fit the queue. It goes first, from the end.
    stack: Vec<B::Open>,
}

impl<'a, B: Boxes> Frontier<'a, B> {
    /// An empty frontier.
    pub fn new(kind: B, goal: &'a Goal, team: &'a mut dyn Team) -> Self {
        Frontier {
            kind,
            goal,
            team,
            queue: BTreeMap::new(),
            queued_bytes: 0,
            ever_queued: 0,
            stack: Vec::new(),
        }
    }

    /// Does [`Self::search`] on the boxes of a parcel.
    pub fn explore(mut self, parcel: Vec<u8>) -> Result<(), Error> {
        let boxes = self.kind.unpack(&parcel)?;
        drop(parcel);
        self.search(boxes)
    }

    /// Works until every box is closed or given away.
    pub fn search(mut self, mut boxes: Vec<B::Open>) -> Result<(), Error> {
        let limits = self.kind.limits();
        boxes.drain(..).for_each(|open| self.enqueue(open));
        let mut divided = 0;
        let mut next_reading = 0;
        let mut bound_x3 = 0;
        while self.len() > 0 {
            // An older bound is still true, as the open boxes lie within the earlier ones.
            if divided >= next_reading {
                bound_x3 = self.outlook(self.open()).bound_x3;
                next_reading = divided + self.len() / READS_PER_BOX;
            }
            match self.team.ask(Outlook { bound_x3, boxes: self.len() as u64 })? {
                Request::Share(parcels) => self.share(parcels, limits.least_shared_bytes)?,
                // A task divides a box first, so that a search ends whatever the team asks.
                Request::Save if divided > 0 => self.save()?,
                Request::WrapUp if divided > 0 => return self.wrap_up(),
                Request::Save | Request::WrapUp | Request::Go => {}
            }
            for _ in 0..limits.boxes_per_ask.max(1) {
                let Some(open) = self.next() else { break };
                self.kind.divide(open, self.team, &mut boxes)?;
                divided += 1;
                if self.queued_bytes > limits.best_first_bytes {
                    boxes.sort_by_key(|child| Reverse(self.kind.rank(child)));
                    self.stack.append(&mut boxes);
                }
                boxes.drain(..).for_each(|child| self.enqueue(child));
            }
        }
        Ok(())
    }

    fn len(&self) -> usize {
        self.stack.len() + self.queue.len()
    }

    /// In the order in which they would be divided.
    fn open(&self) -> impl Iterator<Item = &B::Open> {
        self.stack.iter().rev().chain(self.queue.values().map(|(open, _)| open))
    }

    fn enqueue(&mut self, open: B::Open) {
        let bytes = self.kind.bytes(&open);
        self.queued_bytes += bytes;
        self.ever_queued += 1;
        self.queue.insert((self.kind.rank(&open), Reverse(self.ever_queued)), (open, bytes));
    }

    /// Takes the next box that may hold an optimum, and drops those before it.
    fn next(&mut self) -> Option<B::Open> {
        loop {
            let open = self.stack.pop().or_else(|| {
                let (_, (open, bytes)) = self.queue.pop_first()?;
                self.queued_bytes -= bytes;
                Some(open)
            })?;
            if self.may_hold_optimum(&open) {
                return Some(open);
            }
        }
    }

    /// Equality keeps the ties.
    fn may_hold_optimum(&self, open: &B::Open) -> bool {
        self.goal.objectives.iter().any(|&objective| {
            let best = self.team.best_x3(objective);
            best.is_none_or(|best| self.kind.bound_x3(open, objective) <= best)
        })
    }

    fn outlook<'b>(&'b self, boxes: impl Iterator<Item = &'b B::Open>) -> Outlook {
        let first = self.goal.objectives.first();
        boxes.fold(Outlook::NOTHING_OPEN, |Outlook { bound_x3, boxes }, open| {
            let own = first.map_or(0, |&objective| self.kind.bound_x3(open, objective));
            Outlook { bound_x3: bound_x3.min(own), boxes: boxes + 1 }
        })
    }

    fn parcel(&self, boxes: &[&B::Open]) -> Parcel {
        Parcel { outlook: self.outlook(boxes.iter().copied()), bytes: self.kind.pack(boxes) }
    }

    fn live(&self) -> Vec<&B::Open> {
        self.open().filter(|open| self.may_hold_optimum(open)).collect()
    }

    fn save(&mut self) -> Result<(), Error> {
        let kept = self.parcel(&self.live());
        self.team.save(kept)
    }

    fn wrap_up(self) -> Result<(), Error> {
        let live = self.live();
        if live.is_empty() {
            return Ok(());
        }
        let all = self.parcel(&live);
        self.team.give(all)
    }

    /// Keeps the first hand of a deal, and gives the others away.
    fn share(&mut self, parcels: usize, least_bytes: u64) -> Result<(), Error> {
        // Few boxes tell whether there is enough, and a request may stand for many asks.
        let mut hands = 0;
        let mut held = 0;
        for open in self.open().filter(|open| self.may_hold_optimum(open)) {
            held += self.kind.bytes(open);
            if held >= least_bytes {
                hands += 1;
                held = 0;
            }
            if hands > parcels {
                break;
            }
        }
        if hands < 2 {
            return Ok(());
        }
        let stacked = self.stack.iter().filter(|open| self.may_hold_optimum(open)).count();
        let live: Vec<B::Open> = std::iter::from_fn(|| self.next()).collect();
        for hand in 1..hands {
            let given: Vec<&B::Open> = live.iter().skip(hand).step_by(hands).collect();
            let parcel = self.parcel(&given);
            self.team.give(parcel)?;
        }
        for (place, open) in live.into_iter().enumerate().step_by(hands).rev() {
            if place < stacked { self.stack.push(open) } else { self.enqueue(open) }
        }
        self.save()
    }
}
