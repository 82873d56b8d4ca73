//! Sets of sites on the wire, for both sides that already have the sites.
//!
//! Such a set is only its *positions*: the ascending numbers of its sites. A large one takes several
//! messages.

use anyhow::{Context, Result, ensure};
use ntown_solver::engine::{pack_numbers, unpack_numbers};
use ntown_solver::sites::MAX_SITES;

use crate::pb;
use crate::row::Candidate;

const POSITIONS_PER_MESSAGE: usize = 1 << 16;

/// The positions of a solution, a message's worth at a time.
pub fn positions_in_messages(solution: &[u8]) -> Result<Vec<Vec<u32>>> {
    Ok(unpack_numbers(solution)?.chunks(POSITIONS_PER_MESSAGE).map(<[u32]>::to_vec).collect())
}

/// The bytes of the solution with these positions.
pub fn solution_at(positions: &[u32]) -> Result<Vec<u8>> {
    let exist = positions.iter().all(|&position| (position as usize) < MAX_SITES);
    ensure!(
        exist && positions.is_sorted_by(|a, b| a < b),
        "the positions must ascend, and be those of sites"
    );
    Ok(pack_numbers(positions))
}

pub fn candidate_to_messages(candidate: &Candidate) -> Result<Vec<pb::Candidate>> {
    let bound_x3 = candidate.bound_x3.unwrap_or(0).to_string();
    let last = pb::Candidate { n: candidate.n, bound_x3, ..Default::default() };
    let pieces = positions_in_messages(candidate.solution.as_deref().unwrap_or_default())?;
    let piece = |positions| pb::Candidate { positions, continued: true, ..last.clone() };
    Ok(pieces.into_iter().map(piece).chain([last.clone()]).collect())
}

pub fn candidates_from_messages(messages: Vec<pb::Candidate>) -> Result<Vec<Candidate>> {
    let mut all = Vec::new();
    let mut chosen = Vec::new();
    for pb::Candidate { n, bound_x3, positions, continued } in messages {
        chosen.extend(positions);
        if !continued {
            let bound_x3: u128 = bound_x3.parse().context("a bound is not a number")?;
            let solution = (!chosen.is_empty()).then(|| solution_at(&chosen)).transpose()?;
            all.push(Candidate { n, bound_x3: Some(bound_x3).filter(|&it| it > 0), solution });
            chosen.clear();
        }
    }
    Ok(all)
}
