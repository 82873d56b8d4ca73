//! What the user is told about a file: one line on how it was read, and the warnings.

use std::collections::HashSet;

use ntown_common::text::grouped;

#[derive(Debug)]
pub struct Reading<T> {
    pub found: T,
    /// One line for the user: the form, the columns, the number of points, and what was skipped.
    pub summary: String,
    /// Whether the summary names columns that were not read.
    pub ignores_columns: bool,
    /// What may have been meant otherwise, and how to say so.
    pub warnings: Vec<String>,
}

/// Phrases in the order in which they first came.
#[derive(Default)]
pub(super) struct Phrases {
    ordered: Vec<String>,
    known: HashSet<String>,
}

impl Phrases {
    pub fn add(&mut self, phrase: String) {
        if self.known.insert(phrase.clone()) {
            self.ordered.push(phrase);
        }
    }
}

#[derive(Default)]
pub(super) struct Account {
    /// What the file is read as, like "a picture".
    pub form: String,
    /// Like "x is 'col'".
    pub parts: Phrases,
    pub ignored: Phrases,
    pub titles: usize,
    pub left_out: u64,
    pub rounded_to: Option<u32>,
    pub warnings: Vec<String>,
}

/// What the points have beyond x and y.
#[derive(Clone, Copy)]
pub(super) enum Depth {
    NoZ,
    ConstantZ,
    VaryingZ,
}

pub(super) fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

impl Account {
    /// `sizes` has the number of points of each shape.
    pub fn close<T>(self, found: T, sizes: &[u64], depth: Depth) -> Reading<T> {
        let points = sizes.iter().copied().fold(0, u64::saturating_add);
        let mut summary =
            format!("read as {}{}: {}", self.form, self.columns(), counted(points, "point"));
        if sizes.len() > 1 {
            summary += &format!(" in {}", counted(sizes.len() as u64, "shape"));
        }
        summary += match depth {
            Depth::NoZ => "",
            Depth::ConstantZ => " with a constant z",
            Depth::VaryingZ => " in three dimensions",
        };
        if let Some(decimals) = self.rounded_to {
            summary += &format!(", rounded to {}", counted(decimals.into(), "decimal"));
        }
        if self.left_out > 0 {
            summary += &format!(", {} left out by --where", counted(self.left_out, "row"));
        }
        if self.titles > 0 {
            summary += &format!(", {} skipped", counted(self.titles as u64, "title line"));
        }
        let ignores_columns = !self.ignored.ordered.is_empty();
        Reading { found, summary, ignores_columns, warnings: self.warnings }
    }

    fn columns(&self) -> String {
        let mut clauses = Vec::new();
        if !self.parts.ordered.is_empty() {
            clauses.push(self.parts.ordered.join(", "));
        }
        if !self.ignored.ordered.is_empty() {
            clauses.push(format!("ignored: {}", self.ignored.ordered.join(", ")));
        }
        if clauses.is_empty() { String::new() } else { format!(" ({})", clauses.join("; ")) }
    }
}
