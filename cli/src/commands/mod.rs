//! The command line.

mod approx;
mod certify;
mod check;
mod coordinator;
mod draw;
mod inspect;
mod man;
mod plot;
mod run;
mod run_fields;
mod salvage;
mod solve;
mod worker;

use anyhow::{Context as _, Result};
use clap::{CommandFactory, Parser, Subcommand, ValueEnum};
use ntown_coordinator::scheduler::Action;
use ntown_formats::destination;
use tracing::Level;

use crate::context::Context;

/// The coordinator only moves bytes, so more threads would not help it.
const MAX_NETWORK_THREADS: usize = 8;

/// The n points with the least sum of pairwise Manhattan distances, proven: in the plane, in space,
/// or among your own sites
#[derive(Parser)]
#[command(name = "ntown", version, max_term_width = 100)]
#[command(
    after_help = "Examples:\n  ntown solve 1..80\n  ntown draw 72 --objective both\n  ntown help submit"
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// The form of the logs on standard error. RUST_LOG filters them
    #[arg(
        long,
        global = true,
        default_value = "text",
        value_name = "FORMAT",
        env = "NTOWN_LOG_FORMAT",
        hide_env_values = true,
        help_heading = "Logs"
    )]
    pub log_format: LogFormat,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum LogFormat {
    Text,
    Json,
}

#[derive(Subcommand)]
pub enum Command {
    /// Find the least cost and every optimal shape, on this machine
    #[command(
        after_help = "Examples:\n  ntown solve 1..80 --objective both\n  ntown solve 1e9 --format json\n  ntown solve 1..100000 --data-dir run --format bfile > b.txt\n  ntown solve 1000 --dimensions 3\n  ntown solve 64 --sites free.csv --time-limit 60\n  ntown solve 64 --sites nodes.csv --wrap 16,16 --allow-repeats\n  ntown solve 1..500 --verify"
    )]
    Solve(solve::Solve),
    /// Write a proof of the results, which anyone can verify with ntown-check
    #[command(
        after_help = "Examples:\n  ntown certify 1..80 --objective both -o 80.cert\n  ntown certify 515 --dimensions 3 --data-dir run -o 515.cert\n  ntown certify 64 --sites free.csv -o job.cert\n  ntown certify --run 1 -o table.cert"
    )]
    Certify(certify::Certify),
    /// Show every optimal shape, in the terminal, as SVG or as TikZ, or export its points
    #[command(
        after_help = "Examples:\n  ntown draw 2..21\n  ntown draw 72 --objective both --axes --output 72.svg\n  ntown draw 1e8 --continuous --output large.svg\n  ntown draw 40 --format points\n  ntown draw 100 --dimensions 3 --output 100.svg\n  ntown draw 64 --sites free.csv --output job.svg\n  ntown draw 12 --output 12.tex\n  ntown draw 100..120 --run 1"
    )]
    Draw(draw::Draw),
    /// Compare your own set of grid points with the optimum
    #[command(
        after_help = "Examples:\n  ntown check points.csv\n  ntown check mine.csv --sites free.csv\n  echo '(0,0) (1,0) (2,0) (1,1)' | ntown check -\n  printf '.#.\\n###\\n.#.\\n' | ntown check -"
    )]
    Check(check::Check),
    /// Plot the convergence of Φ and Ψ, and the residuals, as SVG
    #[command(
        after_help = "Examples:\n  ntown plot 10..1000 --output plot.svg\n  ntown plot --run 1 --kind residuals --output residuals.svg"
    )]
    Plot(plot::Plot),
    /// Run fast heuristics, whose results are not proven
    #[command(
        after_help = "Examples:\n  ntown approx 1..40 --gap\n  ntown approx 1e12 --heuristic disc\n  ntown approx 64 --sites free.csv --gap"
    )]
    Approx(approx::Approx),
    /// Keep runs in a data folder, and share them out among workers
    #[command(
        after_help = "Examples:\n  ntown coordinator --data-dir data\n  ntown coordinator --data-dir data --listen 0.0.0.0:7171 --token-file token"
    )]
    Coordinator(coordinator::Coordinator),
    /// Compute tasks for a coordinator
    #[command(
        after_help = "Examples:\n  ntown worker\n  ntown worker --coordinator head:7171 --token-file token --exit-when-idle 600"
    )]
    Worker(worker::Worker),
    /// Start a run on the coordinator, and print its id
    #[command(
        after_help = "Examples:\n  ntown submit 1..100000 --objective both --name table\n  ntown submit 1e10 --wait --format json"
    )]
    Submit(run::Submit),
    /// List the coordinator's runs
    #[command(after_help = "Examples:\n  ntown runs\n  ntown runs --format json")]
    Runs(inspect::Listing),
    /// List the connected workers
    #[command(after_help = "Examples:\n  ntown workers\n  ntown workers --format csv")]
    Workers(inspect::Listing),
    /// Describe a run
    #[command(after_help = "Examples:\n  ntown status 1\n  ntown status 1 --format json")]
    Status(inspect::Status),
    /// Follow a run to its end. The exit status is 0 only if it finished
    #[command(after_help = "Example:\n  ntown watch 1 && ntown results 1")]
    Watch(run::Watch),
    /// Print the sizes that a run has settled so far
    #[command(
        after_help = "Examples:\n  ntown results 1 --format csv --measures\n  ntown results 1 100..200 --output part.csv\n  ntown results 1 --objective city --format bfile"
    )]
    Results(run::Results),
    /// Recompute a run's costs from its shapes, and solve it again by a second method
    #[command(
        after_help = "Examples:\n  ntown verify 1\n  ntown verify 1 --up-to 2000 --sample 20 --on-cluster"
    )]
    Verify(run::Verify),
    /// Take a run off the workers, and keep its progress
    #[command(after_help = "Example:\n  ntown pause 1")]
    Pause(run::Target),
    /// Continue a paused or failed run
    #[command(after_help = "Example:\n  ntown resume 1")]
    Resume(run::Target),
    /// End a run for good. Its settled sizes and best sets so far stay readable
    #[command(after_help = "Example:\n  ntown cancel 1")]
    Cancel(run::Target),
    /// Remove a run and its results
    #[command(after_help = "Example:\n  ntown delete 1")]
    Delete(run::Target),
    /// Ask whether the coordinator is serving. It needs no token
    #[command(after_help = "Example:\n  ntown health --coordinator head:7171")]
    Health(inspect::Health),
    /// Copy what is readable of a damaged data folder into a new one, and say what is gone
    #[command(after_help = "Example:\n  ntown salvage data data-new")]
    Salvage(salvage::Salvage),
    /// Print a completion script for a shell
    #[command(
        after_help = "Examples:\n  source <(ntown completions bash)\n  ntown completions fish > ~/.config/fish/completions/ntown.fish"
    )]
    Completions { shell: clap_complete::Shell },
    /// Make the man pages
    #[command(
        after_help = "Examples:\n  ntown man ~/.local/share/man/man1\n  ntown man | man -l -"
    )]
    Man(man::Man),
}

