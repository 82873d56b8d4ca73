//! Progress on standard error: a bar on a terminal, and plain lines elsewhere.

use std::io::IsTerminal;
use std::sync::Arc;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use ntown_common::pb::{self, RunState};
use ntown_common::problem::Problem;
use ntown_common::spec::state_name;
use ntown_common::text::{decimal, grouped, printable, rounded, with_thirds};
use ntown_formats::table::unproven_phrase;

use crate::note;

const BAR_DELAY: Duration = Duration::from_millis(300);
const BAR_STEPS: u64 = 1000;
/// Lines come at ever longer intervals, between these.
const LINE_INTERVALS: [Duration; 2] = [Duration::from_secs(2), Duration::from_secs(30)];

pub struct Progress {
    problem: Arc<dyn Problem>,
    quiet: bool,
    terminal: bool,
    bar: Option<ProgressBar>,
    started: Instant,
    due: Duration,
    /// What the run was last said to wait for.
    hold_up: Option<String>,
    gap: Gap,
}

/// The widest gap between best cost and lower bound that the size under way has shown.
#[derive(Default)]
struct Gap {
    n: u64,
    widest_x3: u128,
}

impl Gap {
    /// The share of it that is closed by now. It tells how near the proof is, not how soon.
    fn closed(&mut self, n: u64, best_x3: u128, bound_x3: u128) -> f64 {
        let gap_x3 = best_x3.saturating_sub(bound_x3);
        let widest_x3 = if n == self.n { self.widest_x3.max(gap_x3) } else { gap_x3 };
        *self = Gap { n, widest_x3 };
        1.0 - gap_x3 as f64 / widest_x3.max(1) as f64
    }
}

impl Progress {
    /// Shows nothing of a run that ends soon.
    pub fn delayed(problem: Arc<dyn Problem>, quiet: bool) -> Progress {
        let terminal = std::io::stderr().is_terminal() && !console::is_dumb();
        let due = if terminal { BAR_DELAY } else { LINE_INTERVALS[0] };
        Progress {
            problem,
            quiet,
            terminal,
            bar: None,
            started: Instant::now(),
            due,
            hold_up: None,
            gap: Gap::default(),
        }
    }

    pub fn at_once(problem: Arc<dyn Problem>, quiet: bool) -> Progress {
        let mut progress = Progress::delayed(problem, quiet);
        progress.due = Duration::ZERO;
        progress
    }

    pub fn show(&mut self, run: &pb::Run) {
        let elapsed = self.started.elapsed();
        let hold_up = hold_up(run);
        let is_news = hold_up != self.hold_up;
        // The gap is widest before anything is shown.
        let share = self.share_done(run);
        if self.quiet || elapsed < self.due && !is_news {
            return;
        }
        let problem = &*self.problem;
        let activity =
            hold_up.clone().map_or_else(|| activity(run, problem), |hold_up| vec![hold_up]);
        self.hold_up = hold_up;
        if self.terminal {
            let bar = self.bar.get_or_insert_with(|| new_bar(elapsed));
            let done = run.settled as f64 + share.unwrap_or(0.0);
            bar.set_position((done / run.sizes.max(1) as f64 * BAR_STEPS as f64) as u64);
            bar.set_prefix(match run.sizes {
                1 if !problem.is_anytime() || share.is_some() => share_phrase(done, problem),
                sizes => format!("{}/{}", grouped(run.settled), grouped(sizes)),
            });
            bar.set_message(activity.join("\n  "));
        } else {
            let settled = grouped(run.settled);
            let sizes = grouped(run.sizes);
            let done = share.map(|share| format!(", {}", share_phrase(share, problem)));
            let done = done.unwrap_or_default();
            note(format_args!(
                "[{} s] {settled} of {sizes} sizes settled, {}{done}",
                elapsed.as_secs(),
                activity.join(", ")
            ));
            self.due = elapsed + (elapsed / 2).clamp(LINE_INTERVALS[0], LINE_INTERVALS[1]);
        }
    }

    /// Of the size under way. In an anytime problem nothing foretells the work, so its gap stands in.
    fn share_done(&mut self, run: &pb::Run) -> Option<f64> {
        if !self.problem.is_anytime() {
            return run.progress.as_ref().map(|size| size.done);
        }
        let [best, bound] = best_and_bound(run);
        Some(self.gap.closed(run.layer?.n, best?, bound.filter(|&bound| bound > 0)?))
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}

fn new_bar(elapsed: Duration) -> ProgressBar {
    let template = "{spinner} {elapsed_precise} [{bar:20}] {prefix}\n  {msg}";
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(BAR_STEPS).with_style(style.progress_chars("=> ")).with_elapsed(elapsed)
}

fn hold_up(run: &pb::Run) -> Option<String> {
    match run.state() {
        RunState::Running => (!run.detail.is_empty()).then(|| printable(&run.detail)),
        state => Some(state_name(state)),
    }
}

/// The tripled best cost and lower bound of the size under way.
pub fn best_and_bound(run: &pb::Run) -> [Option<u128>; 2] {
    let size = run.progress.as_ref();
    [size.map(|size| &size.best_x3), size.map(|size| &size.bound_x3)].map(|text| text?.parse().ok())
}

fn share_phrase(share: f64, problem: &dyn Problem) -> String {
    match problem.is_anytime() {
        // 100 % would promise a proof.
        true => format!("{} % of the gap closed", (100.0 * share).floor()),
        false => format!("about {:.0} % done", 100.0 * share),
    }
}

/// What is going on, in phrases that each fit a line.
fn activity(run: &pb::Run, problem: &dyn Problem) -> Vec<String> {
    let states = rounded(run.states as f64);
    let rate = rounded(run.states_per_second);
    let work = (run.states > 0).then(|| format!("{states} states, {rate}/s"));
    let Some((layer, size)) = run.layer.zip(run.progress.as_ref()) else {
        return vec![work.unwrap_or_else(|| "starting".into())];
    };
    let left = match size.open_boxes {
        0 => work.map(|work| format!(", {work}")).unwrap_or_default(),
        1 => ", 1 box open".into(),
        boxes => format!(", {} boxes open", grouped(boxes)),
    };
    let mut phrases = vec![format!("n = {}: {}{left}", grouped(layer.n), printable(&size.phase))];
    let [best, bound] = best_and_bound(run);
    if problem.is_anytime() {
        let decimals = problem.decimals();
        phrases.extend(
            best.map(|best| format!("best so far {}", decimal(best as i128 / 3, decimals))),
        );
        let proof = |(best, bound)| unproven_phrase(best, bound, decimals);
        phrases.extend(best.map(|_| best.zip(bound).map_or("NOT PROVEN".into(), proof)));
        return phrases;
    }
    phrases.extend(best.map(|best| format!("best so far {}", with_thirds(best))));
    phrases.extend(bound.map(|bound| format!("lower bound {}", bound / 3)));
    phrases
}

#[cfg(test)]
mod tests {
    use super::Gap;

    #[test]
    fn the_gap_closes_from_both_ends_and_opens_anew_for_each_size() {
        let mut gap = Gap::default();
        let seen = [(5, 200, 100), (5, 175, 100), (5, 175, 150), (6, 300, 290), (6, 295, 295)];
        let shares = seen.map(|(n, best, bound)| gap.closed(n, best, bound));
        assert_eq!(shares, [0.0, 0.25, 0.75, 0.0, 1.0]);
    }
}
