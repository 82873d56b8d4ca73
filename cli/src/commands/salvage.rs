//! `ntown salvage`: a new store from a damaged one, and an account of what is gone.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use ntown_common::span::Span;
use ntown_common::spec::state_name;
use ntown_common::text::{grouped, printable};
use ntown_coordinator::{SalvagedRun, salvage};
use ntown_formats::destination;

use crate::context::Context;

#[derive(Args)]
pub struct Salvage {
    /// The damaged data folder. It is left as it is
    #[arg(value_name = "OLD")]
    old: PathBuf,
    /// A new or empty folder
    #[arg(value_name = "NEW")]
    new: PathBuf,
}

impl Salvage {
    pub fn run(self, context: &Context) -> Result<()> {
        let salvaged = salvage(&self.old, &self.new, &context.registry.catalog)?;
        let mut lines: Vec<_> = salvaged.runs.iter().map(describe).collect();
        lines.extend(salvaged.gone.iter().map(|&Span { first, last }| match first == last {
            true => format!("run {first}: gone"),
            false => format!("runs {first} to {last}: gone"),
        }));
        if !salvaged.knows_last_run {
            lines.push("There is no whole seal, so later runs may be gone too.".into());
        }
        if !salvaged.has_last_commit {
            lines.push("The latest changes may be gone: check each run's state.".into());
        }
        lines.push(format!(
            "The new store is in {}, and its next run is {}. Searches under way start again.\n",
            self.new.display(),
            salvaged.next_run
        ));
        destination::write(None, &lines.join("\n"))
    }
}

fn describe(run: &SalvagedRun) -> String {
    let name =
        if run.name.is_empty() { String::new() } else { format!(" ({})", printable(&run.name)) };
    let lost = match run.lost {
        0 => String::new(),
        lost => format!(", the results of {} are gone", grouped(lost)),
    };
    let state = state_name(run.state);
    let settled = grouped(run.settled);
    let sizes = grouped(run.sizes);
    format!("run {}{name}: {state}, {settled} of {sizes} sizes kept{lost}", run.id)
}
