//! One page of a run's results, each with its picture.

use std::sync::Arc;

use maud::{Markup, Render, html};
use ntown_common::pb;
use ntown_common::row::Row;
use ntown_common::span::Span;
use ntown_common::spec::RunSpec;
use ntown_common::text::{cost, grouped};

use crate::App;
use crate::files::picture_address;
use crate::reply::Failure;
use crate::results::{Sheet, Wanted, sizes_on};
use crate::widgets::pager::Pager;
use crate::widgets::words::counted;

pub struct Gallery<'a> {
    run: &'a pb::Run,
    decimals: u32,
    pager: Pager,
    sizes: Vec<u64>,
    sheet: Arc<Sheet>,
}

impl<'a> Gallery<'a> {
    /// It may block on the disk.
    pub fn read(app: &App, run: &'a pb::Run, spec: &RunSpec, wanted: Wanted) -> Gallery<'a> {
        let pager = wanted.among(&spec.sizes);
        let sizes = sizes_on(pager, &spec.sizes);
        let window = Span::new(*sizes.first().unwrap_or(&0), *sizes.last().unwrap_or(&0));
        let sheet = app.sheets.get(&app.dashboard.engine, run, spec, window);
        Gallery { run, decimals: spec.problem.decimals(), pager, sizes, sheet }
    }

    pub fn rows(&self) -> &[Row] {
        self.sheet.rows.as_deref().unwrap_or_default()
    }

    fn cards(&self, n: u64) -> Markup {
        let rows: Vec<_> = self.rows().iter().filter(|row| row.n == n).collect();
        html! {
            @for row in &rows { (self.card(row)) }
            @if rows.is_empty() {
                li.unsettled { strong { "n = " (grouped(n)) } span.muted { "not settled" } }
            }
        }
    }

    /// As an image, a picture can run nothing, whatever the names in it.
    fn card(&self, row: &Row) -> Markup {
        let address = picture_address(self.run.store, self.run.id, row);
        let n = grouped(row.n);
        let objective = row.objective.name();
        html! {
            li id={ (objective) "-" (row.n) } {
                a.picture href=(address) {
                    img src=(address) loading="lazy" alt={ "The optimal " (objective) " of size " (n) };
                }
                div {
                    strong { "n = " (n) }
                    span.muted {
                        " · " (objective)
                        @if let Some(count) = row.shape_count { " · " (counted(count, "shape")) }
                    }
                }
                div { "cost " (cost(row.cost_x3, self.decimals)) }
            }
        }
    }
}

impl Render for Gallery<'_> {
    fn render(&self) -> Markup {
        let id = self.run.id;
        html! {
            section #results {
                div.heading {
                    h2 { "Results" }
                    @if self.run.settled > 0 {
                        div.tools {
                            @if self.pager.has_others() {
                                form action="#results" {
                                    input name="n" inputmode="numeric" placeholder="Size" aria-label="Size";
                                    button { "Find" }
                                }
                            }
                            a.button href={ "/runs/" (id) "/results.csv" } { "CSV" }
                            a.button href={ "/runs/" (id) "/results.json" } { "JSON" }
                        }
                    }
                }
                @if let Err(Failure(_, why)) = &self.sheet.rows {
                    p.cause.is-failed { (why) }
                } @else if self.run.settled == 0 {
                    p.empty { "No size is settled." }
                } @else {
                    ul.gallery.single[self.sizes.len() == 1] { @for &n in &self.sizes { (self.cards(n)) } }
                }
                @if self.run.settled > 0 { (self.pager.links("#results")) }
            }
        }
    }
}
