//! Towns in space, as a problem of the engine.
//!
//! A solution is the rows of a canonical shape, one after another. Each is its heights as varints,
//! and then a zero.

use super::{Optimum, Shape};
use crate::engine::{Appraiser, Leader, Solution, varint};
use crate::{Error, Objective};

/// The unbounded cubic grid.
#[derive(Clone, Copy, Debug)]
pub struct Space;

impl Space {
    /// Costs a shape.
    pub fn solution(shape: Shape) -> Solution {
        let n = shape.size();
        let cost_x3 = 3 * shape.cost();
        let mut bytes = Vec::new();
        for row in shape.canonical().heights() {
            row.iter().chain(&[0]).for_each(|&height| varint::write(&mut bytes, height.into()));
        }
        Solution { n, objective: Objective::Town, cost_x3, bytes }
    }

    /// Unpacks one solution.
    pub fn shape(bytes: &[u8]) -> Result<Shape, Error> {
        unpack(bytes)
    }

    /// Unpacks the shapes of a leader.
    pub fn optimum(leader: &Leader) -> Result<Optimum, Error> {
        let shapes =
            leader.solutions.iter().map(|bytes| unpack(bytes)).collect::<Result<_, _>>()?;
        Ok(Optimum { n: leader.n, cost: leader.cost_x3 / 3, shapes })
    }
}

impl Appraiser for Space {
    fn appraise(&self, objective: Objective, bytes: &[u8]) -> Result<Solution, Error> {
        match objective {
            Objective::Town => Ok(Space::solution(unpack(bytes)?)),
            Objective::City => Err(Error::Malformed("there are no cities in space")),
        }
    }
}

fn unpack(mut bytes: &[u8]) -> Result<Shape, Error> {
    let mut heights = Vec::new();
    let mut row = Vec::new();
    while !bytes.is_empty() {
        match varint::read(&mut bytes)? {
            0 => heights.push(std::mem::take(&mut row)),
            height => row.push(u32::try_from(height).unwrap_or(u32::MAX)),
        }
    }
    if row.is_empty() { Shape::new(heights) } else { Err(Error::Malformed("a row is cut short")) }
}
