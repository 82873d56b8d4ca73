//! A coordinator in a folder of its own. Others find it through its address file.

use std::path::{Path, PathBuf};
use std::process::Command;

use ntown_common::connect::{Connection, Dialer, Location};
use ntown_common::pb::{self, coordinator_client::CoordinatorClient};
use tempfile::TempDir;

use super::{Outcome, Process, block_on, command, run, undisturbed, wait_for, wait_until};

pub struct Cluster {
    /// Set it to `None` for `kill -9`.
    pub coordinator: Option<Process>,
    pub options: String,
    connection: Option<Connection>,
    folder: TempDir,
}

impl Cluster {
    pub fn start(options: &str) -> Cluster {
        let mut cluster = Cluster::stopped(options);
        cluster.restart();
        cluster
    }

    pub fn stopped(options: &str) -> Cluster {
        Cluster {
            coordinator: None,
            options: options.into(),
            connection: None,
            folder: TempDir::new().unwrap(),
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn coordinator_command(&self) -> Command {
        let listen = if self.options.contains("--listen") { "" } else { "--listen 127.0.0.1:0" };
        self.command(&format!(
            "coordinator --data-dir data --address-file address {listen} {}",
            self.options
        ))
    }

    /// Kills the coordinator, if there is one, and starts another.
    pub fn restart(&mut self) {
        self.start_as(self.coordinator_command());
    }

    /// The same, with a command of the caller's.
    pub fn start_as(&mut self, mut command: Command) {
        // Nobody may dial the old port, which another test may get next.
        let _ = std::fs::remove_file(self.path("address"));
        self.coordinator = None;
        self.coordinator = Some(Process::start(&mut command));
        self.wait_for_log("coordinator listening");
        self.connection = block_on(self.dialer().connect()).ok();
    }

    pub fn kill(&mut self) {
        let _ = std::fs::remove_file(self.path("address"));
        self.coordinator = None;
    }

    #[track_caller]
    pub fn wait_for_log(&self, text: &str) -> String {
        self.coordinator.as_ref().unwrap().wait_for_log(text)
    }

    pub fn log(&self) -> String {
        self.coordinator.as_ref().unwrap().log()
    }

    pub fn address(&self) -> String {
        std::fs::read_to_string(self.path("address")).unwrap().trim().into()
    }

    pub fn dialer(&self) -> Dialer {
        Dialer {
            location: Location::File(self.path("address")),
            token: None,
            authority: None,
            identity: None,
        }
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = command(arguments);
        command.current_dir(self.folder.path()).env("NTOWN_COORDINATOR_FILE", "address");
        command
    }

    pub fn ntown(&self, arguments: &str) -> Outcome {
        run(&mut self.command(arguments), b"")
    }

    pub fn spawn(&self, arguments: &str) -> Process {
        Process::start(&mut self.command(arguments))
    }

    /// A worker of one thread that has joined.
    pub fn worker(&self, options: &str) -> Process {
        let worker = self.spawn(&format!("worker --threads 1 {options}"));
        worker.wait_for_log("joined the coordinator");
        worker
    }

    pub fn submit(&self, problem: &str) -> u64 {
        self.ntown(&format!("submit {problem}")).success().trim_end().parse().unwrap()
    }

    pub fn connection(&self) -> Connection {
        self.connection.clone().unwrap()
    }

    pub fn api(&self) -> CoordinatorClient<Connection> {
        CoordinatorClient::new(self.connection())
    }

    pub fn status(&self, run: u64) -> pb::Run {
        block_on(self.api().get_run(pb::RunRequest { run })).unwrap().into_inner()
    }

    #[track_caller]
    pub fn wait_for_run(&self, run: u64, holds: impl Fn(&pb::Run) -> bool) -> pb::Run {
        wait_for("a run", || Some(self.status(run)).filter(&holds))
    }

    pub fn workers(&self) -> Vec<pb::Worker> {
        block_on(async {
            let stream = self.api().list_workers(pb::ListWorkersRequest {}).await.unwrap();
            tokio_stream::StreamExt::collect::<Result<_, _>>(stream.into_inner()).await.unwrap()
        })
    }

    #[track_caller]
    pub fn assert_ends_right(&self, run: u64, problem: &str) {
        self.ntown(&format!("watch {run}")).success();
        let results = self.ntown(&format!("results {run} --format json")).success();
        assert!(results == undisturbed(problem), "run {run} has wrong results: {results}");
    }

    pub fn packs(&self) -> Vec<PathBuf> {
        files_under(&self.path("data/chunks"))
    }

    #[track_caller]
    pub fn wait_for_no_packs(&self) {
        wait_until("the chunks to be freed", || self.packs().is_empty());
    }
}

pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut files: Vec<_> = paths
        .flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] })
        .collect();
    files.sort();
    files
}
