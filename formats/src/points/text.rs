//! A decoded file, which can be read as grid points or as sites, and again with other options.

use std::io::Read;

use anyhow::{Result, anyhow};

use super::account::Reading;
use super::collector::Collector;
use super::exact::{Exact, Listed};
use super::figure::Figure;
use super::options::ReadOptions;
use super::selection::AxesAbsent;
use super::{decode, form, lines};

pub(super) struct Text {
    pub content: String,
    is_code_page_guessed: bool,
    /// How many of the skipped lines had text.
    skipped: usize,
}

impl Text {
    pub fn load(source: impl Read, skip_lines: usize) -> Result<Text> {
        let (mut content, is_code_page_guessed) = decode::text(source)?;
        let skipped = lines::blank_out(&mut content, skip_lines);
        lines::remove_fence(&mut content);
        Ok(Text { content, is_code_page_guessed, skipped })
    }

    pub fn figures(&self, options: &ReadOptions) -> Result<Reading<Vec<Figure>>> {
        self.collect(options, None)?.finish()
    }

    pub fn listed(&self, options: &ReadOptions) -> Result<Reading<Listed>> {
        self.collect(options, Some(Exact::default()))?.finish_exactly()
    }

    fn collect<'a>(
        &'a self,
        options: &'a ReadOptions,
        exact: Option<Exact<'a>>,
    ) -> Result<Collector<'a>> {
        let mut collector = Collector::new(&self.content, options);
        collector.account.titles = self.skipped;
        collector.exact = exact;
        collector.may_be_garbled = self.is_code_page_guessed;
        let Err(error) = form::read(&mut collector).and_then(|()| collector.end_file()) else {
            return Ok(collector);
        };
        let warnings = &collector.account.warnings;
        if warnings.is_empty() || error.is::<AxesAbsent>() {
            return Err(error);
        }
        // The other reading may be the one without this fault.
        Err(anyhow!("{error:#}. Also, {}", warnings.join(". Also, ")))
    }
}
