//! What a picture of chosen sites shows: a window on the sites, cut into cells and layers.
//!
//! If the sites lie on a grid that fits, a cell is a place of that grid, and the window is all of it, or
//! a part around the chosen sites. Otherwise all sites are shown, scaled down, and a
//! detail may show the chosen ones again.

use std::collections::BTreeMap;

use ntown_common::pb;
use ntown_common::site_list::{GivenSites, point_of};
use ntown_common::site_wiring::{AXIS_NAMES, wrap_phrase};
use ntown_common::text::{decimal, grouped};
use ntown_solver::engine::Point;

use super::Decoded;
use crate::picture::text::SLICE_START;
use crate::picture::text::TITLE_START;
use crate::table::unproven_phrase;

/// With more values of z than this, the sites are seen from above.
const MOST_LAYERS: usize = 32;
/// Where not all sites fit, the window has at least this many places across.
const SMALLEST_WINDOW: usize = 40;
/// Any sites lie on some grid. It is shown as one if at least one place in this many has a site.
const SPARSEST_GRID: u128 = 16;
/// Fewer than this say nothing of how full a grid is.
const FEW_SITES: u64 = 9;
/// A detail's window reaches beyond the chosen sites by one part in this many, on each side.
const DETAIL_PADDING: u64 = 4;

/// The least and the greatest coordinate on each axis.
type Ends = [[i64; 2]; 3];

pub(super) struct View<'a> {
    pub caption: Vec<String>,
    /// Across and down.
    pub cells: [usize; 2],
    /// Whether no two places of a layer share a cell.
    pub is_grid: bool,
    /// Whether x, and whether y, wraps and is shown from end to end.
    pub seams: [bool; 2],
    pub layers: Vec<Layer<'a>>,
}

/// The sites of one cell.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub sites: usize,
    pub taken: usize,
}

#[derive(Default)]
pub(super) struct Layer<'a> {
    pub title: Option<String>,
    /// By row and column, the cells that have a site, each with one that is chosen if it has any.
    pub cells: BTreeMap<[usize; 2], Option<&'a pb::Site>>,
    /// Every chosen site with its cell, which others may share.
    pub chosen: Vec<([usize; 2], &'a pb::Site)>,
    /// If sites share places: the cells that have several, some of them taken.
    pub shared: BTreeMap<[usize; 2], Tally>,
}

