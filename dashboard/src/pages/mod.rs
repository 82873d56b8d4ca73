//! The pages. Templates escape all that is put into them, so names stay text.

mod frame;
mod gallery;
mod overview;
mod run;
mod runs;
mod search;
mod workers;

pub use frame::{failure, sign_in};
pub use overview::overview;
pub use run::run;
pub use runs::runs;
pub use workers::workers;

/// On a page of runs or workers.
const ROWS_PER_PAGE: u64 = 50;
