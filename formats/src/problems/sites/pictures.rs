//! The chosen sites among the others.

use ntown_common::site_list::{GivenSites, point_of};
use ntown_common::text::printable;

use super::Decoded;
use super::view::{Layer, View};
use super::wiring_marks::{self, SEAM_MEANING, SHARE_MEANING, TEXT_SEAMS};
use crate::picture::canvas::{Mark, Pen, RED, Spot, rectangle};
use crate::picture::labels;
use crate::picture::page::{MAX_SIDE, Page, Tile, cell_length};
use crate::picture::text::{ADDED, FILLED, side_by_side};

const OTHER: char = '·';
const GREY: &str = "#a9b4bc";
/// A name stays legible across a line of this colour.
const PALE: &str = "#d8dee3";
const MOST_GRID_CELLS: usize = 128;
const TEXT_WIDTH: usize = 80;
/// With more chosen sites than this, names would cover each other.
const MOST_LABELS: u64 = 12;
const MOST_LABEL_CHARS: usize = 24;
const MOST_HINTS: u64 = 2000;
/// Chosen sites that span less of the page than this get a detail.
const LARGEST_DOT: f64 = 16.0;
const DETAIL_SIDE: f64 = 200.0;
const FRAME_GAP: f64 = 6.0;
/// Off a grid, up to this many shared places get dots that have room for a number.
const MOST_NUMBERED: usize = 24;
const NUMBERED_DOT: f64 = 15.0;

pub fn sites_as_text(sites: &GivenSites, rows: &[Decoded], width: Option<usize>) -> String {
    let room = (width.unwrap_or(TEXT_WIDTH) / 2).max(8);
    // The two seams of x are as wide as a cell.
    let cells = room - usize::from(sites.set.wiring().periods[0] > 0);
    let mut has_seams = false;
    let drawing = |row: &Decoded| {
        let mut view = View::of(sites, row, width.map_or(MOST_GRID_CELLS, |_| cells), cells);
        view.caption.extend((!view.is_grid).then(|| "scaled down".into()));
        let block = |layer: &Layer| {
            let line =
                |down| (0..view.cells[0]).map(|across| cell_text(layer, [down, across])).collect();
            let lines = (0..view.cells[1]).map(line).collect();
            let lines = wiring_marks::with_seams(lines, 2 * view.cells[0], view.seams);
            layer.title.iter().cloned().chain(lines).collect()
        };
        has_seams |= view.seams.contains(&true);
        let layers = side_by_side(view.layers.iter().map(block).collect(), 2 * room);
        format!("{}\n{}", view.caption.join(", "), layers.join("\n"))
    };
    let mut parts: Vec<String> = rows.iter().map(drawing).collect();
    let mut key = format!("key: {FILLED}{FILLED} chosen; {OTHER}{OTHER} other sites");
    if sites.set.has_repeats() {
        key += &format!("; {FILLED}2 both sites of a place; {ADDED}2 two of more");
    }
    if has_seams {
        key += &format!("; {} {} {SEAM_MEANING}", TEXT_SEAMS[0], TEXT_SEAMS[1]);
    }
    parts.push(key + "\n");
    parts.join("\n")
}

fn cell_text(layer: &Layer, cell: [usize; 2]) -> String {
    if let Some(&tally) = layer.shared.get(&cell) {
        return wiring_marks::text_cell(tally);
    }
    let mark = layer.cells.get(&cell).map_or(' ', |site| site.map_or(OTHER, |_| FILLED));
    String::from_iter([mark; 2])
}

pub fn sites_picture(sites: &GivenSites, rows: &[Decoded]) -> Page {
    let mut groups: Vec<Vec<Tile>> = Vec::new();
    let mut has_seams = false;
    for row in rows {
        let view = View::of(sites, row, MOST_GRID_CELLS, MAX_SIDE as usize);
        has_seams |= view.seams.contains(&true);
        let crowding = if view.layers.len() > 4 { 2.2 } else { 1.0 };
        let cell = cell_length(longest(&view) * crowding, rows.len() * view.layers.len());
        let [first, last] = view.chosen_cells();
        let spread = (last[0] - first[0]).max(last[1] - first[1]) as f64 * cell;
        let is_dot = !view.is_grid && spread < LARGEST_DOT;
        let detail = is_dot.then(|| View::detail(sites, row, DETAIL_SIDE as usize)).flatten();
        let is_named = !view.is_grid && row.n <= MOST_LABELS;
        let close_up = if is_named { Emphasis::Names } else { Emphasis::None };

        let emphasis = if detail.is_some() { Emphasis::Frame } else { close_up };
        let mut drawings = vec![Drawing { sites, row, view, cell, emphasis, is_detail: false }];
        if let Some(view) = detail {
            let cell = DETAIL_SIDE / longest(&view);
            drawings.push(Drawing { sites, row, view, cell, emphasis: close_up, is_detail: true });
        }
        // A detail follows its whole, so they share a group if neither has layers.
        if drawings.iter().any(Drawing::is_sliced) {
            groups.extend(drawings.iter().flat_map(Drawing::groups));
            continue;
        }
        let tiles = drawings.iter().flat_map(Drawing::tiles);
        match groups.first_mut() {
            Some(group) => group.extend(tiles),
            None => groups.push(tiles.collect()),
        }
    }
    let sample = |diameter, colour| Mark::Dots { centres: vec![(0.0, 0.0)], diameter, colour };
    let mut legend = vec![(sample(8.0, RED), "chosen"), (sample(5.0, GREY), "other sites")];
    legend.extend(sites.set.has_repeats().then(|| (wiring_marks::share_sample(), SHARE_MEANING)));
    legend.extend(has_seams.then(|| (wiring_marks::seam_sample(), SEAM_MEANING)));
    Page { groups, legend }
}

