//! What both ends of a task's report must agree on: solutions and costs on the wire, and the
//! closing check.

use anyhow::{Context, Result, ensure};
use ntown_solver::Objective;
use ntown_solver::engine::{Leaders, Outlook, Solution};

use crate::pb;
use crate::spec::{LoadedSpec, objective_from_pb, objective_to_pb};
use crate::text::printable;

/// The least tripled cost known for each objective.
pub type BestCosts = [Option<u128>; Objective::ALL.len()];

pub fn solutions_to_pb(leaders: &Leaders) -> impl Iterator<Item = pb::Town> + '_ {
    leaders.all().flat_map(|leader| {
        leader.solutions.iter().map(|bytes| pb::Town {
            objective: objective_to_pb(leader.objective),
            outline: bytes.clone().into(),
            cost_x3: leader.cost_x3.to_string(),
        })
    })
}

/// Reads a solution that `spec` asks for, and that has the cost which it claims.
pub fn solution_from_pb(claim: &pb::Town, spec: &LoadedSpec) -> Result<Solution> {
    let solution =
        spec.instance.appraiser().appraise(objective_from_pb(claim.objective)?, &claim.outline)?;
    let Solution { n, objective, cost_x3, .. } = solution;
    ensure!(spec.wants(n, objective), "a {objective} of size {n} was not asked for");
    ensure!(
        claim.cost_x3.parse() == Ok(cost_x3),
        "a {objective} of size {n} has the wrong cost: cost_x3 is {cost_x3}, not {}",
        printable(&claim.cost_x3)
    );
    Ok(solution)
}

/// A cost that is not known is empty.
pub fn cost_to_pb(cost_x3: Option<u128>) -> String {
    cost_x3.map(|cost| cost.to_string()).unwrap_or_default()
}

pub fn cost_from_pb(text: &str) -> Result<Option<u128>> {
    (!text.is_empty()).then(|| text.parse()).transpose().context("a cost is not a number")
}

pub fn outlook_to_pb(Outlook { bound_x3, boxes }: Outlook) -> pb::Outlook {
    pb::Outlook { bound_x3: bound_x3.to_string(), boxes }
}

pub fn outlook_from_pb(outlook: &pb::Outlook) -> Result<Outlook> {
    Ok(Outlook { bound_x3: cost_from_pb(&outlook.bound_x3)?.unwrap_or(0), boxes: outlook.boxes })
}

/// The count and checksum of an upload so far.
#[derive(Clone, Default)]
pub struct RunningCheck {
    items: u64,
    hasher: crc32fast::Hasher,
}

impl RunningCheck {
    pub fn add(&mut self, part: &pb::ReportPart) {
        self.items += (part.chunks.len() + part.pieces.len() + part.towns.len()) as u64;
        for chunk in &part.chunks {
            self.hasher.update(&chunk[..chunk.len().min(4)]);
        }
        for piece in &part.pieces {
            self.hasher.update(&piece.data[..piece.data.len().min(4)]);
            self.hasher.update(&piece.role.to_le_bytes());
            if let Some(outlook) = &piece.outlook {
                self.hasher.update(outlook.bound_x3.as_bytes());
                self.hasher.update(&outlook.boxes.to_le_bytes());
            }
        }
        for town in &part.towns {
            self.hasher.update(&town.objective.to_le_bytes());
            self.hasher.update(&town.outline);
            self.hasher.update(town.cost_x3.as_bytes());
        }
    }

    pub fn trailer(&self, states: u64, seconds: f64) -> pb::Trailer {
        let items = self.items;
        let checksum = self.hasher.clone().finalize();
        pb::Trailer { items, checksum, states, seconds, ..Default::default() }
    }

    pub fn matches(&self, trailer: &pb::Trailer) -> bool {
        let own = self.trailer(0, 0.0);
        (own.items, own.checksum) == (trailer.items, trailer.checksum)
    }
}
