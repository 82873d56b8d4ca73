//! From results to a certificate: it states them as claims, has those proved, and checks the proof.

use std::collections::BTreeMap;

use anyhow::{Context, Result, anyhow, bail, ensure};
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
            if !rows.iter().any(|row| row.objective == objective) {
                continue;
            }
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
            let mut fault = None;
            let append = |found: Row| {
                let (row, claim) =
                    stated.remove(&found.n).context("a proof came that was not asked for")?;
                match judge(spec, row, &found) {
                    Ok(Judged::Wrong(message)) => bail!(message),
                    Ok(Judged::Tree(tree)) => {
                        proved.bytes.extend(format!("{claim}tree {}\n", tree.len()).bytes());
                        proved.bytes.extend(tree);
                        proved.bytes.push(b'\n');
                    }
                    Err(cause) => fault = Some((row.n, cause)),
                }
                Ok(())
            };
            self.each_row(&run, Span::ALL, Detail::Solutions, append).await?;
            if let Some((n, cause)) = fault {
                let advice = self.discard(&[run.id]).await;
                bail!("the proof of size {n} is faulty: {cause}. {advice}");
            }
            ensure!(stated.is_empty(), "run {} has not proved every size", run.id);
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
        // That says nothing against the proof, which may have taken hours.
        if cause == ntown_check::tree::THREAD_FAILED {
            bail!("the checker could not finish: {cause}. Try fewer --threads");
        }
        bail!("the checker REFUSES the proof: {cause}. {}", self.discard(&runs).await)
    }

    /// Deletes the runs of a faulty proof, and says what the user can do next.
    async fn discard(&mut self, runs: &[u64]) -> String {
        let mut advice =
            "A worker or the disk may be faulty. The same command proves it afresh".to_string();
        for &run in runs {
            if self.delete(run).await.is_err() {
                advice += &format!(", after `ntown delete {run}`");
            }
        }
        advice
    }
}

enum Judged {
    Tree(Vec<u8>),
    /// With the words that show it.
    Wrong(String),
}

/// Fails if what was found is neither a tree nor a real refutation.
fn judge(spec: &LoadedSpec, row: &Row, found: &Row) -> Result<Judged> {
    Ok(match Finding::of(&found.solutions)? {
        Finding::Tree(tree) => Judged::Tree(tree),
        Finding::Refutation(set) => Judged::Wrong(refutation(spec, row, &set)?),
    })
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
        _ => bail!("it ended with a set that refutes nothing"),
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
