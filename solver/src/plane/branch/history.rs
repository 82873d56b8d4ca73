//! The cells that a thin corridor has in.
//!
//! No pass reads them: they are needed only to build a town. So a box just lists the cells that
//! went in at its own step, and shares the rest with its relatives, in memory and in parcels.

use std::collections::HashMap;
use std::rc::Rc;

use super::wire::{DAMAGED, Reader, Writer, pack_heights, unpack_heights};
use crate::Error;

pub(super) struct History {
    /// The packed heights of the wide corridor that it all began with.
    start: Rc<[u8]>,
    /// The columns of the cells that went in at the last step.
    added: Vec<u32>,
    earlier: Option<Rc<History>>,
}

impl History {
    pub(super) fn starting_at(heights: &[u32]) -> Rc<History> {
        Rc::new(History { start: pack_heights(heights).into(), added: Vec::new(), earlier: None })
    }

    pub(super) fn with(self: &Rc<Self>, added: Vec<u32>) -> Rc<History> {
        Rc::new(History { start: self.start.clone(), added, earlier: Some(self.clone()) })
    }

    /// How many cells each column has in, with one more for each entry of `extra`.
    pub(super) fn counts(
        &self,
        side: i64,
        extra: impl Iterator<Item = u32>,
    ) -> Result<Vec<u32>, Error> {
        let mut counts = unpack_heights(&self.start, side)?;
        let steps = std::iter::successors(Some(self), |step| step.earlier.as_deref());
        for column in steps.flat_map(|step| step.added.iter().copied()).chain(extra) {
            *counts.get_mut(column as usize).ok_or(DAMAGED)? += 1;
        }
        Ok(counts)
    }

    /// Writes each step of these histories once, after the one before it. Returns their indexes.
    pub(super) fn write_all<'a>(
        histories: impl Iterator<Item = &'a History>,
        out: &mut Writer,
    ) -> HashMap<*const History, usize> {
        let mut indexes = HashMap::new();
        let mut steps = Vec::new();
        for history in histories {
            let new: Vec<&History> =
                std::iter::successors(Some(history), |step| step.earlier.as_deref())
                    .take_while(|&step| !indexes.contains_key(&std::ptr::from_ref(step)))
                    .collect();
            for step in new.into_iter().rev() {
                indexes.insert(std::ptr::from_ref(step), steps.len());
                steps.push(step);
            }
        }
        out.count(steps.len());
        for step in steps {
            out.flag(step.earlier.is_some());
            match &step.earlier {
                None => out.bytes(&step.start),
                Some(earlier) => {
                    out.count(indexes[&Rc::as_ptr(earlier)]);
                    out.lines(step.added.iter().copied());
                }
            }
        }
        indexes
    }

    /// A start stays packed, and is checked when [`Self::counts`] reads it.
    pub(super) fn read_all(input: &mut Reader) -> Result<Vec<Rc<History>>, Error> {
        let mut steps: Vec<Rc<History>> = Vec::new();
        for _ in 0..input.count()? {
            let has_earlier = input.flag()?;
            steps.push(if has_earlier {
                input.pick(&steps)?.with(input.lines()?)
            } else {
                let start = input.bytes()?.into();
                Rc::new(History { start, added: Vec::new(), earlier: None })
            });
        }
        Ok(steps)
    }
}

/// A loop, because a long history would overflow the stack of a recursion.
impl Drop for History {
    fn drop(&mut self) {
        let mut earlier = self.earlier.take();
        while let Some(mut step) = earlier.and_then(Rc::into_inner) {
            earlier = step.earlier.take();
        }
    }
}
