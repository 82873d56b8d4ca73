//! A toy problem, whole: the best n points on a line. docs/architecture.md walks through it.
//!
//! A solution is the gaps between its neighbouring points, a byte each. They are all 1 in the best
//! one, but the search does not know that.

use std::sync::Arc;

use anyhow::{Result, bail, ensure};
use ntown_common::attachment::Attachment;
use ntown_common::catalog::Listed;
use ntown_common::pb;
use ntown_common::problem::{Heuristics, Instance, Problem, Second, Verifiable};
use ntown_common::row::{Messages, Row};
use ntown_formats::destination::Destination;
use ntown_formats::picture::{Overlays, Page};
use ntown_formats::problems::{Listing, Plot, PlotKind, Presentation, refuse_overlays};
use ntown_formats::table::Cell;
use ntown_solver::engine::{
    Appraiser, Boxes, Forecast, Frontier, Goal, Implementation, Limits, Memory, Profile, Search,
    Solution, Split, Style, Team,
};
use ntown_solver::{Error, Method, Objective};

const MAX_SIZE: u64 = 200;

#[derive(Debug)]
pub struct Line;

// The solver's part: what a solution costs, and how to search.

/// Three times what the first gaps of n points add to the cost. A pair pays for each gap between.
fn cost_x3(n: u64, gaps: &[u8]) -> u128 {
    let paid = |(before, &gap): (u64, &u8)| u128::from(3 * u64::from(gap) * before * (n - before));
    (1..n).zip(gaps).map(paid).sum()
}

impl Appraiser for Line {
    fn appraise(&self, objective: Objective, gaps: &[u8]) -> Result<Solution, Error> {
        if gaps.contains(&0) {
            return Err(Error::Malformed("solution"));
        }
        let n = gaps.len() as u64 + 1;
        Ok(Solution { n, objective, cost_x3: cost_x3(n, gaps), bytes: gaps.into() })
    }
}

/// A box is the first gaps of a solution of this size.
struct Beginnings(u64);

impl Boxes for Beginnings {
    type Open = Vec<u8>;

    fn limits(&self) -> Limits {
        Limits { best_first_bytes: 1 << 20, least_shared_bytes: 0, boxes_per_ask: 1 }
    }

    /// The other gaps are at least 1.
    fn bound_x3(&self, gaps: &Vec<u8>, _: Objective) -> u128 {
        let mut all = gaps.clone();
        all.resize(self.0 as usize - 1, 1);
        cost_x3(self.0, &all)
    }

    fn rank(&self, gaps: &Vec<u8>) -> i128 {
        self.bound_x3(gaps, Objective::Town) as i128
    }

    fn bytes(&self, gaps: &Vec<u8>) -> u64 {
        gaps.len() as u64
    }

    fn divide(
        &mut self,
        gaps: Vec<u8>,
        team: &mut dyn Team,
        children: &mut Vec<Vec<u8>>,
    ) -> Result<(), Error> {
        let bound_x3 = self.bound_x3(&gaps, Objective::Town);
        if gaps.len() as u64 + 1 == self.0 {
            team.offer(Line.appraise(Objective::Town, &gaps)?);
        } else if team.best_x3(Objective::Town).is_none_or(|best_x3| bound_x3 <= best_x3) {
            children.extend([1, 2, 3].map(|gap| [&gaps[..], &[gap]].concat()));
        }
        team.tick(1)
    }

    /// A 0 ends each box.
    fn pack(&self, boxes: &[&Vec<u8>]) -> Vec<u8> {
        boxes.iter().flat_map(|gaps| gaps.iter().copied().chain([0])).collect()
    }

    fn unpack(&mut self, bytes: &[u8]) -> Result<Vec<Vec<u8>>, Error> {
        let boxes = bytes.split_inclusive(|&byte| byte == 0);
        Ok(boxes.map(|gaps| gaps[..gaps.len() - 1].into()).collect())
    }
}

impl Search for Line {
    fn open(&self, goal: &Goal, _: u32, _: Vec<Vec<u8>>, team: &mut dyn Team) -> Result<(), Error> {
        Frontier::new(Beginnings(goal.n()), goal, team).search(vec![Vec::new()])
    }

    fn explore(
        &self,
        goal: &Goal,
        _: u32,
        parcel: Vec<u8>,
        team: &mut dyn Team,
    ) -> Result<(), Error> {
        Frontier::new(Beginnings(goal.n()), goal, team).explore(parcel)
    }
}

impl Implementation for Line {
    fn forecast(&self) -> &dyn Forecast {
        self
    }

    fn style(&self) -> Style<'_> {
        Style::Search(self)
    }
}

impl Forecast for Line {
    fn profile(&self) -> Profile {
        Profile {
            name: "branch on a line",
            max_size: MAX_SIZE,
            encoding: 1,
            answers_smaller: false,
            split: Split::Parcels,
        }
    }

    /// Far too long, so that the coordinator spreads the sizes over its workers.
    fn seconds(&self, _: u64) -> f64 {
        10.0
    }

    fn memory(&self, _: u64) -> Memory {
        Memory { preparation: 0, task: 1 << 20, per_input_byte: 2, layers: 0 }
    }

