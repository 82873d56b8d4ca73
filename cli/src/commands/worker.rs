//! `ntown worker`.

use std::time::Duration;

use anyhow::Result;
use clap::Args;
use ntown_common::{VERSION, text};
use ntown_worker::{Patience, Threads};
use tokio_util::sync::CancellationToken;

use crate::context::Context;
use crate::options::{Connect, MachineOptions, parse_name, parse_seconds};

#[derive(Args)]
// A job script gives options, and then its user's.
#[command(args_override_self = true)]
pub struct Worker {
    /// The name in logs and listings [default: host and process id]
    #[arg(long, value_parser = parse_name)]
    name: Option<String>,
    /// Exit after this long with a coordinator and no task
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    exit_when_idle: Option<f64>,
    /// Exit after this long without a coordinator
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    exit_when_orphaned: Option<f64>,
    #[command(flatten)]
    machine: MachineOptions,
    #[command(flatten)]
    connect: Connect,
}

impl Worker {
    pub async fn run(self, context: &Context) -> Result<()> {
        let requested = context.interrupts.stop_request()?;
        let stop = CancellationToken::new();
        let stopper = stop.clone();
        tokio::spawn(async move {
            requested.await;
            stopper.cancel();
        });
        let dialer = self.connect.dialer()?;
        let name = self.name.unwrap_or_else(|| format!("{}-{}", host_name(), std::process::id()));
        let count = self.machine.machine().threads();
        let memory = self.machine.machine().budget();
        let threads = Threads::start(count, memory, context.registry.catalog.clone())?;
        tracing::info!(
            name = text::printable(&name),
            threads = count,
            memory = text::bytes(memory),
            version = VERSION,
            "worker started"
        );
        let patience = Patience {
            idle: self.exit_when_idle.map(Duration::from_secs_f64),
            orphaned: self.exit_when_orphaned.map(Duration::from_secs_f64),
        };
        ntown_worker::serve(&dialer, &threads, &name, patience, &stop).await
    }
}

pub(super) fn host_name() -> String {
    rustix::system::uname().nodename().to_string_lossy().into_owned()
}
