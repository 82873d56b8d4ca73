//! The text of a file, and the line that any slice of it stands on.

use std::cell::OnceCell;

use ntown_common::text::printable;

const MAX_QUOTED_CHARS: usize = 40;
/// Finding a line counts the line ends in at most this many bytes.
const BLOCK_BYTES: usize = 256;

pub(super) struct Source<'a> {
    pub text: &'a str,
    /// The line on which each block starts. Most files never need it.
    block_lines: OnceCell<Vec<usize>>,
}

impl<'a> Source<'a> {
    pub fn new(text: &'a str) -> Source<'a> {
        Source { text, block_lines: OnceCell::new() }
    }

    /// Where `place`, a slice of the text, starts.
    pub fn offset(&self, place: &str) -> usize {
        offset_in(self.text, place)
    }

    /// Counts from 1, and takes constant time after the first call.
    pub fn line_at(&self, offset: usize) -> usize {
        let bytes = self.text.as_bytes();
        let ends = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte == b'\n').count();
        let block_lines = self.block_lines.get_or_init(|| {
            let after_blocks = bytes.chunks(BLOCK_BYTES).scan(1, |line, block| {
                *line += ends(block);
                Some(*line)
            });
            std::iter::once(1).chain(after_blocks).collect()
        });
        let offset = offset.min(bytes.len());
        let block = offset / BLOCK_BYTES;
        block_lines[block] + ends(&bytes[block * BLOCK_BYTES..offset])
    }

    pub fn line_of(&self, place: &str) -> usize {
        self.line_at(self.offset(place))
    }
}

pub(super) fn offset_in(text: &str, place: &str) -> usize {
    place.as_ptr().addr().saturating_sub(text.as_ptr().addr()).min(text.len())
}

/// The start of a text, fit for a message.
pub(super) fn quoted(text: &str) -> String {
    let shown: String = text.trim().chars().take(MAX_QUOTED_CHARS).collect();
    format!("'{}{}'", printable(&shown), if shown.len() < text.trim().len() { "…" } else { "" })
}

/// Those of the texts that are not empty, fit for a message.
pub(super) fn quoted_list(texts: &[String]) -> String {
    let shown = texts.iter().filter(|text| !text.is_empty()).map(|text| quoted(text));
    shown.collect::<Vec<_>>().join(", ")
}
