//! Child processes, which never outlive their test.

use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex, Once};
use std::thread::JoinHandle;

use rustix::process::{Pid, Signal, kill_process};
use signal_hook::flag::register_conditional_default;

use super::{SITES, wait_for};

/// `ntown` with these space-separated arguments, and none of the user's settings.
pub fn command(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ntown"));
    // The checkout's path may have spaces.
    let words = arguments.replace(SITES, "\0");
    let words = words.split(' ').filter(|word| !word.is_empty());
    command.args(words.map(|word| word.replace('\0', SITES))).env_clear();
    command
}

pub fn ntown(arguments: &str) -> Outcome {
    run(&mut command(arguments), b"")
}

pub fn run(command: &mut Command, input: &[u8]) -> Outcome {
    let mut process = Process::start(command);
    let _ = process.child.stdin.take().unwrap().write_all(input);
    process.finish()
}

#[derive(Debug)]
pub struct Outcome {
    pub code: Option<i32>,
    /// The signal that ended it, if one did.
    pub signal: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!(self.code, Some(0), "{}", self.stderr);
        self.stdout
    }

    #[track_caller]
    pub fn fails(self, code: i32, message: &str) {
        assert!(
            self.code == Some(code) && self.stderr.contains(message) && self.stdout.is_empty(),
            "wanted {code} and '{message}': {self:?}"
        );
    }
}

pub struct Process {
    child: Child,
    log: Arc<Mutex<String>>,
    readers: Option<(JoinHandle<String>, JoinHandle<()>)>,
}

impl Process {
    pub fn start(command: &mut Command) -> Process {
        Process::start_logging_to(command, Stdio::piped())
    }

    pub fn start_logging_to(command: &mut Command, stderr: Stdio) -> Process {
        // In a background job SIGINT is ignored. A child inherits that, but no handler.
        static HANDLE_SIGINT: Once = Once::new();
        HANDLE_SIGINT.call_once(|| {
            register_conditional_default(Signal::INT.as_raw(), Arc::new(true.into())).unwrap();
        });
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(stderr).spawn().unwrap();
        let mut stdout = child.stdout.take().unwrap();
        let stderr = child.stderr.take();
        let log = Arc::new(Mutex::new(String::new()));
        let shared = log.clone();
        let output = std::thread::spawn(move || {
            let mut text = String::new();
            stdout.read_to_string(&mut text).unwrap();
            text
        });
        let logger = std::thread::spawn(move || {
            for line in stderr.into_iter().flat_map(|pipe| BufReader::new(pipe).lines()) {
                *shared.lock().unwrap() += &(line.unwrap() + "\n");
            }
        });
        Process { child, log, readers: Some((output, logger)) }
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn log(&self) -> String {
        self.log.lock().unwrap().clone()
    }

    /// Returns the rest of the first line of standard error that has `text`.
    #[track_caller]
    pub fn wait_for_log(&self, text: &str) -> String {
        wait_for(text, || {
            let ended = self.readers.as_ref().is_none_or(|(_, logger)| logger.is_finished());
            let log = self.log();
            let rest =
                log.split_once(text).map(|(_, rest)| rest.lines().next().unwrap_or("").to_owned());
            assert!(rest.is_some() || !ended, "the process ended without saying '{text}'");
            rest
        })
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_raw(self.id() as i32).unwrap(), signal).unwrap();
    }

    #[track_caller]
    pub fn finish(mut self) -> Outcome {
        let (output, logger) = self.readers.take().unwrap();
        // The pipes close at the exit, so this measures no polling.
        let (sender, ended) = std::sync::mpsc::channel();
        std::thread::spawn(move || sender.send((logger.join(), output.join())));
        let stdout =
            ended.recv_timeout(super::DEADLINE).expect("the process did not end").1.unwrap();
        let status = self.child.wait().unwrap();
        Outcome { code: status.code(), signal: status.signal(), stdout, stderr: self.log() }
    }
}

/// Dropping a process is `kill -9`.
impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
        let log = self.log();
        if std::thread::panicking() {
            eprintln!("--- log of process {}\n{log}", self.id());
        } else {
            assert!(!log.contains("panicked"), "{log}");
        }
    }
}
