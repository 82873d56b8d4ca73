//! Proving claims, as a problem of its own. So a proof spreads over workers and survives restarts.
//!
//! Its attachment is a certificate whose trees are empty. Its solutions are the parts of a tree, or
//! a set that refutes a claim: see [`Finding`](ntown_solver::engine::Finding).

use std::fmt;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail, ensure};
use bytes::Bytes;
use ntown_solver::engine::{
    Appraiser, Forecast, Implementation, Profile, ProofForecast, Prover, Subject,
};
use ntown_solver::{Method, Objective};
use ring::digest::{SHA256, digest};

use super::{Heuristics, Instance, Problem, Verifiable};
use crate::attachment::{Attachment, MAX_ATTACHMENT_BYTES};
use crate::catalog::Listed;
use crate::pb;
use crate::row::{Messages, Row};

pub const NO_RESULTS: &str = "this run proves a certificate, and has no results of its own: `ntown certify --run` on the run that it proves writes the certificate";

#[derive(Clone, Debug)]
pub struct Proof {
    info: pb::ClaimsInfo,
    forecast: ProofForecast,
}

pub struct Claims {
    problem: Proof,
    attachment: Attachment,
    prover: Prover,
}

impl Claims {
    pub fn new(text: Bytes) -> Result<Arc<Claims>> {
        ensure!(
            text.len() <= MAX_ATTACHMENT_BYTES,
            "the claims take more than {} MiB: certify fewer sizes at once",
            MAX_ATTACHMENT_BYTES >> 20
        );
        let prover = Prover::of(text.to_vec())
            .map_err(|cause| anyhow!("these claims cannot be proved: {cause}"))?;
        let (dimensions, sites) = match prover.subject() {
            Subject::Plane => (2, 0),
            Subject::Space => (3, 0),
            Subject::Sites { count } => (0, count),
        };
        let digest = Bytes::copy_from_slice(digest(&SHA256, &text).as_ref());
        let info = pb::ClaimsInfo { digest, bytes: text.len() as u64, dimensions, sites };
        let problem = Proof { info, forecast: ProofForecast(prover.subject()) };
        Ok(Arc::new(Claims { problem, attachment: Attachment::InMemory(text), prover }))
    }
}

impl fmt::Debug for Claims {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.problem.fmt(f)
    }
}

impl Listed for Proof {
    type Instance = Claims;

    fn recognise(spec: &pb::RunSpec) -> Option<Proof> {
        let info = spec.claims.clone().filter(|_| spec.sites.is_none())?;
        let subject = match info.dimensions {
            _ if info.sites > 0 => Subject::Sites { count: info.sites },
            3 => Subject::Space,
            _ => Subject::Plane,
        };
        Some(Proof { info, forecast: ProofForecast(subject) })
    }

    fn profiles() -> Vec<Profile> {
        vec![ProofForecast::PROFILE]
    }
}

impl Problem for Proof {
    fn mark(&self, spec: &mut pb::RunSpec) {
        spec.claims = Some(self.info.clone());
    }

    fn name(&self, _: &[Objective]) -> String {
        "certificate".into()
    }

    fn objectives(&self) -> &'static [Objective] {
        &[Objective::Town]
    }

    fn check(&self, n: u64, objectives: &[Objective], method: Method) -> Result<()> {
        let is_plain = !objectives.contains(&Objective::City) && method == Method::default();
        ensure!(is_plain, "a proof names no objective or method: its claims say what it is about");
        ensure!(n <= ProofForecast::PROFILE.max_size, "no claim has so large a size");
        Ok(())
    }

    fn forecast(&self, _: Method) -> &dyn Forecast {
        &self.forecast
    }

    fn open(&self, attachment: Option<Attachment>) -> Result<Arc<dyn Instance>> {
        let attachment = attachment.context("the run's claims are missing")?;
        let claims = Claims::new(attachment.read(0..attachment.length())?)?;
        let is_same = self.info.digest.is_empty() || self.info.digest == claims.problem.info.digest;
        ensure!(is_same, "the claims do not match their digest");
        Ok(claims)
    }

    fn bytes_when_open(&self) -> u64 {
        self.info.bytes.saturating_mul(4).min(4 * MAX_ATTACHMENT_BYTES as u64)
    }
}

impl Instance for Claims {
    fn problem(&self) -> Arc<dyn Problem> {
        Arc::new(self.problem.clone())
    }

    fn appraiser(&self) -> &dyn Appraiser {
        &self.prover
    }

    fn implementation(&self, _: Method) -> &dyn Implementation {
        &self.prover
    }

    fn messages(self: Arc<Self>, row: Row) -> Result<Messages> {
        let empty = row.empty_message();
        let count = row.solutions.len();
        let message = move |(number, part): (usize, Vec<u8>)| {
            Ok(pb::Optimum { proof_part: part.into(), continued: number < count, ..empty.clone() })
        };
        Ok(Box::new((1..).zip(row.solutions).map(message)))
    }

    fn solutions_in(&self, messages: Vec<pb::Optimum>) -> Result<Vec<Vec<u8>>> {
        Ok(messages.into_iter().map(|message| message.proof_part.into()).collect())
    }

    fn heuristics(&self, _: u64, _: Option<&str>) -> Result<Heuristics<'_>> {
        bail!(NO_RESULTS)
    }

    fn verifiable(&self) -> Result<&dyn Verifiable> {
        bail!(NO_RESULTS)
    }

    fn attachment(&self) -> Option<&Attachment> {
        Some(&self.attachment)
    }
}
