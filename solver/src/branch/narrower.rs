//! Narrows and bounds the children of a node, and collects the towns that come out.

use multiversion::multiversion;

use super::Root;
use super::corridor::Corridor;
use super::family::{Buffers, Family};
use super::fringe::Fringe;
use super::lanes::{LANES, Mask, Word};
use super::node::{Cells, Division, Node};
use super::region::{Interval, Region};
use crate::engine::{Plane, Team};
use crate::heuristics::Settling;
use crate::{Error, Objective, Shape};

/// What a family needs to know of the search.
#[derive(Clone, Copy)]
struct Rules<'a> {
    n: i64,
    objectives: &'a [Objective],
    /// No optimum is above these tripled costs.
    best: [i128; 2],
}

impl Rules<'_> {
    /// Equality keeps the ties.
    fn admits(&self, bounds: &[i128; 2]) -> bool {
        self.objectives
            .iter()
            .any(|&objective| bounds[objective as usize] <= self.best[objective as usize])
    }
}

#[derive(Default)]
struct Scratch {
    potentials: [Vec<Interval>; 2],
    narrow: Buffers<i32>,
    wide: Buffers<i64>,
    indexes: [Vec<u32>; 3],
}

pub(super) struct Narrower<'a> {
    root: &'a Root,
    rules: Rules<'a>,
    pub team: &'a mut dyn Team,
    lowest_tried: i128,
    scratch: Scratch,
}

impl<'a> Narrower<'a> {
    pub(super) fn new(root: &'a Root, team: &'a mut dyn Team) -> Self {
        let best =
            Objective::ALL.map(|one| team.best_x3(one).map_or(i128::MAX, |best| best as i128));
        let rules = Rules { n: root.n, objectives: &root.objectives, best };
        Narrower { root, rules, team, lowest_tried: i128::MAX, scratch: Scratch::default() }
    }

    /// Whether a box with these bounds may still hold an optimum.
    pub(super) fn admits(&self, bounds: &[i128; 2]) -> bool {
        self.rules.admits(bounds)
    }

    /// The children that need more searching, each in the place of its region. Empty places at
    /// the end may be left out.
    pub(super) fn divide(
        &mut self,
        node: &Node,
        division: &Division,
    ) -> Result<Vec<Option<Node>>, Error> {
        let mut children = match (&node.cells, division) {
            (Cells::Thin(fringe), _) => self.family(node, fringe, division)?,
            (Cells::Wide(corridor), Division::Regions(regions)) => regions
                .iter()
                .map(|&region| self.narrow(Node { region, ..node.summary(corridor) }))
                .collect::<Result<_, _>>()?,
            (Cells::Wide(corridor), Division::Cells) => {
                let forced = |inside| {
                    let mut corridor = corridor.clone();
                    let fits =
                        corridor.middle_cell().is_none_or(|cell| corridor.force(cell, inside));
                    fits.then(|| Node { pinned: true, ..node.summary(&corridor) })
                };
                [true, false]
                    .into_iter()
                    .filter_map(forced)
                    .map(|child| self.narrow(child))
                    .collect::<Result<_, _>>()?
            }
        };
        for slot in &mut children {
            if let Some(Node { cells: Cells::Thin(town), .. }) =
                slot.take_if(|child| !child.relaxed && child.undecided() == 0)
            {
                self.enter(&town)?;
            }
        }
        Ok(children)
    }

    /// Looks for a good town near the minimisers of a small relaxed box, if its bound is the
    /// lowest so far. It is only to prune by.
    pub(super) fn try_town_in(&mut self, node: &Node) -> Result<(), Error> {
        let Rules { n, objectives, .. } = self.rules;
        if node.estimate >= self.lowest_tried {
            return Ok(());
        }
        self.lowest_tried = node.estimate;
        let start = Shape::from_counts(node.middle_counts())?;
        let mut settling = Settling::near(n as u64, &start)?;
        settling.round()?;
        for &objective in objectives {
            let best = &mut self.rules.best[objective as usize];
            let solution = Plane::solution(objective, settling.shape.clone());
            *best = (*best).min(solution.cost_x3 as i128);
            self.team.offer(solution);
        }
        Ok(())
    }

    /// Makes plain passes until one decides little, and moves a thin corridor to a fringe.
    fn narrow(&mut self, mut node: Node) -> Result<Option<Node>, Error> {
        let n = self.rules.n;
        let Cells::Wide(corridor) = &mut node.cells else { return Ok(Some(node)) };
        let (relaxation, scratch) =
            (node.relaxed.then_some(self.root.relaxation), &mut self.scratch.potentials);
        let pass = |corridor: &mut Corridor| match relaxation {
            None => corridor.narrow(n, &mut node.region, scratch),
            Some(relaxation) => {
                relaxation.narrow(n, &node.region, corridor, scratch);
                true
            }
        };
        if !corridor.repeat(pass) {
            return Ok(None);
        }
        let undecided = corridor.undecided();
        let thin = undecided <= (self.root.branch.thin_cells_per_root * self.root.root_n) as u64;
        let Some(fringe) =
            thin.then(|| Fringe::of(corridor, n, &node.region, relaxation)).flatten()
        else {
            return match undecided {
                0 => Err(Error::Inconsistent("a decided corridor does not fit a fringe")),
                _ => Ok(Some(node)),
            };
        };
        if self.root.branch.tuned || (undecided == 0 && !node.relaxed) {
            return Ok(Some(Node { cells: Cells::Thin(Box::new(fringe)), ..node }));
        }
        let bounded = self
            .family(&node, &fringe, &Division::Regions(&[node.region]))?
            .into_iter()
            .next()
            .flatten();
        Ok(bounded.map(|bounded| Node {
            bounds: bounded.bounds,
            estimate: bounded.estimate,
            ..node
        }))
    }

