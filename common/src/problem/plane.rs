//! Towns and cities on the plane grid. On the wire, a shape is its column heights.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
pub use ntown_solver::engine::Plane;
use ntown_solver::engine::{
    Appraiser, Forecast, Greedy, Implementation, Profile, disc, pack, recount_cost_x3, unpack,
};
use ntown_solver::{Method, Objective, Shape};

use super::{
    Guessed, Heuristics, Instance, Problem, Route, Second, Verifiable, joined, other_method, quoted,
};
use crate::attachment::Attachment;
use crate::catalog::Listed;
use crate::row::{MessageFiller, Messages, Row};
use crate::spec::{attachment_of, dimensions_of, objectives_name};

use crate::text::grouped;
use crate::{pb, wrong_call};

/// Greedy growth takes time n^1.5.
const MAX_GREEDY_SIZE: u64 = 2_000_000;

/// The shapes of a row, in ascending order.
pub fn shapes(row: &Row) -> Result<Vec<Shape>> {
    let shapes = row.solutions.iter().map(|bytes| unpack(bytes));
    let mut shapes: Vec<Shape> = shapes.collect::<Result<_, _>>()?;
    shapes.sort();
    Ok(shapes)
}

/// The bytes of a shape, as it is turned.
pub fn solution(shape: &Shape) -> Vec<u8> {
    let mut bytes = Vec::new();
    pack(shape, &mut bytes);
    bytes
}

impl Listed for Plane {
    type Instance = Plane;

    fn recognise(spec: &pb::RunSpec) -> Option<Plane> {
        (attachment_of(spec).is_none() && dimensions_of(spec) == 2).then_some(Plane)
    }

    fn profiles() -> Vec<Profile> {
        Method::ALL.iter().map(|&method| Plane.forecast(method).profile()).collect()
    }
}

impl Problem for Plane {
    /// It is what a spec means that says nothing else.
    fn mark(&self, _: &mut pb::RunSpec) {}

    fn name(&self, objectives: &[Objective]) -> String {
        objectives_name(objectives).into()
    }

    fn objectives(&self) -> &'static [Objective] {
        &Objective::ALL
    }

    fn check(&self, n: u64, _: &[Objective], method: Method) -> Result<()> {
        let other = Method::ALL.iter().find(|other| n <= other.max_size());
        let advice =
            other.map_or("No method reaches further".into(), |it| format!("Use --method {it}"));
        let most = grouped(method.max_size());
        let given = grouped(n);
        ensure!(
            n <= method.max_size(),
            "method {method} takes sizes up to {most}, not {given}. {advice}"
        );
        Ok(())
    }

    fn forecast(&self, method: Method) -> &dyn Forecast {
        method.implementation().forecast()
    }

    fn open(&self, _: Option<Attachment>) -> Result<Arc<dyn Instance>> {
        Ok(Arc::new(Plane))
    }
}

impl Instance for Plane {
    fn problem(&self) -> Arc<dyn Problem> {
        Arc::new(Plane)
    }

    fn appraiser(&self) -> &dyn Appraiser {
        self
    }

    fn implementation(&self, method: Method) -> &dyn Implementation {
        method.implementation()
    }

    fn messages(self: Arc<Self>, row: Row) -> Result<Messages> {
        let mut filler = MessageFiller::new(&row);
        for shape in shapes(&row)? {
            let mut rest = shape.columns();
            while !rest.is_empty() {
                let (piece, later) = rest.split_at(filler.room().min(rest.len()));
                let shape = pb::Shape { columns: piece.to_vec(), continued: !later.is_empty() };
                filler.message_for(piece.len()).shapes.push(shape);
                rest = later;
            }
        }
        Ok(filler.finish())
    }

    fn solutions_in(&self, messages: Vec<pb::Optimum>) -> Result<Vec<Vec<u8>>> {
        let mut solutions = Vec::new();
        let mut columns = Vec::new();
        for piece in messages.into_iter().flat_map(|message| message.shapes) {
            columns.extend(piece.columns);
            if !piece.continued {
                solutions.push(solution(&Shape::new(std::mem::take(&mut columns))?));
            }
        }
        Ok(solutions)
    }

