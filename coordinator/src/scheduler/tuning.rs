//! Every number of the scheduler that is a choice. None can change a result.
//!
//! A *task length* is [`Config::task_seconds`].

/// Times are in seconds.
#[derive(Clone, Copy, Debug)]
pub struct Config {
    /// How long a batch or a range should take at most, where its states allow it.
    pub task_seconds: f64,
    /// How often a task of a search saves its open boxes. A crash costs about this much. `None`
    /// where nothing could take up what it has saved.
    pub save_seconds: Option<f64>,
    pub workers: Whereabouts,
    /// The most ranges that are leased at once, since each takes buffers.
    pub max_transfers: usize,
}

/// Where the workers are.
#[derive(Clone, Copy, Debug)]
pub enum Whereabouts {
    /// In the coordinator's process, so none is ever lost or waited for.
    InProcess,
    Remote(Timeouts),
}

/// In seconds.
#[derive(Clone, Copy, Debug)]
pub struct Timeouts {
    /// A worker that is silent for this long is lost.
    pub worker: f64,
    /// A task that makes no progress for this long is taken back.
    pub stall: f64,
}

impl Config {
    /// Task lengths between saves. Packing a large search takes up to a tenth of that.
    pub const TASKS_PER_SAVE: f64 = 5.0;
}

// Runs

/// The most runs that are running or paused.
pub(super) const MAX_OPEN_RUNS: usize = 1000;
/// This many of the oldest running runs share the workers. Later ones queue.
pub(super) const MAX_SERVED_RUNS: usize = 16;
/// The most parts of one run, since each holds disk space and files.
pub(super) const MAX_PARTS: usize = 64;

/// In task lengths: a run that has had no thread for this long says that it waits for one.
pub(super) const LONGEST_UNEXPLAINED: f64 = 3.0;
/// Workers give a sign of life every second. After this long without one, people are told.
pub const SILENT_SECONDS: f64 = 5.0;

// Batches

/// Keeps the report of a batch small.
pub(super) const MAX_BATCH_SIZES: usize = 4096;
/// Batches for each thread in a table, so that the last ones end close together.
pub(super) const BATCHES_PER_THREAD: f64 = 4.0;
/// In task lengths: a shorter task is mostly overhead.
pub(super) const SHORTEST_TASK: f64 = 0.004;
/// In task lengths: about what the coordinator spends on a task. Batches last at least this long
/// for each thread, or it could not keep up.
pub(super) const TASK_OVERHEAD: f64 = 0.0005;
/// In task lengths: that lengthening stops here, so that a crash stays cheap.
pub(super) const LONGEST_SHORTEST_BATCH: f64 = 2.0;
/// The longest batch is this many times the shortest, or else half a task length.
pub(super) const BATCH_SPREAD: f64 = 8.0;
/// In task lengths: a size that takes less is not worth spreading over several threads.
pub(super) const SHORTEST_PART: f64 = 0.05;
/// In task lengths: a size that takes more is a part even if it keeps nobody waiting, so that its
/// progress is stored.
pub(super) const LONGEST_WHOLE_SIZE: f64 = 5.0;

/// A batch stops at this multiple of its expected time or of a task length, whichever is more, and a
/// range at this multiple of a task length. So a wrong forecast holds no thread for long.
pub(super) const OVERRUN: f64 = 2.0;

// Ranges

/// A range takes what is left of its layer, divided by this for each further thread. So ranges
/// shrink, and the threads end together.
pub(super) const RANGES_PER_THREAD: f64 = 1.5;
/// They shrink to a thread's share of the layer, divided by this. Neighbouring ranges repeat some
/// of each other's work, so finer ones would cost more than they even out.
pub(super) const FINEST_CUT: f64 = 8.0;
/// Bounds on a range's input.
pub(super) const INPUT_BYTES: [u64; 2] = [64 << 10, 16 << 20];
/// What a worker buffers for each byte of input, besides what the method needs.
pub(super) const BUFFERS_PER_INPUT_BYTE: u64 = 4;
/// An input up to this size travels inside its task, if none of it is in a file.
pub(super) const INLINE_INPUT_BYTES: u64 = 64 << 10;
/// Preparing a sweep takes at most this share of its time.
pub(super) const PREPARATION_SHARE: f64 = 0.25;

// Searches

/// Parcels that are kept ready, so that a thread which runs dry need not wait for one.
pub(super) const SPARE_PARCELS: usize = 1;
/// The most parcels that one task is asked for at once.
pub(super) const MOST_PARCELS_ASKED: usize = 8;
/// In task lengths: after this long with no answer, other tasks are asked too.
pub(super) const SHARE_PATIENCE: f64 = 0.02;
/// In task lengths: a task of a search may run this long before it makes way for another run.
pub(super) const TURN: f64 = 2.0;
/// In task lengths: a task of a search keeps a better solution to itself for at most this long.
pub(super) const LONGEST_UNREPORTED: f64 = 0.5;
/// A search starts a new pack after this many bytes, so that old ones can go.
pub(super) const PACK_BYTES: u64 = 16 << 20;

// Trouble

/// A task is overdue at this multiple of its expected time, plus half a task length.
pub(super) const OVERDUE: f64 = 3.0;
/// A job fails its run after this many tries, once every worker has failed it, or enough have.
pub(super) const MIN_TRIES: u32 = 3;
pub(super) const ENOUGH_WORKERS: usize = 5;
/// It does so in any case after this many failures, or this many workers lost while they held it.
pub(super) const MAX_TRIES: u32 = 20;
/// In task lengths: a job that has failed waits this long for a worker that has not failed it.
pub(super) const RESERVATION: f64 = 10.0;
/// A part that meets damaged chunks more often than this fails its run.
pub(super) const MAX_RESTARTS: u32 = 5;
/// In task lengths: the rest of a worker after two strikes in a row. It doubles up to the second.
pub(super) const RESTS: [f64; 2] = [0.1, 60.0];
/// In task lengths: the time in which a broken connection may mend. Without it, tasks would bounce off it.
pub(super) const PAUSE_AFTER_INTERRUPTION: f64 = 0.25;
