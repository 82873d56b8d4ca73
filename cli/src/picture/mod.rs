//! Pictures of results, and plots.
//!
//! | Files | Their job |
//! |---|---|
//! | `panel`, `geometry`, `gallery`, `continuous`, `text` | Towns and cities in the plane |
//! | `space` | Towns in space |
//! | `view`, `sites`, `labels` | Chosen sites among the others |
//! | `chart` | Plots |
//! | `page`, `canvas`, `svg`, `tikz` | Laying out marks, and writing them |

mod canvas;
mod chart;
mod continuous;
mod gallery;
mod geometry;
mod labels;
mod page;
mod panel;
mod sites;
mod space;
mod svg;
mod text;
mod tikz;
mod view;

use std::path::Path;

use anyhow::Result;
pub use chart::{Chart, charts, power};
pub use gallery::Overlays;
use ntown_common::row::Row;
use ntown_common::spec::Domain;
use page::Page;
pub use panel::TITLE_START;
pub use space::SLICE_START;
pub use text::{ADDED, FILLED};

pub fn of(domain: &Domain, rows: &[Row], overlays: Overlays) -> Result<Page> {
    match domain {
        Domain::Plane => gallery::gallery(&panel::panels(rows), overlays),
        Domain::Space => Ok(space::cubes(rows)),
        Domain::Sites(sites) => Ok(sites::sites_picture(sites, rows)),
    }
}

/// `width` is that of the terminal, if the text is for one.
pub fn as_text(domain: &Domain, rows: &[Row], axes: bool, width: Option<usize>) -> String {
    match domain {
        Domain::Plane => text::gallery_as_text(&panel::panels(rows), axes, width),
        Domain::Space => space::slices_as_text(rows, width),
        Domain::Sites(sites) => sites::sites_as_text(sites, rows, width),
    }
}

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
