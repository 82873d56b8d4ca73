//! The steps before a cut. On a grid: passes while they pay, and a leaf as soon as one is possible.
//! On sites: ranks, a pass and a chain, once each.

use ntown_check::claim::Claim;
use ntown_check::number::{Int, ZERO};
use ntown_check::region::{MAX_NUMBERS, Region};
use ntown_check::tree::{LISTED, PASS, RANKS};

use super::cuts::choose;
use super::steps::{Cut, write_chain, write_chords};

/// Another pass follows one that has left less than this share of the undecided cells.
const PAYING_PASS: f64 = 0.9;
/// In the plane, the chords are tried once at most this many times √n cells are undecided.
const CELLS_PER_SIDE: u64 = 4;
/// A chain takes the first of these whose tables the checker allows.
pub(super) const FINENESSES: [i64; 3] = [32, 8, 2];

pub(super) enum Settled {
    Closed,
    ToBeCut(Region, Cut),
    /// All its tails are known, and its lowest cells make a set that refutes the claim.
    Refuting(Region),
}

/// Adds its steps to `out`, but for the cut.
pub(super) fn settle(region: Region, claim: &Claim, out: &mut Vec<u8>) -> Settled {
    if claim.is_on_grid() {
        on_grid(region, claim, out)
    } else {
        on_sites(region, claim, out).unwrap_or(Settled::Closed)
    }
}

/// `None` if a step closes the region.
fn on_sites(mut region: Region, claim: &Claim, out: &mut Vec<u8>) -> Option<Settled> {
    if region.undecided() <= MAX_NUMBERS {
        out.push(RANKS);
        region = region.ranks(claim).ok()??;
        out.push(PASS);
        region = region.pass(claim)?;
    }
    let chains = |fineness: i64| Some((fineness, region.chains(claim, Int(fineness)).ok()?));
    if let Some((fineness, chains)) = FINENESSES.into_iter().find_map(chains) {
        write_chain(fineness, out);
        region = region.chain(claim, &chains)?;
    } else if close_by_chords(&region, claim, out) {
        return None;
    }
    match choose(&region, claim) {
        Some(cut) => Some(Settled::ToBeCut(region, cut)),
        None if close_by_chords(&region, claim, out) => None,
        None => Some(Settled::Refuting(region)),
    }
}

fn on_grid(mut region: Region, claim: &Claim, out: &mut Vec<u8>) -> Settled {
    let mut pays = true;
    loop {
        if close_by_chords(&region, claim, out) {
            return Settled::Closed;
        }
        if region.sticks.is_empty() {
            if !region.is_listed(claim) {
                return Settled::Refuting(region);
            }
            out.push(LISTED);
            return Settled::Closed;
        }
        if !pays && let Some(cut) = choose(&region, claim) {
            return Settled::ToBeCut(region, cut);
        }
        let before = region.undecided().0;
        out.push(PASS);
        let Some(narrower) = region.pass(claim) else { return Settled::Closed };
        region = narrower;
        pays = (region.undecided().0 as f64) < PAYING_PASS * before as f64;
    }
}

fn close_by_chords(region: &Region, claim: &Claim, out: &mut Vec<u8>) -> bool {
    let closing = best_chords(region, claim).filter(|chords| chords.bound > claim.most.0);
    closing.map(|chords| write_chords(chords.price, out)).is_some()
}

struct Chords {
    price: i64,
    bound: i128,
}

/// The best price is the weight of the lightest cell that is not needed. `None` if there are too
/// many cells to look at, or too few for a set.
fn best_chords(region: &Region, claim: &Claim) -> Option<Chords> {
    let cells = region.undecided().0 as u64;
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
