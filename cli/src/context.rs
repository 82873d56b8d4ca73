//! What every command is given: the problems that ntown has, and the process's signals.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use ntown_client::{Local, Notice, Notices};
use ntown_common::spec::LoadedSpec;
use ntown_formats::problems::{Presentation, Registry};

use crate::note;
use crate::options::MachineOptions;
use crate::signals::Interrupts;

pub struct Context {
    pub registry: Registry,
    pub interrupts: Interrupts,
    /// Whether progress is left out.
    pub quiet: bool,
}

impl Context {
    pub fn presentation<'a>(&self, spec: &'a LoadedSpec) -> Result<&'a dyn Presentation> {
        self.registry.presentation(&*spec.instance)
    }

    pub fn notices(&self) -> Notices {
        let quiet = self.quiet;
        Notices::to(move |notice| match notice {
            Notice::Progress(_) if quiet => {}
            Notice::Progress(text) | Notice::Important(text) => note(text),
        })
    }

    pub fn local(
        &self,
        machine: &MachineOptions,
        data_dir: Option<PathBuf>,
        limit: Option<Duration>,
    ) -> Result<Local> {
        Local::start(&self.registry.catalog, machine.machine(), data_dir, limit, self.notices())
    }
}
