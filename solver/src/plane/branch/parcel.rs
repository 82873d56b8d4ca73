//! Open boxes as bytes.
//!
//! A task packs boxes into a *parcel* to give them to another task, or to save them against a crash.
//!
//! A box travels as it is, so its receiver narrows nothing again. First come the wide corridors
//! and the histories, each once however many boxes share it, and then the boxes.

use std::collections::HashMap;
use std::rc::Rc;

use super::chains::{CHAINS, chain_of, depth};
use super::corridor::Corridor;
use super::history::History;
use super::node::{Cells, Node};
use super::rectangle::Rectangle;
use super::region::Region;
use super::relaxation::{Relaxation, anchor_of};
use super::thin::{Axis, ThinCorridor};
use super::wire::{DAMAGED, Reader, Writer};
use crate::Error;

/// No real sum of tilts is larger, and more can be added to it without overflow.
const MOST_TILT: i64 = 1 << 62;

/// Writes each corridor once. Returns their indexes.
pub(super) fn write_corridors<'a>(
    corridors: impl Iterator<Item = &'a Rc<Corridor>>,
    out: &mut Writer,
) -> HashMap<*const Corridor, usize> {
    let mut indexes = HashMap::new();
    let mut distinct = Vec::new();
    for corridor in corridors {
        indexes.entry(Rc::as_ptr(corridor)).or_insert_with(|| {
            distinct.push(corridor);
            distinct.len() - 1
        });
    }
    out.count(distinct.len());
    distinct.into_iter().for_each(|corridor| out.corridor(corridor));
    indexes
}

pub(super) fn read_corridors(input: &mut Reader) -> Result<Vec<Rc<Corridor>>, Error> {
    input.list(|input| input.corridor().map(Rc::new))
}

pub(super) fn write_nodes(nodes: &[&Node], out: &mut Writer) {
    let mut wide = Vec::new();
    let mut histories = Vec::new();
    for node in nodes {
        match &node.cells {
            Cells::Wide(corridor) => wide.push(corridor),
            Cells::Thin(thin) => histories.push(&*thin.history),
        }
    }
    let corridors = write_corridors(wide.into_iter(), out);
    let histories = History::write_all(histories.into_iter(), out);
    out.count(nodes.len());
    for node in nodes {
        out.region(&node.region);
        [node.bounds[0], node.bounds[1], node.estimate].into_iter().for_each(|cost| out.cost(cost));
        out.count(node.rectangles.len());
        node.rectangles.iter().for_each(|rectangle| rectangle.write(out));
        let is_thin = matches!(node.cells, Cells::Thin(_));
        out.flag(is_thin);
        match &node.cells {
            Cells::Wide(corridor) => out.count(corridors[&Rc::as_ptr(corridor)]),
            Cells::Thin(thin) => {
                out.count(histories[&Rc::as_ptr(&thin.history)]);
                write_thin(thin, out);
            }
        }
    }
}

pub(super) fn read_nodes(
    input: &mut Reader,
    relaxation: Option<Relaxation>,
) -> Result<Vec<Node>, Error> {
    let corridors = read_corridors(input)?;
    let histories = History::read_all(input)?;
    input.list(|input| {
        let region = input.region()?;
        let bounds = [input.cost()?, input.cost()?];
        let estimate = input.cost()?;
        let rectangles = input.list(Rectangle::read)?;
        let is_thin = input.flag()?;
        let cells = if is_thin {
            let history = input.pick(&histories)?;
            Cells::Thin(Box::new(read_thin(input, &region, relaxation, history)?))
        } else {
            Cells::Wide(input.pick(&corridors)?)
        };
        Ok(Node { region, cells, bounds, estimate, rectangles })
    })
}

fn write_thin(thin: &ThinCorridor, out: &mut Writer) {
    out.lines(thin.columns.lines.iter().copied());
    out.lines((0..thin.undecided()).map(|cell| thin.cell(cell).1));
    thin.bases.iter().for_each(|&base| out.int(base));
    for axis in [&thin.columns, &thin.rows] {
        [axis.inside[0], axis.inside[1], axis.tilt].into_iter().for_each(|sum| out.int(sum));
    }
    out.int(thin.origin);
    out.cost(thin.town);
    out.cost(thin.index_sum);
}

/// Accepts only what a pass can take: cells in the order of their chains, and sums that fit.
fn read_thin(
    input: &mut Reader,
    region: &Region,
    relaxation: Option<Relaxation>,
    history: Rc<History>,
) -> Result<ThinCorridor, Error> {
    let columns = input.lines()?;
    let rows = input.lines()?;
    let anchor = anchor_of(relaxation);
    let place = |line: u32| (chain_of(line, anchor), depth(line, anchor));
    // The exact search never keeps a decided box open.
    let decided = columns.is_empty() && relaxation.is_none();
    if decided || rows.len() != columns.len() || !columns.is_sorted_by_key(|&line| place(line)) {
        return Err(DAMAGED);
    }
    let mut bases = Vec::with_capacity(columns.len());
    for _ in 0..columns.len() {
        bases.push(input.int(-i64::MAX..=i64::MAX)?);
    }
    // Single words sort fastest. A depth has 21 bits.
    let word = |(&row, cell): (&u32, u64)| {
        let (chain, depth) = place(row);
        (chain as u64) << 62 | (depth as u64) << 32 | cell
    };
    let mut by_row: Vec<u64> = rows.iter().zip(0..).map(word).collect();
    by_row.sort_unstable();
    let cells = by_row.iter().map(|&word| word as u32 as usize);
    let mut row_slots = vec![0; rows.len()];
    cells.clone().zip(0..).for_each(|(cell, slot)| row_slots[cell] = slot);
    let rows = cells.map(|cell| rows[cell]).collect();

    let mut axis = |lines: Vec<u32>| {
        let square = input.context.side * input.context.side;
        let even = input.int(0..=square)?;
        let inside = [even, input.int(0..=square - even)?];
        let ends: [usize; CHAINS] =
            std::array::from_fn(|chain| lines.partition_point(|&line| place(line).0 <= chain));
        Ok(Axis { lines, ends, inside, tilt: input.int(-MOST_TILT..=MOST_TILT)? })
    };
    let columns = axis(columns)?;
    let rows = axis(rows)?;
    let highest = if relaxation.is_some() { 0 } else { Region::whole(input.context.n).level.hi };
    let origin = input.int(0..=highest)?;
    let town = input.cost()?;
    let index_sum = input.cost()?;
    let thin = ThinCorridor {
        columns,
        rows,
        row_slots,
        bases,
        origin,
        relaxation,
        town,
        index_sum,
        history,
    };
    if thin.sums_fit(thin.magnitude(input.context.n, region)) { Ok(thin) } else { Err(DAMAGED) }
}
