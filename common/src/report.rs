//! What both ends of a task's upload must agree on: towns on the wire, and the closing tally.

use anyhow::{Result, ensure};
use ntown_solver::Objective;
use ntown_solver::engine::{Leaders, pack, unpack};

use crate::pb;
use crate::spec::{objective_from_pb, objective_to_pb};
use crate::text::printable;

pub fn towns_to_pb(leaders: &Leaders) -> impl Iterator<Item = pb::Town> + '_ {
    leaders.optima().flat_map(|optimum| {
        optimum.shapes().map(|shape| {
            let mut outline = Vec::new();
            pack(shape, &mut outline);
            pb::Town {
                objective: objective_to_pb(optimum.objective()),
                outline: outline.into(),
                cost_x3: optimum.cost_x3().to_string(),
            }
        })
    })
}

/// Enters a town that is `wanted` and has the cost that it claims. After an error, `leaders` may
/// hold that town, with its true cost.
pub fn enter_town(
    town: &pb::Town,
    wanted: impl Fn(u64, Objective) -> bool,
    leaders: &mut Leaders,
) -> Result<()> {
    let (objective, shape) = (objective_from_pb(town.objective)?, unpack(&town.outline)?);
    let n = shape.size();
    ensure!(wanted(n, objective), "a {objective} of size {n} was not asked for");
    let cost_x3 = leaders.offer(objective, shape);
    ensure!(
        town.cost_x3.parse() == Ok(cost_x3),
        "a {objective} of size {n} has the wrong cost: cost_x3 is {cost_x3}, not {}",
        printable(&town.cost_x3)
    );
    Ok(())
}

/// The count and checksum of an upload so far.
#[derive(Clone, Default)]
pub struct Tally {
    items: u64,
    hasher: crc32fast::Hasher,
}

impl Tally {
    pub fn add(&mut self, part: &pb::ReportPart) {
        self.items += (part.chunks.len() + part.towns.len()) as u64;
        for chunk in &part.chunks {
            self.hasher.update(&chunk[..chunk.len().min(4)]);
        }
        for town in &part.towns {
            self.hasher.update(&town.objective.to_le_bytes());
            self.hasher.update(&town.outline);
            self.hasher.update(town.cost_x3.as_bytes());
        }
    }

    pub fn trailer(&self, states: u64, seconds: f64) -> pb::Trailer {
        pb::Trailer { items: self.items, checksum: self.hasher.clone().finalize(), states, seconds }
    }

    pub fn matches(&self, trailer: &pb::Trailer) -> bool {
        let own = self.trailer(0, 0.0);
        (own.items, own.checksum) == (trailer.items, trailer.checksum)
    }
}
