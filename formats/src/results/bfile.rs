//! The OEIS form: `n a(n)` for an unbroken range. What is not proven stands in comments, and ends
//! the terms.

use anyhow::Result;
use ntown_common::row::{Detail, Row};
use ntown_common::spec::RunSpec;
use ntown_common::wrong_call;
use ntown_solver::Objective;

use super::{Layout, Writer};
use crate::destination::Destination;
use crate::table::unproven_phrase;

pub(super) fn check(spec: &RunSpec, layout: Layout) -> Result<()> {
    let fault = if spec.problem.decimals() > 0 {
        "holds whole numbers, and these sites have decimals"
    } else if spec.objectives.len() > 1 {
        "takes one objective: choose town or city"
    } else if spec.sizes.spans().len() > 1 {
        "takes one unbroken range of sizes, such as 1..80"
    } else if layout.shapes || layout.measures {
        "has no room for --shapes or --measures"
    } else {
        return Ok(());
    };
    Err(wrong_call(format!("a b-file {fault}")))
}

pub(super) struct Bfile<'a> {
    spec: &'a RunSpec,
    out: Destination,
    /// The size of the next term.
    next: u64,
    has_left_out: bool,
}

impl<'a> Bfile<'a> {
    pub(super) fn new(spec: &'a RunSpec, out: Destination) -> Self {
        Bfile { spec, out, next: spec.sizes.smallest(), has_left_out: false }
    }
}

impl Writer for Bfile<'_> {
    fn detail(&self) -> Detail {
        Detail::Costs
    }

    fn push(&mut self, Row { n, objective, cost_x3, unproven, .. }: Row) -> Result<()> {
        if !self.spec.wants(n, objective) {
            return Ok(());
        }
        let term = if objective == Objective::Town { cost_x3 / 3 } else { cost_x3 };
        self.has_left_out |= n > self.next;
        match unproven {
            Some(bound_x3) => {
                let phrase = unproven_phrase(cost_x3, bound_x3, 0);
                self.out.put(format!("# n = {n}: {term} is {phrase}\n"))
            }
            None if n > self.next => Ok(()),
            None => {
                self.next += 1;
                self.out.put(format!("{n} {term}\n"))
            }
        }
    }

    fn finish(self: Box<Self>) -> Result<Option<String>> {
        self.out.finish()?;
        let remark = || format!("the b-file stops before size {}, which is not settled", self.next);
        Ok(self.has_left_out.then(remark))
    }
}