impl Command {
    pub fn log_level(&self) -> Level {
        match self {
            Command::Coordinator(_) | Command::Worker(_) => Level::INFO,
            _ => Level::WARN,
        }
    }

    pub fn is_quiet(&self) -> bool {
        match self {
            Command::Solve(command) => command.quiet,
            Command::Certify(command) => command.quiet,
            Command::Submit(command) => command.quiet,
            Command::Watch(command) => command.quiet,
            Command::Verify(command) => command.quiet,
            _ => false,
        }
    }

    pub fn run(self, context: &Context) -> Result<()> {
        let threads = match self {
            Command::Coordinator(_) => std::thread::available_parallelism().map_or(1, usize::from),
            _ => 1,
        };
        let runtime = tokio::runtime::Builder::new_multi_thread()
            .worker_threads(threads.min(MAX_NETWORK_THREADS))
            .enable_all()
            .build()
            .context("cannot start threads")?;
        let outcome = runtime.block_on(self.execute(context));
        // A name look-up or a read from disk may still hang, and must not hold up the exit.
        runtime.shutdown_background();
        outcome
    }

    async fn execute(self, context: &Context) -> Result<()> {
        match self {
            Command::Solve(command) => command.run(context).await,
            Command::Certify(command) => command.run(context).await,
            Command::Draw(command) => command.run(context).await,
            Command::Check(command) => command.run(context).await,
            Command::Plot(command) => command.run(context).await,
            Command::Approx(command) => command.run(context).await,
            Command::Coordinator(command) => command.run(context).await,
            Command::Worker(command) => command.run(context).await,
            Command::Submit(command) => command.run(context).await,
            Command::Runs(listing) => listing.runs(context).await,
            Command::Workers(listing) => listing.workers(context).await,
            Command::Status(command) => command.run(context).await,
            Command::Watch(command) => command.run(context).await,
            Command::Results(command) => command.run(context).await,
            Command::Verify(command) => command.run(context).await,
            Command::Pause(target) => target.control(Action::Pause, context).await,
            Command::Resume(target) => target.control(Action::Resume, context).await,
            Command::Cancel(target) => target.control(Action::Cancel, context).await,
            Command::Delete(target) => target.control(Action::Delete, context).await,
            Command::Health(command) => command.run().await,
            Command::Salvage(command) => command.run(context),
            Command::Man(command) => command.run(),
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Cli::command(), "ntown", &mut script);
                destination::write(None, &String::from_utf8_lossy(&script))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_has_examples_that_parse() {
        Cli::command().debug_assert();
        for command in Cli::command().get_subcommands() {
            let help = command.get_after_help().unwrap().to_string();
            let calls = help.split(['\n', '|', '&', '(', ')', '>']).map(str::trim);
            let calls: Vec<_> = calls.filter(|call| call.starts_with("ntown ")).collect();
            assert!(!calls.is_empty(), "{}", command.get_name());
            for call in calls {
                assert!(Cli::try_parse_from(call.split(' ')).is_ok(), "{call}");
            }
        }
    }
}
