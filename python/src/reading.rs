//! Files and tables of sites, understood as the command understands them.

use std::fs::File;
use std::path::PathBuf;

use anyhow::Context;
use ntown_formats::points::{self, AxisNames, ReadOptions, is_in_degrees};
use ntown_formats::problems::sites::dimensions_of;
use pyo3::prelude::*;

use crate::errors::{in_python_words, unusable_file, wrong};
use crate::sites::Scaled;

fn options(columns: Vec<String>, names: Option<String>) -> ReadOptions {
    let mut columns = columns.into_iter();
    let axes = AxisNames { x: columns.next(), y: columns.next(), z: columns.next() };
    ReadOptions { axes, names, ..Default::default() }
}

/// The sites, and the warnings.
#[pyfunction]
pub(crate) fn read_sites(
    py: Python,
    path: PathBuf,
    columns: Vec<String>,
    names: Option<String>,
    round: Option<u32>,
    dimensions: Option<u32>,
) -> PyResult<(Scaled, Vec<String>)> {
    let options = ReadOptions { round, ..options(columns, names) };
    let read = || {
        let reading = points::read_exactly(File::open(&path)?, &options)?;
        let mut warnings = reading.warnings;
        // An ignored column may say which sites are dead.
        if reading.ignores_columns && options.axes.x.is_none() {
            warnings.push(format!("{}. Give columns to confirm this", reading.summary));
        }
        let warnings = warnings.iter().map(|warning| in_python_words(warning)).collect();
        let dimensions = dimensions_of(&reading.found, dimensions)?;
        anyhow::Ok((Scaled::of_file(reading.found, dimensions)?, warnings))
    };
    py.detach(read)
        .with_context(|| format!("cannot read {}", path.display()))
        .map_err(unusable_file)
}

/// The positions of the coordinates and of the names, and whether the coordinates are degrees.
#[pyfunction]
pub(crate) fn choose_columns(
    header: Vec<String>,
    columns: Vec<String>,
    names: Option<String>,
) -> PyResult<(Vec<usize>, Option<usize>, bool)> {
    let (axes, name) = points::choose_columns(&header, &options(columns, names)).map_err(wrong)?;
    let has_degrees = axes.iter().any(|&column| is_in_degrees(&header[column]));
    Ok((axes, name, has_degrees))
}
