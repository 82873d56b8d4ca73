//! One result as a client sees it, and its form on the wire: as many messages as its shapes need.
//!
//! This is where the opaque solutions of a problem become shapes.

use anyhow::{Context, Result, ensure};
use ntown_solver::engine::{Leader, Plane, Space};
use ntown_solver::{Objective, Shape, space};

use crate::pb;
use crate::sites::SITES_PER_MESSAGE;
use crate::spec::{Domain, objective_from_pb, objective_to_pb};

const MAX_HEIGHTS: usize = 1 << 16;

pub type Messages = Box<dyn Iterator<Item = Result<pb::Optimum>> + Send>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    pub n: u64,
    pub objective: Objective,
    pub cost_x3: u128,
    /// 0 for sites, whose optimal sets are not counted.
    pub shape_count: u64,
    /// Empty if they were not asked for.
    pub shapes: Shapes,
    /// If this is only the best so far, a proven lower bound on the tripled optimum.
    pub unproven: Option<u128>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shapes {
    Plane(Vec<Shape>),
    Space(Vec<space::Shape>),
    /// One set, by line.
    Sites(Vec<pb::Site>),
}

impl Shapes {
    fn none(domain: &Domain) -> Shapes {
        match domain {
            Domain::Plane => Shapes::Plane(Vec::new()),
            Domain::Space => Shapes::Space(Vec::new()),
            Domain::Sites(_) => Shapes::Sites(Vec::new()),
        }
    }

    pub fn count(&self) -> u64 {
        (self.in_plane().len() + self.in_space().len()) as u64
    }

    pub fn in_plane(&self) -> &[Shape] {
        if let Shapes::Plane(shapes) = self { shapes } else { &[] }
    }

    pub fn in_space(&self) -> &[space::Shape] {
        if let Shapes::Space(shapes) = self { shapes } else { &[] }
    }

    pub fn chosen(&self) -> &[pb::Site] {
        if let Shapes::Sites(sites) = self { sites } else { &[] }
    }
}

impl Row {
    pub fn of(domain: &Domain, leader: &Leader, with_shapes: bool) -> Result<Row> {
        let shapes = match domain {
            _ if !with_shapes => Shapes::none(domain),
            Domain::Plane => Shapes::Plane(Plane::optimum(leader)?.shapes().cloned().collect()),
            Domain::Space => Shapes::Space(Space::optimum(leader)?.shapes().cloned().collect()),
            Domain::Sites(sites) => Shapes::Sites(sites.numbered(&sites.set.first_of(leader)?)?),
        };
        let Leader { n, objective, cost_x3, .. } = *leader;
        let shape_count = if domain.sites().is_some() { 0 } else { leader.solutions.len() as u64 };
        Ok(Row { n, objective, cost_x3, shape_count, shapes, unproven: None })
    }

    /// The messages of a result. Chosen sites are read as they are sent, since their names may not
    /// fit in memory.
    pub fn messages(domain: &Domain, leader: &Leader, with_shapes: bool) -> Result<Messages> {
        let Some(sites) = domain.sites().filter(|_| with_shapes).cloned() else {
            let messages = Row::of(domain, leader, with_shapes)?.to_messages();
            return Ok(Box::new(messages.into_iter().map(Ok)));
        };
        let empty = Row::of(domain, leader, false)?.empty_message();
        let mut chosen = sites.set.first_of(leader)?;
        sites.sort_by_line(&mut chosen);
        let firsts = (0..chosen.len()).step_by(SITES_PER_MESSAGE);
        Ok(Box::new(firsts.map(move |first| {
            let end = chosen.len().min(first + SITES_PER_MESSAGE);
            let sites = sites.numbered(&chosen[first..end])?;
            Ok(pb::Optimum { sites, continued: end < chosen.len(), ..empty.clone() })
        })))
    }

    fn empty_message(&self) -> pb::Optimum {
        pb::Optimum {
            n: self.n,
            objective: objective_to_pb(self.objective),
            cost_x3: self.cost_x3.to_string(),
            shape_count: self.shape_count,
            ..Default::default()
        }
    }

