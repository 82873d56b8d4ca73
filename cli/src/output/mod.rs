//! What commands print.

mod gap;
mod measures;
mod results;
mod space_measures;
mod table;

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result};
pub use gap::{GAP_NAMES, gap_cells};
pub use measures::{CITY_FIT_X3, PSI, TOWN_FIT, mean_distance, normalised, residual};
pub use results::ResultOptions;
pub use space_measures::{mean_distance_in_ball, normalised_in_space};
pub use table::{Cell, Table, TableFormat, with_thirds};

/// The file, or else standard output. Flush it when done.
pub fn destination(path: Option<&Path>) -> Result<Box<dyn Write>> {
    Ok(match path.filter(|&path| path != Path::new("-")) {
        Some(path) => {
            let file =
                File::create(path).with_context(|| format!("cannot write {}", path.display()))?;
            Box::new(BufWriter::new(file))
        }
        None => Box::new(BufWriter::new(std::io::stdout())),
    })
}

/// Writes `text` to the file, or else to standard output.
pub fn write(path: Option<&Path>, text: &str) -> Result<()> {
    let mut out = destination(path)?;
    out.write_all(text.as_bytes()).and_then(|()| out.flush()).context("cannot write the output")
}
