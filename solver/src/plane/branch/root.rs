//! Stage 0: the slices of θ that make the root, and the sample towns.
//!
//! The first box allows any θ, which decides hardly a cell. But most values of θ contradict
//! themselves, as their level sets have far more or far fewer than n cells. A *slice* is the first
//! box with a shorter interval of θ. Slices are halved and narrowed until what is left of θ moves
//! the outline by about a cell.
//!
//! The slices that survive are handed on, and their hull is the *root*, where both later stages
//! start. The sample towns need nothing of this, so they settle meanwhile.

use std::rc::Rc;

use super::Branch;
use super::corridor::Corridor;
use super::findings::Finding;
use super::parcel::{read_corridors, write_corridors};
use super::region::{LEVEL, Region};
use super::samples::{CENTRES, Sample};
use super::tuning::Tuning;
use super::wire::{Extent, Reader, Writer};
use crate::engine::{Boxes, Goal, Limits, Outlook, Team};
use crate::kit::Interval;
use crate::{Error, Objective};

/// A slice is thin enough at this many tenths of n, which move the outline by about a cell.
const SLICE_TENTHS: i64 = 3;
/// And at this width whatever n is, as smaller towns gain nothing from more slices.
const SLICE_SLACK: i64 = 16;
/// After every slice.
const SAMPLE_RANK: i128 = i128::MAX;
/// In a parcel a sample is just its index, so a slice begins with the first number that is none.
const SLICE_TAG: usize = CENTRES.len();

/// A box of stage 0.
pub(super) enum Groundwork {
    /// With the corridor of the slice that it was cut from.
    Slice(Region, Rc<Corridor>),
    /// By its index in [`CENTRES`].
    Sample(usize),
}

pub(super) struct RootStage<'a> {
    goal: &'a Goal,
    n: i64,
    halvings: u32,
    potentials: [Vec<Interval>; 2],
}

impl<'a> RootStage<'a> {
    pub(super) fn new(branch: &Branch, goal: &'a Goal) -> Self {
        let n = goal.n() as i64;
        RootStage {
            goal,
            n,
            halvings: Tuning::of(branch, n).slice_halvings,
            potentials: Default::default(),
        }
    }

    pub(super) fn first_boxes(&self) -> Vec<Groundwork> {
        let whole = Groundwork::Slice(Region::whole(self.n), Rc::new(Corridor::whole(self.n)));
        (0..CENTRES.len()).map(Groundwork::Sample).chain([whole]).collect()
    }

    /// Narrows a slice. Returns it if it is thin enough, and otherwise cuts it.
    fn narrow(
        &mut self,
        mut region: Region,
        mut corridor: Corridor,
        children: &mut Vec<Groundwork>,
    ) -> Option<Finding> {
        let n = self.n;
        if !corridor.repeat(|corridor| corridor.narrow(n, &mut region, &mut self.potentials)) {
            return None;
        }
        // The two sides of an axis differ by no more than its line 0.
        for (negative, lines) in region.negative.iter_mut().zip([&corridor.columns, &corridor.rows])
        {
            negative.lo = negative.lo.max((n - i64::from(lines.outer[0]) + 1) / 2).min(negative.hi);
        }
        let thin_enough =
            |region: &Region| region.level.width() <= n * SLICE_TENTHS / 10 + SLICE_SLACK;
        if thin_enough(&region) {
            return Some(Finding::Slice(region, corridor));
        }
        let corridor = Rc::new(corridor);
        let slices = region.cut(self.halvings, |part| (!thin_enough(part)).then_some(LEVEL));
        children.extend(slices.into_iter().map(|part| Groundwork::Slice(part, corridor.clone())));
        None
    }
}

impl Boxes for RootStage<'_> {
    type Open = Groundwork;

    fn limits(&self) -> Limits {
        // The ranks already go depth first.
        Limits { best_first_bytes: u64::MAX, least_shared_bytes: 0, boxes_per_ask: 1 }
    }

    fn bound_x3(&self, _: &Groundwork, _: Objective) -> u128 {
        0
    }

    /// Slices wait for each other, so the samples fill the gaps. Thin slices first hold least memory.
    fn rank(&self, open: &Groundwork) -> i128 {
        match open {
            Groundwork::Slice(region, _) => i128::from(region.level.width()),
            Groundwork::Sample(_) => SAMPLE_RANK,
        }
    }

    fn bytes(&self, open: &Groundwork) -> u64 {
        match open {
            Groundwork::Slice(_, corridor) => corridor.bytes(),
            Groundwork::Sample(_) => 0,
        }
    }

    fn divide(
        &mut self,
        open: Groundwork,
        team: &mut dyn Team,
        children: &mut Vec<Groundwork>,
    ) -> Result<(), Error> {
        team.tick(1)?;
        let finding = match open {
            Groundwork::Slice(region, corridor) => {
                self.narrow(region, Rc::unwrap_or_clone(corridor), children)
            }
            Groundwork::Sample(index) => {
                Some(Finding::Sample(Sample::settle(self.goal, CENTRES[index], team)?))
            }
        };
        finding
            .map_or(Ok(()), |found| team.hand_on(Outlook { bound_x3: 0, boxes: 1 }, found.pack()))
    }

    fn pack(&self, boxes: &[&Groundwork]) -> Vec<u8> {
        let mut out = Writer::default();
        let corridors = boxes.iter().filter_map(|open| match open {
            Groundwork::Slice(_, corridor) => Some(corridor),
            Groundwork::Sample(_) => None,
        });
        let indexes = write_corridors(corridors, &mut out);
        out.count(boxes.len());
        for open in boxes {
            match open {
                Groundwork::Sample(index) => out.count(*index),
                Groundwork::Slice(region, corridor) => {
                    out.count(SLICE_TAG);
                    out.region(region);
                    out.count(indexes[&Rc::as_ptr(corridor)]);
                }
            }
        }
        out.0
    }

    fn unpack(&mut self, bytes: &[u8]) -> Result<Vec<Groundwork>, Error> {
        Reader::all(Extent::of(self.n), bytes, |input| {
            let corridors = read_corridors(input)?;
            input.list(|input| match input.int(0..=SLICE_TAG as i64)? as usize {
                SLICE_TAG => Ok(Groundwork::Slice(input.region()?, input.pick(&corridors)?)),
                index => Ok(Groundwork::Sample(index)),
            })
        })
    }
}
