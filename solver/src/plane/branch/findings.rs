//! What one stage hands on to the next.
//!
//! Stage 0 hands on slices and samples, and stage 1 the root and the rectangles that it could not rule
//! out. They come from many tasks, in any order. So slices are joined by their hull, samples by their
//! sum, and rectangles are sorted: the next stage starts the same whatever the order was.

use super::corridor::Corridor;
use super::rectangle::Rectangle;
use super::region::Region;
use super::samples::Sample;
use super::wire::{Extent, Reader, Writer};
use crate::Error;

// The first field of a packed finding.
const SLICE_TAG: i64 = 0;
const SAMPLE_TAG: i64 = 1;
const RECTANGLE_TAG: i64 = 2;

pub(super) enum Finding {
    /// A slice of θ that survived stage 0. Stage 1 hands the whole root on as one.
    Slice(Region, Corridor),
    Sample(Sample),
    Rectangle(Rectangle),
}

impl Finding {
    pub(super) fn pack(&self) -> Vec<u8> {
        let mut out = Writer::default();
        match self {
            Finding::Slice(region, corridor) => {
                out.int(SLICE_TAG);
                out.region(region);
                out.corridor(corridor);
            }
            Finding::Sample(Sample { levels, steps, heights }) => {
                out.int(SAMPLE_TAG);
                [levels, steps, heights].into_iter().for_each(|&sum| out.cost(sum));
            }
            Finding::Rectangle(rectangle) => {
                out.int(RECTANGLE_TAG);
                rectangle.write(&mut out);
            }
        }
        out.0
    }

    fn read(input: &mut Reader) -> Result<Finding, Error> {
        Ok(match input.int(SLICE_TAG..=RECTANGLE_TAG)? {
            SLICE_TAG => Finding::Slice(input.region()?, input.corridor()?),
            SAMPLE_TAG => Finding::Sample(Sample {
                levels: input.cost()?,
                steps: input.cost()?,
                heights: input.cost()?,
            }),
            _ => Finding::Rectangle(Rectangle::read(input)?),
        })
    }
}

/// All that a stage has handed on, whatever the order.
pub(super) struct Findings {
    /// The root: the hull of the slices.
    pub region: Region,
    pub corridor: Corridor,
    /// Their sum.
    pub samples: Sample,
    pub rectangles: Vec<Rectangle>,
}

impl Findings {
    pub(super) fn gather(n: i64, handed_on: Vec<Vec<u8>>) -> Result<Findings, Error> {
        let mut root: Option<(Region, Corridor)> = None;
        let mut samples = Sample::default();
        let mut rectangles = Vec::new();
        for bytes in handed_on {
            match (Reader::all(Extent::of(n), &bytes, Finding::read)?, &mut root) {
                (Finding::Slice(region, corridor), None) => root = Some((region, corridor)),
                (Finding::Slice(region, corridor), Some((regions, corridors))) => {
                    *regions = regions.hull(&region);
                    corridors.widen_to(&corridor);
                }
                (Finding::Sample(sample), _) => samples = samples.plus(sample),
                (Finding::Rectangle(rectangle), _) => rectangles.push(rectangle),
            }
        }
        rectangles.sort_unstable();
        let (region, corridor) = root.ok_or(Error::Inconsistent("the first box holds no town"))?;
        Ok(Findings { region, corridor, samples, rectangles })
    }
}
