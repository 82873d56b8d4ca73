//! How wide the search fans out, and how much it holds. None of this changes a result.
//!
//! In a *large* search one pass takes milliseconds, and the first few boxes keep a whole team
//! waiting. So it cuts its root into many parts at once, and keeps them wide for longer: a tuned
//! pass over √n cells no longer fits a cache, and cannot be split. A small search does better by
//! reaching the tuned pass at once.

use super::Branch;
use crate::engine::Limits;

/// Slices wait for each other. Cutting them in four shortens that by a quarter, for a third more work.
const LARGE_SLICE_HALVINGS: u32 = 2;
/// The root of a large search is cut into up to 16 parts.
const LARGE_ROOT_HALVINGS: u32 = 4;
/// A large search allows a thin corridor this percentage of the undecided cells of a small one.
const LARGE_THIN_PERCENT: i64 = 50;
/// Every parcel carries an outline of O(√n) bits. That pays only for boxes that hold at least this
/// percentage of √n in bytes.
const SHARED_BYTES_PERCENT: i64 = 20;

/// The numbers for one size.
#[derive(Clone, Copy)]
pub(super) struct Tuning {
    /// ⌊√n⌋.
    pub root_n: i64,
    /// A corridor is thin with at most this many undecided cells.
    pub thin_cells: u64,
    /// How often a slice of θ is halved before any part of it is narrowed.
    pub slice_halvings: u32,
    /// How often the root is halved before any part of it is narrowed.
    pub root_halvings: u32,
    pub limits: Limits,
}

impl Tuning {
    pub(super) fn of(branch: &Branch, n: i64) -> Tuning {
        let root_n = n.isqrt();
        let large = n >= branch.smallest_large;
        let thin_percent = if large { LARGE_THIN_PERCENT } else { 100 };
        Tuning {
            root_n,
            thin_cells: (branch.thin_cells_per_root * root_n * thin_percent / 100) as u64,
            slice_halvings: if large { LARGE_SLICE_HALVINGS } else { 1 },
            root_halvings: if large { LARGE_ROOT_HALVINGS } else { 1 },
            limits: Limits {
                best_first_bytes: branch.best_first_bytes,
                least_shared_bytes: (root_n * SHARED_BYTES_PERCENT / 100) as u64,
                boxes_per_ask: 1,
            },
        }
    }
}
