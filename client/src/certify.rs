//! From results to a certificate: it states them as claims, has those proved, and checks the proof.

use std::collections::BTreeMap;

use anyhow::{Context, Result, anyhow, bail};
use ntown_check::claim::Claim;
use ntown_check::file::Certificate;
use ntown_common::pb;
use ntown_common::problem::proof::Claims;
use ntown_common::row::{Detail, Row};
use ntown_common::sizes::Sizes;
use ntown_common::span::Span;
use ntown_common::spec::LoadedSpec;
use ntown_solver::Method;
use ntown_solver::engine::Finding;

use crate::Session;

/// A certificate that has not been checked yet.
pub struct Proved {
    pub bytes: Vec<u8>,
    /// The runs that have found its trees.
    runs: Vec<u64>,
}

impl Session {
    /// Proves rows of `spec`, which ascend by size. `solve` must see a run to its end. If a row is
    /// wrong, the error shows the better set or the missing tie.
    pub async fn prove(
        &mut self,
        spec: &LoadedSpec,
        rows: &[&Row],
        mut solve: impl AsyncFnMut(&mut Session, &LoadedSpec) -> Result<pb::Run>,
    ) -> Result<Proved> {
        let verifiable = spec.instance.verifiable()?;
        let start = format!("ntown certificate 1\n{}", verifiable.premise()?);
        let mut proved = Proved { bytes: start.clone().into(), runs: Vec::new() };
        for &objective in &spec.objectives {
            let mut stated = BTreeMap::new();
            let mut claims = start.clone();
            for &row in rows.iter().filter(|row| row.objective == objective) {
                let claim = verifiable.claim(row)?;
                claims += &format!("{claim}tree 0\n\n");
                stated.insert(row.n, (row, claim));
            }
            claims += "end\n";
            check_statements(claims.as_bytes())?;
            let sizes = Sizes::of(stated.keys().copied())?;
            let proof =
                LoadedSpec::new(Claims::new(claims.into())?, sizes, &[], Method::default())?;
            let run = solve(self, &proof).await?;
            let append = |found: Row| {
                let (row, claim) =
                    stated.get(&found.n).context("a proof came that was not asked for")?;
                match Finding::of(&found.solutions)? {
                    Finding::Refutation(set) => bail!(refutation(spec, row, &set)?),
                    Finding::Tree(tree) => {
                        proved.bytes.extend(format!("{claim}tree {}\n", tree.len()).bytes());
                        proved.bytes.extend(tree);
                        proved.bytes.push(b'\n');
                    }
                }
                Ok(())
            };
            self.each_row(&run, Span::ALL, Detail::Solutions, append).await?;
            proved.runs.push(run.id);
        }
        proved.bytes.extend(b"end\n");
        Ok(proved)
    }

    /// Runs the checker. A proof that it refuses is deleted, so that the next try starts afresh.
    pub async fn check(&mut self, Proved { bytes, runs }: Proved, threads: u32) -> Result<Vec<u8>> {
        self.notices().progress("checking the certificate".into());
        let check = move || {
            let file = Certificate::read(bytes)?;
            ntown_check::tree::check(&file, 0, 1, threads as usize).map(|()| file.bytes)
        };
        let cause = match tokio::task::spawn_blocking(check).await? {
            Ok(bytes) => return Ok(bytes),
            Err(cause) => cause,
        };
        for run in runs {
            self.delete(run).await?;
        }
        bail!(
            "the checker REFUSES the proof: {cause}. A worker or the disk may be faulty. The same command proves it afresh"
        )
    }
}

/// Refuses what no tree could make the checker accept, before any work is spent on it.
fn check_statements(claims: &[u8]) -> Result<()> {
    let file = Certificate::read(claims.into())
        .map_err(|cause| anyhow!("cannot certify this: {cause}"))?;
    for statement in &file.statements {
        Claim::read(&file, statement)
            .map_err(|cause| anyhow!("cannot certify size {}: {cause}", statement.n.0))?;
    }
    Ok(())
}

/// The set comes from an untrusted worker, so it is costed afresh before it is held against a row.
fn refutation(spec: &LoadedSpec, row: &Row, set: &[u8]) -> Result<String> {
    let found = spec.instance.appraiser().appraise(row.objective, set)?;
    let is_missing_tie = found.cost_x3 == row.cost_x3
        && row.shape_count.is_some()
        && !row.solutions.contains(&found.bytes);
    let kind = match found.n == row.n {
        true if found.cost_x3 < row.cost_x3 => "a better set",
        true if is_missing_tie => "a missing tie",
        _ => bail!(
            "the proof of size {} ended with a set that refutes nothing. A worker may be faulty",
            row.n
        ),
    };
    let verifiable = spec.instance.verifiable()?;
    Ok(format!(
        "the {} of size {} is WRONG. Do not use this run.\n  reported: cost_x3 {}, {}\n  {kind}: cost_x3 {}, {}",
        row.objective,
        row.n,
        row.cost_x3,
        verifiable.quote(row)?,
        found.cost_x3,
        verifiable.quote(&Row::unproven(found.clone(), 0))?
    ))
}
