//! The column-by-column sweep that `paper` and `dp` both make.
//!
//! A partial town has some columns, and its rows below some height are still open. It can close
//! the top open row, or place a column as high as the open rows. A *walk* is a start and a series
//! of these moves. A *state* is all that the cost of the moves to come depends on, so of the walks
//! into one state only the cheapest need go on.
//!
//! A state has three parts. Its *group* is what closing a row leaves unchanged, and its *height*
//! counts the open rows. Its *detail* is packed so that both moves keep its order: a *list*, the
//! walks of one group and height, is merged with others but never sorted again.
//!
//! A step takes its records in *batches*, and moves each batch on until its walks end or *pause*
//! in the next layer. Walks merge only within a batch. That can keep a walk that is not the
//! cheapest, but never drops one that is, so the cuts of a layer do not change the result.
//!
//! | File | Its job |
//! |---|---|
//! | `front.rs` | Lists of walks, and how two merge |
//! | `batch.rs` | Moves a batch on, column by column |
//! | `trail.rs` | The moves that the walks have made |
//! | `record.rs` | Paused walks as bytes |

mod batch;
mod front;
mod record;
#[cfg(test)]
pub(crate) mod testing;
mod trail;

use crate::engine::{Expander, Host, Leaders, Step};
use crate::{Error, Objective};
use batch::Batch;

/// Where a list stands.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Position {
    pub group: u32,
    pub columns: i64,
    pub height: i64,
}

/// A walk's detail, above its cost in the lowest [`Recurrence::COST_BITS`]. Ranks sort a list by
/// detail and then by cost, and a move is one addition.
pub(crate) type Rank = u64;

/// One move for the walks of one list: the new rank, and whether the walk goes on.
pub(crate) trait Move: Fn(Rank) -> (Rank, bool) {}

impl<F: Fn(Rank) -> (Rank, bool)> Move for F {}

/// The arithmetic of a dynamic program. Both moves keep the order of details.
pub(crate) trait Recurrence {
    /// The width of the cost in a [`Rank`].
    const COST_BITS: u32;

    /// The upper part of a rank.
    fn detail(rank: Rank) -> u64 {
        rank >> Self::COST_BITS
    }

    /// The lower part of a rank.
    fn cost(rank: Rank) -> i64 {
        (rank & ((1 << Self::COST_BITS) - 1)) as i64
    }

    /// Where its walks start, and how far they may go.
    fn plan(&self) -> &Plan;

    /// The memory that its tables hold.
    fn table_bytes(&self) -> u64;

    /// Whether a stored group is one that this sweep can make.
    fn knows(&self, group: u32) -> bool;

    /// Closes the top open row, unless no walk can.
    fn close_row(&self, at: Position) -> Option<impl Move>;

    /// Places a column, unless no walk can. It leads to the group that is returned.
    fn place_column(&self, at: Position) -> Option<(u32, impl Move)>;

    /// Reads a walk with no open row as a town of the goal: size, objective and tripled cost.
    fn complete(&self, group: u32, cost: i64) -> Option<(u64, Objective, i64)>;

    /// Whether the walks of a group may pause. If not, neither may those that follow from them.
    fn may_pause(&self, group: u32) -> bool;

    /// The key of a paused walk. It depends on the state alone, so that equal states meet.
    fn key(&self, at: Position, rank: Rank) -> u32;
}

/// What a recurrence fixes before its first move.
pub(crate) struct Plan {
    /// No town of the goal has a longer side.
    pub max_side: i64,
    /// The group and rank of each start. It has no column, and `max_side` open rows.
    pub starts: Vec<(u32, Rank)>,
    pub pacing: Pacing,
}

/// How the work of a sweep is cut up. No result depends on it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pacing {
    /// The columns from one layer to the next.
    pub stride: i64,
    /// A batch ends with the key that takes it to this many walks.
    pub batch_walks: usize,
    /// Once this many walks have placed a column, they go on ahead of the others.
    pub front_walks: usize,
}

impl<R: Recurrence + Send + Sync> Expander for R {
    fn expand(
        &self,
        step: &Step,
        found: &mut Leaders,
        host: &mut dyn Host,
    ) -> Result<usize, Error> {
        expand(self, step, found, host)
    }

    fn bytes(&self) -> u64 {
        self.table_bytes()
    }
}

/// Moves the walks of a key range on to the next layer, or to their end.
fn expand(
    recurrence: &impl Recurrence,
    step: &Step,
    found: &mut Leaders,
    host: &mut dyn Host,
) -> Result<usize, Error> {
    let pacing = recurrence.plan().pacing;
    let columns = i64::from(step.layer) * pacing.stride;
    if columns > recurrence.plan().max_side && !step.records.is_empty() {
        return Err(Error::Malformed("a layer lies beyond the end of the sweep"));
    }
    let mut batch = Batch::new(recurrence, columns, found, host);
    if step.layer == 0 {
        batch.take_starts();
        return batch.run().map(|()| step.records.len());
    }
    let mut taken = 0;
    for records in step.records.chunk_by(|a, b| a.key == b.key) {
        records.iter().try_for_each(|record| batch.take(record))?;
        taken += records.len();
        if batch.walks() >= pacing.batch_walks {
            batch.run()?;
            if batch.is_overdue() {
                return Ok(taken);
            }
        }
    }
    batch.run().map(|()| taken)
}
