//! Towns and cities in the plane, as a problem of the engine. A solution is the outline of a
//! canonical shape.

use crate::engine::{Appraiser, Leader, Solution};
use crate::plane::outline;
use crate::{Error, Objective, Optimum, Shape};

/// The unbounded square grid.
#[derive(Clone, Copy, Debug)]
pub struct Plane;

impl Plane {
    /// Costs a shape.
    pub fn solution(objective: Objective, shape: Shape) -> Solution {
        let n = shape.size();
        let transposed = shape.transposed();
        let cost_x3 = shape.cost_x3_given(&transposed, n, objective);
        let mut bytes = Vec::new();
        outline::pack(&shape.max(transposed), &mut bytes);
        Solution { n, objective, cost_x3, bytes }
    }

    /// Unpacks the shapes of a leader.
    pub fn optimum(leader: &Leader) -> Result<Optimum, Error> {
        let shapes = leader.solutions.iter().map(|bytes| outline::unpack(bytes));
        let Leader { n, objective, cost_x3, .. } = *leader;
        Ok(Optimum { n, objective, cost_x3, shapes: shapes.collect::<Result<_, _>>()? })
    }
}

impl Appraiser for Plane {
    fn appraise(&self, objective: Objective, bytes: &[u8]) -> Result<Solution, Error> {
        Ok(Plane::solution(objective, outline::unpack(bytes)?))
    }
}
