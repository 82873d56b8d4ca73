//! The order in which one task visits its boxes, and how it hands on those it does not finish.
//!
//! A task always starts at the root, and is steered towards its *targets*: the stored boxes that
//! it was given, and the rectangles that the relaxation could not rule out. Targets that lie
//! close together thereby share the narrowing above them.

use std::collections::BTreeMap;

use super::narrower::Narrower;
use super::node::{Division, Node};
use super::region::Region;
use super::target::Target;
use super::{FRONTIER_BYTES, Root};
use crate::Error;

/// The way to the targets is walked again by the next task, so a task does this many times as much
/// inside them before it wraps up.
const MIN_USEFUL_RATIO: u64 = 2;

/// A node, with the parts of it that are to be searched. No part means all of it.
struct Open {
    node: Node,
    targets: Vec<Target>,
}

pub(super) struct Explorer<'a> {
    root: &'a Root,
    narrower: Narrower<'a>,
    /// What the exact search still has to cover.
    exact: Vec<Target>,
    wrapping_up: bool,
    /// Undecided cells handled on the way to targets, and inside them.
    steering_work: u64,
    useful_work: u64,
}

impl<'a> Explorer<'a> {
    pub(super) fn new(root: &'a Root, narrower: Narrower<'a>) -> Explorer<'a> {
        Explorer {
            root,
            narrower,
            exact: Vec::new(),
            wrapping_up: false,
            steering_work: 0,
            useful_work: 0,
        }
    }

    /// Searches the relaxed targets, and then all that is left exactly.
    pub(super) fn cover(mut self, targets: Vec<Target>) -> Result<(), Error> {
        let (relaxed, exact) = targets.into_iter().partition(|target| target.relaxed);
        self.exact = exact;
        self.search(relaxed)?;
        let exact = std::mem::take(&mut self.exact);
        self.search(exact)
    }

    /// Goes best first while the open boxes fit in memory, and depth first beyond that.
    fn search(&mut self, targets: Vec<Target>) -> Result<(), Error> {
        let Some((region, targets)) = self.clip(&self.root.region, &targets) else {
            return Ok(());
        };
        let node = Node::new(region, targets[0].relaxed, self.root.corridor.clone());
        let mut bytes = node.bytes();
        let mut queue = BTreeMap::from([((0, 0), Open { node, targets })]);
        let mut stack = Vec::new();
        let mut serial = 0;
        loop {
            let first_in_queue = || {
                queue.pop_first().map(|(_, open)| open).inspect(|open| bytes -= open.node.bytes())
            };
            let Some(open) = stack.pop().or_else(first_in_queue) else {
                return Ok(());
            };
            let mut children = self.children(open)?;
            if bytes > FRONTIER_BYTES {
                children.sort_by_key(|child| -child.node.estimate);
                stack.append(&mut children);
            }
            for child in children {
                serial += 1;
                bytes += child.node.bytes();
                queue.insert((child.node.estimate, serial), child);
            }
        }
    }

    /// The parts of live targets that lie in `region`, and their hull.
    fn clip(&self, region: &Region, targets: &[Target]) -> Option<(Region, Vec<Target>)> {
        let parts =
            targets.iter().map(|target| Target { region: target.region.meet(region), ..*target });
        let parts: Vec<Target> = parts
            .filter(|part| !part.region.is_empty() && self.narrower.admits(&part.bounds))
            .collect();
        let hull = parts.iter().map(|part| part.region).reduce(|hull, part| hull.hull(&part))?;
        Some((hull, parts))
    }

    /// The children that are still alive. When wrapping up, the node is emitted instead.
    fn children(&mut self, Open { mut node, mut targets }: Open) -> Result<Vec<Open>, Error> {
        if let [only] = targets[..] {
            node.raise_bounds(only.bounds);
            targets.clear();
        }
        if !self.narrower.admits(&node.bounds) {
            return Ok(Vec::new());
        }
        let regions = node.subregions(self.root.root_n);
        let leaves_relaxation = regions.is_none() && node.relaxed;
        if leaves_relaxation {
            self.narrower.try_town_in(&node)?;
        }
        if leaves_relaxation || (self.wrapping_up && !node.pinned) {
            let whole =
                [Target { relaxed: node.relaxed, region: node.region, bounds: node.bounds }];
            let parts = self.clip(&node.region, if targets.is_empty() { &whole } else { &targets });
            for part in parts.into_iter().flat_map(|(_, parts)| parts) {
                match leaves_relaxation {
                    true => self.exact.push(Target { relaxed: false, ..part }),
                    false => {}
                }
            }
            return Ok(Vec::new());
        }

        let (regions, parts): (Option<Vec<Region>>, Vec<Vec<Target>>) = match regions {
            Some(regions) if !targets.is_empty() => {
                let (hulls, parts) =
                    regions.iter().filter_map(|region| self.clip(region, &targets)).unzip();
                (Some(hulls), parts)
            }
            regions => (regions, Vec::new()),
        };
        let children = self
            .narrower
            .divide(&node, &regions.as_deref().map_or(Division::Cells, Division::Regions))?;
        self.narrower.team.tick(children.len() as u64)?;
        let parts = parts.into_iter().chain(std::iter::repeat_with(Vec::new));
        Ok(children
            .into_iter()
            .zip(parts)
            .filter_map(|(node, targets)| Some(Open { node: node?, targets }))
            .collect())
    }
}
