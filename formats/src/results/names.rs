//! One chosen name a line, and nothing else, as a host file has them.

use anyhow::{Context, Result};
use ntown_common::row::{Detail, Row};
use ntown_common::spec::RunSpec;
use ntown_common::text::printable;
use ntown_common::wrong_call;

use super::Writer;
use crate::destination::Destination;
use crate::problems::Presentation;
use crate::table::unproven_phrase;

/// Fails before any search if its result could not be written as names.
pub fn check(spec: &RunSpec, presentation: &dyn Presentation) -> Result<()> {
    let fault = match presentation.listing() {
        None => Some("lists chosen sites, and there are none without --sites".into()),
        Some(_) if spec.sizes.count() > 1 => Some("lists one set: give one size".into()),
        Some(listing) => listing.lacks_names()?,
    };
    fault.map_or(Ok(()), |fault| Err(wrong_call(format!("--format names {fault}"))))
}

pub fn write(row: &Row, presentation: &dyn Presentation, mut out: Destination) -> Result<()> {
    for name in presentation.listing().context("these results have no names")?.names(row)? {
        out.put(printable(&name) + "\n")?;
    }
    out.finish()
}

pub(super) struct Names<'a> {
    pub spec: &'a RunSpec,
    pub presentation: &'a dyn Presentation,
    pub row: Option<Row>,
    pub out: Destination,
}

impl Writer for Names<'_> {
    fn detail(&self) -> Detail {
        Detail::Solutions
    }

    fn push(&mut self, row: Row) -> Result<()> {
        if self.spec.wants(row.n, row.objective) {
            self.row = Some(row);
        }
        Ok(())
    }

    fn finish(self: Box<Self>) -> Result<Option<String>> {
        let n = self.spec.sizes.smallest();
        let unsettled = || format!("size {n} is not settled: --unproven gives the best set so far");
        let row = self.row.with_context(unsettled)?;
        write(&row, self.presentation, self.out)?;
        Ok(row.unproven.map(|bound_x3| {
            let phrase = unproven_phrase(row.cost_x3, bound_x3, self.spec.problem.decimals());
            format!("warning: these {n} sites are the best so far, {phrase}")
        }))
    }
}
