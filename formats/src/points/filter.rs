//! Applies `--where`. A row stays if each tested column has one of the values given for it.

use std::borrow::Cow;

use anyhow::{Result, bail};

use super::options::Condition;
use super::source::{quoted, quoted_list};

/// A message shows this many of the values that a column has.
const MAX_SHOWN_VALUES: usize = 8;

struct Test<'a> {
    condition: &'a Condition,
    was_met: bool,
    other_values: Vec<String>,
}

pub(super) struct Filter<'a> {
    tests: Vec<Test<'a>>,
    kept: u64,
    pub left_out: u64,
}

impl<'a> Filter<'a> {
    pub fn new(conditions: &'a [Condition]) -> Filter<'a> {
        let test = |condition| Test { condition, was_met: false, other_values: Vec::new() };
        Filter { tests: conditions.iter().map(test).collect(), kept: 0, left_out: 0 }
    }

    /// `columns` and `values` have an entry for each condition.
    pub fn keeps(&mut self, columns: &[Option<usize>], values: &[Cow<str>]) -> bool {
        let mut met = Vec::new();
        for ((test, column), value) in self.tests.iter_mut().zip(columns).zip(values) {
            let others = &mut test.other_values;
            if test.condition.value == *value {
                test.was_met = true;
                met.push(column);
            } else if others.len() < MAX_SHOWN_VALUES && !others.iter().any(|own| own == value) {
                others.push(value.to_string());
            }
        }
        let keeps = columns.iter().all(|column| met.contains(&column));
        self.kept += u64::from(keeps);
        self.left_out += u64::from(!keeps);
        keeps
    }

    /// A warning for each value that no row has, which may be mistyped. Fails if no row is left.
    pub fn doubts(&self) -> Result<Vec<String>> {
        let unmet = self.tests.iter().filter(|test| !test.was_met);
        let doubts: Vec<String> = unmet.map(Test::as_unmet).collect();
        if self.kept == 0 && self.left_out > 0 {
            let cause = doubts.first().map_or("none meets all conditions", String::as_str);
            bail!("--where leaves no row: {cause}");
        }
        Ok(doubts)
    }
}

impl Test<'_> {
    fn as_unmet(&self) -> String {
        let Condition { column, value } = self.condition;
        let unmet = format!("no row has {} in the column {}", quoted(value), quoted(column));
        match quoted_list(&self.other_values) {
            others if others.is_empty() => unmet,
            others => format!("{unmet}, whose values include {others}"),
        }
    }
}
