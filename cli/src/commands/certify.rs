//! `ntown certify`: a proof of results that `ntown-check` can verify.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;
use ntown_common::row::Detail;
use ntown_common::sizes::MAX_SIZES;
use ntown_common::spec::LoadedSpec;
use ntown_common::text::{bytes, grouped};
use ntown_common::wrong_call;
use ntown_formats::destination::Destination;
use ntown_solver::Objective;

use crate::context::Context;
use crate::note;
use crate::options::{Objectives, Selection, Source};

#[derive(Args)]
#[command(mut_arg("time_limit", |limit| limit.hide(true)))]
#[command(mut_arg("objective", |it| it.help("What to certify [default: town, or all that --run has]")))]
#[command(mut_arg("run", |it| it.help("Prove this run of the coordinator on its workers. SIZES then pick from it")))]
pub struct Certify {
    /// The certificate to write, whole or not at all
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    /// Write it unchecked, for example to check it in parts elsewhere
    #[arg(long)]
    no_check: bool,
    /// Show no progress
    #[arg(long, short)]
    pub quiet: bool,
    #[command(flatten)]
    source: Source,
}

impl Certify {
    pub async fn run(mut self, context: &Context) -> Result<()> {
        if self.source.limit.duration().is_some() {
            return Err(wrong_call(
                "a certificate is of proven results, so it takes no --time-limit",
            ));
        }
        // Otherwise a stored run would lend its own objectives.
        if self.source.run.is_none() {
            self.source.objective.get_or_insert(Objectives::Town);
        }
        let check = |spec: &LoadedSpec| {
            spec.instance.verifiable()?.premise()?;
            Destination::check(Some(&self.output), &self.source.inputs())
        };
        let mut selection =
            self.source.select(&[Objective::Town], MAX_SIZES, check, context).await?;
        selection.attempt.end()?;
        let mut rows = Vec::new();
        selection.each_row(Detail::Solutions, |row| rows.push(row)).await?;
        let Selection { wanted, mut session, .. } = selection;
        let settled: Vec<_> = rows.iter().filter(|row| row.unproven.is_none()).collect();
        let is_whole =
            settled.len() as u64 == wanted.sizes.count() * wanted.objectives.len() as u64;
        let takes_any = self.source.sizes.is_empty() && !settled.is_empty();
        ensure!(is_whole || takes_any, "not all of these sizes are settled: name some that are");

        let proved = session.prove(&wanted, &settled, context.second_solver()).await?;
        let certificate = match self.no_check {
            true => proved.bytes,
            false => session.check(proved, self.source.machine.machine().threads()).await?,
        };
        let mut out = Destination::open(Some(&self.output))?;
        out.put(&certificate)?;
        out.finish()?;
        if !self.quiet || self.no_check {
            let state = if self.no_check { "NOT CHECKED" } else { "checked" };
            let claims = grouped(settled.len() as u64);
            let size = bytes(certificate.len() as u64);
            note(format_args!(
                "wrote {claims} claim(s), {size}, {state}. Anyone can check them with `ntown-check FILE`"
            ));
        }
        Ok(())
    }
}
