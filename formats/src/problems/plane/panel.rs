//! What a gallery shows: one panel for each optimal shape, with its caption.

use ntown_solver::{Objective, Shape};

use ntown_common::text::with_thirds;

use super::Decoded;
use crate::picture::text::TITLE_START;

pub struct Panel {
    pub shape: Shape,
    /// The objectives for which it is optimal, with their costs.
    pub costs: Vec<(Objective, u128)>,
    /// For a city that is no optimal town: the optimal town most like it.
    pub town: Option<Shape>,
    /// Whether the gallery has both objectives, so that a cost needs the name of its own.
    is_mixed: bool,
}

impl Panel {
    pub(super) fn caption(&self) -> Vec<String> {
        let kind = |objective| if self.is_mixed { format!("{objective} ") } else { String::new() };
        let costs =
            self.costs.iter().map(|&(one, x3)| format!("{}cost {}", kind(one), with_thirds(x3)));
        [format!("{TITLE_START}{}", self.shape.size())].into_iter().chain(costs).collect()
    }

    pub(super) fn is_optimal(&self, objective: Objective) -> bool {
        self.costs.iter().any(|&(own, _)| own == objective)
    }

    /// The shapes that the picture must have room for.
    pub(super) fn shapes(&self) -> impl Iterator<Item = &Shape> {
        [&self.shape].into_iter().chain(&self.town)
    }
}

pub fn panels(rows: &[Decoded]) -> Vec<Panel> {
    let mut all = Vec::new();
    let is_mixed = rows.iter().any(|row| row.objective != rows[0].objective);
    for same_size in rows.chunk_by(|a, b| a.n == b.n) {
        let towns = same_size
            .iter()
            .filter(|row| row.objective == Objective::Town)
            .flat_map(|row| &row.shapes);
        let mut shapes: Vec<&Shape> = Vec::new();
        for shape in same_size.iter().flat_map(|row| &row.shapes) {
            if !shapes.contains(&shape) {
                shapes.push(shape);
            }
        }
        for shape in shapes {
            let optimal_for = same_size.iter().filter(|row| row.shapes.contains(shape));
            let costs: Vec<_> = optimal_for.map(|row| (row.objective, row.cost_x3)).collect();
            // The city is the one turned, so that the town looks as it does in its own panel.
            let pairs = towns
                .clone()
                .flat_map(|town| [shape.clone(), shape.transposed()].map(|city| (city, town)));
            let closest = pairs
                .filter(|_| costs[0].0 == Objective::City)
                .max_by_key(|(city, town)| overlap(city, town));
            let (shape, town) =
                closest.map_or((shape.clone(), None), |(city, town)| (city, Some(town.clone())));
            all.push(Panel { shape, costs, town, is_mixed });
        }
    }
    all
}

fn overlap(a: &Shape, b: &Shape) -> u64 {
    a.columns().iter().zip(b.columns()).map(|(a, b)| u64::from(*a.min(b))).sum()
}
