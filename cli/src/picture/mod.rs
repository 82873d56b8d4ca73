//! Pictures of shapes, and plots.

mod chart;
mod continuous;
mod gallery;
mod geometry;
mod page;
mod panel;
mod space;
mod svg;
mod text;

use std::path::Path;

use anyhow::Result;
pub use chart::{Chart, charts_as_svg};
pub use gallery::{Overlays, gallery_as_svg};
pub use panel::{TITLE_START, panels};
pub use space::{SLICE_START, cubes_as_svg, slices_as_text};
pub use text::{ADDED, FILLED, gallery_as_text};

/// Refuses a name that promises another kind of picture.
pub fn check_svg_name(path: Option<&Path>) -> Result<()> {
    match path.and_then(Path::extension).filter(|extension| !extension.eq_ignore_ascii_case("svg"))
    {
        Some(extension) => Err(crate::wrong_call(format!(
            "ntown cannot write .{} pictures. Write .svg, and convert it, for example with rsvg-convert",
            extension.display()
        ))),
        None => Ok(()),
    }
}
