//! The pieces that pages are made of.
//!
//! The security policy allows no inline style, so whatever has a computed length is drawn as SVG.

pub mod bar;
pub mod chart;
pub mod pager;
pub mod words;

use maud::{Markup, html};

/// A share from 0 to 1.
pub fn meter(share: f64) -> Markup {
    html! {
        svg.meter aria-hidden="true" {
            rect width={ (format!("{:.1}", 100.0 * share.clamp(0.0, 1.0))) "%" } height="100%" {}
        }
    }
}

/// One large figure, with its name above and a remark below.
pub fn figure(name: &str, value: impl maud::Render, remark: impl maud::Render) -> Markup {
    html! {
        div.figure {
            dt { (name) }
            dd.value { (value) }
            dd.remark { (remark) }
        }
    }
}

/// The mark of a worker's colour, which is the same on every page.
pub fn colour_of(worker: u64) -> String {
    const COLOURS: u64 = 8;
    format!("worker-{}", worker % COLOURS)
}