    fn family(
        &mut self,
        node: &Node,
        fringe: &Fringe,
        division: &Division,
    ) -> Result<Vec<Option<Node>>, Error> {
        let magnitude = fringe.magnitude(self.rules.n, &node.region);
        if !fringe.sums_fit(magnitude) {
            return Err(Error::Inconsistent("a fringe outgrew 64 bits"));
        }
        let job = Job {
            rules: self.rules,
            node,
            fringe,
            division,
            magnitude,
            passes: self.root.branch.tuned,
        };
        let Scratch { narrow, wide, indexes, .. } = &mut self.scratch;
        Ok(if magnitude < self.root.branch.short_lanes_below {
            raise(&job, narrow, indexes)
        } else {
            raise(&job, wide, indexes)
        })
    }

    /// Takes a fringe with no undecided cell. It is a town if it has n points.
    fn enter(&mut self, town: &Fringe) -> Result<(), Error> {
        for &objective in self.rules.objectives {
            let best = &mut self.rules.best[objective as usize];
            if town.missing(self.rules.n) == 0 && town.cost_x3(objective) <= *best {
                let shape = Shape::from_counts(town.history.counts())?;
                let size = shape.size();
                let solution = Plane::solution(objective, shape);
                *best = solution.cost_x3 as i128;
                self.team.offer(solution);
                if size != self.rules.n as u64 || *best > town.cost_x3(objective) {
                    return Err(Error::Inconsistent("a town costs more than its box says"));
                }
            }
        }
        Ok(())
    }
}

impl Node {
    fn summary(&self, corridor: &Corridor) -> Node {
        Node { cells: Cells::Wide(Box::new(corridor.clone())), ..*self }
    }
}

struct Job<'a> {
    rules: Rules<'a>,
    node: &'a Node,
    fringe: &'a Fringe,
    division: &'a Division<'a>,
    magnitude: i64,
    passes: bool,
}

#[multiversion(targets("x86_64+avx2"))]
fn raise<T: Word>(
    job: &Job,
    buffers: &mut Buffers<T>,
    indexes: &mut [Vec<u32>; 3],
) -> Vec<Option<Node>> {
    let Job { rules, node, fringe, division, magnitude, .. } = *job;
    let regions = std::array::from_fn(|lane| match division {
        Division::Regions(regions) => regions.get(lane).copied(),
        Division::Cells => Some(node.region),
    });
    let mut family = Family::new(rules.n, fringe, regions, buffers);
    let forced = matches!(division, Division::Cells);
    if forced {
        for bit in 0..LANES.ilog2() as usize {
            let cell = fringe.cell(fringe.undecided() * (2 * bit + 1) / 6);
            family.force(cell, Mask::from_fn(|lane| -((lane >> bit & 1) as i32)));
        }
    }
    family.fit_counts();
    let mut worth_a_pass = job.passes;
    while worth_a_pass {
        let before = family.undecided();
        family.pass::<false>();
        let after = family.undecided();
        worth_a_pass = after > 0 && (before - after) * 10 > before;
    }
    if family.regions == [None; LANES] {
        return Vec::new();
    }
    family.pass::<true>();

    let mut bounds = [node.bounds; LANES];
    // A lane that one objective keeps needs no bound for the other.
    let mut unkept = family.regions.map(|region| region.is_some());
    for &objective in rules.objectives {
        let (index, best) = (objective as usize, rules.best[objective as usize]);
        if node.bounds[index] <= best && unkept.contains(&true) {
            let lower = family.lower_bounds(objective, unkept, best, magnitude);
            for lane in 0..LANES {
                bounds[lane][index] = bounds[lane][index].max(lower[lane]);
                unkept[lane] &= bounds[lane][index] > best;
            }
        }
    }
    let kept: [Option<Region>; LANES] =
        std::array::from_fn(|lane| family.regions[lane].filter(|_| !unkept[lane]));
    if kept == [None; LANES] {
        return Vec::new();
    }
    let mut children = vec![None; LANES];
    let (added, root_n) = (family.take_in_sure_cells(), rules.n.isqrt());
    for (lane, region) in kept.into_iter().enumerate() {
        let Some(region) = region else { continue };
        let fringe = family.fringe_of(
            lane,
            if node.relaxed { 0 } else { region.level.middle() },
            added.at(lane),
            indexes,
        );
        // The chords of the exact search lose about this much.
        let thousandths = if node.relaxed { 0 } else { 30 };
        let slack = i128::from(root_n) * (fringe.undecided() as i128).pow(2) * thousandths / 1000;
        let estimate = bounds[lane][rules.objectives[0] as usize] + slack;
        children[lane] = Some(Node {
            region,
            relaxed: node.relaxed,
            cells: Cells::Thin(Box::new(fringe)),
            bounds: bounds[lane],
            estimate,
            pinned: node.pinned || forced,
        });
    }
    children
}
