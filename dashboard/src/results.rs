//! A run's results, a page at a time. Reading checks every cost afresh, so viewers share what was
//! read, and it is read again only if more can have come.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use ntown_common::pb;
use ntown_common::row::Row;
use ntown_common::sizes::Sizes;
use ntown_common::span::Span;
use ntown_common::spec::{LoadedSpec, RunSpec};
use ntown_coordinator::Engine;

use crate::lock;
use crate::reply::Reply;
use crate::widgets::pager::Pager;

const SIZES_PER_PAGE: u64 = 12;
const MAX_SHEETS: usize = 64;
const FRESH: Duration = Duration::from_secs(1);

#[derive(Clone, Copy)]
pub enum Wanted {
    Page(u64),
    /// The page with this size, or with the next larger one.
    Size(u64),
}

impl Wanted {
    pub fn among(self, sizes: &Sizes) -> Pager {
        let page = match self {
            Wanted::Page(page) => page,
            Wanted::Size(n) => {
                sizes.count_within(Span::new(0, n.saturating_sub(1))) / SIZES_PER_PAGE + 1
            }
        };
        Pager::new(page, sizes.count(), SIZES_PER_PAGE)
    }
}

/// The sizes on a page.
pub fn sizes_on(pager: Pager, sizes: &Sizes) -> Vec<u64> {
    let mut skipped = pager.skipped();
    let rest_of = |span: &Span| {
        let here = skipped.min(span.last - span.first + 1);
        skipped -= here;
        span.first + here..=span.last
    };
    sizes.spans().iter().flat_map(rest_of).take(SIZES_PER_PAGE as usize).collect()
}

/// The settled rows of one page, without their solutions.
pub struct Sheet {
    run: u64,
    window: Span,
    read_at: Instant,
    /// How many sizes the run had settled before this was read.
    settled: u64,
    pub rows: Reply<Vec<Row>>,
}

/// The latest last.
#[derive(Default)]
pub struct Sheets(Mutex<VecDeque<Arc<Sheet>>>);

impl Sheets {
    /// It may block on the disk.
    pub fn get(&self, engine: &Engine, run: &pb::Run, spec: &RunSpec, window: Span) -> Arc<Sheet> {
        let is_wanted = |sheet: &Sheet| sheet.run == run.id && sheet.window == window;
        let known = lock(&self.0).iter().find(|sheet| is_wanted(sheet)).cloned();
        if let Some(sheet) = known.filter(|sheet| sheet.is_current(run, spec)) {
            return sheet;
        }
        let rows = if run.settled == 0 { Ok(Vec::new()) } else { read(engine, run.id, window) };
        let read_at = Instant::now();
        let sheet = Arc::new(Sheet { run: run.id, window, read_at, settled: run.settled, rows });
        let mut sheets = lock(&self.0);
        sheets.retain(|sheet| !is_wanted(sheet));
        if sheets.len() >= MAX_SHEETS {
            sheets.pop_front();
        }
        sheets.push_back(sheet.clone());
        sheet
    }
}

impl Sheet {
    fn is_current(&self, run: &pb::Run, spec: &RunSpec) -> bool {
        let is_whole = |rows: &[Row]| rows.len() as u64 == spec.results_within(self.window);
        let is_fresh = self.read_at.elapsed() < FRESH;
        match &self.rows {
            Ok(rows) if is_whole(rows) || self.settled == run.settled => true,
            // A finished run must not seem to lack results, even for a moment.
            Ok(_) => is_fresh && run.settled < run.sizes,
            Err(_) => is_fresh,
        }
    }
}

fn read(engine: &Engine, run: u64, window: Span) -> Reply<Vec<Row>> {
    let mut rows = Vec::new();
    each_row(engine, run, &engine.load(run)?, window, |row| {
        rows.push(Row { solutions: Vec::new(), ..row });
        Ok(())
    })?;
    Ok(rows)
}

/// Gives `take` the settled rows in `window`, in order. It may block on the disk.
pub fn each_row(
    engine: &Engine,
    run: u64,
    spec: &LoadedSpec,
    window: Span,
    mut take: impl FnMut(Row) -> anyhow::Result<()>,
) -> Reply<()> {
    let mut from_n = window.first;
    while from_n <= window.last
        && let Some((leaders, next_n)) = engine.results(run, spec, from_n)?
    {
        for leader in leaders.into_all().take_while(|leader| leader.n <= window.last) {
            take(spec.instance.row(leader)?)?;
        }
        from_n = next_n;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pages_count_sizes_across_gaps() {
        let sizes = Sizes::new(vec![Span::new(1, 14), Span::new(100, 1_000_000)]).unwrap();
        let on = |wanted: Wanted| sizes_on(wanted.among(&sizes), &sizes);
        assert_eq!(on(Wanted::Page(2))[..4], [13, 14, 100, 101]);
        assert_eq!(on(Wanted::Size(50)), on(Wanted::Page(2)));
        assert_eq!(on(Wanted::Size(0)), on(Wanted::Page(0)));
        assert_eq!(on(Wanted::Size(u64::MAX)).last(), Some(&1_000_000));
    }
}
