//! Progress on standard error: a bar on a terminal, and plain lines elsewhere.

use std::fmt::Display;
use std::io::IsTerminal;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use ntown_common::pb::{self, RunState};
use ntown_common::spec::state_name;
use ntown_common::text::{grouped, printable, rounded};

use crate::note;

const BAR_DELAY: Duration = Duration::from_millis(300);
/// Lines come at ever longer intervals, between these.
const LINE_INTERVALS: [Duration; 2] = [Duration::from_secs(2), Duration::from_secs(30)];

pub struct Progress {
    quiet: bool,
    terminal: bool,
    bar: Option<ProgressBar>,
    started: Instant,
    due: Duration,
    /// What the run was last said to wait for.
    hold_up: Option<String>,
}

impl Progress {
    /// Shows nothing of a run that ends soon.
    pub fn delayed(quiet: bool) -> Progress {
        let terminal = std::io::stderr().is_terminal() && !console::is_dumb();
        let due = if terminal { BAR_DELAY } else { LINE_INTERVALS[0] };
        Progress { quiet, terminal, bar: None, started: Instant::now(), due, hold_up: None }
    }

    pub fn at_once(quiet: bool) -> Progress {
        let mut progress = Progress::delayed(quiet);
        progress.due = Duration::ZERO;
        progress
    }

    pub fn say(&self, line: impl Display) {
        if !self.quiet {
            note(line);
        }
    }

    pub fn show(&mut self, run: &pb::Run) {
        let (elapsed, hold_up) = (self.started.elapsed(), hold_up(run));
        let is_news = hold_up != self.hold_up;
        if self.quiet || elapsed < self.due && !is_news {
            return;
        }
        let activity = hold_up.clone().unwrap_or_else(|| activity(run));
        self.hold_up = hold_up;
        if self.terminal {
            let bar = self.bar.get_or_insert_with(|| new_bar(run.sizes, elapsed));
            bar.set_position(run.settled);
            bar.set_message(activity);
        } else {
            let (settled, sizes) = (grouped(run.settled), grouped(run.sizes));
            note(format_args!(
                "[{} s] {settled} of {sizes} sizes settled, {activity}",
                elapsed.as_secs()
            ));
            self.due = elapsed + (elapsed / 2).clamp(LINE_INTERVALS[0], LINE_INTERVALS[1]);
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}

fn new_bar(sizes: u64, elapsed: Duration) -> ProgressBar {
    let template = "{spinner} {elapsed_precise} [{bar:20}] {human_pos}/{human_len} {wide_msg}";
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(sizes).with_style(style.progress_chars("=> ")).with_elapsed(elapsed)
}

fn hold_up(run: &pb::Run) -> Option<String> {
    match run.state() {
        RunState::Running => (!run.detail.is_empty()).then(|| printable(&run.detail)),
        state => Some(state_name(state)),
    }
}

fn activity(run: &pb::Run) -> String {
    let layer = run.layer.map(|layer| format!("n = {} at layer {}, ", layer.n, layer.index));
    let (states, rate) = (rounded(run.states as f64), rounded(run.states_per_second));
    format!("{}{states} states, {rate}/s", layer.unwrap_or_default())
}
