//! One result as a client sees it, and its form on the wire: as many messages as its shapes need.

use anyhow::{Context, Result, ensure};
use ntown_solver::Objective;
use ntown_solver::engine::{Leader, Solution};

use crate::pb;
use crate::problem::Instance;
use crate::spec::{objective_from_pb, objective_to_pb};

/// A message is full once it has this many numbers.
const NUMBERS_PER_MESSAGE: usize = 1 << 16;

pub type Messages = Box<dyn Iterator<Item = Result<pb::Optimum>> + Send>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    pub n: u64,
    pub objective: Objective,
    pub cost_x3: u128,
    /// `None` where the optimal solutions are not counted.
    pub shape_count: Option<u64>,
    /// In ascending order, as bytes that only the problem reads. At [`Detail::Costs`] they may be left out.
    pub solutions: Vec<Vec<u8>>,
    /// If this is only the best so far, a proven lower bound on the tripled optimum.
    pub unproven: Option<u128>,
}

/// How much of each result is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    Costs,
    Solutions,
}

impl Detail {
    pub fn solutions_if(wanted: bool) -> Detail {
        if wanted { Detail::Solutions } else { Detail::Costs }
    }
}

impl Row {
    /// With every solution of the leader.
    pub fn of(Leader { n, objective, cost_x3, solutions }: Leader) -> Row {
        let shape_count = Some(solutions.len() as u64);
        let solutions = solutions.into_iter().collect();
        Row { n, objective, cost_x3, shape_count, solutions, unproven: None }
    }

    pub fn unproven(Solution { n, objective, cost_x3, bytes }: Solution, bound_x3: u128) -> Row {
        let solutions = vec![bytes];
        Row { n, objective, cost_x3, shape_count: None, solutions, unproven: Some(bound_x3) }
    }

    /// A message with all but its solutions.
    pub fn empty_message(&self) -> pb::Optimum {
        pb::Optimum {
            n: self.n,
            objective: objective_to_pb(self.objective),
            cost_x3: self.cost_x3.to_string(),
            shape_count: self.shape_count.unwrap_or_default(),
            ..Default::default()
        }
    }

    /// Joins the messages of one row.
    pub fn from_messages(
        instance: &dyn Instance,
        messages: Vec<pb::Optimum>,
        detail: Detail,
    ) -> Result<Row> {
        let last = messages.last().context("a result has no message")?;
        let n = last.n;
        let objective = objective_from_pb(last.objective)?;
        let cost_x3 = last.cost_x3.parse().context("a cost is not a number")?;
        let shape_count = Some(last.shape_count).filter(|&count| count > 0);
        let mut solutions = Vec::new();
        if detail == Detail::Solutions {
            let invalid =
                || format!("the {objective} of size {n} is not valid. Do not use this run");
            solutions = instance.solutions_in(messages).with_context(invalid)?;
            solutions.sort();
            let is_whole = shape_count.is_none_or(|count| count == solutions.len() as u64);
            ensure!(is_whole, "a result came with too few shapes");
        }
        Ok(Row { n, objective, cost_x3, shape_count, solutions, unproven: None })
    }
}

/// Spreads the solutions of a row over messages of a bounded size.
pub struct MessageFiller {
    empty: pb::Optimum,
    full: Vec<pb::Optimum>,
    last: pb::Optimum,
    numbers_in_last: usize,
}

impl MessageFiller {
    pub fn new(row: &Row) -> MessageFiller {
        let empty = row.empty_message();
        MessageFiller { last: empty.clone(), empty, full: Vec::new(), numbers_in_last: 0 }
    }

    /// How many numbers fit the message that [`Self::message_for`] gives next.
    pub fn room(&self) -> usize {
        match NUMBERS_PER_MESSAGE.saturating_sub(self.numbers_in_last) {
            0 => NUMBERS_PER_MESSAGE,
            room => room,
        }
    }

    /// The message to which that many numbers are to be added.
    pub fn message_for(&mut self, numbers: usize) -> &mut pb::Optimum {
        if self.numbers_in_last >= NUMBERS_PER_MESSAGE {
            let full = std::mem::replace(&mut self.last, self.empty.clone());
            self.full.push(pb::Optimum { continued: true, ..full });
            self.numbers_in_last = 0;
        }
        self.numbers_in_last += numbers;
        &mut self.last
    }

    pub fn finish(self) -> Messages {
        Box::new(self.full.into_iter().chain([self.last]).map(Ok))
    }
}

/// What is known of one size while it is under way.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Candidate {
    pub n: u64,
    /// A proven lower bound, if a search has given one.
    pub bound_x3: Option<u128>,
    /// The best solution so far.
    pub solution: Option<Vec<u8>>,
}

#[cfg(test)]
pub(crate) mod tests {
    use std::sync::Arc;

    use prost::Message;

    use super::*;

    pub(crate) fn assert_travels_in_small_messages(
        instance: Arc<dyn Instance>,
        solutions: Vec<Vec<u8>>,
    ) {
        let solutions = solutions.into_iter().collect();
        let row =
            Row::of(Leader { n: 1, objective: Objective::Town, cost_x3: u128::MAX, solutions });
        let messages = instance.clone().messages(row.clone()).unwrap();
        let messages: Vec<_> = messages.map(Result::unwrap).collect();
        assert!(messages.iter().all(|message| message.encoded_len() < 256 << 10));
        assert!(Row::from_messages(&*instance, messages, Detail::Solutions).unwrap() == row);
    }
}
