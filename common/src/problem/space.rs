//! Towns on the grid in three dimensions. On the wire, a shape is its rows of heights.

use std::sync::Arc;

use anyhow::{Result, ensure};
pub use ntown_solver::engine::Space;
use ntown_solver::engine::{
    Appraiser, Forecast, Implementation, MAX_ENUMERATED, Profile, SpaceBranch, enumerate,
    is_own_level_set,
};
use ntown_solver::space::{self, Shape};
use ntown_solver::{Method, Objective};

use super::{Heuristics, Instance, Problem, Route, Second, Verifiable, joined, quoted};
use crate::attachment::Attachment;
use crate::catalog::Listed;
use crate::row::{MessageFiller, Messages, Row};
use crate::spec::attachment_of;
use crate::text::grouped;
use crate::{pb, wrong_call};

/// The shapes of a row, in ascending order.
pub fn shapes(row: &Row) -> Result<Vec<Shape>> {
    let shapes = row.solutions.iter().map(|bytes| Space::shape(bytes));
    let mut shapes: Vec<Shape> = shapes.collect::<Result<_, _>>()?;
    shapes.sort();
    Ok(shapes)
}

impl Listed for Space {
    type Instance = Space;

    fn recognise(spec: &pb::RunSpec) -> Option<Space> {
        (attachment_of(spec).is_none() && spec.dimensions == 3).then_some(Space)
    }

    fn profiles() -> Vec<Profile> {
        vec![SpaceBranch::TUNED.profile()]
    }
}

impl Problem for Space {
    fn mark(&self, spec: &mut pb::RunSpec) {
        spec.dimensions = 3;
    }

    fn name(&self, _: &[Objective]) -> String {
        "town in space".into()
    }

    fn objectives(&self) -> &'static [Objective] {
        &[Objective::Town]
    }

    fn check(&self, n: u64, objectives: &[Objective], method: Method) -> Result<()> {
        ensure!(
            !objectives.contains(&Objective::City),
            "cities are solved only in the plane: in three dimensions their cost is not linear in the cells, which the proof needs"
        );
        ensure!(
            method == Method::Branch,
            "method {method} follows an outline, which only a shape in the plane has. Use --method branch"
        );
        let most = grouped(space::max_size());
        let given = grouped(n);
        ensure!(
            n <= space::max_size(),
            "towns in three dimensions have sizes up to {most}, not {given}"
        );
        Ok(())
    }

    fn forecast(&self, _: Method) -> &dyn Forecast {
        &SpaceBranch::TUNED
    }

    fn open(&self, _: Option<Attachment>) -> Result<Arc<dyn Instance>> {
        Ok(Arc::new(Space))
    }
}

impl Instance for Space {
    fn problem(&self) -> Arc<dyn Problem> {
        Arc::new(Space)
    }

    fn appraiser(&self) -> &dyn Appraiser {
        self
    }

    fn implementation(&self, _: Method) -> &dyn Implementation {
        &SpaceBranch::TUNED
    }

    fn messages(self: Arc<Self>, row: Row) -> Result<Messages> {
        let mut filler = MessageFiller::new(&row);
        for shape in shapes(&row)? {
            let heights = shape.heights().iter().map(Vec::len).sum();
            let rows = shape.heights().iter().map(|row| pb::HeightRow { heights: row.clone() });
            filler.message_for(heights).space_shapes.push(pb::SpaceShape { rows: rows.collect() });
        }
        Ok(filler.finish())
    }

    fn solutions_in(&self, messages: Vec<pb::Optimum>) -> Result<Vec<Vec<u8>>> {
        let solution = |shape: pb::SpaceShape| {
            let heights = shape.rows.into_iter().map(|row| row.heights).collect();
            Ok(Space::solution(Shape::new(heights)?).bytes)
        };
        messages.into_iter().flat_map(|message| message.space_shapes).map(solution).collect()
    }

    fn verifiable(&self) -> Result<&dyn Verifiable> {
        Ok(self)
    }

    fn heuristics(&self, _: u64, _: Option<&str>) -> Result<Heuristics<'_>> {
        Err(wrong_call("there is no heuristic for towns in space"))
    }
}

impl Verifiable for Space {
    fn recount(&self, _: Objective, solution: &[u8]) -> Result<(u64, u128)> {
        let narrow = |(x, y, z)| (x as i32, y as i32, z as i32);
        let points: Vec<_> = Space::shape(solution)?.points().map(narrow).collect();
        Ok((points.len() as u64, 3 * space::cost_of_points(&points)))
    }

    fn flaw(&self, solution: &[u8]) -> Result<Option<&'static str>> {
        Ok((!is_own_level_set(&Space::shape(solution)?)).then_some("is not its own level set"))
    }

    fn checks_made(&self, rows: &str, shapes: &str) -> String {
        format!(
            "costs recomputed from shapes: {rows} results, {shapes} shapes\n\
             each shape is its own level set: {shapes} shapes\n"
        )
    }

    fn quote(&self, row: &Row) -> Result<String> {
        let heights: String = shapes(row)?.iter().map(|shape| quoted(&shape.heights())).collect();
        Ok(format!("{} shape(s){heights}", row.solutions.len()))
    }

    fn premise(&self) -> Result<String> {
        Ok(String::new())
    }

    fn claim(&self, row: &Row) -> Result<String> {
        let heights =
            |shape: &Shape| joined(shape.heights().iter().map(|slice| joined(slice, " ")), "/");
        let shapes = joined(shapes(row)?.iter().map(heights), ";");
        Ok(format!("space {} {}\n{shapes}\n", row.n, row.cost_x3 / 3))
    }

    fn second(&self, _: Method, asked: Option<Method>) -> Result<Second> {
        match asked {
            Some(_) => {
                Err(wrong_call("--by does not apply in space: the second method is an enumeration"))
            }
            None => Ok(Second::up_to("enumeration", Route::Call(enumerate), MAX_ENUMERATED)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::row::tests::assert_travels_in_small_messages;

    #[test]
    fn many_large_shapes_travel_in_small_messages() {
        let block =
            |height| Space::solution(Shape::new(vec![vec![height; 200]; 200]).unwrap()).bytes;
        assert_travels_in_small_messages(Arc::new(Space), (200..209).map(block).collect());
    }
}
