//! Gives each named column its part: a coordinate, the name, a test of `--where`, or none.
//!
//! Tables, JSON objects and `--columns` all come through here, so the options mean the same in each.

use std::fmt;

use anyhow::{Error, Result, anyhow, bail, ensure};

use super::options::{Axes, ReadOptions};
use super::source::{quoted, quoted_list};
use super::vocabulary::{self, Naming};

/// The file lacks a column that `--x`, `--y` or `--z` names. Of two files, one may.
#[derive(Debug)]
pub(super) struct AxesAbsent(pub String);

impl fmt::Display for AxesAbsent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for AxesAbsent {}

pub(super) struct Selection {
    pub axes: Axes,
    pub name: Option<usize>,
    /// The column of each condition. A JSON object may lack it.
    pub tested: Vec<Option<usize>>,
}

impl Selection {
    /// For columns that have no names.
    pub fn unnamed(axes: Axes) -> Selection {
        Selection { axes, name: None, tested: Vec::new() }
    }

    pub fn of(names: &[String], options: &ReadOptions, naming: Naming) -> Result<Selection> {
        Selection::around(find_axes(names, options, naming)?, names, options, naming)
    }

    /// For coordinates whose places are known.
    pub fn around(
        axes: Axes,
        names: &[String],
        options: &ReadOptions,
        naming: Naming,
    ) -> Result<Selection> {
        let mut tested = Vec::new();
        for condition in &options.conditions {
            let column = at_most_one(names, &condition.column)?;
            // An object without the member just fails the test.
            let must_be_there = naming == Naming::Header || options.columns.is_some();
            ensure!(
                column.is_some() || !must_be_there,
                absent(names, "--where", &condition.column)
            );
            tested.push(column);
        }
        let name = match &options.names {
            Some(name) => Some(
                at_most_one(names, name)?.ok_or_else(|| anyhow!(absent(names, "--names", name)))?,
            ),
            None => vocabulary::name_columns(names, naming)
                .into_iter()
                .find(|&column| !axes.contains(column)),
        };
        Ok(Selection { axes, name, tested })
    }

    /// The last column without which a row cannot be read.
    pub fn last_needed(&self) -> usize {
        self.tested.iter().flatten().copied().fold(self.axes.x.max(self.axes.y), usize::max)
    }

    pub fn uses(&self, column: usize) -> bool {
        self.axes.contains(column)
            || self.name == Some(column)
            || self.tested.contains(&Some(column))
    }
}

pub(super) fn find_axes(names: &[String], options: &ReadOptions, naming: Naming) -> Result<Axes> {
    let asked = &options.axes;
    for (option, name) in [("--x", &asked.x), ("--y", &asked.y), ("--z", &asked.z)] {
        if let Some(name) = name
            && at_most_one(names, name)?.is_none()
        {
            bail!(AxesAbsent(absent(names, option, name)));
        }
    }
    let found = vocabulary::candidates(names, asked, naming);
    let only = |axis: &str, columns: &[usize]| {
        let own: Vec<String> = columns.iter().map(|&column| names[column].clone()).collect();
        let option = if own.windows(2).any(|pair| pair[0] == pair[1]) { "columns" } else { axis };
        ensure!(
            columns.len() < 2,
            "more than one column could be {axis}: choose among {} with --{option}",
            quoted_list(&own)
        );
        Ok(columns.first().copied())
    };
    let x = only("x", &found.x)?.ok_or_else(|| not_understood(names))?;
    let y = only("y", &found.y)?.ok_or_else(|| not_understood(names))?;
    let z = only("z", &found.z)?;
    ensure!(
        x != y && z != Some(x) && z != Some(y),
        "one column cannot be two coordinates: give --x, --y and --z a column each"
    );
    Ok(Axes { x, y, z })
}

pub(super) fn not_understood(names: &[String]) -> Error {
    anyhow!(
        "the columns are {}: say which hold the coordinates with --x and --y, and --z for a third",
        quoted_list(names)
    )
}

fn at_most_one(names: &[String], wanted: &str) -> Result<Option<usize>> {
    let columns = vocabulary::named(names, wanted);
    let name = quoted(wanted);
    ensure!(columns.len() < 2, "more than one column is called {name}: rename them with --columns");
    Ok(columns.first().copied())
}

fn absent(names: &[String], option: &str, wanted: &str) -> String {
    format!("{option} names {}, and the columns are {}", quoted(wanted), quoted_list(names))
}
