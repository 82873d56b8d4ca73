//! Stages 1 and 2: what becomes of a box when its turn comes.
//!
//! A wide box is narrowed by plain passes, and then cut or made thin. A thin box is cut, and the
//! tuned pass narrows and bounds its children together. Stage 1 hands on a box that is too small
//! to cut. Stage 2 divides such a box by putting cells in or out.

use std::rc::Rc;

use super::Branch;
use super::corridor::Corridor;
use super::findings::Finding;
use super::node::{Cells, Node};
use super::parcel::{read_nodes, write_nodes};
use super::rectangle::{Rectangle, clip};
use super::relaxation::Relaxation;
use super::thin::ThinCorridor;
use super::towns::{Best, offer_decided, offer_near};
use super::tuned::{Division, Tuned};
use super::tuning::Tuning;
use super::wire::{Extent, Reader, Writer};
use crate::engine::{Boxes, Frontier, Goal, Limits, Outlook, Team};
use crate::kit::{HALVINGS, Interval};
use crate::{Error, Objective};

/// What a parcel has in place of an estimate while no town has been tried. No cost is so high.
const UNTRIED_IN_PARCEL: i128 = 1 << 110;
/// A town from a small rectangle tends to cost this percentage of n more than its bound, tripled.
/// Looking for one takes O(√n), so it is not worth it where the best cost is closer than that.
const TOWN_EXCESS_PERCENT: i64 = 40;

pub(super) struct Explorer<'a> {
    branch: Branch,
    tuning: Tuning,
    goal: &'a Goal,
    n: i64,
    /// Set in stage 1.
    relaxation: Option<Relaxation>,
    /// The lowest estimate of a box in which this task, or one before it, has looked for a town.
    lowest_tried: Option<i128>,
    potentials: [Vec<Interval>; 2],
    tuned: Tuned,
}

impl<'a> Explorer<'a> {
    pub(super) fn new(branch: Branch, goal: &'a Goal, relaxation: Option<Relaxation>) -> Self {
        let n = goal.n() as i64;
        Explorer {
            branch,
            tuning: Tuning::of(&branch, n),
            goal,
            n,
            relaxation,
            lowest_tried: None,
            potentials: Default::default(),
            tuned: Tuned::new(branch, n),
        }
    }

    /// Does the first task of a stage. The root needs no narrowing before it is cut.
    pub(super) fn search_from(mut self, root: Node, team: &mut dyn Team) -> Result<(), Error> {
        let goal = self.goal;
        let mut boxes = Vec::new();
        self.cut(root, self.tuning.root_halvings, team, &mut boxes)?;
        Frontier::new(self, goal, team).search(boxes)
    }

    /// Makes plain passes until one decides little. None if the box holds no optimum.
    fn narrow(&mut self, mut node: Node, best: Best) -> Result<Option<Node>, Error> {
        let n = self.n;
        let relaxation = self.relaxation;
        let potentials = &mut self.potentials;
        let Cells::Wide(shared) = &mut node.cells else { return Ok(Some(node)) };
        let corridor = Rc::make_mut(shared);
        let alive = corridor.repeat(|corridor| match relaxation {
            None => corridor.narrow(n, &mut node.region, potentials),
            Some(relaxation) => relaxation.narrow(n, &node.region, corridor, potentials),
        });
        if !alive {
            return match relaxation {
                None => Ok(None),
                Some(_) => Err(Error::Inconsistent("a relaxed corridor is empty")),
            };
        }
        let undecided = corridor.undecided();
        let few = undecided <= self.tuning.thin_cells;
        match few.then(|| ThinCorridor::of(corridor, n, &node.region, relaxation)).flatten() {
            None if undecided == 0 => {
                Err(Error::Inconsistent("a decided corridor outgrew 64 bits"))
            }
            None => Ok(Some(node)),
            Some(thin) if self.branch.tuned || (undecided == 0 && relaxation.is_none()) => {
                Ok(Some(Node { cells: Cells::Thin(Box::new(thin)), ..node }))
            }
            // The plain variant stays wide, and takes only the bound.
            Some(thin) => {
                let whole = Division::Regions(&[node.region]);
                let bounded =
                    self.tuned.divide(&node, &thin, whole, best)?.into_iter().next().flatten();
                Ok(bounded.map(|Node { bounds, estimate, .. }| Node { bounds, estimate, ..node }))
            }
        }
    }

