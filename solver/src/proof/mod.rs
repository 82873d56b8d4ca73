//! Finds the trees of a certificate. Nothing here has to be trusted: `ntown-check` judges the result.
//!
//! The prover runs the checker's own rules, and only chooses the steps. To the engine it is one more
//! search, whose boxes are the checker's regions. In stage 0, tasks close regions and hand on the
//! *pieces* of tree that did so. Stage 1 joins the pieces, and offers the tree as its solutions. If a
//! claim is false, some region cannot be closed, and the set in it is offered instead.
//!
//! | File | Its job |
//! |---|---|
//! | `steps.rs` | Steps as bytes, and paths of them |
//! | `settle.rs` | The steps before a cut: ranks, passes, chains and leaves |
//! | `cuts.rs` | Where to cut |
//! | `search.rs` | One task: depth first, sharing and saving |
//! | `regions.rs` | A region as bytes, for another task |
//! | `pieces.rs` | Joining pieces into a tree |
//! | `finding.rs` | A tree or a refutation, as solutions |
//! | `forecast.rs` | Time and memory |

mod cuts;
mod finding;
mod forecast;
mod pieces;
mod regions;
mod search;
mod settle;
mod steps;
#[cfg(test)]
mod tests;

pub use finding::Finding;
pub use forecast::{ProofForecast, Subject};
use ntown_check::claim::Claim;
use ntown_check::file::{Certificate, Problem};

use crate::engine::{Appraiser, Forecast, Goal, Implementation, Search, Solution, Style, Team};
use crate::{Error, Objective};

const NO_SUCH_CLAIM: Error = Error::Malformed("there is no such claim");

/// Claims of one problem and objective, by ascending size.
pub struct Prover {
    /// A certificate whose trees are still empty.
    claims: Certificate,
    forecast: ProofForecast,
}

impl Prover {
    /// Fails with the checker's words if the bytes are no certificate.
    pub fn of(claims: Vec<u8>) -> Result<Prover, String> {
        let claims = Certificate::read(claims)?;
        if !claims.statements.is_sorted_by(|a, b| a.n < b.n && a.problem == b.problem) {
            return Err("the claims are not of one problem, by ascending size".into());
        }
        let subject = match (&claims.sites, claims.statements[0].problem) {
            (Some(sites), _) => Subject::Sites { count: sites.points.len() as u64 },
            (None, Problem::Space) => Subject::Space,
            (None, _) => Subject::Plane,
        };
        Ok(Prover { claims, forecast: ProofForecast(subject) })
    }

    /// What the claims are about.
    pub fn subject(&self) -> Subject {
        self.forecast.0
    }

    fn place_of(&self, n: u64) -> Result<usize, Error> {
        let statements = &self.claims.statements;
        let place =
            statements.binary_search_by_key(&i128::from(n), |statement| statement.n.wide().0);
        place.map_err(|_| NO_SUCH_CLAIM)
    }

    fn claim(&self, n: u64) -> Result<Claim, Error> {
        let statement = &self.claims.statements[self.place_of(n)?];
        Claim::read(&self.claims, statement)
            .map_err(|_| Error::Malformed("the checker does not take a claim"))
    }
}

impl Appraiser for Prover {
    fn appraise(&self, objective: Objective, bytes: &[u8]) -> Result<Solution, Error> {
        let solution = finding::appraise(objective, bytes)?;
        self.place_of(solution.n).map(|_| solution)
    }
}

impl Implementation for Prover {
    fn forecast(&self) -> &dyn Forecast {
        &self.forecast
    }

    fn style(&self) -> Style<'_> {
        Style::Search(self)
    }
}

impl Search for Prover {
    fn open(
        &self,
        goal: &Goal,
        stage: u32,
        handed_on: Vec<Vec<u8>>,
        team: &mut dyn Team,
    ) -> Result<(), Error> {
        if stage == 0 {
            return search::close_first(&self.claim(goal.n())?, team);
        }
        if !finding::is_refuted(team) {
            Finding::Tree(pieces::join(&handed_on)?).offer(goal.n(), team);
        }
        Ok(())
    }

    fn explore(
        &self,
        goal: &Goal,
        _: u32,
        parcel: Vec<u8>,
        team: &mut dyn Team,
    ) -> Result<(), Error> {
        search::close_parcel(&self.claim(goal.n())?, &parcel, team)
    }
}
