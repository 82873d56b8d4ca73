use crate::Method;

/// Why a search or a constructor gave no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The method does not take this size.
    #[error("method {method} takes sizes from 1 to {}, not {n}", method.max_size())]
    SizeOutOfRange {
        /// The size that was asked for.
        n: u64,
        /// The method that was asked.
        method: Method,
    },
    /// The search in three dimensions does not take this size.
    #[error("towns in space have sizes from 1 to {}, not {n}", crate::space::max_size())]
    SpaceSizeOutOfRange {
        /// The size that was asked for.
        n: u64,
    },
    /// The input does not describe a shape, a set of points or a search state.
    #[error("malformed data: {0}")]
    Malformed(&'static str),
    /// One of the solver's checks on itself failed. No result is given.
    #[error("internal check failed: {0}")]
    Inconsistent(&'static str),
    /// The caller stopped the search.
    #[error("the search was stopped")]
    Stopped,
}