    fn verifiable(&self) -> Result<&dyn Verifiable> {
        Ok(self)
    }

    fn heuristics(&self, n: u64, only: Option<&str>) -> Result<Heuristics<'_>> {
        let wants_greedy = only.is_none_or(|name| name == "greedy");
        let wants_disc = only.is_none_or(|name| name == "disc");
        let limit = format!("greedy takes sizes up to {}", grouped(MAX_GREEDY_SIZE));
        let caveat = (wants_greedy && n > MAX_GREEDY_SIZE).then_some(limit);
        if let Some(limit) = caveat.as_ref().filter(|_| !wants_disc) {
            return Err(wrong_call(format!("{limit}. Use --heuristic disc")));
        }
        let mut greedy = Greedy::default();
        let run = move |n: u64, objectives: &[Objective]| {
            let mut candidates = Vec::new();
            if wants_greedy && n <= MAX_GREEDY_SIZE {
                candidates.push(("greedy", vec![greedy.grow_to(n)?]));
            }
            if wants_disc {
                let centres = (0..=4).flat_map(|x| (0..=x).map(move |y| [x, y]));
                let discs = centres.map(|centre| disc(n, centre));
                candidates.push(("disc", discs.collect::<Result<_, _>>()?));
            }
            cheapest_of_each(&candidates, objectives)
        };
        Ok(Heuristics { caveat, run: Box::new(run) })
    }
}

fn cheapest_of_each(
    candidates: &[(&'static str, Vec<Shape>)],
    objectives: &[Objective],
) -> Result<Guessed> {
    let mut guessed = Vec::new();
    for &objective in objectives {
        for (name, shapes) in candidates {
            let costed = shapes.iter().map(|shape| (shape.cost_x3(objective), shape));
            let (_, shape) = costed.min().context("no shape was made")?;
            guessed.push((*name, Row::unproven(Plane::solution(objective, shape.clone()), 0)));
        }
    }
    Ok(guessed)
}

impl Verifiable for Plane {
    fn recount(&self, objective: Objective, solution: &[u8]) -> Result<(u64, u128)> {
        let shape = unpack(solution)?;
        Ok((shape.size(), recount_cost_x3(&shape, objective)))
    }

    fn flaw(&self, _: &[u8]) -> Result<Option<&'static str>> {
        Ok(None)
    }

    fn checks_made(&self, rows: &str, shapes: &str) -> String {
        format!("costs recomputed from shapes: {rows} results, {shapes} shapes\n")
    }

    fn quote(&self, row: &Row) -> Result<String> {
        let columns: String = shapes(row)?.iter().map(|shape| quoted(&shape.columns())).collect();
        Ok(format!("{} shape(s){columns}", row.solutions.len()))
    }

    fn premise(&self) -> Result<String> {
        Ok(String::new())
    }

    fn claim(&self, row: &Row) -> Result<String> {
        let cost = if row.objective == Objective::Town { row.cost_x3 / 3 } else { row.cost_x3 };
        let shapes = joined(shapes(row)?.iter().map(|shape| joined(shape.columns(), " ")), ";");
        Ok(format!("{} {} {cost}\n{shapes}\n", row.objective, row.n))
    }

    fn second(&self, first: Method, asked: Option<Method>) -> Result<Second> {
        let method = other_method(first, asked)?;
        Ok(Second::up_to(method.name(), Route::Method(method), method.max_size()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::row::tests::assert_travels_in_small_messages;

    #[test]
    fn a_shape_of_the_largest_size_travels_in_small_messages() {
        let square = Shape::new(vec![1_000_000; 1_000_000]).unwrap();
        assert_travels_in_small_messages(Arc::new(Plane), vec![solution(&square)]);
    }
}
