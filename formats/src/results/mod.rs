//! The results of a run in each format. A [`Writer`] takes them row by row, in order.

mod bfile;
mod names;
mod solutions;
mod table;

use anyhow::Result;
pub use names::{check as check_names, write as write_names};
use ntown_common::row::{Detail, Row};
use ntown_common::spec::RunSpec;
use ntown_common::wrong_call;
pub use solutions::SolutionTable;

use crate::destination::Destination;
use crate::problems::Presentation;
use crate::table::TableFormat;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Table(TableFormat),
    /// The OEIS form.
    Bfile,
    /// A host file.
    Names,
}

/// How results are written, and what is added to their costs.
#[derive(Clone, Copy)]
pub struct Layout {
    pub format: Format,
    pub shapes: bool,
    pub measures: bool,
}

/// Which rows come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Coverage {
    Settled,
    /// Also the best so far of the other sizes.
    AlsoUnproven,
}

pub trait Writer {
    /// How much of each row it needs.
    fn detail(&self) -> Detail;

    /// It skips the rows that its spec does not ask for, or compares others with them.
    fn push(&mut self, row: Row) -> Result<()>;

    /// Returns what the output has no room for, and the user should know.
    fn finish(self: Box<Self>) -> Result<Option<String>>;
}

impl Layout {
    /// Fails if the results of `spec` would not fit the format.
    pub fn check(self, spec: &RunSpec, presentation: &dyn Presentation) -> Result<()> {
        match self.format {
            Format::Table(_) => Ok(()),
            Format::Bfile => bfile::check(spec, self),
            Format::Names => {
                names::check(spec, presentation)?;
                if self.measures {
                    Err(wrong_call("--format names has no room for --measures"))
                } else {
                    Ok(())
                }
            }
        }
    }

    /// For a spec that has passed [`Self::check`].
    pub fn writer<'a>(
        self,
        spec: &'a RunSpec,
        presentation: &'a dyn Presentation,
        coverage: Coverage,
        out: Destination,
    ) -> Box<dyn Writer + 'a> {
        match self.format {
            Format::Table(format) => {
                Box::new(table::ResultTable::new(spec, presentation, format, self, coverage, out))
            }
            Format::Bfile => Box::new(bfile::Bfile::new(spec, out)),
            Format::Names => Box::new(names::Names { spec, presentation, row: None, out }),
        }
    }
}
