//! What the prover has found for one claim, as solutions of the engine.
//!
//! A tree may not fit a message, so it becomes several *segments*, which all tie. A refutation
//! costs less than they do, so it displaces them, and every task hears of it and stops.

use std::collections::BTreeMap;

use ntown_check::claim::{Claim, Stick};
use ntown_check::file::Problem;
use ntown_check::region::Region;

use crate::engine::{Plane, Solution, Space, Team, pack_numbers, varint};
use crate::{Error, Objective, Shape, space};

const SEGMENT_BYTES: usize = 256 << 10;
const COST_OF_REFUTATION: u64 = 0;
const COST_OF_SEGMENT: u64 = 3;
const DAMAGED: Error = Error::Malformed("the parts of a proof do not fit together");

/// The outcome for one claim.
#[derive(Debug, PartialEq, Eq)]
pub enum Finding {
    /// For the checker.
    Tree(Vec<u8>),
    /// A better set or a missing tie, as a solution of the claim's own problem.
    Refutation(Vec<u8>),
}

/// A solution starts with its size, its cost, and how many parts follow it.
struct Part<'a> {
    n: u64,
    cost_x3: u64,
    later: u64,
    content: &'a [u8],
}

impl Part<'_> {
    fn read(mut bytes: &[u8]) -> Result<Part<'_>, Error> {
        let n = varint::read(&mut bytes)?;
        let cost_x3 = varint::read(&mut bytes)?;
        let later = varint::read(&mut bytes)?;
        Ok(Part { n, cost_x3, later, content: bytes })
    }

    fn solution(self) -> Solution {
        let mut bytes = Vec::new();
        [self.n, self.cost_x3, self.later]
            .into_iter()
            .for_each(|number| varint::write(&mut bytes, number));
        bytes.extend(self.content);
        Solution { n: self.n, objective: Objective::Town, cost_x3: self.cost_x3.into(), bytes }
    }
}

pub(super) fn appraise(objective: Objective, bytes: &[u8]) -> Result<Solution, Error> {
    let part = Part::read(bytes)?;
    let is_known = objective == Objective::Town
        && [COST_OF_REFUTATION, COST_OF_SEGMENT].contains(&part.cost_x3);
    if is_known { Ok(part.solution()) } else { Err(DAMAGED) }
}

pub(super) fn is_refuted(team: &dyn Team) -> bool {
    team.best_x3(Objective::Town) == Some(COST_OF_REFUTATION.into())
}

impl Finding {
    /// Reads the best solutions of one size.
    pub fn of(solutions: &[Vec<u8>]) -> Result<Finding, Error> {
        let mut segments = BTreeMap::new();
        for bytes in solutions {
            let part = Part::read(bytes)?;
            if part.cost_x3 == COST_OF_REFUTATION {
                return Ok(Finding::Refutation(part.content.into()));
            }
            segments.insert(part.later, part.content);
        }
        if !segments.keys().copied().eq(0..solutions.len().max(1) as u64) {
            return Err(DAMAGED);
        }
        Ok(Finding::Tree(segments.into_values().rev().flatten().copied().collect()))
    }

    pub(super) fn offer(&self, n: u64, team: &mut dyn Team) {
        match self {
            Finding::Refutation(content) => {
                team.offer(Part { n, cost_x3: COST_OF_REFUTATION, later: 0, content }.solution())
            }
            Finding::Tree(tree) => {
                for (later, content) in (0..).zip(tree.rchunks(SEGMENT_BYTES)) {
                    team.offer(Part { n, cost_x3: COST_OF_SEGMENT, later, content }.solution());
                }
            }
        }
    }

    /// The set of a region that cannot be closed.
    pub(super) fn refutation(region: &Region, claim: &Claim) -> Result<Finding, Error> {
        Ok(Finding::Refutation(match claim.problem {
            Problem::Sites => pack_numbers(&lowest_sites(region, claim)),
            Problem::Space => Space::solution(space::Shape::new(heights(region, claim))?).bytes,
            Problem::Town | Problem::City => {
                Plane::solution(Objective::Town, Shape::new(heights(region, claim).concat())?).bytes
            }
        }))
    }
}

/// With exact tails, the chords are tangents, which lie above the cost of every set. So the n sites of
/// least weight cost at most the bound that failed to close the region.
fn lowest_sites(region: &Region, claim: &Claim) -> Vec<u32> {
    let ([u, v, w], _) = region.chords(claim);
    let weight = |site: &Stick| Some(*u.get(site.i)? + *v.get(site.j)? + *w.get(site.from)?);
    let weighed =
        (0..).zip(&claim.sticks).filter_map(|(number, site)| Some((weight(site)?, number)));
    let mut sites: Vec<_> = weighed.collect();
    sites.sort_unstable();
    let mut numbers: Vec<u32> = sites.iter().take(claim.n.0 as usize).map(|site| site.1).collect();
    numbers.sort_unstable();
    numbers
}

/// A region only counts its points. But with all cells decided its potentials are exact, and the
/// points are the cells up to its level.
fn heights(region: &Region, claim: &Claim) -> Vec<Vec<u32>> {
    let [u, v, w] = [0, 1, 2].map(|axis| region.potentials(claim, axis));
    let mut heights: Vec<Vec<u32>> = vec![Vec::new(); u.len()];
    for stick in claim.sticks.iter().filter(|it| it.i < u.len() && it.j < v.len()) {
        let room = region.level.low - u[stick.i].low - v[stick.j].low;
        let cells = w.iter().take(stick.to).skip(stick.from);
        let height = cells.take_while(|potential| potential.low <= room).count();
        if height > 0 {
            heights[stick.i].push(height as u32);
        }
    }
    heights.retain(|slice| !slice.is_empty());
    heights
}