    /// Divides a narrowed box. A wide one is halved `halvings` times.
    fn cut(
        &mut self,
        node: Node,
        halvings: u32,
        team: &mut dyn Team,
        children: &mut Vec<Node>,
    ) -> Result<(), Error> {
        let halvings = if let Cells::Wide(_) = node.cells { halvings } else { HALVINGS as u32 };
        let relaxed = self.relaxation.is_some();
        let Some(mut regions) = node.subregions(self.tuning.root_n, relaxed, halvings) else {
            return match relaxed {
                true => self.hand_on(&node, team),
                false => self.decide_cells(&node, team, children),
            };
        };
        let mut parts = Vec::new();
        if !node.rectangles.is_empty() {
            (regions, parts) = regions.iter().filter_map(|one| clip(&node.rectangles, one)).unzip();
        }
        let parts = parts.into_iter().chain(std::iter::repeat_with(Vec::new));
        match &node.cells {
            Cells::Wide(corridor) => {
                children.extend(regions.into_iter().zip(parts).map(|(region, rectangles)| {
                    node.part(region, Cells::Wide(corridor.clone()), rectangles)
                }))
            }
            Cells::Thin(thin) => {
                let best = Best::known_to(team, self.goal);
                let lanes = self.tuned.divide(&node, thin, Division::Regions(&regions), best)?;
                for (lane, rectangles) in lanes.into_iter().zip(parts) {
                    if let Some(child) = lane {
                        self.keep(Node { rectangles, ..child }, team, children)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Follows both cases for some undecided cells.
    fn decide_cells(
        &mut self,
        node: &Node,
        team: &mut dyn Team,
        children: &mut Vec<Node>,
    ) -> Result<(), Error> {
        match &node.cells {
            Cells::Wide(corridor) => {
                for inside in [true, false] {
                    let mut corridor = Corridor::clone(corridor);
                    if corridor.middle_cell().is_none_or(|cell| corridor.force(cell, inside)) {
                        let cells = Cells::Wide(Rc::new(corridor));
                        children.push(node.part(node.region, cells, Vec::new()));
                    }
                }
            }
            Cells::Thin(thin) => {
                let best = Best::known_to(team, self.goal);
                for child in
                    self.tuned.divide(node, thin, Division::Cells, best)?.into_iter().flatten()
                {
                    self.keep(child, team, children)?;
                }
            }
        }
        Ok(())
    }

    /// Leaves a box open, unless it is exact and has no undecided cell.
    fn keep(&self, node: Node, team: &mut dyn Team, open: &mut Vec<Node>) -> Result<(), Error> {
        match &node.cells {
            Cells::Thin(thin) if self.relaxation.is_none() && thin.undecided() == 0 => {
                return offer_decided(thin, self.goal, team);
            }
            _ => open.push(node),
        }
        Ok(())
    }

    /// Leaves a small rectangle to stage 2. One that is the most promising so far yields a town.
    fn hand_on(&mut self, node: &Node, team: &mut dyn Team) -> Result<(), Error> {
        let Some(&first) = self.goal.objectives.first() else { return Ok(()) };
        let hoped_for = node.estimate + i128::from(self.n * TOWN_EXCESS_PERCENT / 100);
        let best = Best::known_to(team, self.goal).cost_x3(first);
        let most_promising = self.lowest_tried.is_none_or(|lowest| node.estimate < lowest);
        if most_promising && best.is_none_or(|best| hoped_for < best) {
            self.lowest_tried = Some(node.estimate);
            offer_near(node, self.goal, team)?;
        }
        let bound_x3 = self.bound_x3(node, first);
        let rectangle = Rectangle { region: node.region, bounds: node.bounds };
        team.hand_on(Outlook { bound_x3, boxes: 1 }, Finding::Rectangle(rectangle).pack())
    }
}

impl Boxes for Explorer<'_> {
    type Open = Node;

    fn limits(&self) -> Limits {
        self.tuning.limits
    }

    fn bound_x3(&self, node: &Node, objective: Objective) -> u128 {
        node.bounds[objective as usize].max(0) as u128
    }

    fn rank(&self, node: &Node) -> i128 {
        node.estimate
    }

    fn bytes(&self, node: &Node) -> u64 {
        node.bytes()
    }

    fn divide(
        &mut self,
        mut node: Node,
        team: &mut dyn Team,
        children: &mut Vec<Node>,
    ) -> Result<(), Error> {
        team.tick(1)?;
        let best = Best::known_to(team, self.goal);
        if !node.steer(best) {
            return Ok(());
        }
        let was_wide = matches!(node.cells, Cells::Wide(_));
        match self.narrow(node, best)? {
            None => Ok(()),
            // Its first tuned pass is the longest, so the team is asked before it.
            Some(node @ Node { cells: Cells::Thin(_), .. }) if was_wide => {
                self.keep(node, team, children)
            }
            Some(node) => self.cut(node, 1, team, children),
        }
    }

    fn pack(&self, nodes: &[&Node]) -> Vec<u8> {
        let mut out = Writer::default();
        if let Some(relaxation) = self.relaxation {
            relaxation.prices().into_iter().for_each(|price| out.cost(price));
            out.cost(self.lowest_tried.unwrap_or(UNTRIED_IN_PARCEL));
        }
        write_nodes(nodes, &mut out);
        out.0
    }

    fn unpack(&mut self, bytes: &[u8]) -> Result<Vec<Node>, Error> {
        Reader::all(Extent::of(self.n), bytes, |input| {
            if let Some(relaxation) = &mut self.relaxation {
                *relaxation =
                    Relaxation::new(self.n, [input.cost()?, input.cost()?, input.cost()?]);
                self.lowest_tried = Some(input.cost()?).filter(|&cost| cost != UNTRIED_IN_PARCEL);
            }
            read_nodes(input, self.relaxation)
        })
    }
}
