//! How much of this machine a command may use.

use clap::Args;
use ntown_client::Machine;
use ntown_common::MAX_THREADS;
use ntown_common::memory::parse_budget;

#[derive(Args)]
pub struct MachineOptions {
    /// Compute threads [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=i64::from(MAX_THREADS)))]
    threads: Option<u32>,
    #[command(flatten)]
    memory: Memory,
}

impl MachineOptions {
    pub fn machine(&self) -> Machine {
        Machine { threads: self.threads, memory: self.memory.memory }
    }
}

#[derive(Args)]
pub struct Memory {
    /// Memory budget, such as 256M or 4G [default: half of what the machine, the cgroup or ulimit allows]
    #[arg(long, value_name = "SIZE", value_parser = parse_budget)]
    memory: Option<u64>,
}

impl Memory {
    pub fn budget(&self) -> u64 {
        Machine { threads: None, memory: self.memory }.budget()
    }
}