    fn most_tasks(&self, _: u64) -> usize {
        2
    }
}

// The part of `common`: its spec and its rows.

impl Listed for Line {
    type Instance = Line;

    fn recognise(spec: &pb::RunSpec) -> Option<Line> {
        (spec.dimensions == 1).then_some(Line)
    }

    fn profiles() -> Vec<Profile> {
        vec![Line.profile()]
    }
}

impl Problem for Line {
    fn mark(&self, spec: &mut pb::RunSpec) {
        spec.dimensions = 1;
    }

    fn name(&self, _: &[Objective]) -> String {
        "town on a line".into()
    }

    fn objectives(&self) -> &'static [Objective] {
        &[Objective::Town]
    }

    fn check(&self, n: u64, objectives: &[Objective], method: Method) -> Result<()> {
        let is_known = !objectives.contains(&Objective::City) && method == Method::Branch;
        ensure!(
            is_known && n <= MAX_SIZE,
            "a line has towns of up to {MAX_SIZE} points, by branch"
        );
        Ok(())
    }

    fn forecast(&self, _: Method) -> &dyn Forecast {
        self
    }

    fn open(&self, _: Option<Attachment>) -> Result<Arc<dyn Instance>> {
        Ok(Arc::new(Line))
    }
}

impl Instance for Line {
    fn problem(&self) -> Arc<dyn Problem> {
        Arc::new(Line)
    }

    fn appraiser(&self) -> &dyn Appraiser {
        self
    }

    fn implementation(&self, _: Method) -> &dyn Implementation {
        self
    }

    /// The gaps travel as the numbers of a `Shape`.
    fn messages(self: Arc<Self>, row: Row) -> Result<Messages> {
        let shape = |gaps: &Vec<u8>| pb::Shape {
            columns: gaps.iter().map(|&gap| gap.into()).collect(),
            continued: false,
        };
        let shapes = row.solutions.iter().map(shape).collect();
        Ok(Box::new([Ok(pb::Optimum { shapes, ..row.empty_message() })].into_iter()))
    }

    fn solutions_in(&self, messages: Vec<pb::Optimum>) -> Result<Vec<Vec<u8>>> {
        let gaps =
            |shape: pb::Shape| shape.columns.into_iter().map(|gap| Ok(gap.try_into()?)).collect();
        messages.into_iter().flat_map(|message| message.shapes).map(gaps).collect()
    }

    fn verifiable(&self) -> Result<&dyn Verifiable> {
        Ok(self)
    }

    fn heuristics(&self, _: u64, _: Option<&str>) -> Result<Heuristics<'_>> {
        bail!("a line needs no heuristic")
    }
}

impl Verifiable for Line {
    fn recount(&self, _: Objective, gaps: &[u8]) -> Result<(u64, u128)> {
        let points = points(gaps);
        let distances = points.iter().flat_map(|a| points.iter().map(|b| a.abs_diff(*b)));
        Ok((points.len() as u64, 3 * distances.sum::<usize>() as u128 / 2))
    }

    fn flaw(&self, _: &[u8]) -> Result<Option<&'static str>> {
        Ok(None)
    }

    fn checks_made(&self, rows: &str, _: &str) -> String {
        format!("costs recomputed: {rows} results\n")
    }

    fn quote(&self, row: &Row) -> Result<String> {
        Ok(format!("gaps {:?}", row.solutions))
    }

    fn premise(&self) -> Result<String> {
        bail!("the checker knows no line")
    }

    fn claim(&self, _: &Row) -> Result<String> {
        self.premise()
    }

    fn second(&self, _: Method, _: Option<Method>) -> Result<Second> {
        bail!("a line has only one method")
    }
}

fn points(gaps: &[u8]) -> Vec<usize> {
    let mut points = vec![0];
    for &gap in gaps {
        points.push(points[points.len() - 1] + usize::from(gap));
    }
    points
}

// The part of `formats`: how its results look.

impl Presentation for Line {
    fn solution_fields(&self) -> &'static [&'static str] {
        &["points"]
    }

    fn solution_cells(&self, row: &Row) -> Result<Vec<Cell>> {
        let points: Vec<_> =
            row.solutions.iter().map(|gaps| format!("{:?}", points(gaps))).collect();
        Ok(vec![Cell::Text(points.join(" "))])
    }

    fn listing(&self) -> Option<&dyn Listing> {
        None
    }

    fn measure_fields(&self) -> &'static [&'static str] {
        &[]
    }

    fn measure_cells(&self, _: &[Row], _: &[Row]) -> Result<Vec<Vec<Cell>>> {
        Ok(Vec::new())
    }

    fn check_overlays(&self, overlays: Overlays) -> Result<()> {
        refuse_overlays(overlays)
    }

    fn picture(&self, _: &[Row], _: Overlays) -> Result<Page> {
        bail!("a line has no picture")
    }

    fn text(&self, _: &[Row], _: Overlays, _: Option<usize>) -> Result<String> {
        bail!("a line has no picture")
    }

    fn export(&self, _: &[Row], _: Destination) -> Result<()> {
        bail!("a line has no export")
    }

    fn plot(&self, _: PlotKind) -> Result<Box<dyn Plot>> {
        bail!("a line has no plot")
    }
}