    fn to_messages(&self) -> Vec<pb::Optimum> {
        let empty = self.empty_message();
        let (mut messages, mut message, mut room) = (Vec::new(), empty.clone(), MAX_HEIGHTS);
        let mut make_room = |message: &mut pb::Optimum, room: &mut usize| {
            if *room == 0 {
                let full = std::mem::replace(message, empty.clone());
                messages.push(pb::Optimum { continued: true, ..full });
                *room = MAX_HEIGHTS;
            }
        };
        for mut rest in self.shapes.in_plane().iter().map(Shape::columns) {
            while !rest.is_empty() {
                make_room(&mut message, &mut room);
                let (piece, later) = rest.split_at(room.min(rest.len()));
                let (columns, continued) = (piece.to_vec(), !later.is_empty());
                message.shapes.push(pb::Shape { columns, continued });
                (rest, room) = (later, room - piece.len());
            }
        }
        for rows in self.shapes.in_space().iter().map(space::Shape::heights) {
            make_room(&mut message, &mut room);
            room = room.saturating_sub(rows.iter().map(Vec::len).sum());
            let rows = rows.iter().map(|row| pb::HeightRow { heights: row.clone() }).collect();
            message.space_shapes.push(pb::SpaceShape { rows });
        }
        messages.push(message);
        messages
    }
}

/// What is known of one size of a run on sites while it is under way.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Candidate {
    pub n: u64,
    /// A proven lower bound.
    pub bound_x3: u128,
    /// The site numbers of the best set so far, if there is one.
    pub chosen: Vec<u32>,
}

impl Candidate {
    pub fn to_messages(&self) -> impl Iterator<Item = pb::Candidate> {
        let last =
            pb::Candidate { n: self.n, bound_x3: self.bound_x3.to_string(), ..Default::default() };
        let more = pb::Candidate { continued: true, ..last.clone() };
        let pieces = self.chosen.chunks(MAX_HEIGHTS);
        pieces
            .map(move |piece| pb::Candidate { positions: piece.into(), ..more.clone() })
            .chain([last])
    }

    pub fn from_messages(messages: Vec<pb::Candidate>) -> Result<Vec<Candidate>> {
        let (mut all, mut chosen) = (Vec::new(), Vec::new());
        for pb::Candidate { n, bound_x3, positions, continued } in messages {
            chosen.extend(positions);
            if !continued {
                let bound_x3 = bound_x3.parse().context("a bound is not a number")?;
                all.push(Candidate { n, bound_x3, chosen: std::mem::take(&mut chosen) });
            }
        }
        Ok(all)
    }
}

/// Joins messages into rows.
pub struct Assembler {
    domain: Domain,
    shapes: Shapes,
    columns: Vec<u32>,
}

impl Assembler {
    pub fn new(domain: Domain) -> Assembler {
        Assembler { shapes: Shapes::none(&domain), domain, columns: Vec::new() }
    }

    pub fn push(&mut self, message: pb::Optimum) -> Result<Option<Row>> {
        match &mut self.shapes {
            Shapes::Sites(sites) => sites.extend(message.sites),
            Shapes::Plane(shapes) => {
                for piece in message.shapes {
                    self.columns.extend(piece.columns);
                    if !piece.continued {
                        shapes.push(Shape::new(std::mem::take(&mut self.columns))?);
                    }
                }
            }
            Shapes::Space(shapes) => {
                for shape in message.space_shapes {
                    let rows = shape.rows.into_iter().map(|row| row.heights);
                    shapes.push(space::Shape::new(rows.collect())?);
                }
            }
        }
        if message.continued {
            return Ok(None);
        }
        let shapes = std::mem::replace(&mut self.shapes, Shapes::none(&self.domain));
        let pb::Optimum { n, shape_count, .. } = message;
        let is_whole = [0, shape_count].contains(&shapes.count())
            && [0, n].contains(&(shapes.chosen().len() as u64));
        ensure!(is_whole, "a result came with too few shapes or sites");
        let objective = objective_from_pb(message.objective)?;
        let cost_x3 = message.cost_x3.parse().context("a cost is not a number")?;
        Ok(Some(Row { n, objective, cost_x3, shape_count, shapes, unproven: None }))
    }
}

#[cfg(test)]
mod tests {
    use prost::Message;

    use super::*;

    #[test]
    fn shapes_of_the_largest_sizes_travel_in_small_messages() {
        let square = Shape::new(vec![1_000_000; 1_000_000]).unwrap();
        let cube = space::Shape::new(vec![vec![200; 200]; 200]).unwrap();
        for (domain, shapes) in [
            (Domain::Plane, Shapes::Plane(vec![square])),
            (Domain::Space, Shapes::Space(vec![cube; 9])),
        ] {
            let (objective, shape_count) = (Objective::Town, shapes.count());
            let row =
                Row { n: 1, objective, cost_x3: u128::MAX, shape_count, shapes, unproven: None };
            let (messages, mut assembler) = (row.to_messages(), Assembler::new(domain));
            assert!(messages.iter().all(|message| message.encoded_len() < 256 << 10));
            let rows = messages.into_iter().filter_map(|message| assembler.push(message).unwrap());
            assert!(rows.eq([row]));
        }
    }
}
