//! What goes into the scheduler, and what comes out.

use ntown_common::pb::{self, coordinator_message::Kind};
use ntown_common::span::Span;
use ntown_solver::engine::{Leaders, Solution};

use super::Report;
use super::tuning::MAX_OPEN_RUNS;
use crate::model::{Change, LeaseId, Recovered, RunHeader, RunId, WorkerId};

#[derive(Clone, Debug)]
pub enum Event {
    /// Time has passed.
    Tick,
    /// The runs of a store. It is the first event.
    Recover(Recovered),
    Submit(RunHeader),
    /// Doing the same again changes nothing, so a client may repeat a call.
    Control(RunId, Action),
    /// Follows each [`Event::Submit`], with the date at which the run is to be paused, if any. A
    /// run that an earlier limit has paused goes on.
    Limit(RunId, Option<f64>),
    /// The calendar reads this many seconds since 1970. Unlike a step's time, it counts across
    /// restarts. The starts and ends of runs are dated from the last such event.
    Date(f64),
    /// For a process that works on one run at a time: of the runs so far, only this one gets
    /// workers. Nothing changes in the store.
    SingleOut(Option<RunId>),
    /// Results that another run of the same problem has settled for the sizes in this window. The
    /// run takes those that it has not begun.
    Adopt(RunId, Span, Leaders),
    /// A valid solution from a client, for the part that has its size.
    Offer(RunId, Solution),
    /// A worker whose `hello` is valid.
    Join {
        hello: pb::Hello,
        address: String,
    },
    Heartbeat(WorkerId, pb::Heartbeat),
    /// A worker has given notice.
    Leave(WorkerId),
    /// A worker has gone without notice, for this cause.
    Lose(WorkerId, String),
    Report(LeaseId, Report),
    Setback(LeaseId, Setback),
    /// The store takes no output, for this cause. Nothing is handed out until [`Event::DiskFree`].
    DiskBlocked(String),
    DiskFree,
}

impl From<pb::TaskFailed> for Event {
    fn from(pb::TaskFailed { lease, reason, interrupted }: pb::TaskFailed) -> Event {
        let setback = if interrupted { Setback::Interrupted } else { Setback::Failed };
        Event::Setback(lease, setback(reason))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Pause,
    Resume,
    Cancel,
    Delete,
}

/// Why a task has ended without output. Each has its cause in words.
#[derive(Clone, Debug)]
pub enum Setback {
    /// It failed, or its output was rejected.
    Failed(String),
    /// Its input or output did not get through. Neither it nor its worker is to blame.
    Interrupted(String),
    /// Its input is damaged or missing on disk.
    Damaged(String),
    /// The disk cannot serve it now, and may later.
    Blocked(String),
    /// The disk cannot serve it, and waiting would not help.
    Hopeless(String),
}

/// What became of an event.
#[derive(Debug, PartialEq, Eq)]
pub enum Outcome {
    Done,
    /// The run that was submitted.
    Run(RunId),
    Joined(WorkerId),
    /// What it is about is gone, such as a lease that is over. Nothing has changed.
    Stale,
    /// The report does not count, and its task has failed.
    Rejected,
    Refused(Refusal),
}

/// Why a client's request is not carried out.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("there is no run {0}: `ntown runs` lists those that exist")]
    UnknownRun(RunId),
    #[error("{0}")]
    Invalid(String),
    #[error("{0}")]
    WrongState(String),
    #[error(
        "{MAX_OPEN_RUNS} runs are unfinished, which is the limit: wait for some, or cancel them"
    )]
    TooManyRuns,
    #[error("{0}")]
    Store(String),
    #[error("{0}")]
    Unreadable(String),
}

#[derive(Default)]
pub struct Effects {
    /// To be stored together or not at all.
    pub changes: Vec<Change>,
    pub messages: Vec<(WorkerId, Kind)>,
    /// Their sessions are to be closed.
    pub dropped: Vec<WorkerId>,
}

/// The scheduler's state contradicts itself, which only a bug can cause.
#[derive(Debug, thiserror::Error)]
#[error("a bug in ntown has stopped the scheduler ({0})")]
pub struct Broken(pub(super) &'static str);

pub(super) trait OrBroken<T> {
    fn or_broken(self, what: &'static str) -> Result<T, Broken>;
}

impl<T> OrBroken<T> for Option<T> {
    fn or_broken(self, what: &'static str) -> Result<T, Broken> {
        self.ok_or(Broken(what))
    }
}
