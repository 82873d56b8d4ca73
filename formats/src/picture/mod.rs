//! What pictures are made of. Each problem draws its own with these.
//!
//! | Files | Their job |
//! |---|---|
//! | `canvas`, `page`, `labels` | Marks, and laying them out |
//! | `chart` | Plots |
//! | `svg`, `tikz`, `text` | The three ways to write a picture |

pub(crate) mod canvas;
pub(crate) mod chart;
pub(crate) mod labels;
pub(crate) mod page;
mod svg;
pub(crate) mod text;
mod tikz;

use std::path::Path;

use anyhow::Result;
use ntown_common::wrong_call;
pub use page::Page;

#[derive(Clone, Copy, Default)]
pub struct Overlays {
    pub axes: bool,
    pub continuous: bool,
}

/// Refuses a name that promises another kind of picture.
pub fn check_svg_name(path: Option<&Path>) -> Result<()> {
    match path.and_then(Path::extension).filter(|extension| !extension.eq_ignore_ascii_case("svg"))
    {
        Some(extension) => Err(wrong_call(format!(
            "ntown cannot write .{} pictures. Write .svg, and convert it, for example with rsvg-convert",
            extension.display()
        ))),
        None => Ok(()),
    }
}
