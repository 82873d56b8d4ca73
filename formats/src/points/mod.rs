//! Reads sets of points as people save them.
//!
//! Every line is a point, is known to hold none, or is refused with its cause. `form` chooses the
//! reader, a module for each form finds the coordinates, and `collector` takes them all.

mod account;
mod bare;
mod body;
mod bracket_syntax;
mod brackets;
mod collector;
mod decode;
mod drawing;
mod exact;
mod fields;
mod figure;
mod filter;
mod form;
mod geojson;
mod header;
mod heading;
mod json;
mod json_syntax;
mod lines;
mod marked;
mod matrix;
mod moving_ai;
mod notations;
mod number;
mod options;
mod period;
mod picture;
mod results;
mod rows;
mod selection;
mod source;
mod table;
mod text;
mod tsplib;
mod two_files;
mod vocabulary;

use std::io::Read;

pub use account::Reading;
use anyhow::Result;
pub use exact::Listed;
pub use figure::{Figure, dimensions_of};
pub use options::{AxisNames, Columns, Condition, Form, ReadOptions};
pub use period::Period;
use text::Text;
pub use two_files::{read_choice, read_sites};
pub use vocabulary::{EXPORT_COLUMNS, is_in_degrees};

/// Reads grid points: at least one figure. Only ntown's own exports and JSON hold several.
pub fn read(source: impl Read, options: &ReadOptions) -> Result<Reading<Vec<Figure>>> {
    Text::load(source, options.skip_lines)?.figures(options)
}

/// Which columns of a table in memory hold the coordinates, and which holds the names.
pub fn choose_columns(
    names: &[String],
    options: &ReadOptions,
) -> Result<(Vec<usize>, Option<usize>)> {
    let found = vocabulary::candidates(names, &options.axes, vocabulary::Naming::Header);
    if options.axes.is_empty() && !found.has_both() {
        return Err(selection::not_understood(names));
    }
    let chosen = selection::Selection::of(names, options, vocabulary::Naming::Header)?;
    let options::Axes { x, y, z } = chosen.axes;
    Ok(([x, y].into_iter().chain(z).collect(), chosen.name))
}

/// Reads points that may have decimals, with their lines and names.
pub fn read_exactly(source: impl Read, options: &ReadOptions) -> Result<Reading<Listed>> {
    Text::load(source, options.skip_lines)?.listed(options)
}
