//! `ntown man`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::{Args, CommandFactory};
use ntown_formats::destination::{self, Destination};

use super::Cli;

#[derive(Args)]
pub struct Man {
    /// Write ntown.1, and a page for each command, into this folder [default: print ntown.1]
    #[arg(value_name = "DIR")]
    folder: Option<PathBuf>,
}

impl Man {
    pub fn run(self) -> Result<()> {
        let mut all = Cli::command().disable_help_subcommand(true);
        all.build();
        let Some(folder) = self.folder else { return destination::write(None, &page(&all)?.1) };
        std::fs::create_dir_all(&folder)
            .with_context(|| format!("cannot make {}", folder.display()))?;
        for command in [&all].into_iter().chain(all.get_subcommands()) {
            let (name, text) = page(command)?;
            Destination::check(Some(&folder.join(&name)), &[])?;
            destination::write(Some(&folder.join(name)), &text)?;
        }
        Ok(())
    }
}

/// The name of a command's page, and its text.
fn page(command: &clap::Command) -> Result<(String, String)> {
    let page =
        clap_mangen::Man::new(command.clone()).source(format!("ntown {}", ntown_common::VERSION));
    let mut roff = Vec::new();
    page.render(&mut roff)?;
    // The part for text after the help has only examples, whose lines must stay apart.
    let text = String::from_utf8(roff)?.replace(".SH EXTRA\nExamples:\n", ".SH EXAMPLES\n.nf\n");
    Ok((page.get_filename(), text.replace(".SH EXTRA\nExample:\n", ".SH EXAMPLES\n.nf\n")))
}
