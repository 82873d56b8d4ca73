//! The steps before a cut: passes while they pay, and a leaf as soon as one is possible.

use ntown_check::claim::Claim;
use ntown_check::number::{ZERO, sum};
use ntown_check::region::Region;
use ntown_check::tree::{LISTED, PASS};

use super::cuts::choose;
use super::steps::{Cut, write_chords};

/// Another pass follows one that has left less than this share of the undecided cells.
const PAYING_PASS: f64 = 0.9;
/// In the plane, the chords are tried once at most this many times √n cells are undecided.
const CELLS_PER_SIDE: u64 = 4;

pub(super) enum Settled {
    Closed,
    ToBeCut(Region, Cut),
    /// All its cells are decided, and they make a wanted set.
    Refuting(Region),
}

pub(super) fn undecided(region: &Region) -> i64 {
    sum(region.axes[0].iter().map(|line| line.count.high - line.count.low)).0
}

/// Adds its steps to `out`, but for the cut.
pub(super) fn settle(mut region: Region, claim: &Claim, out: &mut Vec<u8>) -> Settled {
    let mut pays = true;
    loop {
        let chords = best_chords(&region, claim);
        if let Some(chords) = chords.filter(|chords| chords.bound > claim.most.0) {
            write_chords(chords.price, out);
            return Settled::Closed;
        }
        if region.sticks.is_empty() {
            if !region.is_listed(claim) {
                return Settled::Refuting(region);
            }
            out.push(LISTED);
            return Settled::Closed;
        }
        if !pays && let Some(cut) = choose(&region, claim, chords.map_or(0, |chords| chords.price))
        {
            return Settled::ToBeCut(region, cut);
        }
        let before = undecided(&region);
        out.push(PASS);
        let Some(narrower) = region.pass(claim) else { return Settled::Closed };
        region = narrower;
        pays = (undecided(&region) as f64) < PAYING_PASS * before as f64;
    }
}

#[derive(Clone, Copy)]
pub(super) struct Chords {
    pub price: i64,
    pub bound: i128,
}

/// The best price is the weight of the lightest cell that is not needed. `None` if there are too
/// many cells to look at, or too few for a set.
pub(super) fn best_chords(region: &Region, claim: &Claim) -> Option<Chords> {
    let cells = undecided(region) as u64;
    let is_plane = claim.axes().len() == 2;
    let missing = region.missing(claim);
    if is_plane && cells > CELLS_PER_SIDE * ((claim.n.0 as u64).isqrt() + 12)
        || missing < ZERO
        || missing.0 as u64 > cells
    {
        return None;
    }
    let ([u, v, w], fixed) = region.chords(claim);
    let mut weights = Vec::with_capacity(cells as usize);
    for stick in &region.sticks {
        let common = u[stick.i].0.saturating_add(v[stick.j].0);
        weights
            .extend(w[stick.from..stick.to].iter().map(|weight| weight.0.saturating_add(common)));
    }
    let missing = missing.0 as usize;
    let price = match weights.len().checked_sub(1) {
        Some(last) => *weights.select_nth_unstable(missing.min(last)).1,
        None => 0,
    };
    let lightest: i128 = weights[..missing].iter().map(|&weight| i128::from(weight)).sum();
    Some(Chords { price, bound: fixed.0 + lightest })
}
