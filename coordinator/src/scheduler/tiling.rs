//! A run from inside, for people: its sizes and the keys of its layer, tiled by where each stands.

use ntown_common::span::Span;

use super::Scheduler;
use super::jobs::{Job, Work};
use super::part::{Part, PartState};
use super::run::Run;
use crate::model::{RunId, WorkerId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stand {
    Done,
    Waiting,
    Held(WorkerId),
    /// A part, which several workers may hold.
    Spread,
}

#[derive(Clone, Copy, Debug)]
pub struct Tile {
    pub span: Span,
    pub stand: Stand,
    /// How many sizes it has, or how much effort its keys take.
    pub weight: f64,
}

/// Tiles ascend, and neighbours differ in their stand.
pub struct Tiling {
    pub sizes: Vec<Tile>,
    /// If the smallest part is a sweep.
    pub layer: Option<LayerTiling>,
}

pub struct LayerTiling {
    pub n: u64,
    pub index: u32,
    pub states: u64,
    pub keys: Vec<Tile>,
}

impl Scheduler {
    pub(crate) fn tiling(&self, id: RunId) -> Option<Tiling> {
        let run = self.runs.by_id.get(&id)?;
        let layer = run.parts.values().next().and_then(|part| self.layer_tiling(run, part));
        Some(Tiling { sizes: self.size_tiles(run), layer })
    }

    fn size_tiles(&self, run: &Run) -> Vec<Tile> {
        let waiting = run.backlog.within(Span::ALL).chain(run.given_up.iter().copied());
        let mut open: Vec<_> = waiting.map(|window| (window, Stand::Waiting)).collect();
        open.extend(run.batches().map(|(sizes, job)| (sizes, self.stand_of(job))));
        open.extend(run.parts.values().map(|part| (part.sizes, Stand::Spread)));
        let sizes = &run.spec.sizes;
        let trimmed = |(window, stand): (Span, Stand)| {
            let first = sizes.within(window).next()?.first;
            let last = sizes.within(window).last()?.last;
            let weight = sizes.count_within(window) as f64;
            Some(Tile { span: Span::new(first, last), stand, weight })
        };
        joined(with_the_rest_done(open).into_iter().filter_map(trimmed))
    }

    fn layer_tiling(&self, run: &Run, part: &Part) -> Option<LayerTiling> {
        let PartState::Sweep(sweep) = &part.state else { return None };
        let layer = &sweep.layer;
        let ranges = run.jobs.of_part(part.sizes.first).filter_map(|(_, job)| match job.work {
            Work::Range { keys, .. } => Some((keys, self.stand_of(job))),
            _ => None,
        });
        let uncut = layer.uncut.iter().map(|&keys| (keys, Stand::Waiting));
        let weighed = |(span, stand)| Tile { span, stand, weight: layer.effort_of(span) };
        let keys = with_the_rest_done(ranges.chain(uncut).collect()).into_iter().map(weighed);
        let n = part.sizes.last;
        Some(LayerTiling { n, index: sweep.index, states: layer.states, keys: joined(keys) })
    }

    fn stand_of(&self, job: &Job) -> Stand {
        let lease = job.leases().first().and_then(|&id| self.leases.find(id));
        lease.map_or(Stand::Waiting, |lease| Stand::Held(lease.worker))
    }
}

impl Run {
    fn batches(&self) -> impl Iterator<Item = (Span, &Job)> {
        self.jobs.all().filter_map(|(_, job)| match job.work {
            Work::Batch { sizes, .. } => Some((sizes, job)),
            _ => None,
        })
    }

    /// The windows of the sizes that are in the backlog or under way.
    pub(super) fn unsettled(&self) -> Vec<Span> {
        let batches = self.batches().map(|(sizes, _)| sizes);
        let parts = self.parts.values().map(|part| part.sizes);
        self.backlog.within(Span::ALL).chain(batches).chain(parts).collect()
    }
}

fn with_the_rest_done(mut spans: Vec<(Span, Stand)>) -> Vec<(Span, Stand)> {
    spans.sort_unstable_by_key(|&(span, _)| span);
    let done = Span::ALL.without(spans.iter().map(|&(span, _)| span));
    spans.extend(done.into_iter().map(|span| (span, Stand::Done)));
    spans.sort_unstable_by_key(|&(span, _)| span);
    spans
}

fn joined(tiles: impl Iterator<Item = Tile>) -> Vec<Tile> {
    let mut joined: Vec<Tile> = Vec::new();
    for tile in tiles {
        match joined.last_mut().filter(|last| last.stand == tile.stand) {
            Some(last) => {
                last.span.last = tile.span.last;
                last.weight += tile.weight;
            }
            None => joined.push(tile),
        }
    }
    joined
}
