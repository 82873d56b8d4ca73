//! Tiles as one bar, coloured by done, waiting and which worker, with its legend.

use maud::{Markup, html};
use ntown_coordinator::scheduler::{Stand, Tile};

use super::colour_of;
use crate::snapshot::Snapshot;

/// A tile gets at least this share, to be seen beside a million sizes.
const LEAST_SHARE: f64 = 0.006;
const MAX_LEGEND_ENTRIES: usize = 16;

/// `done` and `waiting` are the words for those tiles, and `extent` says what a tile covers.
pub fn bar(
    tiles: &[Tile],
    done: &str,
    waiting: &str,
    extent: impl Fn(&Tile) -> String,
    snapshot: &Snapshot,
) -> Markup {
    let name = |stand| match stand {
        Stand::Done => done.into(),
        Stand::Waiting => waiting.into(),
        Stand::Spread => "under way".into(),
        Stand::Held(id) => snapshot.worker(id).map_or(format!("worker {id}"), |it| it.name.clone()),
    };
    let mut stands: Vec<Stand> = tiles.iter().map(|tile| tile.stand).collect();
    stands.sort_by_key(|&stand| match stand {
        Stand::Done => (0, 0),
        Stand::Waiting => (1, 0),
        Stand::Spread => (2, 0),
        Stand::Held(id) => (3, id),
    });
    stands.dedup();
    let percent = |share: f64| format!("{:.3}%", 100.0 * share);
    html! {
        svg.bar role="img" aria-label={ "What is " (done) ", under way and " (waiting) } {
            @for (tile, (start, width)) in tiles.iter().zip(places(tiles)) {
                rect class=(class(tile.stand)) x=(percent(start)) width=(percent(width)) height="100%" {
                    title { (name(tile.stand)) ": " (extent(tile)) }
                }
            }
        }
        ul.legend {
            @for &stand in stands.iter().take(MAX_LEGEND_ENTRIES) {
                li { span class={ "swatch " (class(stand)) } {} (name(stand)) }
            }
            @if stands.len() > MAX_LEGEND_ENTRIES {
                li { "and " (stands.len() - MAX_LEGEND_ENTRIES) " more workers" }
            }
        }
    }
}

fn class(stand: Stand) -> String {
    match stand {
        Stand::Done => "done".into(),
        Stand::Waiting => "waiting".into(),
        Stand::Spread => "spread".into(),
        Stand::Held(worker) => colour_of(worker),
    }
}

/// The start and width of each tile, as shares of the bar.
fn places(tiles: &[Tile]) -> Vec<(f64, f64)> {
    let weight: f64 = tiles.iter().map(|tile| tile.weight).sum();
    let least = LEAST_SHARE.min(0.25 / tiles.len() as f64);
    let share = |tile: &Tile| match tile.stand {
        // A sweep's first layer has no stored states.
        _ if weight <= 0.0 => 1.0,
        Stand::Done | Stand::Waiting if tile.weight == 0.0 => 0.0,
        _ => (tile.weight / weight).max(least),
    };
    let total: f64 = tiles.iter().map(share).sum();
    let place = |end: &mut f64, tile: &Tile| {
        let width = share(tile) / total;
        *end += width;
        Some((*end - width, width))
    };
    tiles.iter().scan(0.0, place).collect()
}
