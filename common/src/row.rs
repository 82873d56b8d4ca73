//! One result, and its form on the wire: as many messages as its shapes need.

use anyhow::{Context, Result, ensure};
use ntown_solver::engine::{Leader, Plane};
use ntown_solver::{Objective, Optimum, Shape};

use crate::pb;
use crate::spec::{objective_from_pb, objective_to_pb};

const MAX_HEIGHTS: usize = 1 << 16;

/// A result as a client sees it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    pub n: u64,
    pub objective: Objective,
    pub cost_x3: u128,
    pub shape_count: u64,
    /// Empty if they were not asked for.
    pub shapes: Vec<Shape>,
}

impl Row {
    pub fn of(leader: &Leader) -> Result<Row> {
        Ok(Row::from(&Plane::optimum(leader)?))
    }
}

impl From<&Optimum> for Row {
    fn from(optimum: &Optimum) -> Row {
        let shapes: Vec<Shape> = optimum.shapes().cloned().collect();
        Row {
            n: optimum.n(),
            objective: optimum.objective(),
            cost_x3: optimum.cost_x3(),
            shape_count: shapes.len() as u64,
            shapes,
        }
    }
}

pub fn to_messages(leader: &Leader, with_shapes: bool) -> Result<Vec<pb::Optimum>> {
    let shapes = if with_shapes { Row::of(leader)?.shapes } else { Vec::new() };
    let empty = pb::Optimum {
        n: leader.n,
        objective: objective_to_pb(leader.objective),
        cost_x3: leader.cost_x3.to_string(),
        shape_count: leader.solutions.len() as u64,
        ..Default::default()
    };
    let (mut messages, mut message, mut room) = (Vec::new(), empty.clone(), MAX_HEIGHTS);
    for mut rest in shapes.iter().map(Shape::columns) {
        while !rest.is_empty() {
            if room == 0 {
                messages.push(pb::Optimum {
                    continued: true,
                    ..std::mem::replace(&mut message, empty.clone())
                });
                room = MAX_HEIGHTS;
            }
            let (piece, later) = rest.split_at(room.min(rest.len()));
            message
                .shapes
                .push(pb::Shape { columns: piece.to_vec(), continued: !later.is_empty() });
            (rest, room) = (later, room - piece.len());
        }
    }
    messages.push(message);
    Ok(messages)
}

/// Joins messages into rows.
#[derive(Default)]
pub struct Assembler {
    shapes: Vec<Shape>,
    columns: Vec<u32>,
}

impl Assembler {
    pub fn push(&mut self, message: pb::Optimum) -> Result<Option<Row>> {
        for piece in message.shapes {
            self.columns.extend(piece.columns);
            if !piece.continued {
                self.shapes.push(Shape::new(std::mem::take(&mut self.columns))?);
            }
        }
        if message.continued {
            return Ok(None);
        }
        let shapes = std::mem::take(&mut self.shapes);
        ensure!(
            shapes.is_empty() || shapes.len() as u64 == message.shape_count,
            "a result came with too few shapes"
        );
        let (objective, cost_x3) = (
            objective_from_pb(message.objective)?,
            message.cost_x3.parse().context("a cost is not a number")?,
        );
        Ok(Some(Row { n: message.n, objective, cost_x3, shape_count: message.shape_count, shapes }))
    }
}

#[cfg(test)]
mod tests {
    use ntown_solver::engine::Leaders;
    use prost::Message;

    use super::*;

    #[test]
    fn a_shape_of_the_largest_size_travels_in_small_messages() {
        let mut leaders = Leaders::default();
        let square = Shape::new(vec![1_000_000; 1_000_000]).unwrap();
        leaders.offer(Plane::solution(Objective::City, square));
        let leader = leaders.all().next().unwrap();
        let messages = to_messages(leader, true).unwrap();
        assert!(messages.iter().all(|message| message.encoded_len() < 256 << 10));
        let mut assembler = Assembler::default();
        let rows: Vec<Row> =
            messages.into_iter().filter_map(|message| assembler.push(message).unwrap()).collect();
        assert!(rows == [Row::of(leader).unwrap()]);
    }
}