fn longest(view: &View) -> f64 {
    view.cells[0].max(view.cells[1]) as f64
}

/// What points out the chosen sites, besides their colour.
#[derive(Clone, Copy)]
enum Emphasis {
    None,
    Names,
    /// Around the place that a detail shows.
    Frame,
}

/// A view at its size on the page.
struct Drawing<'a> {
    sites: &'a GivenSites,
    row: &'a Decoded,
    view: View<'a>,
    cell: f64,
    emphasis: Emphasis,
    is_detail: bool,
}

impl Drawing<'_> {
    fn is_sliced(&self) -> bool {
        self.view.layers.iter().any(|layer| layer.title.is_some())
    }

    fn tiles(&self) -> Vec<Tile> {
        self.view.layers.iter().map(|layer| self.tile(layer)).collect()
    }

    /// Layers have their titles, so the caption goes under them all.
    fn groups(&self) -> Vec<Vec<Tile>> {
        let caption = self.view.caption.clone();
        let mut groups = vec![self.tiles()];
        if self.is_sliced() {
            groups.push(vec![Tile { size: [0.0, -20.0], caption, marks: Vec::new() }]);
        }
        groups
    }

    fn size(&self) -> [f64; 2] {
        self.view.cells.map(|cells| cells as f64 * self.cell)
    }

    fn place(&self, [down, across]: [usize; 2]) -> Spot {
        let [width, height] = self.size();
        let middle = |index: usize| (index as f64 + 0.5) * self.cell;
        (middle(across) - width / 2.0, middle(down) - height / 2.0)
    }

    fn tile(&self, layer: &Layer) -> Tile {
        let [small, large] =
            if self.view.is_grid { [0.5 * self.cell, 0.8 * self.cell] } else { [3.0, 5.0] };
        let dots = |is_chosen: bool, diameter, colour| {
            let cells = layer.cells.iter().filter(|(_, site)| site.is_some() == is_chosen);
            let cells = cells.filter(|(cell, _)| !layer.shared.contains_key(*cell));
            Mark::Dots {
                centres: cells.map(|(&cell, _)| self.place(cell)).collect(),
                diameter,
                colour,
            }
        };
        let mut tile = Tile {
            size: self.size(),
            caption: layer.title.clone().map_or(self.view.caption.clone(), |title| vec![title]),
            marks: vec![dots(false, small, GREY), dots(true, large, RED)],
        };
        tile.marks.extend(wiring_marks::seams(self.size(), self.view.seams));
        let is_roomy = !self.view.is_grid && layer.shared.len() <= MOST_NUMBERED;
        tile.marks.extend(self.shares(layer, if is_roomy { NUMBERED_DOT } else { large }));
        if self.is_detail {
            let [right, bottom] = self.size().map(|side| side / 2.0);
            tile.marks.push(outline((-right, -bottom), (right, bottom), PALE));
        }
        match self.emphasis {
            Emphasis::Names => labels::add(&mut tile, self.names(layer)),
            Emphasis::Frame if !layer.chosen.is_empty() => tile.marks.push(self.frame()),
            _ => {}
        }
        let chosen = layer.cells.iter().filter_map(|(&cell, site)| Some((cell, (*site)?)));
        for (cell, site) in chosen.filter(|_| self.row.n <= MOST_HINTS) {
            let name = printable(&site.name);
            let at = self.sites.coordinates(point_of(site)).join(", ");
            let mut text: String = format!("{name} ({at}), line {}", site.line).trim_start().into();
            if let Some(tally) = layer.shared.get(&cell) {
                text += &format!("; {} of {} sites here are taken", tally.taken, tally.sites);
            }
            tile.marks.push(Mark::Hint { centre: self.place(cell), diameter: large, text });
        }
        tile
    }

    /// What covers the dots of places that have several sites.
    fn shares(&self, layer: &Layer, diameter: f64) -> Vec<Mark> {
        if layer.shared.is_empty() {
            return Vec::new();
        }
        let dots = layer.shared.iter().map(|(&cell, &tally)| (self.place(cell), tally));
        let dots: Vec<_> = dots.collect();
        let centres = dots.iter().map(|&(centre, _)| centre).collect();
        let mut marks = vec![
            Mark::Dots { centres, diameter, colour: PALE },
            wiring_marks::slices(&dots, diameter),
        ];
        let numeral = |&(centre, tally)| wiring_marks::numeral(centre, tally, diameter);
        marks.extend(dots.iter().filter_map(numeral));
        marks
    }

    fn names(&self, layer: &Layer) -> Vec<(Spot, String)> {
        let label = |name: &str| printable(name).chars().take(MOST_LABEL_CHARS).collect();
        layer.chosen.iter().map(|&(cell, site)| (self.place(cell), label(&site.name))).collect()
    }

    fn frame(&self) -> Mark {
        let [(left, top), (right, bottom)] = self.view.chosen_cells().map(|cell| self.place(cell));
        outline((left - FRAME_GAP, top - FRAME_GAP), (right + FRAME_GAP, bottom + FRAME_GAP), RED)
    }
}

fn outline(from: Spot, to: Spot, colour: &'static str) -> Mark {
    let edge = Some(Pen::solid(colour, 1.0));
    Mark::Polygons { corners: vec![rectangle(from, to)], fill: None, edge }
}
