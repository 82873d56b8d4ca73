//! Steps as bytes.
//!
//! A *path* leads from a claim's first region to another one. It has the same steps as a tree, but
//! each cut ends with the half that is taken, 0 or 1, in place of a length. So paths sort as their
//! regions stand in the tree, and a path is all that another task needs to work on a region.

use ntown_check::claim::Claim;
use ntown_check::number::Int;
use ntown_check::region::{Region, Variable};
use ntown_check::tree::{CHAIN, CHORDS, CHORDS_BELOW_ZERO, CUT_LEVEL, CUT_TAIL, PASS, RANKS, tail};

use crate::Error;
use crate::engine::{Watch, varint};

/// On average.
const STEPS_PER_TICK: usize = 16;
const BAD_PATH: Error = Error::Malformed("a path leads to no region");

#[derive(Clone, Copy)]
pub(super) struct Cut {
    pub variable: Variable,
    /// The lower half ends this far above its start.
    pub offset: i64,
}

impl Cut {
    pub(super) fn write(self, out: &mut Vec<u8>) {
        match self.variable {
            Variable::Level => out.push(CUT_LEVEL),
            Variable::Tail { axis, line } => {
                out.push(CUT_TAIL);
                varint::write(out, (3 * line + axis) as u64);
            }
        }
        varint::write(out, self.offset as u64);
    }

    /// Half 0 is the lower one. `None` if it is closed at once.
    pub(super) fn half(
        self,
        half: usize,
        region: Region,
        claim: &Claim,
    ) -> Result<Option<Region>, Error> {
        let halves = region.halves(claim, self.variable, Int(self.offset)).map_err(|_| BAD_PATH)?;
        Ok(region.within(claim, self.variable, *halves.get(half).ok_or(BAD_PATH)?))
    }
}

pub(super) fn write_chords(price: i64, out: &mut Vec<u8>) {
    out.push(if price < 0 { CHORDS_BELOW_ZERO } else { CHORDS });
    varint::write(out, price.unsigned_abs());
}

pub(super) fn write_chain(fineness: i64, out: &mut Vec<u8>) {
    out.push(CHAIN);
    varint::write(out, fineness as u64);
}

/// The region at the end of a path.
pub(super) fn follow(
    mut path: &[u8],
    claim: &Claim,
    watch: &mut dyn Watch,
) -> Result<Option<Region>, Error> {
    let number = |path: &mut &[u8]| i64::try_from(varint::read(path)?).map_err(|_| BAD_PATH);
    let mut open = Some(Region::first(claim));
    while let Some(&step) = path.split_off_first() {
        let region = open.ok_or(BAD_PATH)?;
        open = match step {
            PASS => region.pass(claim),
            RANKS => region.ranks(claim).map_err(|_| BAD_PATH)?,
            CHAIN => {
                // In a large region, one chain takes as long as many other steps.
                watch.tick(0)?;
                let chains = region.chains(claim, Int(number(&mut path)?));
                region.chain(claim, &chains.map_err(|_| BAD_PATH)?)
            }
            CUT_LEVEL | CUT_TAIL => {
                let variable =
                    if step == CUT_LEVEL { Variable::Level } else { tail(Int(number(&mut path)?)) };
                let cut = Cut { variable, offset: number(&mut path)? };
                cut.half(number(&mut path)? as usize, region, claim)?
            }
            _ => return Err(BAD_PATH),
        };
        if path.len().is_multiple_of(STEPS_PER_TICK) {
            watch.tick(0)?;
        }
    }
    Ok(open)
}
