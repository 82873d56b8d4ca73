//! One page of a long list, and the links to the others.

use maud::{Markup, html};
use ntown_common::text::grouped;

#[derive(Clone, Copy)]
pub struct Pager {
    /// Counted from 1.
    page: u64,
    pages: u64,
    per_page: u64,
}

impl Pager {
    /// A page that does not exist, or no longer does, stands for the nearest.
    pub fn new(page: u64, items: u64, per_page: u64) -> Pager {
        let pages = items.div_ceil(per_page).max(1);
        Pager { page: page.clamp(1, pages), pages, per_page }
    }

    pub fn skipped(self) -> u64 {
        (self.page - 1) * self.per_page
    }

    pub fn has_others(self) -> bool {
        self.pages > 1
    }

    pub fn of<T>(self, items: &[T]) -> impl Iterator<Item = &T> {
        items.iter().skip(self.skipped() as usize).take(self.per_page as usize)
    }

    /// Each link ends with `anchor`.
    pub fn links(self, anchor: &str) -> Markup {
        let link = |page: u64, text: &str| {
            html! {
                @if page == self.page {
                    span.button.off { (text) }
                } @else {
                    a.button href={ "?page=" (page) (anchor) } { (text) }
                }
            }
        };
        html! {
            @if self.has_others() {
                nav.pager aria-label="Pages" {
                    (link(1, "First"))
                    (link((self.page - 1).max(1), "Previous"))
                    span.place { "Page " (grouped(self.page)) " of " (grouped(self.pages)) }
                    (link((self.page + 1).min(self.pages), "Next"))
                    (link(self.pages, "Last"))
                }
            }
        }
    }
}
