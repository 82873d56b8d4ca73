//! The best costs so far, and the two ways in which the search finds a town.
//!
//! Only the cost of a real town may discard a box, so the sooner a good one is known, the less is
//! searched. Stage 1 guesses towns near its most promising rectangles. Stage 2 reaches every optimal
//! town as a corridor with no undecided cell. Either is costed afresh from its shape.

use super::node::Node;
use super::thin::ThinCorridor;
use super::wire::DAMAGED;
use crate::engine::{Goal, Plane, Team};
use crate::plane::heuristics::Settling;
use crate::plane::shape::max_side;
use crate::{Error, Objective, Shape};

/// The least tripled cost of a real town so far, for each objective. No optimum is above it.
#[derive(Clone, Copy)]
pub(super) struct Best<'a> {
    pub objectives: &'a [Objective],
    costs: [Option<i128>; 2],
}

impl<'a> Best<'a> {
    pub(super) fn known_to(team: &dyn Team, goal: &'a Goal) -> Self {
        let mut costs = [None; 2];
        for &objective in &goal.objectives {
            costs[objective as usize] =
                team.best_x3(objective).and_then(|best| best.try_into().ok());
        }
        Best { objectives: &goal.objectives, costs }
    }

    /// `None` until a town is known.
    #[inline(always)]
    pub(super) fn cost_x3(&self, objective: Objective) -> Option<i128> {
        self.costs[objective as usize]
    }

    /// Whether a known town costs less than `cost_x3`. Equality keeps the ties.
    #[inline(always)]
    pub(super) fn rules_out(&self, objective: Objective, cost_x3: i128) -> bool {
        self.cost_x3(objective).is_some_and(|best| best < cost_x3)
    }

    /// Whether a box with these bounds may hold an optimum.
    pub(super) fn admits(&self, bounds: &[i128; 2]) -> bool {
        self.objectives.iter().any(|&one| !self.rules_out(one, bounds[one as usize]))
    }
}

/// Offers a good town near the minimisers of a small relaxed box. It is only to prune by.
pub(super) fn offer_near(node: &Node, goal: &Goal, team: &mut dyn Team) -> Result<(), Error> {
    let start = node.middle_shape(goal.n() as i64)?;
    if start.size() > u64::from(max_side(goal.n())).pow(2) {
        return Err(DAMAGED);
    }
    let town = Settling::near(goal.n(), &start)?.shape;
    for &objective in &goal.objectives {
        team.offer(Plane::solution(objective, town.clone()));
    }
    Ok(())
}

/// Offers an exact corridor with no undecided cell, if it has n points and may be optimal.
pub(super) fn offer_decided(
    town: &ThinCorridor,
    goal: &Goal,
    team: &mut dyn Team,
) -> Result<(), Error> {
    if town.missing(goal.n() as i64) != 0 {
        return Ok(());
    }
    let best = Best::known_to(team, goal);
    for &objective in &goal.objectives {
        let promised = town.cost_x3(objective);
        if !best.rules_out(objective, promised) {
            let counts = town.history.counts(max_side(goal.n()).into(), std::iter::empty())?;
            let solution = Plane::solution(objective, Shape::from_counts(counts)?);
            if solution.n != goal.n() || solution.cost_x3 as i128 > promised {
                return Err(Error::Inconsistent("a town costs more than its box says"));
            }
            team.offer(solution);
        }
    }
    Ok(())
}
