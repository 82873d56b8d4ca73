//! What the collector judges and hands over once the whole file is read.

use anyhow::{Result, ensure};

use crate::points::account::{Depth, Reading, counted};
use crate::points::exact::Listed;
use crate::points::figure::Figure;
use crate::points::notations::Verdict;
use crate::points::source::quoted;

use super::Collector;

const NO_POINTS: &str = "it holds no points. For a picture, pass --marks with the characters that are points. `ntown check --help` lists the forms that are read";

impl Collector<'_> {
    /// Judges what only the whole file shows.
    pub fn end_file(&mut self) -> Result<()> {
        if self.options.column_option().is_some() && !self.has_columns {
            return Err(self.lacks_columns());
        }
        if let Some((row, count)) = self.commented_out {
            let start = quoted(row.lines().next().unwrap_or(row));
            let rows = counted(count, "such row");
            let doubt = format!(
                "{start} may be commented out, but is read ({rows} in all): start a comment with # and a space, or put the first field in quotes"
            );
            self.warn(row, &doubt);
        }
        self.end_figure()?;
        let has_decimals = self.exact.is_some() || self.options.round.is_some();
        let notations = &self.notations;
        match if has_decimals { notations.of_decimals() } else { notations.of_whole_numbers() } {
            Verdict::Clear => {}
            Verdict::Warn(number, doubt) => self.warn(number, &doubt),
            Verdict::Refuse(number, cause) => return Err(self.fault(number, cause)),
        }
        self.account.warnings.extend(self.filter.doubts()?);
        self.account.left_out = self.filter.left_out;
        self.account.rounded_to = self.options.round;
        Ok(())
    }

    pub fn finish(self) -> Result<Reading<Vec<Figure>>> {
        ensure!(!self.figures.is_empty(), NO_POINTS);
        let sizes: Vec<u64> = self.figures.iter().map(Figure::size).collect();
        let depth = self.depth(self.figures.iter().any(Figure::is_in_space));
        Ok(self.account.close(self.figures, &sizes, depth))
    }

    pub fn finish_exactly(mut self) -> Result<Reading<Listed>> {
        ensure!(
            self.figures.is_empty(),
            "it gives shapes by their heights: `ntown draw --format points` exports their points"
        );
        let found = self.exact.take().unwrap_or_default().finish(&self.source)?;
        ensure!(!found.sets.is_empty(), NO_POINTS);
        let sizes: Vec<u64> = found.sets.iter().map(|set| set.len() as u64).collect();
        let depth = self.depth(found.z_varies());
        Ok(self.account.close(found, &sizes, depth))
    }

    fn depth(&self, z_varies: bool) -> Depth {
        if z_varies {
            Depth::VaryingZ
        } else if self.saw_z {
            Depth::ConstantZ
        } else {
            Depth::NoZ
        }
    }
}
