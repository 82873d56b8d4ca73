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
    /// There is no site, or there are more than [`crate::sites::MAX_SITES`].
    #[error("there can be from 1 to {} sites, not {sites}", crate::sites::MAX_SITES)]
    SiteCountOutOfRange {
        /// How many were given.
        sites: usize,
    },
    /// A site has a coordinate beyond [`crate::sites::MAX_COORDINATE`].
    #[error("the site at index {index} has a coordinate beyond ±10^18")]
    SiteTooFar {
        /// Its index among the given sites.
        index: usize,
    },
    /// Two sites are the same point.
    #[error("the site at index {again} repeats the one at index {first}: sites must be distinct")]
    RepeatedSite {
        /// The index of the first.
        first: usize,
        /// The index of the second.
        again: usize,
    },
    /// A period is above [`crate::sites::MAX_PERIOD`], or is given for an axis that the sites lack.
    #[error("the period of {} is above 4 · 10^18, or the sites have no such axis", axis_name(*axis))]
    PeriodOutOfRange {
        /// 0 for x, 1 for y and 2 for z.
        axis: usize,
    },
    /// Two sites are a whole period or more apart along a wrapped axis.
    #[error(
        "the sites at indices {first} and {last} are a period or more apart in {}",
        axis_name(*axis)
    )]
    SitesSpanPeriod {
        /// 0 for x, 1 for y and 2 for z.
        axis: usize,
        /// The index of a site with the least coordinate on that axis.
        first: usize,
        /// That of one with the greatest.
        last: usize,
    },
    /// The dynamic program takes no wrapped axis, and no sites that share a place.
    #[error(
        "method dp builds a set column by column from distinct sites, so it takes neither wrapped \
         axes nor repeats. Use method branch"
    )]
    SitesNotPlain,
    /// The size is 0, or above the number of sites.
    #[error("cannot choose {n} of {sites} sites")]
    TooFewSites {
        /// The size that was asked for.
        n: u64,
        /// How many sites there are.
        sites: usize,
    },
    /// The dynamic program takes no sites in three dimensions.
    #[error("method dp takes sites in the plane only. Use method branch")]
    SitesNotInPlane,
    /// The dynamic program would not finish.
    #[error(
        "method dp would take too long to choose {n} sites from {columns} columns and {rows} rows. \
         Use method branch"
    )]
    TooManyWalks {
        /// The size that was asked for.
        n: u64,
        /// How many values of x have a site.
        columns: usize,
        /// How many values of y have a site.
        rows: usize,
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

fn axis_name(axis: usize) -> &'static str {
    ["x", "y", "z"].get(axis).unwrap_or(&"an axis")
}