impl<'a> View<'a> {
    /// `most_cells` is the room for a grid, and `scaled_cells` that for other sites.
    pub fn of(
        sites: &GivenSites,
        row: &'a Decoded,
        most_cells: usize,
        scaled_cells: usize,
    ) -> View<'a> {
        let all = sites.set.ends;
        let own = chosen_ends(sites, row);
        let spacing = sites.set.spacing().max(1) as i64;
        let places = |[low, high]: [i64; 2]| ((high - low) / spacing + 1) as u128;
        let fills = |ends: Ends, count: u64| {
            places(ends[0]) * places(ends[1]) <= u128::from(count.max(FEW_SITES)) * SPARSEST_GRID
        };
        let is_grid = places(own[0]).max(places(own[1])) <= most_cells as u128
            && (fills(all, sites.info.count) || row.n >= FEW_SITES && fills(own, row.n));
        let step = if is_grid { spacing } else { longest_side(all) / scaled_cells as i64 + 1 };
        let window = |axis: usize| match is_grid {
            true => widened(
                own[axis],
                all[axis],
                step,
                if axis == 2 { MOST_LAYERS } else { most_cells },
            ),
            false => all[axis],
        };
        let mut view = View { is_grid, ..View::through([0, 1, 2].map(window), step, sites, row) };
        view.caption.splice(..0, headline(sites, row));
        view
    }

    /// The chosen sites and their surroundings, in up to `cells` each way. None if they stand on one spot.
    pub fn detail(sites: &GivenSites, row: &'a Decoded, cells: usize) -> Option<View<'a>> {
        let own = chosen_ends(sites, row);
        let side = Some(longest_side(own)).filter(|&side| side > 0)?;
        let padding = side.unsigned_abs().div_ceil(DETAIL_PADDING) as i64;
        let padded = |[low, high]: [i64; 2]| [low - padding, high + padding];
        let window = [padded(own[0]), padded(own[1]), own[2]];
        let mut view = View::through(window, longest_side(window) / cells as i64 + 1, sites, row);
        view.caption.insert(0, "the marked place, magnified".into());
        Some(view)
    }

    /// The first and the last row and column that have a chosen site.
    pub fn chosen_cells(&self) -> [[usize; 2]; 2] {
        let cells = || self.layers.iter().flat_map(|layer| &layer.chosen).map(|&(cell, _)| cell);
        let first = [0, 1].map(|axis| cells().map(|cell| cell[axis]).min().unwrap_or(0));
        let last = [0, 1].map(|axis| cells().map(|cell| cell[axis]).max().unwrap_or(0));
        [first, last]
    }

    /// A cell is `step` long. The caption says only what the window leaves out.
    fn through(window: Ends, step: i64, sites: &GivenSites, row: &'a Decoded) -> View<'a> {
        let chosen = &row.shapes;
        let is_shown = |point: &&Point| {
            point.iter().zip(window).all(|(at, [low, high])| (low..=high).contains(at))
        };
        let shown = || sites.set.points().iter().filter(is_shown);
        let mut heights: Vec<i64> = shown().map(|point| point[2]).collect();
        heights.sort_unstable();
        heights.dedup();
        let is_sliced = sites.dimensions() == 3 && heights.len() <= MOST_LAYERS;

        let mut layers = BTreeMap::<i64, Layer>::new();
        let others = shown().map(|&point| (point, None));
        for ([x, y, z], site) in
            others.chain(chosen.iter().map(|site| (point_of(site), Some(site))))
        {
            let down = if sites.info.downwards { y - window[1][0] } else { window[1][1] - y };
            let layer = layers.entry(if is_sliced { z } else { 0 }).or_default();
            let cell = [down, x - window[0][0]].map(|at| (at / step) as usize);
            layer.cells.insert(cell, site);
            layer.chosen.extend(site.map(|site| (cell, site)));
            if sites.set.has_repeats() {
                let tally = layer.shared.entry(cell).or_default();
                *(if site.is_some() { &mut tally.taken } else { &mut tally.sites }) += 1;
            }
        }
        for layer in layers.values_mut() {
            layer.shared.retain(|_, tally| tally.sites > 1 && tally.taken > 0);
        }
        let number = |units: i64| decimal(units.into(), sites.info.decimals);
        for (&z, layer) in layers.iter_mut().filter(|_| is_sliced) {
            layer.title = Some(format!("{SLICE_START}{}", number(z)));
        }

        let mut caption = Vec::new();
        for ((name, [low, high]), whole) in AXIS_NAMES.into_iter().zip(window).zip(sites.set.ends) {
            let range = || format!("{name} from {} to {}", number(low), number(high));
            caption.extend(([low, high] != whole).then(range));
        }
        caption.extend((sites.dimensions() == 3 && !is_sliced).then(|| "seen along z".into()));
        let cells = [0, 1].map(|axis| ((window[axis][1] - window[axis][0]) / step) as usize + 1);
        let periods = sites.set.wiring().periods;
        let seams = [0, 1].map(|axis| periods[axis] > 0 && window[axis] == sites.set.ends[axis]);
        View { caption, cells, is_grid: false, seams, layers: layers.into_values().collect() }
    }
}

fn headline(sites: &GivenSites, row: &Decoded) -> Vec<String> {
    let decimals = sites.info.decimals;
    let mut lines = vec![
        format!("{TITLE_START}{} of {} sites", row.n, grouped(sites.info.count)),
        format!("cost {}", decimal(row.cost_x3 as i128 / 3, decimals)),
    ];
    lines.extend(row.unproven.map(|bound_x3| unproven_phrase(row.cost_x3, bound_x3, decimals)));
    for (axis, period) in AXIS_NAMES.into_iter().zip(sites.set.wiring().periods) {
        lines.extend((period > 0).then(|| wrap_phrase(axis, period, decimals)));
    }
    lines
}

fn chosen_ends(sites: &GivenSites, row: &Decoded) -> Ends {
    [0, 1, 2].map(|axis| {
        let [least, greatest] = sites.set.ends[axis];
        let along = row.shapes.iter().map(|site| point_of(site)[axis]);
        along.fold([greatest, least], |[low, high], at| [low.min(at), high.max(at)])
    })
}

/// Along x or y.
fn longest_side(ends: Ends) -> i64 {
    ends[..2].iter().map(|[low, high]| high - low).max().unwrap_or(0)
}

/// An interval around `own` and within `all` that has up to `most` places, `step` apart.
fn widened([low, high]: [i64; 2], all: [i64; 2], step: i64, most: usize) -> [i64; 2] {
    let places = |[low, high]: [i64; 2]| ((high - low) / step) as usize + 1;
    let most = if places(all) <= most {
        most
    } else {
        most.min(SMALLEST_WINDOW.max(2 * places([low, high])))
    };
    let spare = (most as i64 - 1 - (high - low) / step).max(0);
    let room_before = (low - all[0]) / step;
    let room_after = (all[1] - high) / step;
    let before = room_before.min((spare / 2).max(spare - room_after));
    [low - before * step, high + room_after.min(spare - before) * step]
}
